"""Integer linear optimization."""

from collections.abc import Sequence

from lattepy.errors import NoLatticePointError, OptionError, UnboundedError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, box_around
from lattepy.geometry.hull import extreme_rays
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, identity, negated, primitive
from lattepy.optimization.bisection import bisect
from lattepy.optimization.digging import TooDeep, dig
from lattepy.results import Optimum


def _truncated(body: Body) -> Inequalities:
    """A box around the vertices plus one step along each ray and line.

    Any lattice point steps back into it along those, and no step back lowers a bounded cost.
    """
    d, facets = body.dimension, body.facets()
    lines = [(0, *line) for line in integer_kernel([row[1:] for row in facets], d)]
    generators = extreme_rays([*facets, [1] + [0] * d, *lines, *map(negated, lines)])
    steps: Matrix = [*lines, *(ray for ray in generators if ray[0] == 0)]
    rows = list(facets)
    for k, (low, high) in enumerate(box_around([point for point in generators if point[0]])):
        unit, reach = identity(d)[k], sum(abs(step[1 + k]) for step in steps)
        rows += [reach - low, *unit], [reach + high, *negated(unit)]
    return Inequalities(d, rows)


def best_point(reduced: Reduced | None, cost: Vector, runner: Runner, digging: bool) -> Vector:
    if reduced is None or reduced.period > 1:
        raise NoLatticePointError
    body, frame = reduced
    assert isinstance(body, Body)
    form = [dot(cost, row[1:]) for row in frame[1:]]
    point: Vector | None = []
    if not body.bounded:
        point = best_point(reduce(_truncated(body)), form, runner, digging)
        if Program(body.dimension, body.facets(), [[0, *form]]).objective(0, 1) is None:
            raise UnboundedError("The objective is unbounded on the polyhedron.")
    elif body.dimension:
        try:
            point = (dig if digging else bisect)(body, form, runner)
        except TooDeep:
            point = bisect(body, form, runner)
    if point is None:
        raise NoLatticePointError
    return combination([1, *point], frame)[1:]


def optimum(
    reduced: Reduced | None, cost: Sequence[Rational], method: str, runner: Runner
) -> Optimum:
    """The maximum. Digging gives way to bisection if too many monomials cancel."""
    if method not in ("digging", "bisection"):
        raise OptionError("the method must be 'digging' or 'bisection'")
    point = best_point(reduced, primitive(cleared(cost)[0]), runner, method == "digging")
    return Optimum(sum(c * x for c, x in zip(cost, point)), tuple(point))
