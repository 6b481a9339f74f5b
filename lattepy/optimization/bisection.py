"""The optimum by binary search on counts."""

from lattepy.counting.count import Counts
from lattepy.counting.problem import Question
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.geometry.body import finite
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, bit_size, identity, negated
from lattepy.optimization.task import Task

FEW_COUNTS = 10
LEAST_COUNT = 1_000_000  # work, for each dimension


class Bisection(Candidate):
    """Binary search on the cost, then on each coordinate. Its time is polynomial in the numbers."""

    name, methods = "bisection", ("binary search",)

    def __init__(self, task: Task) -> None:
        self.task, self.counts = task, 0
        self.likely_counts = 2 * bit_size([task.form]) + FEW_COUNTS  # if the gap is like the cost
        self.left = self.likely_counts * LEAST_COUNT * task.body.dimension

    def steps(self) -> Steps:
        body = self.task.body
        if body.known_facets is None:
            yield from self.wait_for(body.conversion)
        polytope = Inequalities(body.dimension, body.facets())
        if not (yield from self.has_a_point(polytope)):
            return None
        values = []
        for form in (self.task.form, *identity(body.dimension)):
            values.append((yield from self.greatest(polytope, form)))
            polytope = polytope._replace(equations=[*polytope.equations, [-values[-1], *form]])
        return self.task.placed(values[1:])

    def has_a_point(self, polytope: Inequalities) -> Steps:
        yield from self.afford(LEAST_COUNT * (polytope.dimension - len(polytope.equations) + 1))
        self.counts += 1
        later = self.spent / self.counts * max(self.likely_counts - self.counts, self.counts / 2)
        if (reduced := reduce(polytope)) is None or reduced.period > 1:
            return False
        counts = Counts(reduced.body, Question(), self.task.runner)
        return (yield from self.delegate(counts, later)) != [0]

    def greatest(self, polytope: Inequalities, form: Vector) -> Steps:
        """The maximum over the lattice points, of which there must be some.

        The gap below the relaxation's maximum is doubled until it holds a point, and then halved.
        """
        d, rows, equations = polytope

        def reached(level: int) -> Steps:
            return self.has_a_point(Inequalities(d, [*rows, [-level, *form]], equations))

        relaxation = Program(d, [*rows, *equations, *map(negated, equations)], [[0, *form]])
        numerator, denominator = finite(relaxation.objective(0, 1))
        high, gap = numerator // denominator + 1, 1
        while not (yield from reached(high - gap)):
            high, gap = high - gap, 2 * gap
        low = high - gap
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if (yield from reached(middle)) else (low, middle)
        return low
