"""Sparse polynomials in which a variable is replaced by an affine form, or summed between two.

Most have a few terms and last microseconds, less than it takes to convert to FLINT's and back.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from math import comb, factorial, gcd, lcm
from operator import or_

from lattepy.ehrhart.todd import bernoulli, todd_denominator
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import Vector, dot
from lattepy.io.step_text import Monomial
from lattepy.kernel.terms import add_terms
from lattepy.light import NamedTuple, TypeAlias

BITS = 16  # of an exponent, which is at most MOST_DEGREE + MOST_DIMENSIONS
PRODUCT_WORK = 200  # to multiply two short terms

Terms: TypeAlias = dict[int, int]  # by the monomial, whose exponents are its digits
Form: TypeAlias = tuple[tuple[int, int], ...]  # the terms of an affine form


def packed(variable: int) -> int:
    """The monomial that is this variable."""
    return 1 << BITS * variable


@lru_cache(maxsize=2**14)
def unpacked(monomial: int) -> Monomial:
    """
    >>> unpacked(3 * packed(0) + packed(2))
    ((0, 3), (2, 1))
    """
    variables = range(monomial.bit_length() // BITS + 1)
    return tuple([(v, e) for v in variables if (e := monomial >> BITS * v & 2**BITS - 1)])


@lru_cache(maxsize=256)
def _power_sum(k: int) -> tuple[list[int], int]:
    """Faulhaber's polynomial 0^k + ... + (x - 1)^k: its numerators by power, and its denominator.

    >>> _power_sum(2)
    ([0, 1, -3, 2], 6)
    """
    numbers = [Fraction(bernoulli(n) * factorial(n), todd_denominator(n)) for n in range(k + 1)]
    return cleared([0, *(numbers[n] * comb(k + 1, n) / (k + 1) for n in range(k, -1, -1))])


def _horner(coefficients: Sequence[Terms], form: Form) -> Terms:
    total: Terms = {}
    for coefficient in reversed(coefficients):
        before, total = total, dict(coefficient)
        for factor, a in form if before else ():
            add_terms(total, map(factor.__add__, before), before.values(), a)
    return total


class Polynomial(NamedTuple):
    """
    >>> square = Polynomial.of({(2, 0): 1})  # x^2, summed from 1 to before y
    >>> square.summed(0, ((0, 1),), ((packed(1), 1),)).monomials(1)
    {((0, 3),): Fraction(1, 3), ((0, 2),): Fraction(-1, 2), ((0, 1),): Fraction(1, 6)}
    """

    terms: Terms
    denominator: int = 1

    @staticmethod
    def of(terms: Mapping[tuple[int, ...], Rational], first: int = 0) -> "Polynomial":
        """From {exponents: coefficient}, in the variables from `first` on."""
        numerators, denominator = cleared(list(terms.values()))
        variables = [packed(first + v) for v in range(max(map(len, terms), default=0))]
        monomials = [dot(exponents, variables) for exponents in terms]
        return Polynomial({m: x for m, x in zip(monomials, numerators) if x}, denominator)

    def monomials(self, first: int) -> dict[Monomial, Fraction]:
        """The terms, with the variables numbered from `first`. No earlier one may occur."""
        shift, denominator = BITS * first, self.denominator
        ordered = sorted(self.terms.items(), reverse=True)
        return {unpacked(m >> shift): Fraction(x, denominator) for m, x in ordered}

    def exponents_of(self, variable: int) -> Iterator[int]:
        shift = BITS * variable
        return (monomial >> shift & 2**BITS - 1 for monomial in self.terms)

    def by_power(self, variable: int) -> list[Terms]:
        """The coefficients of the variable's powers."""
        exponents, unit = list(self.exponents_of(variable)), packed(variable)
        coefficients: list[Terms] = [{} for _ in range(max(exponents, default=0) + 1)]
        for e, (monomial, x) in zip(exponents, self.terms.items()):
            coefficients[e][monomial - e * unit] = x
        return coefficients

    def work(self, variable: int, form: Form) -> float:
        """A bound on the work of summing up to the form, or of putting it for the variable."""
        n, bits = len(form), max([a.bit_length() for _, a in form], default=0)
        products = sum(
            [comb(e + 1 + n, n) * (1000 + e * bits) for e in self.exponents_of(variable)]
        )
        return PRODUCT_WORK * n * min(products, 10**100) / 1000

    def most_terms(self, forms: Sequence[Form]) -> int:
        """A bound on the terms of a sum between the forms, from its degree and its variables."""
        degree = 1 + max([monomial % (2**BITS - 1) for monomial in self.terms], default=0)
        every = reduce(or_, [*self.terms, *(m for form in forms for m, _ in form)], 0)
        return comb(degree + len(unpacked(every)), degree)

    def at(self, variable: int, form: Form) -> "Polynomial":
        return Polynomial(_horner(self.by_power(variable), form), self.denominator)

    def summed(self, variable: int, start: Form, stop: Form) -> "Polynomial":
        """The sum over the integers from `start` to before `stop`, which is not less."""
        coefficients = self.by_power(variable)
        sums = [(each, *_power_sum(k)) for k, each in enumerate(coefficients) if each]
        common = lcm(*[denominator for _, _, denominator in sums])
        primitive: list[Terms] = [{} for _ in range(len(coefficients) + 1)]
        for coefficient, numerators, denominator in sums:
            for target, numerator in zip(primitive, numerators):
                if factor := numerator * (common // denominator):
                    add_terms(target, coefficient, coefficient.values(), factor)
        terms, before = _horner(primitive, stop), _horner(primitive, start)
        add_terms(terms, before, before.values(), -1)
        divisor = gcd(common := common * self.denominator, *terms.values())
        return Polynomial({m: x // divisor for m, x in terms.items()}, common // divisor)


def form_of(coefficients: Vector, monomials: Vector) -> Form:
    return tuple([(monomial, a) for monomial, a in zip(monomials, coefficients) if a])
