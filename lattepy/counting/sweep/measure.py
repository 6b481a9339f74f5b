"""What a sweep makes of the solutions: their number, a weighted sum, an optimum or moments."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import gcd
from types import MappingProxyType

from lattepy.counting.univariate import interpolated
from lattepy.light import NamedTuple

Polynomial = tuple[int, ...]  # in one variable, from the constant up

SUM, GREATEST, MOMENTS = range(3)


class Measure(NamedTuple):
    """Each variable may have a polynomial in its value.

    SUM adds up their product over the solutions; each must have an integral antidifference.
    GREATEST finds the greatest of their sums, and they are linear with no constant.
    MOMENTS takes none, and lists the number of solutions and then the sum of each variable.
    """

    kind: int = SUM
    polynomials: Mapping[int, Polynomial] = MappingProxyType({})


COUNT = Measure()


def value_at(polynomial: Sequence[int], x: int) -> int:
    total = 0
    for coefficient in reversed(polynomial):
        total = total * x + coefficient
    return total


def magnitude(polynomial: Polynomial, first: int, last: int) -> int:
    """A bound on its absolute value in a range."""
    return value_at([*map(abs, polynomial)], max(abs(first), abs(last)))


def times_linear(polynomial: Sequence[int], offset: int, factor: int) -> Polynomial:
    """The product with offset + factor * x."""
    return tuple([offset * b + factor * a for a, b in pairwise([0, *polynomial, 0])])


def shifted(polynomial: Polynomial, by: int) -> Polynomial:
    """p(by + x).

    >>> shifted((0, 0, 1), 3)
    (9, 6, 1)
    """
    result = polynomial[-1:] if by else polynomial
    for coefficient in reversed(polynomial[:-1] if by else ()):
        constant, *rest = times_linear(result, by, 1)
        result = (constant + coefficient, *rest)
    return result


@lru_cache(256)
def antidifference(polynomial: Polynomial) -> tuple[Polynomial, int]:
    """The sum of p(0), ..., p(x - 1) as a polynomial in x, and its least denominator.

    >>> antidifference((0, 1))
    ((0, -1, 1), 2)
    """
    values = [value_at(polynomial, x) for x in range(len(polynomial))]
    numerators, denominator = interpolated(accumulate(values, initial=0))
    common = gcd(denominator, *numerators)
    return tuple([c // common for c in numerators]), denominator // common


def range_sum(polynomial: Polynomial, first: int, last: int) -> int:
    """The sum of p(first), ..., p(last)."""
    total, denominator = antidifference(polynomial)
    return (value_at(total, last + 1) - value_at(total, first)) // denominator
