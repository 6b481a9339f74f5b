"""Integrands: polynomials in linear forms, as given and in the coordinates of a body."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import factorial, prod

from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.light import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lattepy.integration.pairing import Pairing

Monomial = tuple[int, ...]
Fractions = Iterator[tuple[int, int]]  # a numerator and a denominator for each part


class FormPolynomial(NamedTuple):
    """A polynomial in some linear forms: the sum of terms[m] * prod(form_k(x)^m_k)."""

    forms: Sequence[Sequence[Rational]]
    terms: Mapping[Monomial, Rational]


ONE = FormPolynomial((), {(): 1})


class Part:
    """A FormPolynomial on the body: integer affine forms and terms, over one denominator.

    It is a summand of the integrand with the given number.
    """

    def __init__(self, polynomial: FormPolynomial, frame: Matrix, integrand: int = 0) -> None:
        self.integrand = integrand
        used = [k for k in range(len(polynomial.forms)) if any(m[k] for m in polynomial.terms)]
        forms = [cleared(polynomial.forms[k]) for k in used]
        scales = [scale * frame[0][0] for _, scale in forms]
        monomials = [tuple([m[k] for k in used]) for m in polynomial.terms]
        scaled = any(scale > 1 for scale in scales)
        numerators, self.denominator = cleared(
            [
                Fraction(c, prod(map(pow, scales, m))) if scaled else c
                for m, c in zip(monomials, polynomial.terms.values())
            ]
        )
        self.forms = [[dot(form, row[1:]) for row in frame] for form, _ in forms]
        self.terms = dict(zip(monomials, numerators))
        self.degree = max(map(sum, monomials))

    @cached_property
    def pairing(self) -> "Pairing":
        from lattepy.integration.pairing import Pairing

        return Pairing(self.terms)

    def plain(self) -> list[object]:
        plain = [self.forms, [*self.terms.items()], self.denominator]
        return [*plain, self.integrand] if self.integrand else plain

    def by_degree(self, values: Vector, scale: int, dimension: int) -> tuple[int, int]:
        """The sum of values[M] / (scale^M (M + dimension)!), over the denominator."""
        total = 0
        for degree, value in enumerate(values):
            total = total * scale * (degree + dimension) + value
        top = len(values) - 1
        return total, scale**top * factorial(top + dimension) * self.denominator
