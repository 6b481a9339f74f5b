"""A polynomial as a sum of powers of linear forms that are as generic as one likes.

For any form g, the difference of order m of (g + z_1 f_1 + ... + z_k f_k)^|m| / |m|! in the z_i
is f_1^m_1 ... f_k^m_k. So the forms g + sum z_i f_i suffice, where z runs through the exponents
of the monomials' divisors. With a generic g none of them vanishes on a ray, and no pole occurs.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, prod

from lattepy.errors import LimitError
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import Matrix, Vector, combination, dot
from lattepy.light import Any, NamedTuple, TypeAlias
from lattepy.limits import MOST_DEGREE, MOST_DIVISORS

NODE_WORK = 2000  # for each form, degree and divisor

Exponents: TypeAlias = tuple[int, ...]
# A sum of polynomials, each in some linear forms: pairs of forms and {exponents: coefficient}.
Polynomials: TypeAlias = Sequence[tuple[Sequence[Sequence[Rational]], Mapping[Exponents, Rational]]]


def difference_weights(polynomial: Mapping[Exponents, Any]) -> dict[Exponents, Any]:
    """The weights of a function's values in the sum of c_m times its difference of order m.

    They are the coefficients of the polynomial at z - 1.

    >>> difference_weights({(2,): 1})
    {(0,): 1, (1,): -2, (2,): 1}
    """
    weights = dict(polynomial)
    for k in range(len(next(iter(polynomial), ()))):
        shifted: dict[Exponents, Any] = defaultdict(int)
        for z, weight in weights.items():
            for e in range(z[k] + 1):
                shifted[(*z[:k], e, *z[k + 1 :])] += (-1) ** (z[k] - e) * comb(z[k], e) * weight
            check_divisors(len(shifted))
        weights = {z: weight for z, weight in shifted.items() if weight}
    return weights


def check_divisors(divisors: int) -> None:
    if divisors > MOST_DIVISORS:
        raise LimitError(f"the polynomial's monomials have more than {MOST_DIVISORS} divisors")


class Node(NamedTuple):
    """The sum of c_j (g + form)^j / j! over a weight's degrees j. The form is affine."""

    form: Vector
    coefficients: Vector


class Weight:
    """A polynomial on the points (s, y) of the cone over a body, in integers over a denominator.

    The frame takes (s, y) to the input's (t, x).
    """

    def __init__(self, polynomials: Polynomials, frame: Matrix) -> None:
        scaled: list[tuple[Matrix, dict[Exponents, Rational]]] = []
        for forms, terms in polynomials:
            whole = [cleared(form) for form in forms]
            scales = [scale for _, scale in whole]
            on_body = [[dot(form, row[1:]) for row in frame] for form, _ in whole]
            if kept := {m: Fraction(c, prod(map(pow, scales, m))) for m, c in terms.items() if c}:
                scaled.append((on_body, {**kept}))
        _, self.denominator = cleared([c for _, terms in scaled for c in terms.values()])
        self.parts = [
            (forms, {m: int(c * self.denominator) for m, c in terms.items()})
            for forms, terms in scaled
        ]
        self.length = len(frame)
        self.degrees = sorted({sum(m) for _, terms in self.parts for m in terms})
        if self.degrees and self.degrees[-1] > MOST_DEGREE:
            raise LimitError(f"the degree of a polynomial is limited to {MOST_DEGREE}")

    def numerator_at(self, point: Vector) -> int:
        total = 0
        for forms, terms in self.parts:
            values = [dot(form, point) for form in forms]
            total += sum([c * prod(map(pow, values, m)) for m, c in terms.items()])
        return total

    @property
    def constant(self) -> Fraction:
        return Fraction(self.numerator_at([0] * self.length), self.denominator)

    def bound(self, box: Sequence[tuple[int, int]]) -> int:
        """A bound on the numerator's magnitude, for the (s, y) in a box."""
        total = 0
        for forms, terms in self.parts:
            ends = [[sorted([a * low, a * high]) for a, (low, high) in zip(f, box)] for f in forms]
            sizes = [max(abs(sum(side)) for side in zip(*form)) for form in ends]
            total += sum([abs(c) * prod(map(pow, sizes, m)) for m, c in terms.items()])
        return total

    @cached_property
    def divisors(self) -> int:
        """The most divisors that one of its monomials has."""
        return max([prod([e + 1 for e in m]) for _, terms in self.parts for m in terms], default=0)

    @property
    def nodes_work(self) -> float:
        """The work of finding the nodes."""
        sizes = [len(forms) * max(len(terms), self.divisors) for forms, terms in self.parts]
        return NODE_WORK * min(sum(sizes) * len(self.degrees), 10**100)

    @cached_property
    def nodes(self) -> list[Node]:
        """The powers of forms that add up to the numerator."""
        check_divisors(self.divisors)
        nodes: dict[Exponents, list[int]] = defaultdict(lambda: [0] * len(self.degrees))
        for forms, terms in self.parts:
            by_degree: dict[int, dict[Exponents, int]] = defaultdict(dict)
            for m, c in terms.items():
                by_degree[self.degrees.index(sum(m))][m] = c
            places: dict[Exponents, Exponents] = {}
            for j, homogeneous in by_degree.items():
                for z, weight in difference_weights(homogeneous).items():
                    if z not in places:
                        places[z] = tuple(combination(z, forms) or [0] * self.length)
                    nodes[places[z]][j] += weight
                check_divisors(len(nodes))
        return [Node(*node) for node in nodes.items() if any(node[1])]
