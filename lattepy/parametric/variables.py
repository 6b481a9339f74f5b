"""The variables of the formulas on one lattice: the parameters, and then floors."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from math import gcd, lcm

from lattepy.ehrhart.step_polynomial import (
    FractionalPart,
    Step,
    StepPolynomial,
    merged,
    reduced_floor,
)
from lattepy.geometry.vectors import Vector, combination, matrix_product
from lattepy.io.step_text import Monomial
from lattepy.kernel.terms import add_terms
from lattepy.parametric.regions import Lattice, Region, constant_floors
from lattepy.parametric.summation import Numerators


class Variables:
    """Numbers the steps. They stay in the lattice's coordinates r, where equal ones look alike."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self.parameters = lattice, len(lattice.frame[0]) - 1
        self.numbers: dict[Step, int] = {}
        self.steps: dict[int, Step] = {}
        self.written: dict[int, Step] = {}  # the same steps, in the parameters

    def number(self, step: Step) -> int:
        variable = self.numbers.setdefault(step, self.parameters + len(self.numbers))
        self.steps[variable] = step
        return variable

    def part(self, variable: int) -> FractionalPart:
        return self.steps[variable][0][0]

    def floor(self, form: tuple[int, ...], denominator: int) -> tuple[Vector, int, int]:
        """A quotient's floor, as an integer form plus a sign, or 0, times a variable."""
        whole, sign, part = reduced_floor(form, denominator)
        return whole, sign, self.number(((part, 1),)) if part else 0

    def sum_of(self, affine: Vector, floors: Mapping[int, int]) -> int:
        """The variable for an integer form plus a weighted sum of floors."""
        whole = [(FractionalPart(1, tuple(affine)), 1)] if any(affine) else []
        return self.number((*sorted([(self.part(v), w) for v, w in floors.items()]), *whole))

    def linear(self, form: Vector) -> tuple[int, dict[int, int]]:
        """A form on (1, r) in the parameters, times the lattice's denominator."""
        constant, *coefficients = self.lattice.pulled_back(form)
        return constant, dict(enumerate(coefficients))

    def used(self, terms: Mapping[Monomial, object]) -> list[int]:
        if not self.steps:
            return []
        return sorted({v for v, _ in set(chain.from_iterable(terms)) if v >= self.parameters})

    def in_floors(self, terms: Numerators) -> tuple[Numerators, int]:
        """A polynomial that is linear in the fractional parts, in floors and over a denominator."""
        parts = {v: self.part(v) for v in self.used(terms)}
        if not parts:
            return terms, 1
        common = lcm(*(q for q, _ in parts.values()))
        scale = common * self.lattice.denominator
        forms = matrix_product([form for _, form in parts.values()], self.lattice.forms)
        quotients = {v: [x * (common // parts[v][0]) for x in f] for v, f in zip(parts, forms)}
        result: Numerators = {}
        factors: dict[Monomial, list[tuple[int, Vector]]] = defaultdict(list)
        for monomial, x in terms.items():
            if monomial and (v := monomial[-1][0]) in parts:
                factors[monomial[:-1]].append((x, quotients[v]))
                x = -x
            result[monomial] = x * scale
        for monomial, each in factors.items():
            add_terms(result, _multiples(monomial, self.parameters), combination(*zip(*each)))
        return result, scale

    def within(self, region: Region, terms: Numerators) -> Numerators:
        """The terms, with their values in place of the floors that are constant in the region."""
        used = self.used(terms)
        floors = constant_floors(region, [self.part(v) for v in used])
        values = {v: floor for v, floor in zip(used, floors) if floor is not None}
        if not values:
            return terms
        result: Numerators = defaultdict(int)
        for monomial, x in terms.items():
            for v, e in monomial:
                if v in values:
                    x *= values[v] ** e
            if x:
                result[tuple([factor for factor in monomial if factor[0] not in values])] += x
        return {monomial: x for monomial, x in result.items() if x}

    def step_polynomial(self, terms: Mapping[Monomial, Fraction]) -> StepPolynomial:
        used = self.used(terms)
        if used:
            new = {old: k for k, old in enumerate([*range(self.parameters), *used])}
            terms = {
                m if not m or m[-1][0] < self.parameters else tuple([(new[v], e) for v, e in m]): x
                for m, x in terms.items()
            }
        for v in set(used) - self.written.keys():
            self.written[v] = tuple([(self.pulled_back(part), w) for part, w in self.steps[v]])
        return StepPolynomial(self.parameters, [self.written[v] for v in used], terms, floors=True)

    def pulled_back(self, part: FractionalPart) -> FractionalPart:
        form, q = self.lattice.pulled_back(part.form), part.denominator * self.lattice.denominator
        common = gcd(q, *form[1:])
        return FractionalPart(q // common, tuple([x // common for x in form]))


@lru_cache(maxsize=2**10)
def _multiples(monomial: Monomial, parameters: int) -> list[Monomial]:
    """A monomial times 1, and times each parameter."""
    return [monomial, *(merged([*monomial, (v, 1)]) for v in range(parameters))]
