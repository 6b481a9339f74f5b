"""Piecewise functions in the notation of isl, the integer set library."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import Matrix, Vector, negated
from lattepy.io.numbers import number_text
from lattepy.io.step_text import Monomial, nested_text, sum_text

Floors = Sequence[tuple[tuple[int, Vector], int]]  # ((denominator, form), weight), to be added


def _affine_text(form: Vector, names: Sequence[str]) -> str:
    return sum_text([*zip(form[1:], names), (form[0], "")], number_text)


def _floor_text(form: Vector, denominator: int, names: Sequence[str]) -> str:
    text = _affine_text(form, names)
    text = f"({text})" if " " in text or denominator == 1 else text
    return f"floor({text}/{number_text(denominator)})" if denominator > 1 else text


def variable_texts(steps: Sequence[Floors], names: Sequence[str]) -> list[str]:
    """The parameters, and then sums of floors. Each is a single factor.

    >>> variable_texts([[((7, [1, 3]), 1)], [((2, [0, 1, -1]), 5)]], ["n"])
    ['n', 'floor((3*n + 1)/7)', '(5*floor((n - floor((3*n + 1)/7))/2))']
    """
    variables = list(names)
    for step in steps:
        text = sum_text([(w, _floor_text(f, q, variables)) for (q, f), w in step], number_text)
        variables.append(text if len(step) == 1 and step[0][1] == 1 else f"({text})")
    return variables


def expression_text(
    terms: Mapping[Monomial, Rational], steps: Sequence[Floors], names: Sequence[str]
) -> str:
    """A polynomial in those variables."""
    return nested_text(terms, variable_texts(steps, names), number_text)


def _relation_text(row: Vector, relation: str, names: Sequence[str]) -> str:
    """Each parameter goes to the side on which it is added."""
    if max(row[1:]) <= 0:
        row, relation = negated(row), relation.replace(">", "<")
    left = _affine_text([0, *(max(x, 0) for x in row[1:])], names)
    right = _affine_text([-row[0], *(max(-x, 0) for x in row[1:])], names)
    return f"{left} {relation} {right}"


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
    return " and ".join(
        [
            *(_relation_text(row, "=", names) for row in equations),
            *(f"({_affine_text(row, names)}) mod {number_text(m)} = 0" for row, m in congruences),
            *(_relation_text(row, ">=", names) for row in inequalities),
        ]
    )


def function_chunks(pieces: Iterable[tuple[str, str]], names: Sequence[str]) -> Iterator[str]:
    """From each piece's expression and condition. A piece has a line of its own.

    >>> "".join(function_chunks([("n + 1", "n >= 0")], ["n"]))
    '[n] -> { n + 1 : n >= 0 }'
    """
    yield f"[{', '.join(names)}] -> {{ "
    separator = ""
    for expression, condition in pieces:
        yield separator + expression + (condition and f" : {condition}")
        separator = ";\n  "
    yield " }" if separator else "0 }"
