"""Integrands, and what both methods of integration share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import factorial, inf, prod

from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.integration.pairing import Monomial, Pairing
from lattepy.light import NamedTuple

Fractions = Iterator[tuple[int, int]]


class FormPolynomial(NamedTuple):
    """A polynomial in some linear forms: the sum of terms[m] * prod(form_k(x)^m_k)."""

    forms: Sequence[Sequence[Rational]]
    terms: Mapping[Monomial, Rational]


def collected(
    products: Iterable[tuple[Rational, Iterable[tuple[int, Sequence[Rational]]]]],
) -> list[FormPolynomial]:
    """A sum of products of powers of forms, as one polynomial for each set of forms."""
    polynomials: dict[tuple[tuple[Rational, ...], ...], dict[Monomial, Rational]] = {}
    for coefficient, factors in products:
        powers: dict[tuple[Rational, ...], int] = {}
        for power, form in factors:
            powers[tuple(form)] = powers.get(tuple(form), 0) + power
        terms, monomial = polynomials.setdefault(tuple(powers), {}), tuple(powers.values())
        terms[monomial] = terms.get(monomial, 0) + coefficient
    return [FormPolynomial(*item) for item in polynomials.items()]


class Part:
    """A FormPolynomial on the body: integer affine forms and terms, over one denominator."""

    def __init__(self, polynomial: FormPolynomial, frame: Matrix) -> None:
        used = [k for k in range(len(polynomial.forms)) if any(m[k] for m in polynomial.terms)]
        forms = [cleared(polynomial.forms[k]) for k in used]
        scales = [scale * frame[0][0] for _, scale in forms]
        monomials = [tuple([m[k] for k in used]) for m in polynomial.terms]
        numerators, self.denominator = cleared(
            [
                Fraction(c, prod(map(pow, scales, m)))
                for m, c in zip(monomials, polynomial.terms.values())
            ]
        )
        self.forms = [[dot(form, row[1:]) for row in frame] for form, _ in forms]
        self.terms = dict(zip(monomials, numerators))
        self.pairing = Pairing(self.terms)

    def by_degree(self, values: Vector, scale: int, dimension: int) -> tuple[int, int]:
        """The sum of values[M] / (scale^M (M + dimension)!), over the denominator."""
        total = 0
        for degree, value in enumerate(values):
            total = total * scale * (degree + dimension) + value
        top = len(values) - 1
        return total, scale**top * factorial(top + dimension) * self.denominator


def metered(stream: Iterator[Basis], runner: Runner, length: float = inf) -> Iterator[Basis]:
    """The same bases, counted for the monitor."""
    done = accounted = 0
    for done, basis in enumerate(stream, 1):
        yield basis
        if runner.monitor.wants_progress:
            runner.tick(Statistics(1, 1), done / length)
            accounted = done
    runner.account(Statistics(done - accounted, done - accounted))
