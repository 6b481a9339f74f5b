"""The product of w x / (exp(w x) - 1) over some integers w, as a series in integers."""

from functools import cache
from math import factorial, prod

from lattepy.geometry.vectors import Vector, dot

OWN_BERNOULLI = 200  # numbers take less time than the import of FLINT


@cache
def todd_denominator(n: int) -> int:
    """The common denominator in degree n. That of degree i + j is a multiple of those two's."""
    primes = (p for p in range(2, n + 2) if all(p % k for k in range(2, p)))
    return prod(p ** (n // (p - 1)) for p in primes)


@cache
def bernoulli(n: int) -> int:
    """The numerator of B_n / n!, from the product with (exp(x) - 1) / x."""
    top = todd_denominator(n)
    if n > OWN_BERNOULLI:
        from flint import fmpq

        return int((fmpq.bernoulli(n) * top).p) // factorial(n)
    lower = (i for i in range(n) if i < 2 or i % 2 == 0)
    shares = (bernoulli(i) * (top // todd_denominator(i) // factorial(n - i + 1)) for i in lower)
    return -sum(shares) if n else 1


@cache
def _recurrence(n: int) -> list[int]:
    """The logarithm's derivative has the terms -B_i (-w x)^i / i!. Here i runs down from n."""
    top = todd_denominator(n)
    return [
        (-1) ** (i + 1) * bernoulli(i) * (top // todd_denominator(n - i) // todd_denominator(i))
        for i in range(n, 0, -1)
    ]


def todd_numerators(values: Vector, degree: int) -> list[int]:
    """The series' coefficients up to a degree, each times its `todd_denominator`.

    >>> todd_numerators([1], 4), [todd_denominator(n) for n in range(5)]
    ([1, -1, 1, 0, -1], [1, 2, 12, 24, 720])
    """
    series, powers, power_sums = [1], list(values), []
    for n in range(1, degree + 1):
        power_sums.append(sum(powers))
        powers = [x * w for x, w in zip(powers, values)]
        factors = [c * p for c, p in zip(_recurrence(n), reversed(power_sums))]
        series.append(dot(factors, series) // n)
    return series
