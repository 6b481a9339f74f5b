"""Tells the notations for sets apart, and spells names for isl's."""

import re
from collections.abc import Iterable

from lattepy.io.text import Text

ISL, SMTLIB = "isl's notation", "SMT-LIB"
ISL_KEYWORD = re.compile(
    "and|or|not|implies|exists|true|false|infty|infinity|nan|min|max|mod|rat|(floor|ceil)d?",
    re.IGNORECASE,
)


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


def isl_names(names: Iterable[str]) -> list[str]:
    """Distinct names that isl reads, as near to these as may be.

    >>> isl_names(["n", "a b", "a.b", "floor", "1st"])
    ['n', 'a_b', 'a_b_', 'floor_', '_1st']
    """
    spelled: dict[str, None] = {}
    for name in names:
        name = re.sub(r"\W|^(?=\d|$)", "_", name, flags=re.ASCII)
        while name in spelled or ISL_KEYWORD.fullmatch(name):
            name += "_"
        spelled[name] = None
    return list(spelled)
