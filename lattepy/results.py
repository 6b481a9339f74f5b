"""Results that are more than a number."""

from collections.abc import Sequence

from lattepy.light import PublicTuple, fractions


class Term(PublicTuple):
    """sign * sum(x^p for p in points) / prod(1 - x^r for r in rays)."""

    sign: int
    points: Sequence[tuple[int, ...]]
    rays: Sequence[tuple[int, ...]]


class EhrhartSeries(PublicTuple):
    """sum(numerator[k] * t^k) / prod(1 - t^e for e in denominator)."""

    numerator: list[int]
    denominator: list[int]


class Optimum(PublicTuple):
    """The optimal value, and one lattice point that attains it."""

    value: "int | fractions.Fraction"
    point: tuple[int, ...]
