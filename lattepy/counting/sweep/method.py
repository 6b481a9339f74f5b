"""The sweep as a method of counting, of summing a polynomial, and of summing each coordinate."""

from collections.abc import Mapping
from math import inf

from lattepy.counting.problem import Method, Problem
from lattepy.counting.sweep import costs
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.geometry.body import Body
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.counting.sweep.sums import Parts


class Sweep(Method):
    name = "sweep"

    @property
    def subject(self) -> Any:
        """By which a checkpoint notes that sweeps lead."""
        return [*self.problem.question]

    def applies(self) -> bool:
        return not self.problem.options.substitution

    def has_begun(self) -> bool:
        from lattepy.counting.sweep.sweeper import is_noted

        problem = self.problem
        return problem.has_sparse_rows and is_noted(problem.runner, problem.source, self.subject)

    def sweeps(self) -> Candidate:
        from lattepy.counting.sweep.counts import sweeps_for

        return sweeps_for(self.problem)

    def steps(self) -> Steps:
        yield from self.sparse_source()
        yield from self.afford(costs.START)
        return (yield from self.delegate(self.sweeps()))


class SweptSum(Sweep):
    """Its result lists the one sum of a polynomial in the variables of the problem's source."""

    def __init__(self, problem: Problem, parts: "Parts") -> None:
        self.problem, self.parts = problem, parts

    @property
    def subject(self) -> Any:
        return ["sum", self.problem.question.interior]

    def sweeps(self) -> Candidate:
        from lattepy.counting.sweep.sums import summing_sweeps

        return summing_sweeps(self.problem, self.subject, self.parts)


class SweptMarginals(Sweep):
    """Its result lists the count, and then the sum of each variable of the problem's source."""

    @property
    def subject(self) -> Any:
        return ["marginals", self.problem.question.interior]

    def sweeps(self) -> Candidate:
        from lattepy.counting.sweep.sums import summing_sweeps

        return summing_sweeps(self.problem, self.subject, None)


class SweepOfProduct(Sweep):
    """Of a whole product, if the input's rows hide a factor, whose own facets are dense."""

    def __init__(self, problem: Problem, factors: Mapping[Any, Body]) -> None:
        """The factors are keyed by their coordinates."""
        self.problem, self.factors = problem, factors

    def steps(self) -> Steps:
        yield from self.afford(costs.START)
        from lattepy.counting.sparse.source import source_of

        origin, parts = self.problem.origin, self.factors.items()
        assert origin
        if all(source_of(part, origin._replace(coordinates=k)).is_input for k, part in parts):
            yield inf
        return (yield from super().steps())
