"""The value of a cone's generating function at x = 1, as the constant term along a curve.

With a generic form, rays of values c_i and points of values a, the exponential substitution
is sum exp(a t) / prod (1 - exp(c_i t)), and the polynomial one is the same in 1 + s = exp(t),
expanded in s. Both give weights W_k such that a point adds sum_k W_k a^k / k!.
"""

from functools import lru_cache
from math import gcd, prod

from lattepy.cones.modular import inverted, multiplied
from lattepy.errors import NotGeneric
from lattepy.geometry.vectors import Vector, dot


class Substitution:
    """For up to `dimension` rays, modulo a number."""

    def __init__(self, dimension: int, modulus: int, polynomial: bool) -> None:
        self.modulus, self.polynomial = modulus, polynomial
        self.reciprocals = [0, *(pow(k, -1, modulus) for k in range(1, dimension + 2))]
        self.todd = inverted(self.exponential(1, dimension + 2)[1:], modulus)  # t / (exp(t) - 1)
        self.log_powers = [[1] + [0] * dimension]  # of log(1 + s)
        if polynomial:
            logarithm = [x if k % 2 else -x for k, x in enumerate(self.reciprocals)]
            for _ in range(dimension):
                self.log_powers.append(multiplied(self.log_powers[-1], logarithm, modulus))

    def exponential(self, value: int, length: int) -> list[int]:
        """The series of exp(value t)."""
        series = [1]
        for k in range(1, length):
            series.append(series[-1] * value * self.reciprocals[k] % self.modulus)
        return series

    def weights(self, rays: Vector) -> list[int]:
        modulus, n = self.modulus, len(rays)
        denominator = prod(-c for c in rays) % modulus
        if gcd(denominator, modulus) > 1:
            raise NotGeneric("the generic form vanishes on a ray")
        series = [pow(denominator, -1, modulus)] + [0] * n
        for c in rays:
            series = multiplied(series, self.ray_series(c, n + 1), modulus)
        series.reverse()
        if self.polynomial:
            return [dot(power, series) % modulus for power in self.log_powers[: n + 1]]
        return series

    def ray_series(self, c: int, length: int) -> list[int]:
        """c t / (exp(c t) - 1), or c s / ((1 + s)^c - 1)."""
        if not self.polynomial:
            return [x * pow(c, k, self.modulus) for k, x in enumerate(self.todd[:length])]
        binomials = [1]
        for k in range(1, length):
            binomials.append(binomials[-1] * (c - k) * self.reciprocals[k + 1] % self.modulus)
        return inverted(binomials, self.modulus)


@lru_cache(maxsize=4)
def substitution_for(dimension: int, modulus: int, polynomial: bool) -> Substitution:
    return Substitution(dimension, modulus, polynomial)
