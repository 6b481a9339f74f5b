"""From step polynomials in the dilation s of a reduced body to those in the input's, t."""

from collections.abc import Iterable
from fractions import Fraction

from lattepy.ehrhart.periodic import shortened
from lattepy.ehrhart.step_polynomial import FractionalPart, Step, StepPolynomial, StepSum
from lattepy.geometry.rationals import Rational
from lattepy.light import NamedTuple, TypeAlias

Coefficients: TypeAlias = Iterable[tuple[int, StepPolynomial]]  # of powers of t, highest first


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
        part = FractionalPart.of
        if self.real:
            return (part((0, -a), b), -1), (part((0, a), b), -1), (part((1, 0), 2), 2)
        return (part((0, 1), b), -1), (part((1, 0), b), 1), (part((b - 1, 1), b), 1)

    def in_t(self, part: FractionalPart) -> FractionalPart:
        (q, (constant, slope)), a, b = part, self.ratio.numerator, self.ratio.denominator
        slope = slope * a if self.real else slope * a % (q * b)
        return FractionalPart.of((constant * b, slope), q * b)

    def coefficient(self, power: int, of_s: StepPolynomial, factor: Rational = 1) -> StepPolynomial:
        """A multiple of the coefficient of t^power, given that of s^power."""
        if self.ratio == factor == 1 and of_s.real == self.real:
            return of_s
        total, indicator = StepSum(1, self.real), self.indicator()
        steps = [tuple([(self.in_t(part), weight) for part, weight in step]) for step in of_s.steps]
        times = ((total.step_variable(indicator), 1),) if indicator else ()
        total.include(StepPolynomial(1, steps, of_s.terms), factor * self.ratio**power, times)
        return shortened(total)


def assembled(coefficients: Coefficients, real: bool) -> StepPolynomial:
    """The sum of each coefficient times its power of t."""
    total = StepSum(1, real)
    for power, coefficient in coefficients:
        total.include(coefficient, times=((0, power),) if power else ())
    return total.collected()
