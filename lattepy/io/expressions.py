"""Polynomials and rational functions, spelled as LattE's callers parse them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

from lattepy.geometry.rationals import Rational
from lattepy.io.numbers import number_text
from lattepy.light import TYPE_CHECKING
from lattepy.results import Term

if TYPE_CHECKING:
    from lattepy.kernel.writer import PackedTerms


def _signed(c: Rational) -> str:
    return f" {'-' if c < 0 else '+'} {number_text(max(c, -c))}"


def polynomial_text(coefficients: Sequence[Rational]) -> str:
    """
    >>> polynomial_text([1, 0, -2])
    ' + 1 * t^0 - 2 * t^2'
    """
    terms = (f"{_signed(c)} * t^{k}" for k, c in enumerate(coefficients) if c)
    return "".join(terms) or " + 0 * t^0"


def taylor_lines(counts: Sequence[int]) -> Iterator[str]:
    return (number_text(count) + (f"t^{k}\n" if k else "\n") for k, count in enumerate(counts))


def _power(base: str, exponent: int) -> str:
    if exponent == 1:
        return base
    text = number_text(exponent)
    return f"{base}^({text})" if exponent < 0 else f"{base}^{text}"


def _sum_text(coefficients: Mapping[int, Rational]) -> str:
    text = "".join(
        _signed(c) + (f"*{_power('t', k)}" if k else "")
        for k, c in sorted(coefficients.items())
        if c
    )
    return text.removeprefix(" +").strip() or "0"


def series_text(fractions: Mapping[tuple[int, ...], Mapping[int, Rational]]) -> str:
    """A sum of fractions: each numerator by power, over prod(1 - t^e) for sorted exponents e.

    >>> series_text({(1, 1, 2): {0: 1, 1: -4}})
    '(1 - 4*t)/((1-t)^2*(1-t^2))'
    """
    parts = []
    for exponents, numerator in sorted(fractions.items()):
        factors = [_power(f"(1-{_power('t', e)})", len([*same])) for e, same in groupby(exponents)]
        if any(numerator.values()):
            parts.append(f"({_sum_text(numerator)})/({'*'.join(factors) or 1})")
    return " + ".join(parts) or "0"


@lru_cache(maxsize=1 << 14)  # the same rays come again and again
def _monomial(exponents: tuple[int, ...]) -> str:
    return "*".join([_power(f"x[{i}]", e) for i, e in enumerate(exponents) if e]) or "1"


def term_text(term: Term) -> str:
    """
    >>> term_text(Term(-1, [(0, 2)], [(1, -1), (0, 1)]))
    '(-1)*x[1]^2/((1-x[0]*x[1]^(-1))*(1-x[1]))'
    """
    factor = "" if term.sign == 1 else f"({term.sign})*"
    # Sage splits a numerator at each +, so a sign is repeated rather than factored out.
    numerator = "+".join([factor + _monomial(point) for point in term.points])
    denominator = "*".join([f"(1-{_monomial(ray)})" for ray in term.rays]) or "1"
    return (
        f"({numerator})/({denominator})" if len(term.points) > 1 else f"{numerator}/({denominator})"
    )


def function_text(batches: Iterable["PackedTerms | Sequence[Term]"]) -> Iterator[str]:
    """A generating function in whole lines, a term on each."""
    begun = False
    for batch in batches:
        if isinstance(batch, Sequence):
            text = "".join([f" + {term_text(term)}\n" for term in batch])
        else:
            text = batch.text()
        if text:
            yield text if begun else text.removeprefix(" + ")
            begun = True
    if not begun:
        yield "0\n"
