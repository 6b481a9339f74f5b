"""Methods that start from the input's own rows, while the linear programs of its reduction wait."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.origin import origin_of
from lattepy.counting.problem import Method, Problem, Question
from lattepy.counting.sparse.source import Source, bounded_source, source_of
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner, completed
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import Reduced, Reduction

# Answers for the reduced polyhedron, by any method but those of these classes.
OnBody = Callable[[Reduced | None, Collection[type]], Candidate]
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

    def __init__(
        self,
        polyhedron: Inequalities,
        source: Source,
        reduction: Reduction,
        interior: bool,
        runner: Runner,
    ) -> None:
        self.polyhedron, self.source, self.reduction = polyhedron, source, reduction
        self.question, self.runner, self.options = Question(1, interior), runner, runner.options

    @cached_property
    def plain_body(self) -> Body | None:
        """Once the reduction is done: its body, if that shows nothing that the rows did not."""
        reduced = self.reduction.result
        if reduced is None or reduced.period > 1 or not reduced.body.dimension:
            return None
        known = source_of(body := reduced.body, origin_of(self.polyhedron, reduced))
        if not self.question.interior:  # then only interpolation reads it, and waits for this
            self.source.flat = known.flat
        return body if known.flat == self.source.flat else None

    def wait_for_body(self, method: Method) -> Steps:
        yield from method.wait_for(self.reduction)
        return self.plain_body


class AfterTheReduction(Candidate):
    """All the methods that need the body, as one candidate."""

    is_last_resort = True

    def __init__(self, problem: Rows, others: Sequence[Method], on_body: OnBody) -> None:
        self.problem, self.others, self.on_body = problem, others, on_body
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
        return (yield from self.delegate(self.on_body(reduced, busy)))


def solve_unreduced(
    polyhedron: Inequalities,
    adopt: Adopt,
    interior: bool,
    runner: Runner,
    kinds: Sequence[Callable[[Problem], Method]],
    on_body: OnBody,
) -> list[int]:
    """By these kinds of method on the rows, or else on the body, whichever finishes first.

    The rows' interior is empty if they hide an equation, so an answer of 0 for it proves nothing.
    """
    reduction = SharedReduction(polyhedron, adopt)
    if (source := bounded_source(polyhedron)) is not None:
        problem = Rows(polyhedron, source, reduction, interior, runner)
        methods = [method for kind in kinds if (method := kind(problem)).applies()]
        rest = AfterTheReduction(problem, methods, on_body)
        answer = runner.solve([*methods, rest])
        if any(answer) or rest.finished or not interior:
            return list(answer)
    counts: list[int] = runner.solve([on_body(completed(reduction), ())])
    return counts
