"""A half-open simplicial cone in its own coordinates. kernel/vector/cone.pxi is the twin on words.

Let the generators be the columns of G, with index D = |det G|. A lattice vector z has the
scaled coordinates D G^-1 z, and these form a lattice M that contains D Z^d.

* Primal: the generators are the rays. A point has the coordinates X = D G^-1 x, in M.
* Dual: the generators are the inner facet normals. A point has the coordinates X = G^T x,
  in the lattice of the X with <X, M> in D Z.

Either way the cone is {X >= apex}, some of the inequalities being strict. Nothing here needs
the generators themselves, whose entries grow: linear forms are carried along instead.
"""

from collections.abc import Sequence
from math import gcd, prod

from lattepy.cones.parallelepiped import annihilator, group_generators
from lattepy.errors import NotGeneric
from lattepy.geometry.vectors import Matrix, Vector, ceiling, dot
from lattepy.light import Any, NamedTuple


class Apex(NamedTuple):
    """X_i >= bounds[i] / denominator, and > where strict."""

    bounds: Vector
    denominator: int
    strict: Sequence[bool]


class Form(NamedTuple):
    """A linear form, exact or modulo a number: at apex r, origins[r] + <values, X> / index."""

    values: Vector
    origins: Vector
    modulus: int

    def divided(self, numbers: Vector, divisor: int) -> list[int]:
        if not self.modulus:
            return [x // divisor for x in numbers]
        if gcd(divisor, self.modulus) > 1:
            raise NotGeneric("an index vanishes modulo a prime")
        unit = pow(divisor, -1, self.modulus)
        return [x * unit % self.modulus for x in numbers]

    def at(self, points: Matrix, index: int) -> list[int]:
        """The values at lattice points, less the origin's."""
        return self.divided([dot(self.values, point) for point in points], index)


class Family(NamedTuple):
    """The apexes are the vertex times first, first + 1, ...; `period` times it is integral."""

    period: int
    first: int
    slope: int  # the generic form's value at the vertex


class Cone(NamedTuple):
    dual: bool
    sign: int
    det: int  # the index D
    lattice: Matrix  # a basis of M
    apexes: Sequence[Apex]  # one decomposition serves them all
    forms: Sequence[Form]  # the exact ones, and then the generic one if there is any
    family: Family
    depth: int = 0
    part: Vector = (0, 0)  # the kernel's range of blocks of points, or all of them


def cone_from(fields: Sequence[Any]) -> Cone:
    """A cone from plain nested sequences, as the kernel gives them and checkpoints hold them."""
    dual, sign, det, lattice, apexes, forms, family, depth, part = fields
    apexes, forms = [Apex(*apex) for apex in apexes], [Form(*form) for form in forms]
    return Cone(dual, sign, det, lattice, apexes, forms, Family(*family), depth, part)


def rounded(cone: Cone) -> Cone:
    """The same lattice points, with integer bounds in [0, index) and the origin moved to suit."""
    apexes, translations = [], []
    for bounds, denominator, strict in cone.apexes:
        whole = [ceiling(x, denominator) for x in bounds]
        strict = [side and x % denominator == 0 for side, x in zip(strict, bounds)]
        apexes.append(Apex([x % cone.det for x in whole], 1, strict))
        translations.append([x // cone.det for x in whole])
    forms = []
    for values, origins, modulus in cone.forms:
        moved = [origin + dot(values, steps) for origin, steps in zip(origins, translations)]
        forms.append(Form(values, [x % modulus for x in moved] if modulus else moved, modulus))
    return cone._replace(apexes=apexes, forms=forms)


def polar_steps(cone: Cone) -> list[int]:
    """The least k_i such that k_i e_i has a multiple of the index as its product with all of M."""
    return [cone.det // gcd(cone.det, *column) for column in zip(*cone.lattice)]


def polar_index(cone: Cone) -> int:
    return prod(polar_steps(cone)) // cone.det


def polarized(cone: Cone) -> Cone:
    """The same cone, described from the other side with primitive generators."""
    steps, index = polar_steps(cone), polar_index(cone)
    basis = annihilator(group_generators(cone.lattice, cone.det), cone.det, len(steps))
    lattice = [[x * index // k for x, k in zip(row, steps)] for row in basis]
    # Coordinate i is multiplied by factors[i] / det.
    factors = [index * cone.det // k for k in steps] if cone.dual else steps
    apexes = [
        Apex([x * factor for x, factor in zip(bounds, factors)], denominator * cone.det, strict)
        for bounds, denominator, strict in cone.apexes
    ]
    forms = [
        form._replace(
            values=[form.divided([x * index], factor)[0] for x, factor in zip(form.values, factors)]
        )
        for form in cone.forms
    ]
    return cone._replace(dual=not cone.dual, det=index, lattice=lattice, apexes=apexes, forms=forms)
