"""The generating function of the points X >= 0 of a lattice that is shifted by t times a vector.

Barvinok's decomposition does not depend on the shift. In a unimodular cone, on whose rays the
shift has the coordinates c_i, the lowest point has the coordinates {c_i t}. So each coefficient
of the cone's Laurent series is a step polynomial in t.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import comb, factorial, gcd, prod

from gmpy2 import mpq

from lattepy.counting.univariate import interpolated
from lattepy.ehrhart.step_polynomial import FractionalPart, StepSum
from lattepy.ehrhart.todd import todd_denominator, todd_numerators
from lattepy.ehrhart.unimodular import (
    Factors,
    Summand,
    add_expanded,
    facets_of,
    laurent,
    unimodular_cones,
)
from lattepy.errors import LimitError, NotGeneric
from lattepy.execution.portfolio import Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.lattices import hermite_form, inverse_columns
from lattepy.geometry.lll import reduced_rows
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    dot,
    negated,
    primitive,
    transposed,
)
from lattepy.light import NamedTuple, TypeAlias
from lattepy.limits import MOST_TERMS

RAY_WORK = 20_000  # for each ray of a cone and each form

Shares: TypeAlias = Mapping[tuple[int, ...], Factors]  # by the form's values on the axes


class ShiftedCone(NamedTuple):
    """A closed unimodular cone. Its lowest point is the sum of part * ray; None stands for 0."""

    sign: int
    rays: Matrix  # in the lattice's basis
    parts: Sequence[FractionalPart | None]


class Orthant:
    """The points X >= 0 of the generators' lattice, shifted by t * numerators / denominator."""

    def __init__(
        self, generators: Matrix, numerators: Vector, denominator: int, real: bool
    ) -> None:
        self.basis = reduced_rows(hermite_form(generators, len(numerators))[0])
        inverse, self.index = inverse_columns(self.basis)
        self.shift, self.real = [dot(row, numerators) for row in inverse], real
        self.denominator = denominator * self.index

    def part(self, numerator: int) -> FractionalPart | None:
        numerator = numerator if self.real else numerator % self.denominator
        return FractionalPart.of((0, numerator), self.denominator) if numerator else None

    def cones(self, runner: Runner) -> Iterator[ShiftedCone]:
        """Its unimodular cones. An open facet is turned over, by z / (1 - z) = -1 / (1 - 1/z)."""
        for cone in unimodular_cones([*map(primitive, transposed(self.basis))], runner):
            facets = facets_of(cone)
            sides = [-1 if is_open else 1 for _, is_open in facets]
            yield ShiftedCone(
                cone.sign * prod(sides),
                [ray if side > 0 else negated(ray) for ray, side in zip(cone.rays, sides)],
                [self.part(side * dot(w, self.shift)) for (w, _), side in zip(facets, sides)],
            )

    def in_basis(self, form: Vector) -> list[int]:
        return [dot(form, row) for row in self.basis]

    def add_series(self, total: StepSum, shares: Shares, runner: Runner) -> Steps:
        """Add the shares of its series. If a form vanishes on a ray, add none: NotGeneric."""
        forms = [(self.in_basis(form), factors) for form, factors in shares.items()]
        own = StepSum(1, self.real)
        for cone in self.cones(runner):
            add_cone(own, cone, forms)
            yield RAY_WORK * len(cone.rays) * (2 + len(forms))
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


def add_cone(total: StepSum, cone: ShiftedCone, forms: Sequence[tuple[Vector, Factors]]) -> None:
    """Add a cone's shares. Powers of a sum of parts are expanded, unless that is much longer."""
    series = []
    for form, factors in forms:
        values = [dot(form, ray) for ray in cone.rays]
        weights, denominator = laurent(values, factors)
        series.append((_on_parts(cone, values), weights, cone.sign * denominator))
    parts, degree = series[0][0], max(len(weights) for _, weights, _ in series) - 1
    if 2 * comb(degree + len(parts), degree) > 3 * len(series) * degree * len(parts) + 2:
        for lowest, weights, denominator in series:
            variable, scale = _as_step(total, lowest)
            add_expanded(
                total.terms, [Summand((), {variable: scale}, 1, weights, denominator)], mpq
            )
    else:
        variables = sorted([(total.variable(part), part) for part in parts])
        summands = [
            Summand((), {v: lowest[part] for v, part in variables}, 1, weights, denominator)
            for lowest, weights, denominator in series
        ]
        add_expanded(total.terms, summands, mpq)
    check_length(total)


def add_cone_with_poles(
    total: StepSum, cone: ShiftedCone, form: Vector, generic: Vector, factors: Factors
) -> None:
    """Add the share of a form that vanishes on rays: the term free of e, for form + e generic."""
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
        numerators, denominator = interpolated(column[: n + 1])
        todd = [mpq(x, denominator * todd_denominator(n)) for x in numerators]
        quotients.append([dot(todd, reciprocal[i::-1]) for i in range(order + 1)])
    (first, a), (second, b) = (_as_step(total, _on_parts(cone, v)) for v in (values, slopes))
    powers = {
        (j - i, i): mpq(a ** (j - i) * b**i, factorial(j - i) * factorial(i))
        * sum([factor * quotients[k - j][order - i] for k, factor in factors.items() if k >= j])
        for j in range(top + 1)
        for i in range(min(j, order) + 1)
    }
    total.add([first, second], {m: c for m, c in powers.items() if c})
