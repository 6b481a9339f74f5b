"""What the roots of unity of a small order f add to a knapsack's count, by a table of residues.

The group algebra of Z/f holds all those roots at once: g^a shifts a table by a. Where no root
with z^a = 1 takes part, a table sums to zero along each cycle of that shift, and dividing it by
1 - g^a is a running sum.
"""

from itertools import accumulate
from math import comb, gcd

from lattepy.geometry.vectors import Matrix, Vector, dot


def _cycles(a: int, f: int) -> list[list[int]]:
    common = gcd(a, f)
    return [[(start + i * a) % f for i in range(f // common)] for start in range(common)]


def _divided(series: Matrix, a: int, f: int) -> Matrix:
    """A series times f / (1 - g^a exp(a x)). Each running sum is of multiples of f."""
    length = len(series[0])
    shifts = [[comb(j, i) * (a * f) ** (j - i) for i in range(j)] for j in range(length)]
    result: list[list[int]] = [[] for _ in range(f)]
    for cycle in _cycles(a, f):
        steps = [(series[s], result[s - a % f]) for s in cycle]
        for j, shift in enumerate(shifts):
            sums = list(accumulate([f * given[j] + dot(shift, before) for given, before in steps]))
            mean = sum(sums) // len(cycle)
            for s, x in zip(cycle, sums):
                result[s].append(x - mean)
    return result


def wave(parts: Vector, f: int, length: int) -> tuple[Matrix, int]:
    """The sum of z^-t / prod(1 - z^a exp(a x)) over the f-th roots z that make no z^a equal 1.

    For each t modulo f it gives the coefficients of (x / f)^j / j!, over one denominator.

    >>> wave([1], 2, 2)  # (-1)^t / (1 + exp(x))
    ([[2, -2], [-2, 2]], 4)
    """
    table, denominator = [f] + [0] * (f - 1), 1
    for common in {gcd(a, f) for a in parts}:
        sums = [sum(table[start::common]) for start in range(common)]
        table = [f // common * x - sums[s % common] for s, x in enumerate(table)]
        denominator *= f // common
    series: Matrix = [[x] + [0] * (length - 1) for x in table]
    for a in parts:
        series = _divided(series, a, f)
    return series, denominator * f ** len(parts)
