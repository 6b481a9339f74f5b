"""The one place where files are read: decoding, comments, and tokens that know their line."""

import codecs
import os
from collections.abc import Iterator

from lattepy.errors import InputError
from lattepy.geometry.rationals import Rational
from lattepy.io.numbers import parse_number
from lattepy.light import NamedTuple
from lattepy.limits import MOST_BYTES

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Minus signs and dashes, invisible marks, and DOS's end of file.
TYPOGRAPHY = str.maketrans("\u2212\u2013\u2010\u2011\uff0d", "-----", "\ufeff\u200b\u200e\x1a")
COMMENT_STARTS = ("*", "%", "//")


class Text(NamedTuple):
    name: str
    lines: list[str]  # without their comments
    whole_lines: list[str]

    def message(self, line: int, cause: str) -> str:
        return f"{self.name}:{line}: {cause}"

    def error(self, line: int, cause: str) -> InputError:
        return InputError(self.message(line, cause))


def _encoding(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and bool(data[0]) != bool(data[1]):  # ASCII in two bytes, unmarked
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def decode(name: str, data: bytes) -> Text:
    """The text of a file. Bad bytes are harmless in a comment, and an error in a number."""
    text = data.decode(_encoding(data), "replace")
    if not text.isascii() or "\x1a" in text:
        text = text.translate(TYPOGRAPHY)
    lines = (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).split("\n")
    if not any(mark[0] in text and mark in text for mark in ("#", *COMMENT_STARTS)):
        return Text(name, lines, lines)
    kept = [line.partition("#")[0].strip() for line in lines]
    return Text(name, ["" if line.startswith(COMMENT_STARTS) else line for line in kept], lines)


def is_stream(path: str) -> bool:
    """Whether the path names a pipe, a device or an open descriptor rather than a file."""
    aliases = ("/dev/std", "/dev/fd/", "/proc/")
    return (
        path == "-"
        or path.startswith(aliases)
        or (os.path.exists(path) and not os.path.isfile(path))
    )


def read_text(path: str) -> Text:
    """Read a file or pipe, once. `-` is standard input."""
    from_stdin, chunks, size = path in ("-", "/dev/stdin"), [], 0
    try:
        with open(0 if from_stdin else path, "rb", closefd=not from_stdin) as file:
            size = os.fstat(file.fileno()).st_size
            while size <= MOST_BYTES and (chunk := file.read(1 << 20)):
                if b"\0" in chunk and b"\0" * 8 in chunk:
                    raise InputError(f"{path}:1: this is not a text file")
                chunks.append(chunk)
                size = max(size, len(chunks) - 1 << 20)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if size > MOST_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MOST_BYTES} bytes")
    return decode("<stdin>" if path == "-" else path, b"".join(chunks))


def quoted(token: str) -> str:
    return repr(token if len(token) <= 40 else token[:37] + "...")


class Tokens:
    """The words of a text from some line on. Each character of `marks` is a word by itself."""

    def __init__(self, text: Text, first_line: int = 1, marks: str = "") -> None:
        self.text, self.spacing = text, {ord(mark): f" {mark} " for mark in marks}
        self.seek(first_line, 0)

    def seek(self, line: int, word: int) -> None:
        """Go on after so many words of a line."""
        self.line, self.word = line, word
        self.stream = self.scan(line, word)
        self.ahead = next(self.stream, None)

    def scan(self, first_line: int, skipped: int) -> Iterator[tuple[int, str]]:
        for number in range(first_line, len(self.text.lines) + 1):
            for token in self.text.lines[number - 1].translate(self.spacing).split()[skipped:]:
                yield number, token
            skipped = 0

    def error(self, cause: str) -> InputError:
        """An error at the line of the last token taken."""
        return self.text.error(self.line, cause)

    def peek(self) -> str:
        """The next token in lower case; empty at the end."""
        return self.ahead[1].lower() if self.ahead else ""

    def take(self, what: str) -> str:
        if self.ahead is None:
            raise self.error(f"the file ends where {what} should be")
        self.word = self.word + 1 if self.ahead[0] == self.line else 1
        self.line, token = self.ahead
        self.ahead = next(self.stream, None)
        return token

    def expect(self, *words: str) -> None:
        for word in words:
            if (token := self.take(repr(word))).lower() != word.lower():
                raise self.error(f"expected {word!r}, but found {quoted(token)}")

    def expect_end(self, of: str) -> None:
        if self.ahead:
            raise self.error_at_next(f"after {of}")

    def error_at_next(self, where: str) -> InputError:
        token = self.take("more")
        return self.error(f"unexpected {quoted(token)} {where}")

    def number(self, what: str) -> Rational:
        token = self.take(what)
        try:
            return parse_number(token)
        except ValueError as error:
            hint = "; separate numbers by spaces, and use '.' in decimals" * (
                "," in token or ";" in token
            )
            raise self.error(f"{quoted(token)} {error} ({what}){hint}") from None

    def integer(self, what: str, low: int, high: int) -> int:
        text, value = self.peek(), self.number(what)
        if value.denominator != 1 or not low <= value <= high:
            raise self.error(f"{what} must be an integer from {low} to {high}, not {quoted(text)}")
        return value.numerator
