"""The generating function of the points X >= 0 of a lattice that is shifted by t times a vector.

Barvinok's decomposition does not depend on the shift. In a unimodular cone, on whose rays the
shift has the coordinates c_i, the lowest point has the coordinates {c_i t}. If a linear form
is w_i on those rays, the cone's function at exp(x form) is

    exp(x sum w_i {c_i t}) / prod(1 - exp(x w_i)),

and each coefficient of its Laurent series in x is a step polynomial in t.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from math import comb, factorial, gcd, lcm, prod

from gmpy2 import mpq

from lattepy.cones.decomposition import Rule
from lattepy.cones.plans import Plan
from lattepy.counting.barvinok.generating import terms
from lattepy.ehrhart.functions import interpolated
from lattepy.ehrhart.step_polynomial import FractionalPart, StepSum
from lattepy.ehrhart.todd import todd_denominator, todd_numerators
from lattepy.errors import LimitError, NotGeneric
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.lll import reduced_rows
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    dot,
    identity,
    negated,
    primitive,
    transposed,
)
from lattepy.light import Any, NamedTuple, TypeAlias
from lattepy.limits import MOST_TERMS
from lattepy.results import Term

PLAN = Plan(triangulate_dual=True, homogenized=False, rule=Rule(maxdet=1, bias=1))

Factors: TypeAlias = Mapping[int, Any]  # by k, the rational factor of the term in x^(k - dimension)
Shares: TypeAlias = Mapping[tuple[int, ...], Factors]  # by the form's values on the axes


class ShiftedCone(NamedTuple):
    """A closed unimodular cone. Its lowest point is the sum of part * ray; None stands for 0."""

    sign: int
    rays: Matrix  # in the lattice's basis
    parts: Sequence[FractionalPart | None]


def _solved(rows: Matrix, targets: Matrix) -> tuple[Matrix, int]:
    """The coordinates of some vectors in a basis, over a denominator, by Bareiss and Jordan."""
    size, previous = len(rows), 1
    lines = [list(line) for line in zip(*rows, *targets)]
    for k in range(size):
        i = next(i for i in range(k, size) if lines[i][0])
        lines[i], lines[k] = lines[k], lines[i]
        lead, *rest = lines[k]
        lines = [
            rest
            if j == k
            else [(lead * x - line[0] * y) // previous for x, y in zip(line[1:], rest)]
            for j, line in enumerate(lines)
        ]
        previous = lead
    return [[x if previous > 0 else -x for x in column] for column in zip(*lines)], abs(previous)


def _basis_of(generators: Matrix) -> Matrix:
    """Of a lattice of full rank, by Euclid's algorithm on one coordinate after another."""
    basis, rest = [], list(generators)
    for k in range(len(rest[0])):
        live, rest = [v for v in rest if v[k]], [v for v in rest if not v[k]]
        while len(live) > 1:
            *others, lead = sorted(live, key=lambda v: -abs(v[k]))
            others = [[x - v[k] // lead[k] * y for x, y in zip(v, lead)] for v in others]
            live = [lead, *(v for v in others if v[k])]
            rest += [v for v in others if not v[k] and any(v)]
        basis += live
    return basis


class Orthant:
    """The lattice has these generators, and the shift is numerators / denominator."""

    def __init__(
        self, generators: Matrix, numerators: Vector, denominator: int, real: bool
    ) -> None:
        self.basis, self.real = reduced_rows(_basis_of(generators)), real
        (self.shift,), self.index = _solved(self.basis, [numerators])
        self.denominator = denominator * self.index

    def part(self, numerator: int) -> FractionalPart | None:
        numerator = numerator if self.real else numerator % self.denominator
        common = gcd(numerator, self.denominator)
        form = 0, numerator // common
        return FractionalPart(self.denominator // common, form) if numerator else None

    def cones(self, runner: Runner) -> Iterator[ShiftedCone]:
        """Those with an open facet are turned over, by z / (1 - z) = -1 / (1 - 1/z)."""
        for sign, (point,), rays in self.half_open_cones(runner):
            (shift, opened), _ = _solved(rays, [self.shift, point])
            yield ShiftedCone(
                -sign if sum(opened) % 2 else sign,
                [negated(ray) if side else ray for ray, side in zip(rays, opened)],
                [self.part(-c if side else c) for c, side in zip(shift, opened)],
            )

    def half_open_cones(self, runner: Runner) -> Iterable[Term]:
        """Without the shift, a cone's lowest point is the sum of the rays off its open facets."""
        size, normals = len(self.basis), [*map(primitive, transposed(self.basis))]
        rays, index = _solved(transposed(normals), identity(size))
        if index == 1:
            return [Term(1, [(0,) * size], [*map(tuple, rays)])]
        return terms(Body(size, [(0, *normal) for normal in normals]), PLAN, identity(size), runner)

    def in_basis(self, form: Vector) -> list[int]:
        return [dot(form, row) for row in self.basis]

    def add_series(self, total: StepSum, shares: Shares, runner: Runner) -> None:
        """Raises NotGeneric, and adds nothing, if one of the forms vanishes on a ray."""
        forms = [(self.in_basis(form), factors) for form, factors in shares.items()]
        own = StepSum(1, self.real)
        for cone in self.cones(runner):
            add_cone(own, cone, forms)
        total.include(own)
        check_length(total)


def check_length(total: StepSum) -> None:
    if len(total.terms) > MOST_TERMS:
        raise LimitError(
            f"a coefficient would have more than {MOST_TERMS} terms; ask for fewer coefficients"
        )


def _on_parts(cone: ShiftedCone, values: Vector) -> dict[FractionalPart, int]:
    """A form's value at the lowest point, as the weight of each distinct part."""
    weights: dict[FractionalPart, int] = {}
    for part, value in zip(cone.parts, values):
        if part:
            weights[part] = weights.get(part, 0) + value
    return weights


def _as_step(total: StepSum, weights: Mapping[FractionalPart, int]) -> tuple[int, int]:
    """A variable, and the multiple of it that a weighted sum of parts is."""
    step = sorted([item for item in weights.items() if item[1]])
    if not step:
        return 0, 0
    scale = gcd(*(weight for _, weight in step)) * (1 if step[0][1] > 0 else -1)
    return total.step_variable(tuple([(part, w // scale) for part, w in step])), scale


@cache
def _clearing(k: int) -> list[int]:
    """What brings 1 / j! times a Todd numerator of degree k - j to the denominator of degree k."""
    return [todd_denominator(k) // todd_denominator(k - j) // factorial(j) for j in range(k + 1)]


def _polynomial(sign: int, values: Vector, factors: Factors) -> tuple[list[int], int]:
    """In the form's value at the lowest point: the numerators by power, and their denominator."""
    if not all(values):
        raise NotGeneric
    top = max(factors)
    todd, numerators = todd_numerators(values, top), [0] * (top + 1)
    common = lcm(*[factor.denominator * todd_denominator(k) for k, factor in factors.items()])
    for k, factor in factors.items():
        scale = sign * factor.numerator * (common // (factor.denominator * todd_denominator(k)))
        for j, clearing in enumerate(_clearing(k)):
            numerators[j] += scale * (clearing * todd[k - j])
    return numerators, common * prod(negated(values))


@cache
def _expansion(count: int, degree: int) -> list[tuple[tuple[int, ...], int, int]]:
    """The monomials of (1 + z_1 + ... + z_count)^degree, with their degrees and multinomials."""
    monomials: list[tuple[tuple[int, ...], int, int]] = [((), 0, 1)]
    for _ in range(count):
        monomials = [
            ((*m, e), j + e, ways * comb(j + e, e))
            for m, j, ways in monomials
            for e in range(degree - j + 1)
        ]
    return monomials


def add_cone(total: StepSum, cone: ShiftedCone, forms: Sequence[tuple[Vector, Factors]]) -> None:
    """Powers of each form's value at the lowest point are expanded, if the text is no longer."""
    series = []
    for form, factors in forms:
        values = [dot(form, ray) for ray in cone.rays]
        series.append((_on_parts(cone, values), *_polynomial(cone.sign, values, factors)))
    parts = list(series[0][0])
    degree = max(len(numerators) for _, numerators, _ in series) - 1
    if 2 * comb(degree + len(parts), degree) > 3 * len(series) * degree * len(parts) + 2:
        for weights, numerators, denominator in series:
            variable, scale = _as_step(total, weights)
            for j, x in enumerate(numerators if scale else numerators[:1]):
                total.terms[((variable, j),) if j else ()] += mpq(x * scale**j, denominator)
    else:
        monomials = _expansion(len(parts), degree)
        common, sums = lcm(*[denominator for _, _, denominator in series]), [0] * len(monomials)
        for weights, numerators, denominator in series:
            scaled = [x * (common // denominator) for x in numerators] + [0] * degree
            values = list(weights.values())
            sums = [
                x + scaled[j] * prod(map(pow, values, m)) for x, (m, j, _) in zip(sums, monomials)
            ]
        expanded = {m: mpq(x * ways, common) for x, (m, _, ways) in zip(sums, monomials) if x}
        total.add([total.variable(part) for part in parts], expanded)
    check_length(total)


def add_cone_with_poles(
    total: StepSum, cone: ShiftedCone, form: Vector, generic: Vector, factors: Factors
) -> None:
    """For a form that vanishes on some rays: the term free of e, for form + e generic."""
    values, slopes = ([dot(f, ray) for ray in cone.rays] for f in (form, generic))
    order, top = values.count(0), max(factors)
    if not all(w or b for w, b in zip(values, slopes)):
        raise NotGeneric
    reciprocal = [mpq(cone.sign, prod(-(w or b) for w, b in zip(values, slopes)))] + [0] * order
    for w, b in zip(values, slopes):
        for i in range(1, order + 1 if w else 0):
            reciprocal[i] -= reciprocal[i - 1] * b / w
    samples = [
        todd_numerators([w + e * b for w, b in zip(values, slopes)], top) for e in range(top + 1)
    ]
    quotients = []  # by the degree in x and the power of e: of Todd's series over the rays' values
    for n, column in enumerate(zip(*samples)):
        todd = [mpq(x) / todd_denominator(n) for x in interpolated(0, 1, column[: n + 1])]
        quotients.append([dot(todd, reciprocal[i::-1]) for i in range(order + 1)])
    (first, a), (second, b) = (_as_step(total, _on_parts(cone, v)) for v in (values, slopes))
    powers = {
        (j - i, i): mpq(a ** (j - i) * b**i, factorial(j - i) * factorial(i))
        * sum([factor * quotients[k - j][order - i] for k, factor in factors.items() if k >= j])
        for j in range(top + 1)
        for i in range(min(j, order) + 1)
    }
    total.add([first, second], {m: c for m, c in powers.items() if c})
