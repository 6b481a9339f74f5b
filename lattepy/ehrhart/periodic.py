"""Functions of an integer t with a short period, as sums of fractional parts.

The parts {(t + j) / q} span them. By Hermite's identity, p of those whose j differ by q / p add
up to one part with the denominator q / p. With that, phi(q) parts are left for each q, and the
spelling is unique.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from lattepy.ehrhart.step_polynomial import FractionalPart, StepPolynomial, StepSum, pruned
from lattepy.geometry.rationals import cleared
from lattepy.geometry.vectors import Vector
from lattepy.io.step_text import Monomial

ALWAYS_TABULATED = 6  # periods up to this
MOST_EVALUATIONS = 200_000  # of terms, to tabulate a longer one


def _prime_powers(n: int) -> list[tuple[int, int]]:
    """Each prime factor, with its highest power."""
    factors, p = [], 2
    while n > 1:
        p, power = p if p * p <= n else n, 1
        while n % p == 0:
            n, power = n // p, power * p
        factors += [(p, power)] * (power > 1)
        p += 1
    return factors


class Periodic:
    """A sum of periodic functions. Each q has the coefficients of {(t + j) / q}, by j."""

    def __init__(self) -> None:
        self.constant = Fraction()
        self.rows: dict[int, tuple[Vector, int]] = {}  # numerators, and their denominator

    def add_table(self, numerators: Vector, denominator: int) -> None:
        """The values at t = 0, 1, ... Only {(t + j) / q} drops from -j - 1 to -j, by 1 - 1/q."""
        q = len(numerators)
        self.constant += Fraction(sum(numerators), q * denominator)
        self.add_row([numerators[-j - 1] - numerators[-j] for j in range(q)], denominator)

    def add_row(self, numerators: Vector, denominator: int) -> None:
        if len(numerators) in self.rows:
            old, other = self.rows[len(numerators)]
            common = lcm(denominator, other)
            a, b = common // denominator, common // other
            numerators, denominator = [a * x + b * y for x, y in zip(numerators, old)], common
        self.rows[len(numerators)] = numerators, denominator

    def move_to(self, total: StepSum) -> None:
        """Add the function to a step polynomial, and become zero."""
        while self.rows:
            q = max(self.rows)
            numerators, denominator = self.rows.pop(q)
            row = list(numerators)
            for p, power in _prime_powers(q):
                lower = [0] * (q // p)
                for j in range(q):
                    if j % power >= power - power // p and (c := row[j]):
                        lower[j % (q // p)] = c
                        for i in range(j % (q // p), q, q // p):
                            row[i] -= c
                self.constant += Fraction((p - 1) * sum(lower), 2 * denominator)
                self.add_row(lower, denominator)
            for j, c in enumerate(row if q > 1 else ()):
                if c:
                    variable = total.variable(FractionalPart(q, (j, 1)))
                    total.terms[((variable, 1),)] += Fraction(c, denominator)
        total.terms[()] += self.constant
        self.constant = Fraction()


def from_values(values: Sequence[Fraction]) -> StepPolynomial:
    """The function that repeats these values, from t = 0 on.

    >>> print(from_values([1, 0, 1, 0]))
    -2*MOD(t/2,1) + 1
    """
    function, total = Periodic(), StepSum(1)
    function.add_table(*cleared(values))
    function.move_to(total)
    return total.collected()


def shortened(function: StepPolynomial) -> StepPolynomial:
    """The same periodic function of one integer, with tables for terms whose period is short."""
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
