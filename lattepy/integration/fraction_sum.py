"""Exact sums of many fractions."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from numbers import Rational

from lattepy.light import Any

GMP_BITS = 30_000  # in the denominators: beyond, GMP's speed repays its import
GMP_TERMS = 4096


class _Reduced:
    """Fraction takes another Rational's word for its lowest terms. Its own gcd is quadratic."""

    def __init__(self, number: Any) -> None:
        self.numerator, self.denominator = int(number.numerator), int(number.denominator)


Rational.register(_Reduced)


def fraction_sum(fractions: Iterable[tuple[int, int]]) -> Fraction:
    """Add in a balanced tree, so that most additions are between small numbers.

    >>> fraction_sum([(1, 2), (1, 3), (1, 6)])
    Fraction(1, 1)
    """
    collected: dict[int, int] = defaultdict(int)
    for numerator, denominator in fractions:
        collected[denominator] += numerator
    rational: Any = Fraction
    bits = sum(map(int.bit_length, collected))
    if "gmpy2" in sys.modules or bits > GMP_BITS or len(collected) > GMP_TERMS:
        from gmpy2 import mpq as rational  # type: ignore[no-redef]
    terms = [rational(numerator, denominator) for denominator, numerator in collected.items()]
    while len(terms) > 1:
        odd = terms[-1:] if len(terms) % 2 else []
        terms = [x + y for x, y in zip(terms[::2], terms[1::2])] + odd
    total: Any = _Reduced(terms[0] if terms else 0)
    return Fraction(total)
