"""Between rational vectors and integer ones."""

from collections.abc import Sequence
from math import lcm

from lattepy.light import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from fractions import Fraction

Rational: TypeAlias = "int | Fraction"  # fractions is slow to import, and integers seldom need it


def cleared(numbers: Sequence[Rational]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    common = lcm(*[x.denominator for x in numbers])
    return [x.numerator * (common // x.denominator) for x in numbers], common
