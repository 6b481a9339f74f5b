"""Tells the notations for sets apart."""

from lattepy.io.text import Text

ISL, SMTLIB = "isl's notation", "SMT-LIB"


def notation_of(text: Text) -> str | None:
    """By the first line that is no comment. In iscc's scripts, a word stands before the braces.

    >>> from lattepy.io.text import decode
    >>> [notation_of(decode("", data)) for data in (b"[n] -> { }", b"; a\\n(exit)", b"1 2")]
    ["isl's notation", 'SMT-LIB', None]
    """
    first = next(filter(None, map(str.strip, text.lines)), "")
    if first.startswith(("(", ";")):
        return SMTLIB
    starts = first.startswith(("{", "[", "card", "sum")) or ":=" in first
    return ISL if starts and any("{" in line for line in text.lines) else None
