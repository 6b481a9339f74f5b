"""A dual cone's numerator, as a sum over the characters of its group G = M / D Z^d.

With e(x) = exp(2 pi i x), the mean of e(<k, X> / D) over G is 1 if X is a lattice point, and else
0. So if a linear form has the value c_i on unit vector i, the generating function of X >= b is

    exp(t <c, b>) / D * sum over k of e(<k, b> / D) / prod (1 - e(k_i / D) exp(c_i t)).

The generators of one cyclic subgroup are conjugate, so their sum is rational. It is found with no
root of unity, in the ring of polynomials modulo x^order - 1. kernel/vector/characters.pxi is the
twin on words, which also has a quicker way for the characters without a pole.
"""

from collections.abc import Iterator
from math import gcd

from lattepy.cones.modular import multiplied
from lattepy.cones.parallelepiped import parallelepiped_points
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.light import NamedTuple


class Orbit(NamedTuple):
    """The characters X -> x^<steps, X>, where x is any primitive root of unity of this order."""

    order: int
    steps: Vector


def orbits(lattice: Matrix, index: int) -> Iterator[Orbit]:
    """One for each cyclic subgroup.

    >>> [orbit.order for orbit in orbits([[1, 2], [0, 6]], 6)]
    [1, 6, 3, 2]
    """
    seen: set[tuple[int, ...]] = set()
    for k in parallelepiped_points(lattice, index, [0] * len(lattice)):
        if tuple(k) not in seen:
            spacing = gcd(index, *k)
            order = index // spacing
            units = (u for u in range(order) if gcd(u, order) == 1)
            seen.update(tuple([u * x % index for x in k]) for u in units)
            yield Orbit(order, [x // spacing for x in k])


def ramanujan_sums(order: int) -> list[int]:
    """The polynomial that is `order` at the primitive roots of unity, and 0 at the others.

    >>> ramanujan_sums(6)
    [2, 1, -1, -2, -1, 1]
    """
    sums, rest = [order] + [0] * (order - 1), order
    for p in range(2, order + 1):
        if rest % p == 0:  # a prime, so drop the roots whose order divides order / p
            means = [sum(sums[h :: order // p]) // p for h in range(order // p)]
            sums = [x - mean for x, mean in zip(sums, means * p)]
            while rest % p == 0:
                rest //= p
    return sums


def _divide(table: list[list[int]], step: int, ray: Vector, modulus: int) -> None:
    """Divide by 1 - x^step + ray(t). Entry [h][n] is the coefficient of x^h t^n.

    Each power of t takes a running sum along the cycles of the step, less its mean.
    """
    order, cycles = len(table), gcd(len(table), step)
    unit = pow(order // cycles, -1, modulus)
    for start in range(cycles):
        cycle = [table[(start + j * step) % order] for j in range(order // cycles)]
        for n in range(len(cycle[0])):
            running = 0
            for series in cycle:
                series[n] = running = running + series[n] - dot(ray[n:0:-1], series)
            mean = sum([series[n] for series in cycle]) * unit
            for series in cycle:
                series[n] = (series[n] - mean) % modulus


def character_sums(
    lattice: Matrix, index: int, corners: Matrix, rays: Matrix, modulus: int
) -> list[list[int]]:
    """For each corner b, the generating function times exp(-t <c, b>) prod (1 - exp(c_i t)).

    Ray i is given as the series w of exp(-c_i t) - 1. Its factor is then w / (1 - x^k_i + w).
    """
    length, unit = len(rays[0]), pow(index, -1, modulus)
    totals = [[0] * length for _ in corners]
    for order, steps in orbits(lattice, index):
        terms = length - sum(map(bool, steps))  # each w begins with t
        table = [[x] + [0] * (terms - 1) for x in ramanujan_sums(order)]
        common = [unit] + [0] * (length - 1)
        for step, ray in zip(steps, rays):
            if step:
                _divide(table, step, ray, modulus)
                common = multiplied(common, ray, modulus)
        for total, corner in zip(totals, corners):
            share = multiplied(common[-terms:], table[-dot(steps, corner) % order], modulus)
            total[-terms:] = [(x + y) % modulus for x, y in zip(total[-terms:], share)]
    return totals
