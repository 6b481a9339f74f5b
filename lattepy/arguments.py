"""Checks on the numbers that programs pass in."""

from collections.abc import Iterable
from operator import index

from lattepy.errors import InputError
from lattepy.geometry.rationals import Rational
from lattepy.light import SupportsIndex, TypeAlias

Number: TypeAlias = "SupportsIndex | Rational"
Rows: TypeAlias = Iterable[Iterable[Number]]


def rational(number: Number) -> Rational:
    """Python's own int or Fraction, also for NumPy's integers and GMP's rationals."""
    try:
        return index(number)  # type: ignore[arg-type]
    except TypeError:
        import numbers
        from fractions import Fraction

        if isinstance(number, numbers.Rational):
            return Fraction(int(number.numerator), int(number.denominator))
        raise InputError(f"{number!r} is not an integer or a Fraction") from None


def natural(number: Number, what: str) -> int:
    value = rational(number)
    if value.denominator != 1 or value < 0:
        raise InputError(f"{what} must be a nonnegative integer")
    return value.numerator


def vector(numbers: Iterable[Number], length: int | None = None) -> list[Rational]:
    try:
        result = [rational(number) for number in numbers]
    except TypeError:
        raise InputError(f"{numbers!r} is not a sequence of numbers") from None
    if length not in (None, len(result)):
        raise InputError(f"expected {length} numbers in a row, but got {len(result)}")
    return result


def matrices(length: int | None, *parts: Rows) -> tuple[int, list[list[list[Rational]]]]:
    """The common length of all the rows, and the rows."""
    try:
        result = [[vector(row) for row in part] for part in parts]
    except TypeError:
        raise InputError("expected a sequence of rows") from None
    lengths = {len(row) for part in result for row in part} | ({length} - {None})
    if len(lengths) != 1:
        raise InputError("rows differ in length" if lengths else "no rows, and no dimension given")
    return lengths.pop() or 0, result
