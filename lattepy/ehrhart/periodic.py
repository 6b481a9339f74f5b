"""Periodic functions with a short period, as sums of fractional parts in one fixed basis.

A function of a linear form x modulo m, a *wave*, is a sum of multiples of the {(x + j) / m}. By
Hermite's identity, p of those whose j differ by m / p add up to one with the denominator m / p.
So those j are left out whose leading digit modulo the power of some prime p in m is p - 1.
That leaves phi(m) of them, and makes the spelling unique.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from operator import sub

from lattepy.ehrhart.step_polynomial import FractionalPart, StepPolynomial, StepSum, pruned
from lattepy.geometry.rationals import cleared
from lattepy.geometry.vectors import Vector
from lattepy.io.step_text import Monomial

ALWAYS_TABULATED = 6  # periods up to this
MOST_EVALUATIONS = 200_000  # of terms, to tabulate a longer one

Wave = tuple[int, tuple[int, ...]]  # the modulus m, and the coefficients of the form x


@cache
def prime_powers(n: int) -> list[tuple[int, int]]:
    """Each prime factor, with its highest power."""
    factors, p = [], 2
    while n > 1:
        p, power = p if p * p <= n else n, 1
        while n % p == 0:
            n, power = n // p, power * p
        factors += [(p, power)] * (power > 1)
        p += 1
    return factors


def modulo(wave: Wave, divisor: int) -> Wave:
    """The wave of the same form, for a divisor of the modulus."""
    return divisor, tuple([x % divisor for x in wave[1]])


@cache
def _left_out(m: int, prime: int, power: int) -> list[int]:
    """The j that is not in the basis, in each class modulo m / prime."""
    return [max(range(j, m, m // prime), key=lambda i: i % power) for j in range(m // prime)]


class Periodic:
    """A sum of waves: its mean, and the coefficients of each {(x + j) / m} less its own mean."""

    def __init__(self) -> None:
        self.mean: dict[int, int] = defaultdict(int)  # a sum of numerators, by their denominator
        self.rows: dict[Wave, tuple[Vector, int]] = {}  # numerators by j, and their denominator

    def add_table(self, numerators: Vector, denominator: int, form: tuple[int, ...] = (1,)) -> None:
        """Add the wave with these values from x = 0 on. Only {(x + j) / m} drops at x = -j."""
        m = len(numerators)
        self.mean[m * denominator] += sum(numerators)
        self.add_row(
            (m, form), [numerators[-j - 1] - numerators[-j] for j in range(m)], denominator
        )

    def add_row(self, wave: Wave, numerators: Vector, denominator: int) -> None:
        if wave in self.rows:
            old, other = self.rows[wave]
            common = lcm(denominator, other)
            a, b = common // denominator, common // other
            numerators, denominator = [a * x + b * y for x, y in zip(numerators, old)], common
        self.rows[wave] = numerators, denominator

    def parts(self) -> Iterator[tuple[FractionalPart, int, int]]:
        """Give up the rows as parts of the basis, each with a numerator and a denominator."""
        while self.rows and (m := max(self.rows)[0]) > 1:
            for wave in [wave for wave in self.rows if wave[0] == m]:
                row, denominator = self.rows.pop(wave)
                for prime, power in prime_powers(m):
                    moved = [row[j] for j in _left_out(m, prime, power)]
                    if m > prime:
                        self.add_row(modulo(wave, m // prime), moved, denominator)
                    row = list(map(sub, row, moved * prime))
                for j, x in enumerate(row):
                    if x:
                        yield FractionalPart(m, (j, *wave[1])), x, denominator

    def move_to(self, total: StepSum) -> None:
        """Add the function to a step polynomial in one parameter, and become zero."""
        for part, x, denominator in self.parts():
            total.terms[((total.variable(part), 1),)] += Fraction(x, denominator)
            self.mean[2 * part.denominator * denominator] -= x * (part.denominator - 1)
        total.terms[()] += sum([Fraction(x, q) for q, x in self.mean.items()], Fraction())
        self.mean.clear()


def from_values(values: Sequence[Fraction]) -> StepPolynomial:
    """The function that repeats these values, from t = 0 on.

    >>> print(from_values([1, 0, 1, 0]))
    -2*MOD(t/2,1) + 1
    """
    function, total = Periodic(), StepSum(1)
    function.add_table(*cleared(values))
    function.move_to(total)
    return total.collected()


def shortened(given: StepSum) -> StepPolynomial:
    """A periodic function of one parameter. If that is an integer, short periods become tables."""
    function = given.collected()
    if function.real:
        return function
    periods = [lcm(*(part.denominator for part, _ in step)) for step in function.steps]
    groups: dict[int, dict[Monomial, Fraction]] = defaultdict(dict)
    for monomial, coefficient in function.terms.items():
        groups[lcm(*(periods[v - 1] for v, _ in monomial))][monomial] = coefficient
    tables, total = Periodic(), StepSum(1)
    for q, terms in groups.items():
        part = pruned(1, function.steps, terms, real=False)
        if q <= max(ALWAYS_TABULATED, min(2 * len(terms), MOST_EVALUATIONS // len(terms))):
            tables.add_table(*cleared([part(t) for t in range(q)]))
        else:
            total.include(part)
    tables.move_to(total)
    return total.collected()
