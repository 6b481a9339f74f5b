"""Sums of the vertices' shares, as polynomials with integer coefficients over one denominator.

By Brion's theorem a count is the constant term in t of the vertex cones' generating functions at
x = exp(t * generic form). Each is exp(t * an affine form) times a Laurent series with a pole of
order d, so it adds powers of that form, weighted by the series' first coefficients.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import count, groupby
from math import comb, factorial, gcd, lcm, prod
from operator import add, sub

from lattepy.errors import LimitError, VerificationError
from lattepy.geometry.vectors import Vector
from lattepy.io.step_text import Monomial
from lattepy.light import NamedTuple
from lattepy.limits import MOST_FORMULA_TERMS
from lattepy.parametric.chambers import Rows

Product = tuple[int, ...]  # of variables, by number, in ascending order and with repeats
Polynomial = dict[Monomial, int]

KEPT_TERMS = 3_000_000  # of the shares that are remembered


class Summand(NamedTuple):
    """The factor times the sum of weights[k] (form / scale)^k / k!, over the denominator."""

    factor: Product  # at most one variable, which is not in the form
    form: Mapping[int, int]  # each variable's coefficient
    scale: int
    weights: Vector
    denominator: int

    def unscaled(self) -> "Summand":
        """The same with the scale 1, in lowest terms, and without zeros in the form."""
        common = gcd(self.scale, *self.form.values())
        form = {v: x // common for v, x in sorted(self.form.items()) if x}
        scale, degree = self.scale // common, len(self.weights) - 1
        weights = [w * scale ** (degree - k) for k, w in enumerate(self.weights)]
        denominator = self.denominator * scale**degree
        common = gcd(denominator, *weights) * (-1 if denominator < 0 else 1)
        weights = [w // common for w in weights]
        while len(weights) > 1 and not weights[-1]:
            weights.pop()
        return Summand(self.factor, form, 1, weights, denominator // common)

    def products(self) -> list[Product]:
        """Of its expansion: by degree, and then by their last variables."""
        check_size(self.size())
        level: list[Product] = [()]
        result = list(level)
        for degree in range(len(self.weights) - 1):
            level = [
                (*x, v)
                for v, end in zip(self.form, _ends(len(self.form), degree))
                for x in level[:end]
            ]
            result += level
        return [tuple(sorted(x + self.factor)) for x in result] if self.factor else result

    def coefficients(self, multiple: int = 1) -> list[int]:
        """Of those products, each over the factorials of its exponents, times a number."""
        level, values = [1], self.form.values()
        result = [self.weights[0] * multiple]
        for degree, weight in enumerate(self.weights[1:]):
            level = [
                x * a for a, end in zip(values, _ends(len(values), degree)) for x in level[:end]
            ]
            result += map((weight * multiple).__mul__, level)
        return result

    def size(self) -> int:
        return comb(len(self.form) + len(self.weights) - 1, len(self.form))


@cache
def _ends(variables: int, degree: int) -> list[int]:
    """How many products of this degree there are in the first 1, 2, ... variables."""
    return [comb(degree + n, n) for n in range(variables)]


def exponents(product: Product) -> Monomial:
    """
    >>> exponents((0, 0, 3))
    ((0, 2), (3, 1))
    """
    return tuple([(v, len(list(run))) for v, run in groupby(product)])


def factorials(monomial: Monomial) -> int:
    return prod([factorial(e) for _, e in monomial])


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
                    monomial = exponents(products[place])
                    self.monomials[place] = monomial, factorial(self.degree) // factorials(monomial)
                monomial, factor = self.monomials[place]
                terms[monomial] = value * factor
        return terms


def fraction_terms(summands: Iterable[Summand]) -> dict[Monomial, Fraction]:
    """The sum of summands that share few products, where a common denominator would be huge."""
    terms: dict[Monomial, Fraction] = {}
    for summand in map(Summand.unscaled, summands):
        for monomial, x in zip(map(exponents, summand.products()), summand.coefficients()):
            term = Fraction(x, summand.denominator * factorials(monomial))
            terms[monomial] = terms[monomial] + term if monomial in terms else term
    return terms
