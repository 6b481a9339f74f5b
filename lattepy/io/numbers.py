"""Exact numbers of any length. Python's own conversions are quadratic and stop at 4300 digits."""

from lattepy.geometry.rationals import Rational
from lattepy.limits import MOST_EXPONENT

SHORT_DIGITS = 600  # below the least limit that Python can be set to
SHORT_BITS = 3 * SHORT_DIGITS


def _digits(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError("is not a number")
    if len(text) <= SHORT_DIGITS:
        return int(text)
    from gmpy2 import mpz

    return int(mpz(text, 10))


def _unsigned(text: str) -> tuple[int, str]:
    return -1 if text.startswith("-") else 1, text[1:] if text.startswith(("-", "+")) else text


def _integer(text: str) -> int:
    sign, digits = _unsigned(text)
    return sign * _digits(digits)


def _decimal(text: str) -> tuple[int, int]:
    sign, rest = _unsigned(text.lower())
    mantissa, has_exponent, exponent = rest.partition("e")
    whole, _, decimals = mantissa.partition(".")
    numerator, power = sign * _digits(whole + decimals), _integer(exponent) if has_exponent else 0
    if abs(power) > MOST_EXPONENT:
        raise ValueError(f"has an exponent beyond the limit of {MOST_EXPONENT}")
    power -= len(decimals)
    return numerator * 10 ** max(power, 0), 10 ** max(-power, 0)


def parse_number(text: str) -> Rational:
    """An integer, fraction or decimal. The ValueError's message completes "<text> ...".

    >>> [parse_number(text) for text in ("-0", "5/2", "2.5", "2e+05")]
    [0, Fraction(5, 2), Fraction(5, 2), 200000]
    """
    if text.isdigit() or (text[1:].isdigit() and text[0] == "-"):
        return _integer(text)
    top, slash, bottom = text.partition("/")
    numerator, denominator = (_integer(top), _integer(bottom)) if slash else _decimal(text)
    if denominator == 0:
        raise ValueError("has a zero denominator")
    if numerator % denominator == 0:
        return numerator // denominator
    from fractions import Fraction

    return Fraction(numerator, denominator)


def number_text(number: Rational) -> str:
    if number.denominator != 1:
        return f"{number_text(number.numerator)}/{number_text(number.denominator)}"
    if number.numerator.bit_length() <= SHORT_BITS:
        return str(number.numerator)
    from gmpy2 import mpz

    return str(mpz(number.numerator))


def decimal_text(number: Rational, digits: int = 32) -> str:
    """Rounded as LattE prints it: with an exponent if more than three zeros would pad it.

    >>> [decimal_text(parse_number(text), 4) for text in ("2/3", "1000", "10000", "-1/300000")]
    ['0.6667', '1000', '0.1e5', '-0.3333e-5']
    """
    p, q = abs(number.numerator), number.denominator
    if p == 0:
        return "0"
    shift = digits + 2 - (p.bit_length() - q.bit_length()) * 30102999566 // 10**11
    scaled = p * 10 ** max(shift, 0) // (q * 10 ** max(-shift, 0))
    excess = len(str(scaled)) - digits
    rounded = str((scaled + 5 * 10 ** (excess - 1)) // 10**excess)
    figures, point = rounded.rstrip("0"), len(rounded) + excess - shift
    if point < -3 or point > len(figures) + 3:
        text = f"0.{figures}e{point}"
    elif point <= 0:
        text = "0." + "0" * -point + figures
    else:
        text = f"{figures[:point].ljust(point, '0')}.{figures[point:]}".rstrip(".")
    return "-" * (number < 0) + text
