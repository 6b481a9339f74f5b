"""From step polynomials in the dilation s of a reduced body to those in the input's, t."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd

from lattepy.ehrhart.periodic import shortened
from lattepy.ehrhart.step_polynomial import FractionalPart, Step, StepPolynomial, StepSum
from lattepy.geometry.rationals import Rational
from lattepy.light import NamedTuple, TypeAlias

Coefficients: TypeAlias = Iterable[tuple[int, StepPolynomial]]  # of powers of t, highest first


def _part(constant: int, slope: int, denominator: int) -> FractionalPart:
    common = gcd(constant, slope, denominator)
    return FractionalPart(denominator // common, (constant // common, slope // common))


class Dilation(NamedTuple):
    """s = ratio * t. If `sparse`, there is no lattice point unless s is an integer."""

    ratio: Fraction
    real: bool = False
    sparse: bool = True

    def indicator(self) -> Step | None:
        """1 where there can be lattice points, and else 0."""
        a, b = self.ratio.numerator, self.ratio.denominator
        if not self.sparse or (b == 1 and not self.real):
            return None
        if self.real:
            return (_part(0, -a, b), -1), (_part(0, a, b), -1), (_part(1, 0, 2), 2)
        return (_part(0, 1, b), -1), (_part(1, 0, b), 1), (_part(b - 1, 1, b), 1)

    def in_t(self, part: FractionalPart) -> FractionalPart:
        (q, (constant, slope)), a, b = part, self.ratio.numerator, self.ratio.denominator
        return _part(constant * b, slope * a if self.real else slope * a % (q * b), q * b)

    def coefficient(self, power: int, of_s: StepPolynomial, factor: Rational = 1) -> StepPolynomial:
        """A multiple of the coefficient of t^power, given that of s^power."""
        if self.ratio == factor == 1 and of_s.real == self.real:
            return of_s
        total, indicator, scale = (
            StepSum(1, self.real),
            self.indicator(),
            factor * self.ratio**power,
        )
        variables = [0] + [
            total.step_variable(tuple([(self.in_t(part), weight) for part, weight in step]))
            for step in of_s.steps
        ]
        last = [(total.step_variable(indicator), 1)] if indicator else []
        for monomial, c in of_s.terms.items():
            factors = [(variables[v], e) for v, e in monomial] + last
            total.add([v for v, _ in factors], {tuple([e for _, e in factors]): c * scale})
        return total.collected() if self.real else shortened(total.collected())


def assembled(coefficients: Coefficients, real: bool) -> StepPolynomial:
    total = StepSum(1, real)
    for power, coefficient in coefficients:
        variables = [0, *map(total.step_variable, coefficient.steps)]
        for monomial, c in coefficient.terms.items():
            factors = [(0, power)] * (power > 0) + sorted([(variables[v], e) for v, e in monomial])
            total.terms[tuple(factors)] = c
    return total.collected()
