"""Sums of the vertices' shares, as polynomials with integer coefficients over one denominator.

By Brion's theorem a count is the constant term in t of the vertex cones' generating functions at
x = exp(t * generic form). Each is exp(t * an affine form) times a Laurent series with a pole of
order d, so it adds powers of that form, weighted by the series' first coefficients.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count
from math import comb, factorial, lcm

from lattepy.ehrhart.unimodular import Product, Summand, monomial_of
from lattepy.errors import LimitError, VerificationError
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.io.step_text import Monomial
from lattepy.kernel.terms import add_terms
from lattepy.limits import MOST_FORMULA_TERMS
from lattepy.parametric.family import Rows

Numerators = dict[Monomial, int]

KEPT_TERMS = 3_000_000  # of the shares that are remembered
TERM_BYTES, FEW_TERMS = 1000, 1000  # what a term takes while a formula is made; fewer always fit
IDLE = Statistics()


def check_size(terms: int) -> None:
    if terms > MOST_FORMULA_TERMS:
        raise LimitError(f"the formula would have more than {MOST_FORMULA_TERMS:,} terms")


def make_room(terms: int, runner: Runner) -> None:
    """Before a step that makes this many terms: check the limit and the memory, show progress."""
    check_size(terms)
    if terms > FEW_TERMS:
        runner.require_memory(TERM_BYTES * terms)
    runner.report(IDLE, None)


def check_poles(total: Fraction | int) -> None:
    if total:
        raise VerificationError("the cones' poles do not cancel; the result is withheld")


class Summation:
    """The sum over a set of vertices, which is kept up as some leave and others come."""

    def __init__(
        self, summands: Mapping[Rows, Iterable[Summand]], degree: int, runner: Runner
    ) -> None:
        self.runner, self.summands = runner, {vertex: list[Summand]() for vertex in summands}
        poles = {vertex: list[tuple[int, int]]() for vertex in summands}
        for vertex, each in summands.items():
            for summand in each:
                self.summands[vertex].append(summand.unscaled())
                if not summand.factor:
                    poles[vertex].append((summand.weights[-1], summand.denominator))
        self.common = lcm(*{s.denominator for each in self.summands.values() for s in each})
        self.poles = {v: sum([x * self.common // q for x, q in each]) for v, each in poles.items()}
        self.degree, self.denominator = degree, self.common * factorial(degree)
        self.places: dict[Product, int] = defaultdict(count().__next__)
        self.layouts: dict[tuple[Product, Product, int], list[int]] = {}
        self.shares: dict[Rows, dict[int, int]] = {}
        self.room = min(KEPT_TERMS, runner.memory() // TERM_BYTES)
        self.vertices: frozenset[Rows] = frozenset()
        self.total: dict[int, int] = {}
        self.monomials: dict[int, Monomial] = {}  # by place
        self.factors: dict[int, int] = {}  # their multinomial coefficients

    def layout(self, summand: Summand) -> list[int]:
        """The places of a summand's products."""
        key = summand.factor, tuple(summand.form), len(summand.weights)
        if key not in self.layouts:
            n = len(summand.form)
            make_room(comb(n + len(summand.weights) - 1, n), self.runner)
            self.layouts[key] = list(map(self.places.__getitem__, summand.products()))
        return self.layouts[key]

    def share(self, vertex: Rows) -> dict[int, int]:
        """The coefficients of a vertex's share, by place."""
        if (share := self.shares.get(vertex)) is None:
            share = {}
            for summand in self.summands[vertex]:
                places = self.layout(summand)
                add_terms(share, places, summand.coefficients(self.common // summand.denominator))
                make_room(0, self.runner)
            if self.room > 0:
                self.shares[vertex] = share
                self.room -= len(share)
        return share

    def over(self, vertices: frozenset[Rows]) -> Numerators:
        """The sum of these vertices' shares, times the denominator."""
        check_poles(sum(self.poles[vertex] for vertex in vertices))
        if len(vertices ^ self.vertices) > len(vertices):
            self.vertices, self.total = frozenset(), {}
        for sign, changed in (-1, self.vertices - vertices), (1, vertices - self.vertices):
            for share in map(self.share, changed):
                add_terms(self.total, share, share.values(), sign)
        self.vertices, monomials, factors = vertices, self.monomials, self.factors
        if new := self.total.keys() - monomials.keys():
            make_room(len(new), self.runner)
            products = list(self.places)
            for place in new:
                monomials[place], divisor = monomial_of(products[place])
                factors[place] = factorial(self.degree) // divisor
        return {monomials[place]: x * factors[place] for place, x in self.total.items()}
