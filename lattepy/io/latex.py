"""Step polynomials and piecewise counts as LaTeX, for notebooks."""

import re
from collections.abc import Sequence

from lattepy.geometry.vectors import Vector
from lattepy.io.step_text import Multiple, Notation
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


class Latex(Notation):
    """LaTeX's notation, in which braces are fractional parts."""

    times, fraction, brackets = " ", r"\frac{{{}}}{{{}}}", r"\left({}\right)"
    congruence, at_least, at_most = r"{} \equiv 0 \pmod{{{}}}", r"\ge", r"\le"
    longest_sum = None

    def part(self, form: Vector, denominator: int, names: Sequence[str], floors: bool) -> Multiple:
        left, right = (r"\lfloor", r"\rfloor") if floors else (r"\{", r"\}")
        quotient = self.quotient(self.affine(form, names), denominator)
        return 1, rf"\left{left} {quotient} \right{right}"


LATEX = Latex()


def _variables(formula: Any, names: Sequence[str]) -> list[str]:
    return LATEX.variables(formula.steps, list(map(_name, names)), formula.floors)


def _polynomial(formula: Any, variables: Sequence[str]) -> str:
    """A step polynomial, with the highest powers first."""

    def order(monomial: Any) -> tuple[int, int, object]:
        degree = sum(e for v, e in monomial if v < formula.parameters)
        return -degree, -sum(e for _, e in monomial), [(v, -e) for v, e in monomial]

    return LATEX.sum(
        (formula.terms[m], " ".join(variables[v] + f"^{{{e}}}" * (e > 1) for v, e in m))
        for m in sorted(formula.terms, key=order)
    )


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
        conditions = r",\ ".join(LATEX.conditions(rows, equations, congruences, variables))
        if not conditions:
            return rf"$\displaystyle {_polynomial(formula, variables)}$"
        cases.append(rf"{_polynomial(formula, variables)} & \text{{if }} {conditions}")
    if not cases:
        return "$0$"
    lines = r" \\ ".join(cases + [r"0 & \text{otherwise}"] * complete)
    return rf"$\displaystyle \begin{{cases}} {lines} \end{{cases}}$"
