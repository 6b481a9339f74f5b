"""The sum of each coordinate over the lattice points, by the sweep or else as one weighted sum."""

from collections.abc import Callable, Collection, Sequence

from lattepy.counting.origin import origin_of
from lattepy.counting.problem import Method, Problem
from lattepy.counting.sweep.method import SweptMarginals
from lattepy.ehrhart.sums import FACTOR_WORK, DilateSums, WeightedQuery
from lattepy.ehrhart.weights import Weight
from lattepy.execution.portfolio import Candidate, Known, Mapped, Steps
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import Matrix, combination, identity

LONGER = 8  # times the work that its methods foresee at first


class MarginalsQuery(WeightedQuery):
    """Its answer lists the count, and then the sums of the input's coordinates."""

    def on_rows(self) -> Sequence[Callable[[Problem], Method]]:
        return [SweptMarginals] * (self.runner.options.algorithm != "enumerate")

    def on_body(self, reduced: Reduced | None, busy: Collection[type] = ()) -> Candidate:
        if reduced is not None:
            require_bounded(reduced.body)
        if reduced is None or reduced.period > 1:
            return Known([0] * (1 + self.description.dimension))
        body, frame = reduced
        assert isinstance(body, Body)
        if not body.dimension:
            return Known(frame[0])
        origin = origin_of(self.description, reduced)
        problem = Problem(body, self.question, self.runner, 0, origin)
        others = ByOneForm(problem, frame if origin else identity(len(frame)))
        methods = self.either(others, SweptMarginals(problem), busy)
        return methods if origin else Mapped(methods, lambda sums: combination(sums, frame))


class ByOneForm(Method):
    """Sums 1 + B y_1 + B^2 y_2 + ... for a B so large that the digits are the separate sums."""

    def __init__(self, problem: Problem, frame: Matrix) -> None:
        """The frame leads to the variables of the problem's source."""
        self.problem, self.frame = problem, frame

    def estimate(self) -> float:
        """More than its methods foresee: they begin with a count, whose numbers are short."""
        return super().estimate() * min(self.problem.body.dimension, LONGER)

    def steps(self) -> Steps:
        problem, body, d = self.problem, self.problem.body, self.problem.body.dimension
        yield from self.afford(body.box_work + FACTOR_WORK * d * d)
        half = problem.bound * max([1, *(max(-low, high) for low, high in body.box())])
        base = 2 * half + 1
        form = [base**k for k in range(1, d + 1)]
        yield from self.afford(FACTOR_WORK * d * d * form[-1].bit_length())  # as a first cone may
        weight = Weight([([form], {(0,): 1, (1,): 1})], identity(d + 1))
        (total,) = yield from self.delegate(
            DilateSums(body, weight, problem.question, problem.runner)
        )
        sums = []
        for _ in range(d + 1):
            total, digit = divmod(total + half, base)
            sums.append(digit - half)
        return combination(sums, self.frame)
