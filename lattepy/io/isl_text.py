"""Piecewise functions in the notation of isl, the integer set library."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.io.step_text import Monomial, Multiple, Notation, Parts


class Isl(Notation):
    """isl's notation, which has floors and no fractional parts.

    >>> Isl().variables([[((7, [1, 3]), 1)], [((2, [0, 1, -1]), 5)]], ["n"], floors=True)
    ['n', 'floor((3*n + 1)/7)', '(5*floor((n - floor((3*n + 1)/7))/2))']
    """

    def part(self, form: Vector, denominator: int, names: Sequence[str], floors: bool) -> Multiple:
        text = self.affine(form, names)
        text = f"({text})" if " " in text or denominator == 1 else text
        return 1, f"floor({self.quotient(text, denominator)})" if denominator > 1 else text


ISL = Isl()


def expression_text(
    terms: Mapping[Monomial, Rational], steps: Sequence[Parts], names: Sequence[str]
) -> str:
    """A polynomial in the named parameters and in sums of floors."""
    return ISL.polynomial(terms, ISL.variables(steps, names, floors=True))


def condition_text(
    inequalities: Matrix,
    equations: Matrix,
    congruences: Sequence[tuple[Vector, int]],
    names: Sequence[str],
) -> str:
    """
    >>> condition_text([(5, -1, 0), (-1, 2, -1)], [], [((1, 0, 1), 2)], "mn")
    '(n + 1) mod 2 = 0 and m <= 5 and 2*m >= n + 1'
    """
    return " and ".join(ISL.conditions(inequalities, equations, congruences, names))


def function_chunks(pieces: Iterable[tuple[str, str]], names: Sequence[str]) -> Iterator[str]:
    """A function, from each piece's expression and condition. A piece has a line of its own.

    >>> "".join(function_chunks([("n + 1", "n >= 0")], ["n"]))
    '[n] -> { n + 1 : n >= 0 }'
    """
    yield f"[{', '.join(names)}] -> {{ "
    separator = ""
    for expression, condition in pieces:
        yield separator + expression + (condition and f" : {condition}")
        separator = ";\n  "
    yield " }" if separator else "0 }"
