"""Numbers and matrices of NumPy, SciPy, pandas, SymPy, Sage, gmpy2, python-flint and decimal."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import log10
from numbers import Complex
from operator import index

from lattepy.arguments import shown
from lattepy.errors import InputError, LimitError
from lattepy.geometry.rationals import Rational
from lattepy.light import Any
from lattepy.limits import MOST_DIMENSIONS, MOST_EXPONENT

REFUSALS = (TypeError, ValueError, AttributeError, ArithmeticError, NotImplementedError)
DOUBLE_BITS = 53


class NotANumber(InputError):
    """The object is no rational number and no finite float."""


def exact(number: Any, floats: str | None) -> Rational:
    """The value of any library's rational number, or of a float as `floats` says to read it."""
    if type(number) in (int, Fraction):
        return number  # type: ignore[no-any-return]
    if type(number) is float and abs(number) <= 2**DOUBLE_BITS:  # the common cases, quickly
        if number.is_integer():
            return int(number)
        if floats:
            return Fraction(
                *(number if floats == "binary" else Decimal(repr(number))).as_integer_ratio()
            )
    with suppress(*REFUSALS):
        return index(number)
    try:
        value = _value(_unwrapped(number), floats)
    except REFUSALS:
        raise NotANumber(f"{shown(number)} is not a rational number") from None
    return value.numerator if value.denominator == 1 else value


def _unwrapped(number: Any) -> Any:
    """The number in an array without axes, or in one of Sage's symbolic expressions."""
    if getattr(number, "ndim", None) == 0:
        return number[()]
    return number.pyobject() if hasattr(type(number), "pyobject") else number


def _value(number: Any, floats: str | None) -> Fraction:
    if isinstance(number, Decimal):
        _check_exponent(number.adjusted())
        return Fraction(number)
    if (bits := _precision(number)) is not None:
        return _read_float(number, bits, floats)
    if hasattr(type(number), "_rational_") and number.parent().is_exact():
        number = number._rational_()  # one of Sage's algebraic numbers, if it is rational
    if getattr(getattr(number, "dtype", None), "kind", None) == "b":
        number = number.item()
    top, bottom = (x() if callable(x) else x for x in (number.numerator, number.denominator))
    return Fraction(index(top), index(bottom))


def _check_exponent(exponent: float) -> None:
    if abs(exponent) > MOST_EXPONENT:
        raise LimitError(f"the exponent of a number is limited to {MOST_EXPONENT}")


def _precision(number: Any) -> int | None:
    """The bits in the mantissa of a binary float; None for anything else."""
    if isinstance(number, float):
        return DOUBLE_BITS
    if (numpy := sys.modules.get("numpy")) and isinstance(number, numpy.floating):
        return int(numpy.finfo(number.dtype).nmant) + 1
    if hasattr(number, "as_integer_ratio") and hasattr(number, "prec"):
        return index(number.prec())  # Sage
    if hasattr(number, "as_integer_ratio") and hasattr(number, "precision"):
        return index(number.precision)  # gmpy2
    if getattr(number, "is_Float", False):
        return index(number._prec)  # SymPy
    if hasattr(number, "_mpf_") and hasattr(number, "man_exp"):
        return max(index(number.context.prec), index(number.bc))  # mpmath
    return None


def _read_float(number: Any, bits: int, floats: str | None) -> Fraction:
    """A float's value. Without `floats` it must be whole, and both readings must agree on it."""
    if hasattr(number, "_mpf_"):  # infinities have no mantissa, but an exponent
        negative, mantissa, exponent, size = number._mpf_
        if mantissa:
            _check_exponent((exponent + size) * log10(2))
    if hasattr(number, "as_integer_ratio"):
        binary = Fraction(*map(index, number.as_integer_ratio()))
    elif exponent and not mantissa:
        raise ValueError
    else:
        binary = (-1) ** negative * int(mantissa) * Fraction(2) ** exponent
    if floats == "binary" or (binary.denominator == 1 and abs(binary) <= 2**bits):
        return binary
    if floats is None and binary.denominator > 1:
        raise _ambiguous(number)
    decimal = _shortest_decimal(number, binary, bits)
    if floats is None and decimal != binary:
        raise _ambiguous(number)
    return decimal


def _ambiguous(number: Any) -> InputError:
    return InputError(
        f"{shown(number)} is a float: pass floats='decimal' to read it as its shortest decimal, "
        "or floats='binary' for its exact binary value"
    )


def _shortest_decimal(number: Any, value: Fraction, bits: int) -> Fraction:
    """The decimal of the fewest digits that rounds to this float.

    >>> _shortest_decimal(None, Fraction(13, 128), 4)
    Fraction(1, 10)
    """
    if isinstance(number, float):
        return Fraction(repr(float(number)))
    if (numpy := sys.modules.get("numpy")) and isinstance(number, numpy.floating):
        return Fraction(numpy.format_float_scientific(number, unique=True))
    places = count(int(-_binary_exponent(value) * log10(2)) - 1)
    decimals = (round(value, k) for k in places)
    return next(x for x in decimals if _rounded(x, bits) == value)


def _binary_exponent(x: Fraction) -> int:
    """The e with 2^(e - 1) <= |x| < 2^e."""
    exponent = x.numerator.bit_length() - x.denominator.bit_length()
    return exponent + (abs(x) >= Fraction(2) ** exponent)


def _rounded(x: Fraction, bits: int) -> Fraction:
    unit = Fraction(2) ** (_binary_exponent(x) - bits)
    return round(x / unit) * unit


def _shape(thing: Any) -> tuple[int, ...] | None:
    if hasattr(type(thing), "nrows") and hasattr(type(thing), "ncols"):  # Sage and python-flint
        return index(thing.nrows()), index(thing.ncols())
    if hasattr(type(thing), "rows") and hasattr(type(thing), "cols"):  # SymPy and mpmath
        return index(thing.rows), index(thing.cols)
    shape: Any = getattr(thing, "shape", None)
    return tuple(map(index, shape)) if hasattr(shape, "__len__") else None


def is_single(thing: Any) -> bool:
    """Whether it stands for one number. Some libraries' numbers can be iterated."""
    iterable = any(hasattr(type(thing), name) for name in ("__iter__", "__len__"))
    return (
        not (iterable or _shape(thing))
        or getattr(thing, "ndim", None) == 0
        or isinstance(thing, Complex)
    )


def _items(thing: Any, what: str) -> list[Any]:
    """The entries of a vector or the rows of a matrix, with no change to any number."""
    if hasattr(type(thing), "iloc"):  # pandas would bring the columns to one type
        if thing.ndim == 2:
            columns = [_items(column, what) for _, column in thing.items()]
            return list(zip(*columns)) if columns else [()] * len(thing)
        thing = thing.to_numpy()
    elif hasattr(type(thing), "toarray"):
        thing = thing.toarray()
    elif hasattr(type(thing), "to_Matrix"):
        thing = thing.to_Matrix()
    dtype = getattr(thing, "dtype", None) if _shape(thing) else None
    if getattr(dtype, "kind", "O") not in "biuO" and dtype != "float64":
        return list(getattr(thing, "A", thing))  # `tolist` would widen short floats
    if hasattr(type(thing), "tolist") and _shape(thing):
        return list(thing.tolist())
    refusal = f"is not a sequence of {what}"
    if isinstance(thing, str | Mapping):
        raise InputError(f"{shown(thing)} {refusal}")
    try:
        return list(thing)
    except (TypeError, AttributeError) as error:
        raise InputError(f"{shown(thing)} {refusal}") from error


def flattened(sequence: Any, what: str) -> list[Any]:
    """The items of a sequence, or of a matrix with one row or one column."""
    shape = _shape(sequence) or ()
    if len(shape) < 2:
        return _items(sequence, what)
    if len(shape) > 2 or min(shape) > 1:
        raise InputError(f"expected a sequence of {what}, but got the shape {shape}")
    return [entry for row in _items(sequence, what) for entry in row]


def unpacked(matrix: Any) -> tuple[list[Any], int | None]:
    """The rows of a matrix, and their length if the matrix knows it even without any."""
    shape = _shape(matrix) or ()
    if len(shape) != 2:
        return _items(matrix, "rows"), None
    if shape[1] > MOST_DIMENSIONS + 1 and hasattr(type(matrix), "toarray"):
        raise LimitError(f"the dimension is limited to {MOST_DIMENSIONS}")
    return _items(matrix, "rows"), shape[1]
