"""The words around the matrix of an .ine or .ext file, as cddlib reads them and as lrs does.

cddlib decides. lrs's reading serves for lrs's own output, and to warn where the two differ.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from lattepy.io.text import Text, Tokens, quoted
from lattepy.light import NamedTuple
from lattepy.limits import MOST_DIMENSIONS

LINEARITY = ("linearity", "equality", "partial_enum")  # the last two are cddlib's old names
KEYWORDS = ("H-representation", "V-representation", "hull", "nonnegative", *LINEARITY)
SPELLINGS = {keyword.lower(): keyword for keyword in KEYWORDS}
NUMBER_TYPES = ("integer", "rational", "real")
COBASES = ("V#", "F#")  # lines that lrs may print among its rows

Line = tuple[int, list[str]]  # a number, and words


class Begin(NamedTuple):
    line: int
    word: int  # its index in the line
    starred: bool  # whether stars stand for the number of rows, as in lrs's output

    def tokens(self, text: Text) -> Tokens:
        tokens = Tokens(text)
        tokens.seek(self.line, self.word + 1)
        return tokens


class Reading:
    """What one program makes of a file, and the line that settled each matter."""

    def __init__(self) -> None:
        self.vertices = self.nonnegative = False
        self.linearity: set[int] = set()
        self.lines: dict[str, int] = {}

    def settle(self, matter: str, value: object, line: int) -> None:
        setattr(self, matter, value)
        self.lines[matter] = line

    def verdicts(self) -> dict[str, str]:
        rows = " ".join(map(str, sorted(self.linearity)))
        return {
            "vertices": "a V-representation" if self.vertices else "an H-representation",
            "linearity": f"linearity in rows {rows}" if rows else "no linearity",
            "nonnegative": "nonnegative variables" if self.nonnegative else "free variables",
        }


def _begins(text: Text) -> Iterator[Begin]:
    for number, line in enumerate(text.lines, 1):
        for k, word in enumerate(line.lower().split() if "begin" in line.lower() else ()):
            if word.startswith("begin"):
                following = "".join(text.whole_lines[number : number + 1]).lstrip()
                shape = following.split()[1:2]
                yield Begin(number, k, following.startswith("***") and "".join(shape).isdigit())


def find_begin(text: Text) -> Begin:
    """The first `begin` that a shape and a number type follow; a title may have the word too."""
    fallback = None
    for begin in _begins(text):
        tokens = begin.tokens(text)
        header = [tokens.take("a word").lower() for _ in range(3) if tokens.ahead]
        if begin.starred or "".join(header[2:]) in NUMBER_TYPES:
            return begin
        fallback = begin
    if fallback is None:
        raise text.error(1, "a cddlib file needs a line 'begin' before its matrix")
    return fallback


def lrs_rows(text: Text, begin: Begin) -> tuple[Tokens, int, int]:
    """The tokens from the number type on, and the shape of a matrix that lrs wrote."""
    lines = [
        "" if whole.lstrip().startswith(COBASES) else line
        for line, whole in zip(text.lines, text.whole_lines)
    ]
    lines[begin.line] = text.whole_lines[begin.line].lstrip().lstrip("*")
    tokens = Tokens(text._replace(lines=lines), begin.line + 1)
    columns = tokens.integer("the number of columns", 1, MOST_DIMENSIONS + 1)
    body = takewhile(lambda line: not line.lstrip()[:1].isalpha(), lines[begin.line + 1 :])
    return tokens, -(-sum(len(line.split()) for line in body) // columns), columns


def _integers(words: Sequence[str]) -> list[int]:
    """The integers that the words start with. Commas separate too."""
    numbers = []
    for word in " ".join(words).replace(",", " ").split():
        sign = word[: word.startswith(("+", "-"))]
        digits = "".join(takewhile("0123456789".__contains__, word[len(sign) :]))
        if not digits:
            break
        numbers.append(int(sign + digits[:100]))
    return numbers


def _listed(words: Sequence[str]) -> set[int]:
    length, *rows = _integers(words) or [0]
    return set(rows[: max(length, 0)])


def _by_cddlib(before: Sequence[Line], after: Sequence[Line]) -> Reading:
    """cddlib's reading. It knows no comments, and matches a keyword by the start of a word.

    A linearity list is the rest of its line. After the matrix only a line's first word counts,
    and the line below a linearity list is lost.
    """
    reading = Reading()
    for line, words in before:
        for k, word in enumerate(words):
            if word.startswith(("H-representation", "V-representation")):
                reading.settle("vertices", word[0] == "V", line)
            elif word.startswith(LINEARITY):
                reading.settle("linearity", _listed(words[k + 1 :]), line)
                break
    lost = 0
    for line, (word, *rest) in after:
        if word.startswith("hull") and (line != lost or line == after[-1][0]):
            reading.settle("vertices", True, line)
        elif word.startswith(LINEARITY) and line != lost:
            reading.settle("linearity", reading.linearity | _listed(rest), line)
            lost = line + 1
    return reading


def _by_lrs(before: Sequence[Line], after: Sequence[Line]) -> Reading:
    """lrs's reading. A star starts a comment, and a linearity list may go on over lines."""
    reading = Reading()
    for part in (before, after):
        found = [
            (line, word)
            for line, words in part
            for word in takewhile(lambda word: not word.startswith("*"), words)
        ]
        for k, (line, word) in enumerate(found):
            if word == "linearity":
                reading.settle("linearity", _listed([word for _, word in found[k + 1 :]]), line)
            elif word in ("H-representation", "V-representation", "hull") and part is before:
                reading.settle("vertices", word != "H-representation", line)
            elif word == "nonnegative" and part is before:
                reading.settle("nonnegative", True, line)
    return reading


def _differences(cddlib: Reading, lrs: Reading) -> Iterator[tuple[int, str]]:
    for (matter, ours), theirs in zip(cddlib.verdicts().items(), lrs.verdicts().values()):
        if ours != theirs:
            line = max(cddlib.lines.get(matter, 0), lrs.lines.get(matter, 0))
            yield line, f"cddlib reads {ours} here, and lrs {theirs}; following cddlib"


def _slips(text: Text, lines: Sequence[Line]) -> Iterator[tuple[int, str]]:
    """What both programs pass over, although the author meant something by it."""
    for line, (word, *rest) in lines:
        numbers = _integers(rest)
        if SPELLINGS.get(word.lower(), word) != word:
            yield line, f"{quoted(word)} is ignored, as in cddlib; write {SPELLINGS[word.lower()]}"
        elif word == "nonnegative":
            yield line, "'nonnegative' is ignored, as in cddlib; write the inequalities"
        elif word in LINEARITY and numbers and numbers[0] != len(numbers) - 1:
            yield line, f"the {word} list announces {numbers[0]} rows, and has {len(numbers) - 1}"
        elif word in LINEARITY and "\t" in text.whole_lines[line - 1].strip():
            yield line, f"the tabs in the {word} list are read as spaces; cddlib cannot read them"


def declarations(
    text: Text, begin: Begin, end: int, count: int
) -> tuple[bool, frozenset[int], list[str]]:
    """Whether the rows are generators, the indices of the linear ones, and warnings."""
    lines = text.whole_lines
    *header, (_, last) = enumerate(map(str.split, lines[: begin.line]), 1)
    (_, first), *trailer = enumerate(map(str.split, lines[end - 1 :]), end)
    closing = next(k for k, word in enumerate(first) if word.lower().startswith("end"))
    parts = [*header, (begin.line, last[: begin.word])], [(end, first[closing + 1 :]), *trailer]
    any_case = not last[begin.word].startswith("begin")  # then neither program reads the file
    before, after = (
        [
            (line, [SPELLINGS.get(word.lower(), word) for word in words] if any_case else words)
            for line, words in part
            if words
        ]
        for part in parts
    )
    lrs = _by_lrs(before, after)
    reading = lrs if begin.starred else _by_cddlib(before, after)
    if not all(1 <= row <= count for row in reading.linearity):
        cause = f"a row in the linearity list must be an integer from 1 to {count}"
        raise text.error(reading.lines["linearity"], cause)
    doubts = dict([*_slips(text, [*before, *after]), *_differences(reading, lrs)])
    warnings = [text.message(line, doubts[line]) for line in sorted(doubts)]
    return reading.vertices, frozenset(row - 1 for row in reading.linearity), warnings
