"""Has isl read its own notation, within limits, and says where the text is at fault."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from lattepy.errors import InputError, LattepyError, LimitError
from lattepy.io.text import Text, quoted
from lattepy.limits import MOST_ISL_NESTING, MOST_ISL_OPERATIONS

ISCC_PREFIX = re.compile(r"\s*(\w+\s*:=\s*)?((card|sum)\b)?")
STRUCTURE = re.compile(r"[][(){}]|->|\b\d+,\d{3}\b")
PRODUCT = re.compile(r"\*[\w\s/^*]*")
DIAGNOSIS = re.compile(r"syntax error \((\d+), (\d+)\): (.*)(?:\ngot ident '(\w+))?")
WORD = re.compile(r"\w+|\S")
READING, READING_A_CHARACTER = 2_000_000, 200  # isl's operations that a text may take
WARN = 0  # isl's ISL_ON_ERROR_WARN


@cache
def islpy() -> Any:
    try:
        import islpy
    except ImportError:
        raise LattepyError("this needs the package islpy: pip install 'lattepy[sets]'") from None
    return islpy


@contextmanager
def bounded_work(context: Any, operations: int = MOST_ISL_OPERATIONS) -> Iterator[None]:
    """Limit isl's operations: it expands a formula into convex pieces, which may be too many."""
    before = context.get_max_operations()
    context.reset_operations()
    context.set_max_operations(operations)
    try:
        yield
    except islpy().Error as error:
        if not _is_exhausted(context):
            raise InputError(f"isl cannot handle this set: {error}") from None
        raise LimitError(
            f"the set needs more than the limit of {operations:,} operations of isl, which lists "
            "all its convex pieces; a formula in SMT-LIB is not expanded in that way"
        ) from None
    finally:
        context.set_max_operations(before)
        context.reset_operations()


def _is_exhausted(context: Any) -> bool:
    try:
        islpy().Val.zero(context).add(islpy().Val.one(context))
    except islpy().Error:
        return True
    return False


def read(text: Text) -> Any:
    """A union of sets, of relations or of piecewise polynomials. An empty one keeps its tuple."""
    source, has_arrow = _source(text)
    isl = islpy()
    context = isl.DEFAULT_CONTEXT
    kinds = [(isl.UnionMap, isl.Map), (isl.UnionPwQPolynomial, isl.PwQPolynomial)]
    with bounded_work(context, READING + READING_A_CHARACTER * len(source)):
        for union, single in kinds if has_arrow else [(isl.UnionSet, isl.Set)]:
            try:
                found = union.read_from_str(context, source)
            except isl.Error:
                if _is_exhausted(context):
                    raise
                continue
            try:
                return found if members(found) else single.read_from_str(context, source)
            except isl.Error:
                return found
        raise _fault(text, source)


def members(union: Any) -> list[Any]:
    """A union's part in each tuple."""
    found: list[Any] = []
    for kind in ("set", "map", "pw_qpolynomial"):
        if type(union).__name__.startswith("Union") and hasattr(union, f"foreach_{kind}"):
            getattr(union, f"foreach_{kind}")(found.append)
            return found
    return [union]


def _source(text: Text) -> tuple[str, bool]:
    """What isl is to read, with each character in its place, and whether a tuple has an image.

    isl recurses on brackets and on factors, and ignores whatever follows the closing brace.
    """
    lines = (line.partition("#")[0] for line in text.whole_lines)
    source = "\n".join("" if line.lstrip().startswith("//") else line for line in lines)
    source = ISCC_PREFIX.sub(lambda prefix: re.sub(r"\S", " ", prefix.group()), source, 1)

    def error(position: int, cause: str) -> InputError:
        return text.error(source.count("\n", 0, position) + 1, cause)

    if foreign := re.search(r"[^\t\n -~]|\brat\s*:", source := re.sub(r"[^\S\n]", " ", source)):
        cause = "is not part of the notation for integer sets"
        raise error(foreign.start(), f"{quoted(foreign.group())} {cause}")
    for product in PRODUCT.finditer(source):
        if product.group().count("*") > MOST_ISL_NESTING:
            raise error(product.start(), f"more factors than the limit of {MOST_ISL_NESTING}")
    opened, has_arrow = list[re.Match[str]](), False
    for match in STRUCTURE.finditer(source):
        if (mark := match.group()) == "->":
            has_arrow |= len(opened) == 1
        elif mark[0].isdigit():
            if len(opened) == 1 and opened[0].group() == "{":
                raise error(
                    match.start(), f"isl takes {quoted(mark)} as two numbers; drop the comma"
                )
        elif mark in "([{":
            opened.append(match)
            if len(opened) > MOST_ISL_NESTING:
                cause = f"brackets are nested beyond the limit of {MOST_ISL_NESTING}"
                raise error(match.start(), cause)
        elif not opened or opened.pop().group() + mark not in ("()", "[]", "{}"):
            raise error(match.start(), f"{quoted(mark)} does not match an opening bracket")
        elif mark == "}" and not opened:
            if rest := re.compile(r"[^\s;]+").search(source, match.end()):
                raise error(rest.start(), f"unexpected {quoted(rest.group())} after the set")
            return source[: match.end()], has_arrow
    if opened:
        raise error(opened[-1].start(), f"this {quoted(opened[-1].group())} is never closed")
    raise text.error(1, "expected a set in braces, such as { [x] : 0 <= x < 10 }")


def _fault(text: Text, source: str) -> InputError:
    diagnosis = DIAGNOSIS.search(_complaints(source))
    if not diagnosis:
        return text.error(1, "isl reads this as no set, relation or piecewise polynomial")
    line, column, cause = int(diagnosis[1]), int(diagnosis[2]), diagnosis[3].strip()
    cause = cause.replace("isl_token", "token")
    lines = source.split("\n")
    line = min(max(line, 1), len(lines))
    match = WORD.search(lines[line - 1], max(column - 1, 0))
    word = diagnosis[4] or (match.group() if match else "")
    if cause == "unknown identifier":
        hint = f"parameters are declared in front, as in [{word[:40]}] -> {{ ... }}"
        return text.error(line, f"{quoted(word)} is an unknown name (column {column}); {hint}")
    before = lines[line - 1][: column - 1].rstrip()
    if word in ("*", "^") or before.endswith(("*", "^", "/", "%", "mod")):
        cause = "a nonlinear term, or a factor or divisor that is not a suitable constant"
    return text.error(line, f"{cause} (column {column}{f', at {quoted(word)}' if word else ''})")


def _complaints(source: str) -> str:
    """What isl writes to standard error on reading this. Only there does it place a fault."""
    from tempfile import TemporaryFile

    isl = islpy()
    context = isl.Context()
    context.set_on_error(WARN)
    context.set_max_operations(MOST_ISL_OPERATIONS)
    try:
        with TemporaryFile() as file:
            saved = os.dup(2)
            try:
                os.dup2(file.fileno(), 2)
                isl.UnionMap.read_from_str(context, source)
            except isl.Error:
                pass
            finally:
                os.dup2(saved, 2)
                os.close(saved)
            file.seek(0)
            return file.read().decode(errors="replace")
    except OSError:
        return ""
