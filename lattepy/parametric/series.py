"""The Laurent series of a unimodular cone along a generic form, in integers."""

from collections.abc import Iterable
from functools import cache
from itertools import count
from math import comb, factorial, gcd, prod

from lattepy.geometry.vectors import Vector, dot


def least_generic_form(rays: Iterable[Vector], dimension: int) -> list[int]:
    """A form that vanishes on no ray, each coefficient in turn being as small as it can be.

    >>> least_generic_form([(1, 0), (0, 1), (1, -1), (1, 1)], 2)
    [1, 2]
    """
    by_last: list[list[Vector]] = [[] for _ in range(dimension)]
    for ray in rays:
        by_last[max(j for j, x in enumerate(ray) if x)].append(ray)
    form: list[int] = []
    for j, ending in enumerate(by_last):
        roots = (divmod(-dot(form, ray), ray[j]) for ray in ending)
        taken = {root for root, remainder in roots if not remainder}
        form.append(next(x for size in count() for x in (size, -size) if x not in taken))
    return form


@cache
def todd_scale(degree: int) -> int:
    """An s for which s^k B_k / k is an integer up to this degree, by von Staudt's theorem."""
    return prod(p for p in range(2, degree + 2) if all(p % j for j in range(2, p)))


@cache
def _cumulants(degree: int) -> list[int]:
    """The k-th derivatives at 0 of log(s t / (exp(s t) - 1)), for s = `todd_scale`."""
    s, bernoulli = todd_scale(degree), [1]  # B_k s^k
    for n in range(1, degree + 1):
        total = sum(comb(n + 1, k) * b * s ** (n - k) for k, b in enumerate(bernoulli))
        bernoulli.append(-total // (n + 1))
    return [0, -s // 2, *(-b // k for k, b in enumerate(bernoulli) if k > 1)]


@cache
def _binomials(n: int) -> list[int]:
    return [comb(n, k) for k in range(n + 1)]


def series_denominator(rays: Vector, denominator: int) -> int:
    """Of the coefficients up to t^0 of exp(t a / denominator) / prod(1 - exp(t c)), for any a."""
    d = len(rays)
    return prod(rays) * factorial(d) * prod([todd_scale(d) * denominator] * d)


class Series:
    """Of 1 / prod(1 - exp(t c)), for the values c of the generic form on d rays."""

    def __init__(self, rays: Vector) -> None:
        self.rays, d = rays, len(rays)
        cumulants = [b and b * sum([c**k for c in rays]) for k, b in enumerate(_cumulants(d))][1:]
        moments = [(-1) ** d]
        for n in range(d):
            terms = zip(_binomials(n), cumulants, reversed(moments))
            moments.append(sum([b * x * m for b, x, m in terms if x]))
        weights, factor = [], 1
        for n in range(d, -1, -1):
            weights.append(moments[n] * factor)
            factor *= n * todd_scale(d)
        denominator = series_denominator(rays, 1)
        common = gcd(denominator, *weights)
        self.weights, self.denominator = [w // common for w in weights], denominator // common

    def times_exp(self, a: int, divisor: int) -> tuple[Vector, int]:
        """The coefficients from t^0 down to t^-d, after a factor exp(t a / divisor).

        >>> Series([3]).times_exp(0, 1)
        ([3, -2], 6)
        """
        return shifted(self.weights, self.denominator, a, divisor)


def shifted(weights: Vector, denominator: int, a: int, divisor: int) -> tuple[Vector, int]:
    """A series, from t^0 down and with its denominator, times exp(t a / divisor)."""
    if not a:
        return weights, denominator
    d = len(weights) - 1
    growth = [factorial(d) * divisor**d]
    for j in range(1, d + 1):
        growth.append(growth[-1] * a // (j * divisor))
    return [dot(weights[k:], growth) for k in range(d + 1)], denominator * growth[0]
