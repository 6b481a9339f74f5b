"""The optimum by binary search on counts."""

from lattepy.counting.count import count
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, finite
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, identity, negated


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


def bisect(body: Body, cost: Vector, runner: Runner) -> Vector | None:
    """A lattice point of the greatest cost: search on the cost, then on each coordinate."""
    runner.announce("binary search")
    polytope = Inequalities(body.dimension, body.facets())
    if count(reduce(polytope), runner) == 0:
        return None
    values = []
    for form in (cost, *identity(body.dimension)):
        values.append(_greatest(polytope, form, runner))
        polytope = polytope._replace(equations=[*polytope.equations, [-values[-1], *form]])
    return values[1:]
