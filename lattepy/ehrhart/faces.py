"""The coefficients of a weighted Ehrhart quasi-polynomial, from cones of low dimension.

After Baldoni, Berline, De Loera, Koeppe and Vergne. By Brion's theorem the sum of exp(<form, x>)
over the dilate by s is a sum over the simplicial vertex cones of

    exp(s <form, vertex>) F(xi) / (index * prod(-xi_i)),

where xi_i is the form's rate along the edge on which facet i's slack grows, and F is a power
series whose coefficients are periodic in s. Its terms of degree k reach the coefficient k places
below the top. The terms in just the xi_i of some facets are the same at every vertex of those
facets' face: they belong to its transverse cone, whose dimension is at most k.

So the vertices give a *moment* for each monomial in the xi_i, and each face's cone is decomposed
once, and evaluated at a few forms that have the right moments.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import comb, factorial, prod

from gmpy2 import mpq

from lattepy.cones.triangulation import bases, system_of
from lattepy.ehrhart.orthants import Orthant
from lattepy.ehrhart.periodic import shortened
from lattepy.ehrhart.step_polynomial import StepSum
from lattepy.ehrhart.weights import Exponents, Weight, difference_weights
from lattepy.errors import LimitError, NotGeneric
from lattepy.execution.portfolio import Steps
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws, Statistics
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Matrix, Vector, dot, negated, transposed
from lattepy.light import Any, NamedTuple, TypeAlias
from lattepy.limits import MOST_TERMS

FIRST_BOUND, GROWTH = 64, 32  # of a random form's entries: short ones give short answers
ALWAYS_BY_FACES = 3  # terms of F below this degree
RATE_WORK, MOMENT_WORK = 2000, 1200  # for a form on an edge, and for a monomial in those rates

Face: TypeAlias = tuple[int, ...]  # its facets, sorted
Moments: TypeAlias = dict[tuple[int, ...], Any]  # by the facets of a monomial, with repetitions


class VertexCone(NamedTuple):
    """A simplicial vertex cone. The edges are times its index, and the vertex is homogeneous."""

    facets: Face
    det: int
    vertex: Vector
    edges: Matrix

    def rates(self, form: Vector) -> tuple[int, ...]:
        """An affine form's rates along the edges. None may vanish, even where its value is 0."""
        rates = tuple([dot(form[1:], edge) for edge in self.edges])
        if not all(rates):
            raise NotGeneric
        return rates

    def value(self, form: Vector) -> Any:
        return mpq(dot(form, self.vertex), self.vertex[0])


def _add_moments(moments: Moments, facets: Face, rates: Vector, degree: int, factor: Any) -> None:
    """Add a multiple of each monomial of a degree in the rates."""
    _check_size(comb(len(facets) + degree - 1, degree))
    keys, factors = (combinations_with_replacement(each, degree) for each in (facets, rates))
    for key, value in zip(keys, map(prod, factors)):
        moments[key] += factor * value
    _check_size(len(moments))


def _check_size(size: int) -> None:
    if size > MOST_TERMS:
        raise LimitError(
            f"a coefficient would need more than {MOST_TERMS} faces; ask for fewer coefficients"
        )


class Faces:
    """A polytope's faces. With `whole_cones`, cones of its own dimension may be decomposed."""

    def __init__(
        self, body: Body, weight: Weight, real: bool, whole_cones: bool, runner: Runner
    ) -> None:
        self.weight, self.real, self.runner = weight, real, runner
        self.system, self.dimension = system_of(body.vertex_pieces(dual=True)[0]), body.dimension
        self.cones = list(self.walk())
        unimodular = all(cone.det == 1 for cone in self.cones)
        # Where whole cones are needed anyway, or cost nothing, they spare a host of faces.
        self.first_whole = self.dimension
        if whole_cones or unimodular:
            self.first_whole = min(self.dimension, ALWAYS_BY_FACES)
        self.draw, self.bound = Draws(runner.options.seed), FIRST_BOUND

    def walk(self) -> Iterator[VertexCone]:
        system = self.system
        for basis in bases(system):
            _, *edges = transposed(system.unit_lines(basis))
            vertex, denominator = system.apex_at(basis)
            facets, in_order = zip(*sorted(zip(basis.tight[1:], edges)))
            self.runner.tick(Statistics(simplicial_cones=1))
            yield VertexCone(facets, basis.det, [denominator, *vertex], in_order)

    def orthant(self, face: Face) -> Orthant:
        """The transverse cone, in the slacks of the face's facets."""
        constants, *columns = transposed([self.system.rows[i] for i in face])
        shift = [self.system.stretch * b for b in constants]
        return Orthant(columns, shift, self.system.shrink, self.real)

    def moments_work(self, k: int) -> float:
        """The work of one form's moments of degree k."""
        monomials = min(comb(self.dimension + k, k), MOST_TERMS)
        return len(self.cones) * (RATE_WORK * self.dimension + MOMENT_WORK * monomials)

    def least_work(self, power: int) -> float:
        """The work of a coefficient, without its cones. The weight's nodes must be known."""
        orders = [self.dimension + j - power for j in self.weight.degrees]
        return sum(
            self.moments_work(k * (k < self.first_whole))
            for node in self.weight.nodes
            for k, c in zip(orders, node.coefficients)
            if c and k >= 0
        )

    def coefficient(self, power: int) -> Steps:
        while True:
            generic = [self.draw(2 * self.bound) - self.bound for _ in range(self.dimension)]
            try:
                total = yield from self.attempt(power, [0, *generic])
            except NotGeneric:
                self.bound *= GROWTH
            else:
                return shortened(total)

    def attempt(self, power: int, generic: Vector) -> Steps:
        """A power's coefficient. The weight's degree j adds to it at F's degree d + j - power."""
        scale, low, high = mpq(1, self.weight.denominator * factorial(power)), [], []
        for node in self.weight.nodes:
            form = [g + x for g, x in zip(generic, node.form)]
            factors = [
                (self.dimension + j - power, c * scale)
                for j, c in zip(self.weight.degrees, node.coefficients)
                if c and self.dimension + j >= power
            ]
            low += [(form, k, c) for k, c in factors if k < self.first_whole]
            high += [(form, k, c) for k, c in factors if k >= self.first_whole]
        total, moments = StepSum(1, self.real), (yield from self.moments(power, low))
        for cone in self.cones if high else ():
            yield from self.add_vertex_cone(total, cone, power, high)
        yield from self.add_faces(total, moments)
        return total

    def add_vertex_cone(
        self,
        total: StepSum,
        cone: VertexCone,
        power: int,
        powers: Sequence[tuple[Vector, int, Any]],
    ) -> Steps:
        shares: dict[tuple[int, ...], dict[int, Any]] = defaultdict(lambda: defaultdict(int))
        for form, k, c in powers:
            rates = cone.rates(form)
            if height := cone.value(form) ** power:
                shares[rates][k] += c * height * mpq(cone.det) ** (self.dimension - k)
        yield len(powers) * self.moments_work(0) / len(self.cones)
        if shares:
            yield from self.orthant(cone.facets).add_series(total, shares, self.runner)

    def moments(self, power: int, powers: Sequence[tuple[Vector, int, Any]]) -> Steps:
        """Sum each form's moments apart, since its denominators cancel among the vertices."""
        total: Moments = defaultdict(int)
        for form, k, c in powers:
            own: Moments = defaultdict(int)
            for cone in self.cones:
                rates = cone.rates(form)
                if height := cone.value(form) ** power:
                    volume = mpq(cone.det ** (self.dimension - 1 - k), prod(negated(rates)))
                    _add_moments(own, cone.facets, rates, k, height * volume)
            for key, moment in own.items():
                total[key] += c * moment
            yield self.moments_work(k)
        return total

    def add_faces(self, total: StepSum, moments: Moments) -> Steps:
        """Add the faces, smallest first. Each takes its forms' moments off those of larger ones."""
        for size in range(max(map(len, moments), default=0), 0, -1):
            faces: dict[Face, dict[int, dict[Exponents, Any]]] = defaultdict(
                lambda: defaultdict(dict)
            )
            for key, moment in moments.items():
                if moment and len(set(key)) == size:
                    exponents = Counter(key)
                    lowered = tuple([e - 1 for e in exponents.values()])
                    divisor = prod(map(factorial, lowered))
                    faces[tuple(exponents)][len(key)][lowered] = moment / divisor
            for face, polynomials in faces.items():
                differences = {k: difference_weights(each) for k, each in polynomials.items()}
                base = yield from self.add_face(total, face, differences)
                for k, weights in differences.items():
                    for z, weight in weights.items():
                        rates = [x + y for x, y in zip(base, z)]
                        _add_moments(moments, face, rates, k, -weight / prod(rates))
        total.terms[()] += moments.get((), 0)

    def add_face(
        self, total: StepSum, face: Face, differences: dict[int, dict[Exponents, Any]]
    ) -> Steps:
        """Add differences of F / prod(xi) at some base, and return that."""
        orthant, bound = self.orthant(face), FIRST_BOUND
        scale = (-1) ** len(face) * orthant.index
        while True:
            base = [1 + self.draw(bound) for _ in face]
            shares: dict[tuple[int, ...], dict[int, Any]] = defaultdict(dict)
            for k, weights in differences.items():
                for z, weight in weights.items():
                    shares[tuple([x + y for x, y in zip(base, z)])][k] = scale * weight
            try:
                yield from orthant.add_series(total, shares, self.runner)
            except NotGeneric:
                bound *= GROWTH
            else:
                return base
