"""Sums of the vertices' shares, as polynomials with integer coefficients over one denominator.

By Brion's theorem a count is the constant term in t of the vertex cones' generating functions at
x = exp(t * generic form). Each is exp(t * an affine form) times a Laurent series with a pole of
order d, so it adds powers of that form, weighted by the series' first coefficients.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import count
from math import comb, factorial, lcm
from operator import add, sub

from lattepy.ehrhart.unimodular import Product, Summand, monomial_of
from lattepy.errors import LimitError, VerificationError
from lattepy.geometry.vectors import Vector
from lattepy.io.step_text import Monomial
from lattepy.limits import MOST_FORMULA_TERMS
from lattepy.parametric.family import Rows

Polynomial = dict[Monomial, int]

KEPT_TERMS = 3_000_000  # of the shares that are remembered


def check_size(terms: int) -> None:
    if terms > MOST_FORMULA_TERMS:
        raise LimitError(f"the formula would have more than {MOST_FORMULA_TERMS:,} terms")


def check_poles(total: Fraction | int) -> None:
    if total:
        raise VerificationError("the cones' poles do not cancel; the result is withheld")


class Summation:
    """The sum over a set of vertices, which is kept up as some leave and others come."""

    def __init__(self, summands: Mapping[Rows, Sequence[Summand]], degree: int) -> None:
        self.summands = {v: [s.unscaled() for s in each] for v, each in summands.items()}
        self.common = lcm(*{s.denominator for each in self.summands.values() for s in each})
        self.poles = {
            v: sum([s.weights[-1] * self.common // s.denominator for s in each if not s.factor])
            for v, each in summands.items()
        }
        self.degree, self.denominator = degree, self.common * factorial(degree)
        self.places: dict[Product, int] = defaultdict(count().__next__)
        self.layouts: dict[tuple[Product, Product, int], list[int]] = {}
        self.shares: dict[Rows, tuple[Vector, Vector]] = {}
        self.kept = 0
        self.vertices: frozenset[Rows] = frozenset()
        self.total: dict[int, int] = defaultdict(int)
        self.monomials: dict[int, tuple[Monomial, int]] = {}  # each with its multinomial factor

    def layout(self, summand: Summand) -> list[int]:
        """The places of its products."""
        key = summand.factor, tuple(summand.form), len(summand.weights)
        if key not in self.layouts:
            check_size(comb(len(summand.form) + len(summand.weights) - 1, len(summand.form)))
            self.layouts[key] = list(map(self.places.__getitem__, summand.products()))
        return self.layouts[key]

    def share(self, vertex: Rows) -> tuple[Vector, Vector]:
        """Places and coefficients."""
        if vertex in self.shares:
            return self.shares[vertex]
        parts = [
            (self.layout(s), s.coefficients(self.common // s.denominator))
            for s in self.summands[vertex]
        ]
        if len(parts) > 1:
            total: dict[int, int] = defaultdict(int)
            for places, values in parts:
                total.update(zip(places, map(add, map(total.__getitem__, places), values)))
            parts = [([k for k, x in total.items() if x], list(filter(None, total.values())))]
        if self.kept < KEPT_TERMS:
            self.shares[vertex] = parts[0]
            self.kept += len(parts[0][0])
        return parts[0]

    def over(self, vertices: frozenset[Rows], tick: Callable[[], None]) -> Polynomial:
        """The sum, times the denominator."""
        check_poles(sum(self.poles[vertex] for vertex in vertices))
        if len(vertices ^ self.vertices) > len(vertices):
            self.vertices, self.total = frozenset(), defaultdict(int)
        total = self.total
        for operation, changed in (sub, self.vertices - vertices), (add, vertices - self.vertices):
            for places, values in map(self.share, changed):
                total.update(zip(places, map(operation, map(total.__getitem__, places), values)))
                tick()
        self.vertices, products = vertices, list(self.places)
        terms = {}
        for place, value in total.items():
            if value:
                if place not in self.monomials:
                    monomial, divisor = monomial_of(products[place])
                    self.monomials[place] = monomial, factorial(self.degree) // divisor
                monomial, factor = self.monomials[place]
                terms[monomial] = value * factor
        return terms
