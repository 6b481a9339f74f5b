"""What programs pass in, checked and turned into Python's own ints, Fractions and lists.

Other libraries' objects are known by what they can do, so none of those libraries is imported.
`floats` says how to read a float that is not whole: "binary", "decimal", or None to refuse it.
"""

import os
from collections.abc import Iterable, Sequence
from operator import index

from lattepy.errors import InputError, OptionError
from lattepy.geometry.rationals import Rational
from lattepy.light import Any, SupportsFloat, SupportsIndex, TypeAlias

Number: TypeAlias = SupportsIndex | SupportsFloat
Rows: TypeAlias = Iterable[Any]  # of numbers; or a matrix of any library
Polynomial: TypeAlias = Any  # a constant, a table, a list of products, or any library's own

PLAIN = {list, tuple}


def shown(thing: object) -> str:
    """A short text for a message."""
    try:
        text = " ".join(repr(thing).split())
    except ValueError:  # too many digits
        return f"a long {type(thing).__name__}"
    return text if len(text) <= 60 else f"{text[:56]} ..."


def word(value: Any, name: str, choices: Sequence[str | None] = ()) -> str | None:
    """A string or None, which must be among the choices if there are any."""
    if isinstance(value, str | None) and (value in choices or not choices):
        return value
    wanted = f"one of {', '.join(map(repr, choices))}" if choices else "a string"
    raise OptionError(f"{name} must be {wanted}")


def file_name(path: Any) -> str:
    if isinstance(path, str | bytes | os.PathLike) and "\0" not in (name := os.fsdecode(path)):
        return name
    raise InputError(f"{shown(path)} is not the name of a file")


def check_floats(floats: str | None) -> None:
    if floats is not None:
        word(floats, "floats", (None, "binary", "decimal"))


def truth(value: Any, name: str) -> bool:
    try:
        return bool(value)
    except (TypeError, ValueError):
        raise OptionError(f"{name} must be True or False, not {shown(value)}") from None


def rational(number: Number, floats: str | None = None) -> Rational:
    """The number as Python's own int or Fraction.

    >>> rational(2.0), rational(0.1, "decimal"), rational(0.375, "binary")
    (2, Fraction(1, 10), Fraction(3, 8))
    """
    check_floats(floats)
    if type(number) is int:
        return number
    from lattepy.arguments.foreign import exact

    return exact(number, floats)


def natural(number: Number, what: str) -> int:
    try:
        value = rational(number)
    except InputError:
        value = -1
    if value.denominator != 1 or value < 0:
        raise InputError(f"{what} must be a nonnegative integer, not {shown(number)}")
    return value.numerator


def given_dimension(number: Number | None) -> int | None:
    return None if number is None else natural(number, "the dimension")


def entries(sequence: Any, what: str = "numbers") -> list[Any]:
    """The items of a sequence, or of a matrix with one row or one column."""
    if type(sequence) in PLAIN:
        return list(sequence)
    from lattepy.arguments.foreign import flattened

    return flattened(sequence, what)


def vector(
    numbers: Iterable[Number], length: int | None = None, floats: str | None = None
) -> list[Rational]:
    check_floats(floats)
    result = entries(numbers)
    try:
        result = list(map(index, result))
    except (TypeError, ValueError):
        from lattepy.arguments.foreign import exact

        result = [exact(number, floats) for number in result]
    if length not in (None, len(result)):
        raise InputError(f"expected {length} numbers in a row, but got {len(result)}")
    return result


def many_points(arguments: Sequence[Any]) -> list[Any] | None:
    """The points, if a formula is called with one sequence of them, and else None.

    >>> many_points([3]), many_points([[3, (4,)]])
    (None, [[3], (4,)])
    """
    if len(arguments) != 1 or type(arguments[0]) is int:
        return None
    from lattepy.arguments.foreign import is_single, unpacked

    if is_single(arguments[0]):
        return None
    points = unpacked(arguments[0])[0]
    return [x if type(x) in PLAIN else [x] if type(x) is int or is_single(x) else x for x in points]


def matrices(
    length: int | None, *parts: Rows | None, floats: str | None = None
) -> tuple[int, list[list[list[Rational]]]]:
    """The common length of all the rows, and the rows. None stands for no rows."""
    check_floats(floats)
    result, widths = [], set()
    for part in parts:
        rows = () if part is None else part
        if type(rows) not in PLAIN:
            from lattepy.arguments.foreign import unpacked

            rows, width = unpacked(rows)
            widths.add(width)
        result.append([vector(row, None, floats) for row in rows])
    lengths = {len(row) for part in result for row in part} | ({length} - {None})
    lengths = lengths or widths - {None}
    if len(lengths) != 1:
        raise InputError("rows differ in length" if lengths else "no rows, and no dimension given")
    return lengths.pop() or 0, result
