"""Step polynomials and piecewise counts as LaTeX, for notebooks."""

import re
from collections.abc import Iterable, Sequence

from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import Matrix, Vector, negated
from lattepy.io.numbers import number_text
from lattepy.light import Any

MOST_SHOWN = 400  # terms and conditions; a notebook shows a longer formula by its repr


def _name(name: str) -> str:
    r"""
    >>> print(*map(_name, ["n", "p10", "row_count"]))
    n p_{10} \mathit{row\_count}
    """
    if match := re.fullmatch(r"([A-Za-z])_?(\d*)", name):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else name.rstrip("_")
    return r"\mathit{" + re.sub(r"([_$%&#{}])", r"\\\1", name) + "}"


def _quotient(numerator: str, denominator: int) -> str:
    return numerator if denominator == 1 else rf"\frac{{{numerator}}}{{{number_text(denominator)}}}"


def _sum(terms: Iterable[tuple[Rational, str]]) -> str:
    text = ""
    for c, factor in terms:
        if c:
            size = _quotient(number_text(abs(c.numerator)), c.denominator)
            term = factor if factor and size == "1" else f"{size} {factor}".rstrip()
            text += (" - " if c < 0 else " + ") + term
    return "-" * text.startswith(" - ") + text[3:] or "0"


def _affine(row: Vector, names: Sequence[str]) -> str:
    return _sum([*zip(row[1:], names), (row[0], "")])


def _variables(formula: Any, names: Sequence[str]) -> list[str]:
    """The parameters and the steps, which may be nested. Braces are fractional parts."""
    left, right = (r"\lfloor", r"\rfloor") if formula.floors else (r"\{", r"\}")
    variables = list(map(_name, names))
    for step in formula.steps:
        text = _sum(
            (weight, rf"\left{left} {_quotient(_affine(form, variables), q)} \right{right}")
            for (q, form), weight in step
        )
        variables.append(text if len(step) == 1 and step[0][1] == 1 else rf"\left({text}\right)")
    return variables


def _polynomial(formula: Any, variables: Sequence[str]) -> str:
    """The highest powers come first."""

    def order(monomial: Any) -> tuple[int, int, object]:
        degree = sum(e for v, e in monomial if v < formula.parameters)
        return -degree, -sum(e for _, e in monomial), [(v, -e) for v, e in monomial]

    return _sum(
        (formula.terms[m], " ".join(variables[v] + f"^{{{e}}}" * (e > 1) for v, e in m))
        for m in sorted(formula.terms, key=order)
    )


def _relation(row: Vector, signs: tuple[str, str], names: Sequence[str]) -> str:
    """Each parameter goes to the side on which it is added."""
    turned = max(row[1:], default=0) <= 0
    b, *a = negated(row) if turned else row
    left, right = [0, *(max(x, 0) for x in a)], [-b, *(max(-x, 0) for x in a)]
    return f"{_affine(left, names)} {signs[turned]} {_affine(right, names)}"


def _conditions(
    rows: Matrix, equations: Matrix, congruences: Iterable[tuple[Vector, int]], names: Sequence[str]
) -> list[str]:
    return [
        *(_relation(row, ("=", "="), names) for row in equations),
        *(rf"{_affine(row, names)} \equiv 0 \pmod{{{number_text(m)}}}" for row, m in congruences),
        *(_relation(row, (r"\ge", r"\le"), names) for row in rows),
    ]


def _size(formula: Any) -> int:
    lengths = [0] * formula.parameters + [len(step) for step in formula.steps]
    return sum(1 + sum(lengths[v] for v, _ in monomial) for monomial in formula.terms)


def step_latex(formula: Any, names: Sequence[str]) -> str | None:
    """A StepPolynomial, or None if it is too long to show."""
    if _size(formula) > MOST_SHOWN:
        return None
    return rf"$\displaystyle {_polynomial(formula, _variables(formula, names))}$"


def piecewise_latex(pieces: Sequence[Any], complete: bool, names: Sequence[str]) -> str | None:
    """Disjoint pieces, with 0 outside them if they are complete; None if too long to show."""
    if sum(_size(formula) + sum(map(len, where)) for formula, *where in pieces) > MOST_SHOWN:
        return None
    cases = []
    for formula, rows, equations, congruences in pieces:
        variables = _variables(formula, names)
        conditions = r",\ ".join(_conditions(rows, equations, congruences, variables))
        if not conditions:
            return rf"$\displaystyle {_polynomial(formula, variables)}$"
        cases.append(rf"{_polynomial(formula, variables)} & \text{{if }} {conditions}")
    if not cases:
        return "$0$"
    lines = r" \\ ".join(cases + [r"0 & \text{otherwise}"] * complete)
    return rf"$\displaystyle \begin{{cases}} {lines} \end{{cases}}$"
