"""Integer linear optimization from generating functions and counts (De Loera et al., 2004)."""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from itertools import islice
from operator import add

from lattepy.errors import NoLatticePointError, OptionError, UnboundedError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, box_around, finite
from lattepy.geometry.hull import extreme_rays
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, identity, negated, primitive
from lattepy.results import Optimum, Term
from lattepy.valuations.count import count
from lattepy.valuations.generating import term_plan, terms

MOST_TERMS = 50_000  # digging keeps them all in memory
MOST_MONOMIALS = 20_000  # that may cancel, beyond a few for each term


class TooDeep(Exception):
    """Digging has used up its budget."""


def least_monomial(function: Iterable[Term]) -> Vector | None:
    """Lasserre's digging: expand every term upwards until a monomial does not cancel.

    Exponents are ordered lexicographically. The function must be a polynomial.
    """
    heap = []
    for sign, points, rays in function:
        zero = (0,) * len(rays[0])
        down = [negated(ray) for ray in rays if tuple(ray) < zero]
        up = (*down, *(tuple(ray) for ray in rays if tuple(ray) > zero))
        for point in points:
            heap.append((tuple(map(sum, zip(point, *down))), sign * (-1) ** len(down), up))
    heapify(heap)
    budget = MOST_MONOMIALS + 2 * len(heap)
    while heap:
        exponent, coefficient = heap[0][0], 0
        while heap and heap[0][0] == exponent:
            _, sign, up = heappop(heap)
            coefficient += sign
            for k, ray in enumerate(up):  # using rays in order reaches each monomial once
                heappush(heap, (tuple(map(add, exponent, ray)), sign, up[k:]))
            budget -= 1
        if coefficient:
            return exponent
        if budget < 0:
            raise TooDeep
    return None


def dig(body: Body, cost: Vector, runner: Runner) -> Vector | None:
    """A lattice point of the greatest cost."""
    runner.announce("digging")
    forms = [negated(cost), *identity(body.dimension)]
    plan = term_plan(body, runner.options)._replace(homogenized=False)
    function = list(islice(terms(body, plan, forms, runner), MOST_TERMS + 1))
    if len(function) > MOST_TERMS:
        raise TooDeep
    exponent = least_monomial(function)
    return exponent and exponent[1:]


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
    """The same by binary search on counts: first on the cost, then on each coordinate."""
    runner.announce("binary search")
    polytope = Inequalities(body.dimension, body.facets())
    if count(reduce(polytope), runner) == 0:
        return None
    values = []
    for form in (cost, *identity(body.dimension)):
        values.append(_greatest(polytope, form, runner))
        polytope = polytope._replace(equations=[*polytope.equations, [-values[-1], *form]])
    return values[1:]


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
