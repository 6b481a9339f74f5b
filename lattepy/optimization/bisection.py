"""The optimum by binary search on counts."""

from math import inf

from lattepy.counting.barvinok.method import native_cones
from lattepy.counting.count import count
from lattepy.counting.problem import Problem, Question
from lattepy.errors import GivesWay
from lattepy.execution.runner import Runner
from lattepy.geometry.body import finite
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, bit_size, identity, negated
from lattepy.optimization.contender import Contender

FEW_COUNTS = 10
LEAST_COUNT = 2_000_000  # work, for each dimension


def _greatest(polytope: Inequalities, form: Vector, runner: Runner) -> int:
    """The maximum over the lattice points, of which there must be some.

    The gap below the relaxation's maximum is doubled until it holds a point, and then halved.
    """
    d, rows, equations = polytope

    def reached(level: int) -> bool:
        return count(reduce(Inequalities(d, [*rows, [-level, *form]], equations)), runner) > 0

    relaxation = Program(d, [*rows, *equations, *map(negated, equations)], [[0, *form]])
    numerator, denominator = finite(relaxation.objective(0, 1))
    high, gap = numerator // denominator + 1, 1
    while not reached(high - gap):
        high, gap = high - gap, 2 * gap
    low = high - gap
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if reached(middle) else (low, middle)
    return low


class Bisection(Contender):
    """It searches on the cost, then on each coordinate. Its time is polynomial in the numbers."""

    def best_within(self, work: float) -> Vector | None:
        _, body, _, _, runner = self.task
        if work < inf and not self.is_likely_within(work):
            raise GivesWay
        runner.announce("binary search")
        polytope = Inequalities(body.dimension, body.facets())
        if count(reduce(polytope), runner) == 0:
            return None
        values = []
        for form in (self.task.form, *identity(body.dimension)):
            values.append(_greatest(polytope, form, runner))
            polytope = polytope._replace(equations=[*polytope.equations, [-values[-1], *form]])
        return self.task.placed(values[1:])

    def is_likely_within(self, work: float) -> bool:
        """If the gap has as many bits as the cost."""
        body, each = self.task.body, work / (2 * bit_size([self.task.form]) + FEW_COUNTS)
        if each < LEAST_COUNT * body.dimension:
            return False
        return native_cones(Problem(body, Question(), self.task.runner, 0)).cost(each) < each
