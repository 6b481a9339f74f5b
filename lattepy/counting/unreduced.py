"""Methods that start from the input's own rows, while the linear programs of its reduction wait."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.count import Query
from lattepy.counting.origin import origin_of
from lattepy.counting.problem import Method, Problem
from lattepy.counting.sparse.source import Source, bounded_source, source_of
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import completed
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import Reduced, Reduction
from lattepy.light import Any

Adopt = Callable[[Reduced | None], Reduced | None]


class SharedReduction(Reduction):
    """Its result goes through `adopt`, which keeps it for later questions and returns a copy."""

    def __init__(self, polyhedron: Inequalities, adopt: Adopt) -> None:
        self.polyhedron, self.adopt, self.left = polyhedron, adopt, costs.reduction(polyhedron)

    def steps(self) -> Steps:
        return self.adopt((yield from super().steps()))


class Rows(Problem):
    """A count for bounded inequalities that have not been reduced, and may have no solution."""

    has_sparse_rows = True

    def __init__(self, query: Query, source: Source, reduction: Reduction) -> None:
        self.query, self.source, self.reduction = query, source, reduction
        self.question, self.runner = query.question, query.runner
        self.options = query.runner.options

    @cached_property
    def plain_body(self) -> Body | None:
        """Once the reduction is done: its body, if that shows nothing that the rows did not."""
        reduced = self.reduction.result
        if reduced is None or reduced.period > 1 or not reduced.body.dimension:
            return None
        known = source_of(body := reduced.body, origin_of(self.query.description, reduced))
        if not self.question.interior:  # then only interpolation reads it, and waits for this
            self.source.flat = known.flat
        return body if known.flat == self.source.flat else None

    def wait_for_body(self, method: Method) -> Steps:
        yield from method.wait_for(self.reduction)
        return self.plain_body


class AfterTheReduction(Candidate):
    """All the methods that need the body, as one candidate."""

    is_last_resort = True

    def __init__(self, problem: Rows, others: Sequence[Method]) -> None:
        self.problem, self.others = problem, others
        self.left = 2 * problem.reduction.estimate()

    def has_begun(self) -> bool:
        return True

    def steps(self) -> Steps:
        reduction = self.problem.reduction
        reduced = yield from self.wait_for(reduction, later=reduction.estimate())
        at_work = [each for each in self.others if each.spent + each.awaited and each.left != inf]
        busy = {type(each) for each in at_work if self.problem.plain_body}
        if busy and self.problem.options.algorithm == "sweep":
            yield inf  # the body has no other method to offer
        return (yield from self.delegate(self.problem.query.on_body(reduced, busy)))


def solve_unreduced(query: Query, adopt: Adopt) -> list[Any]:
    """By the methods on the rows, or else by those on the body, whichever finishes first.

    The rows' interior is empty if they hide an equation, so an answer of 0 for it proves nothing.
    """
    polyhedron, runner = query.description, query.runner
    assert isinstance(polyhedron, Inequalities)
    reduction = SharedReduction(polyhedron, adopt)
    if (source := bounded_source(polyhedron)) is not None:
        problem = Rows(query, source, reduction)
        methods = [method for kind in query.on_rows() if (method := kind(problem)).applies()]
        rest = AfterTheReduction(problem, methods)
        answer = runner.solve([*methods, rest])
        if any(answer) or rest.finished or not query.question.interior:
            return list(answer)
    return query.solve(completed(reduction))
