"""A vertex's share from unimodular cones, which is short however long its period is.

If such a cone has the rays u_i and the normals w_i, then at the apex v its lattice points start
at sum ceil(<w_i, v>) u_i: a sum of floors of affine forms of the parameters.

Up to cones with lines, a cone is minus the one that has the complement of one of its half-spaces.
So every normal is given a fixed sign, as in Lawrence's formula. Parallel cones then share one
decomposition, and more of their floors cancel.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from math import gcd, lcm, prod

from lattepy.cones.triangulation import bases, system_of
from lattepy.ehrhart.unimodular import (
    PLAN,
    Direction,
    Laurent,
    Summand,
    facets_of,
    laurent,
    least_generic_form,
    shifted,
    unimodular_cones,
)
from lattepy.ehrhart.weights import Node
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.geometry.body import cone_piece
from lattepy.geometry.lattices import inverse_columns
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    combination,
    dot,
    matrix_product,
    negated,
    primitive,
    transposed,
)
from lattepy.light import NamedTuple
from lattepy.parametric.family import Family, Rows
from lattepy.parametric.variables import Variables
from lattepy.results import Term


class Simplicial:
    """The cone of some primitive normals, and its decomposition as far as it has been needed."""

    def __init__(self, normals: Sequence[Direction], runner: Runner) -> None:
        self.normals, (self.rays, self.det) = normals, inverse_columns(normals)
        self.cones: list[Term] = []
        self.facets: list[list[tuple[Direction, int]]] = []  # of the first cones
        self.stream = unimodular_cones(normals, runner)
        if self.det == 1:
            runner.announce(str(PLAN))
            runner.tick(Statistics(1, 1, 1))

    def with_facets(self) -> Iterator[tuple[Term, list[tuple[Direction, int]]]]:
        for k, cone in enumerate(self.cones):
            if k == len(self.facets):
                self.facets.append(facets_of(cone))
            yield cone, self.facets[k]

    def size(self, at_most: int) -> int:
        """The number of cones, or some number above the bound."""
        self.cones += islice(self.stream, max(at_most + 1 - len(self.cones), 0))
        return len(self.cones)


Decompositions = dict[tuple[Direction, ...], Simplicial]  # by the normals


class Placed(NamedTuple):
    """A signed cone with the apex <apex[i], (1, q)> / denominator."""

    sign: int
    cone: Simplicial
    apex: Matrix
    denominator: int


class VertexCones:
    """The simplicial cones of a family's vertices. Families can share the decompositions."""

    def __init__(self, family: Family, simplicial: Decompositions, runner: Runner) -> None:
        self.family, self.simplicial, self.runner = family, simplicial, runner
        self.triangulations: dict[Rows, list[Placed]] = {}
        self.sides = []  # each row's fixed normal, sign, and level with its denominator
        for normal, (b, *offset) in zip(family.normals, family.offsets):
            if tuple(normal) > negated(normal):
                self.sides.append((primitive(normal), 1, negated([b, *offset]), gcd(*normal)))
            else:
                self.sides.append((primitive(negated(normal)), -1, (b + 1, *offset), gcd(*normal)))

    def at(self, tight: Rows) -> list[Placed]:
        if tight not in self.triangulations:
            self.triangulations[tight] = list(map(self.placed, self.bases(tight)))
        return self.triangulations[tight]

    def bases(self, tight: Rows) -> Iterator[Sequence[int]]:
        if len(tight) == self.family.dimension(tight):
            yield list(tight)
            return
        numbers = {primitive(self.family.normals[i]): i for i in sorted(tight)}
        system = system_of(cone_piece(True, list(numbers)))
        for basis in bases(system):
            yield [numbers[tuple(system.rows[row][1:])] for row in basis.tight[1:]]

    def placed(self, rows: Sequence[int]) -> Placed:
        normals, signs, levels, divisors = zip(*sorted(self.sides[i] for i in rows))
        if normals not in self.simplicial:
            self.simplicial[normals] = Simplicial(normals, self.runner)
        cone, common = self.simplicial[normals], lcm(*divisors)
        scaled = [[x * (common // q) for x in level] for level, q in zip(levels, divisors)]
        apex = matrix_product(transposed(cone.rays), scaled)
        return Placed(prod(signs), cone, apex, common * cone.det)

    def size(self, tight: Rows, at_most: int) -> int:
        """The number of a vertex's unimodular cones, or some number above the bound."""
        count = 0
        for placed in self.at(tight):
            count += placed.cone.size(at_most - count)
        return count


class Corner(NamedTuple):
    """A unimodular cone, with the generic form's value at its first lattice point."""

    sign: int
    series: Laurent
    affine: Vector  # a form on (1, r)
    floors: dict[int, int]  # to be added to it: each variable's coefficient

    def summand(self, form: dict[int, int], constant: int, scale: int) -> Summand:
        weights, denominator = shifted(*self.series, constant, scale)
        return Summand((), form, scale, weights, self.sign * denominator)

    def multiplied_out(self, variables: Variables) -> Summand:
        """Its summand in single floors, which other cones share."""
        scale = variables.lattice.denominator
        constant, form = variables.linear(self.affine)
        return self.summand(form | {v: x * scale for v, x in self.floors.items()}, constant, scale)

    def in_one_step(self, variables: Variables) -> Summand:
        """Its summand in a sum of floors of its own, which has only d powers."""
        if not self.floors:
            return self.multiplied_out(variables)
        return self.summand({variables.sum_of(self.affine, self.floors): 1}, 0, 1)


def _corners(
    placed: Placed,
    on_rays: Mapping[Vector, int],
    series: Callable[[Vector], Laurent],
    offset: Vector,
    frame: Matrix,
    variables: Variables,
) -> Iterator[Corner]:
    apex, q = matrix_product(frame, transposed(placed.apex)), placed.denominator
    ceilings = {}
    for cone, facets in placed.cone.with_facets():
        values, wholes, floors = [on_rays[ray] for ray in cone.rays], [], dict[int, int]()
        for facet, value in zip(facets, values):
            if facet not in ceilings:
                constant, *linear = [dot(facet[0], column) for column in apex]
                ceilings[facet] = variables.floor((constant + q - 1 + facet[1], *linear), q)
            whole, side, variable = ceilings[facet]
            wholes.append(whole)
            if side:
                floors[variable] = floors.get(variable, 0) + side * value
        floors = {v: x for v, x in floors.items() if x}
        affine = combination([*values, 1], [*wholes, offset])
        yield Corner(placed.sign * cone.sign, series(tuple(sorted(values))), affine, floors)


class WeightNodes(NamedTuple):
    """A weight, as powers of affine forms on (1, q, y) to which any form on y may be added."""

    nodes: Sequence[Node]
    degrees: Vector
    denominator: int


def corners(
    vertices: Mapping[Rows, Sequence[Placed]],
    powers: WeightNodes,
    frame: Matrix,
    variables: Variables,
) -> Iterator[tuple[Rows, Corner]]:
    """A corner for each unimodular cone and node. The decompositions must be complete."""
    shared = {placed.cone for each in vertices.values() for placed in each}
    rays = {ray for simplicial in shared for cone in simplicial.cones for ray in cone.rays}
    d, first = len(next(iter(rays))), len(frame[0])
    generic = least_generic_form(rays, d, {tuple(node.form[first:]) for node in powers.nodes})
    for form, coefficients in powers.nodes:
        on_rays: dict[Vector, int] = {x: dot(generic, x) + dot(form[first:], x) for x in rays}
        factors = {
            d + j: Fraction(c, powers.denominator) for j, c in zip(powers.degrees, coefficients)
        }
        series = cache(partial(laurent, factors=factors))
        offset = [dot(form, row) for row in frame]
        for tight, each in vertices.items():
            for placed in each:
                for corner in _corners(placed, on_rays, series, offset, frame, variables):
                    yield tight, corner
