"""Long polynomials as text that the parsers of Maple and of Python both accept."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import Vector
from lattepy.io.numbers import number_text
from lattepy.light import TypeAlias

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (variable, exponent), sorted
Literal: TypeAlias = Callable[[int], str]

LONGEST_SUM = 40  # a parser recurses once for each term of a flat sum
LONGEST_LITERAL = 4000  # digits; Python refuses more than 4300


def _literal(number: int) -> str:
    digits = number_text(number)
    if len(digits) <= LONGEST_LITERAL:
        return digits
    blocks = []
    for power in range(0, len(digits), LONGEST_LITERAL):
        block = digits[: len(digits) - power][-LONGEST_LITERAL:].lstrip("0")
        blocks += [f" + {block}*10^{power}"] if block else []
    return f"({_joined(blocks)})"


def _joined(terms: Sequence[str]) -> str:
    """Terms that start with their signs. A long sum is bracketed into a shallow tree."""
    while len(terms) > LONGEST_SUM:
        starts = range(0, len(terms), LONGEST_SUM)
        terms = [f" + ({_joined(terms[k : k + LONGEST_SUM])})" for k in starts]
    text = "".join(terms)
    return "-" * text.startswith(" - ") + text[3:] or "0"


def _signed(coefficient: Rational, factor: str, literal: Literal) -> str:
    top, bottom = coefficient.numerator, coefficient.denominator
    size = literal(abs(top)) + (f"/{literal(bottom)}" if bottom > 1 else "")
    if factor:
        size = factor if size == "1" else f"{size}*{factor}"
    return (" - " if top < 0 else " + ") + size


def sum_text(terms: Iterable[tuple[Rational, str]], literal: Literal = _literal) -> str:
    """
    >>> sum_text([(-1, "x"), (0, "y"), (2, "z"), (-1, "")])
    '-x + 2*z - 1'
    """
    return _joined([_signed(c, factor, literal) for c, factor in terms if c])


def _quotient_text(form: Vector, denominator: int, names: Sequence[str]) -> str:
    text = sum_text([*zip(form[1:], names), (form[0], "")])
    text = f"({text.replace(' ', '')})" if " " in text else text
    return f"{text}/{_literal(denominator)}" if denominator > 1 else text


def fractional_part_text(form: Vector, denominator: int, names: Sequence[str]) -> str:
    """
    >>> fractional_part_text([1, 3], 7, ["t"])
    'MOD((3*t+1)/7,1)'
    """
    return f"MOD({_quotient_text(form, denominator, names)},1)"


def floor_text(form: Vector, denominator: int, names: Sequence[str]) -> str:
    return f"floor({_quotient_text(form, denominator, names)})"


def nested_text(
    terms: Mapping[Monomial, Rational], variables: Sequence[str], literal: Literal = _literal
) -> str:
    """Terms that start with the same power share it. The variables' texts are single factors.

    >>> nested_text({(): 1, ((0, 2),): 3, ((0, 2), (1, 1)): -1, ((0, 1), (1, 1)): 5}, "xy")
    '(-y + 3)*x^2 + 5*x*y + 1'
    """

    def power(variable: int, exponent: int) -> str:
        return variables[variable] + (f"^{exponent}" if exponent > 1 else "")

    def nested(monomials: Iterable[Monomial], depth: int) -> str:
        groups, last = defaultdict(list), []
        for monomial in monomials:
            if len(monomial) > depth:
                groups[monomial[depth]].append(monomial)
            else:
                last.append(_signed(terms[monomial], "", literal))
        parts = []
        for factor in sorted(groups, key=lambda factor: (factor[0], -factor[1])):
            first, *others = group = groups[factor]
            if others:
                parts.append(f" + ({nested(group, depth + 1)})*{power(*factor)}")
            else:
                parts.append(
                    _signed(terms[first], "*".join([power(*f) for f in first[depth:]]), literal)
                )
        return _joined(parts + last)

    return nested(terms, 0)
