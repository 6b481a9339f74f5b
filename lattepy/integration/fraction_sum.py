"""Exact sums of many fractions."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from lattepy.light import Any

BATCH = 4096
GMP_BITS = 600_000  # in a batch's denominators: beyond, GMP's speed repays its import


def fraction_sum(fractions: Iterable[tuple[int, int]]) -> Fraction:
    """Add in a balanced tree, so that most additions are between small numbers.

    >>> fraction_sum([(1, 2), (1, 3), (1, 6)])
    Fraction(1, 1)
    """
    partial_sums: list[tuple[int, Any]] = []  # (number of terms, their sum), the largest first
    batch: dict[int, int] = defaultdict(int)
    rational: Any = Fraction

    def flush() -> None:
        nonlocal rational
        if rational is Fraction and (partial_sums or sum(q.bit_length() for q in batch) > GMP_BITS):
            from gmpy2 import mpq

            rational = mpq
            partial_sums[:] = [(size, mpq(total)) for size, total in partial_sums]
        for denominator, numerator in batch.items():
            size, total = 1, rational(numerator, denominator)
            while partial_sums and partial_sums[-1][0] == size:
                size, total = 2 * size, total + partial_sums.pop()[1]
            partial_sums.append((size, total))
        batch.clear()

    for numerator, denominator in fractions:
        batch[denominator] += numerator
        if len(batch) == BATCH:
            flush()
    flush()
    result = sum((total for _, total in reversed(partial_sums)), rational(0))
    return Fraction(int(result.numerator), int(result.denominator))
