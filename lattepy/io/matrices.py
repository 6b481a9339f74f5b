"""Polyhedra and costs in LattE's and cddlib's matrix formats."""

from collections.abc import Iterable, Sequence

from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import negated
from lattepy.io.numbers import number_text
from lattepy.io.text import Text, Tokens, quoted
from lattepy.light import NamedTuple
from lattepy.limits import MOST_DIMENSIONS, MOST_ROWS

LINEARITY = ("linearity", "equality", "partial_enum")  # the last two are cddlib's old names


class Table(NamedTuple):
    """A matrix as its file has it, with a row for each variable declared nonnegative."""

    columns: int
    rows: list[list[Rational]]
    lines: list[int]  # where each row ends in the file
    linearity: set[int]  # indices of rows, from 0
    vertices: bool
    cdd: bool

    def with_nonnegative(self, variables: Iterable[int]) -> "Table":
        signs: list[list[Rational]] = [
            [int(j == k) for j in range(self.columns)] for k in dict.fromkeys(variables)
        ]
        return self._replace(rows=self.rows + signs)

    def description(self) -> Description:
        rows = [cleared(row)[0] for row in self.rows]
        plain = [row for i, row in enumerate(rows) if i not in self.linearity]
        linear = [rows[i] for i in sorted(self.linearity)]
        if not self.vertices:
            return Inequalities(self.columns - 1, plain, linear)
        generators = [row if row[0] >= 0 else negated(row) for row in plain]
        if self.cdd and rows and not any(row[0] for row in rows):  # a cone's apex goes unsaid
            generators.append([1] + [0] * (self.columns - 1))
        return Generators(self.columns - 1, generators, linear)


def read_shape(tokens: Tokens) -> tuple[int, int]:
    rows = tokens.integer("the number of rows", 0, MOST_ROWS)
    return rows, tokens.integer("the number of columns", 1, MOST_DIMENSIONS + 1)


def read_rows(tokens: Tokens, count: int, columns: int) -> tuple[list[list[Rational]], list[int]]:
    rows, lines = [], []
    for i in range(1, count + 1):
        what = f"an entry of row {i} of {count}"
        rows.append([tokens.number(what) for _ in range(columns)])
        lines.append(tokens.line)
    return rows, lines


def _read_indices(tokens: Tokens, keyword: str, of: str, count: int) -> list[int]:
    length = tokens.integer(f"the length of the {keyword} list", 0, MOST_ROWS)
    return [tokens.integer(f"a {of} in the {keyword} list", 1, count) for _ in range(length)]


def _read_latte(text: Text, vertices: bool) -> Table:
    tokens = Tokens(text)
    count, columns = read_shape(tokens)
    table = Table(columns, *read_rows(tokens, count, columns), set(), vertices, False)
    while keyword := tokens.peek():
        if keyword not in ("linearity", "nonnegative"):
            raise tokens.error_at_next(
                f"after the {count} rows of {columns} that the header announces"
            )
        tokens.take(keyword)
        if vertices:
            raise tokens.error(f"a list of points takes no {keyword!r}")
        if keyword == "linearity":
            table.linearity.update(i - 1 for i in _read_indices(tokens, keyword, "row", count))
        else:
            table = table.with_nonnegative(_read_indices(tokens, keyword, "variable", columns - 1))
    return table


def _read_cdd(text: Text, keywords: dict[int, str], begin: int) -> Table:
    tokens = Tokens(text, begin)
    tokens.expect("begin")
    count, columns = read_shape(tokens)
    if (kind := tokens.take("the number type")).lower() not in ("integer", "rational", "real"):
        raise tokens.error(f"the number type must be integer, rational or real, not {quoted(kind)}")
    rows, lines = read_rows(tokens, count, columns)
    tokens.expect("end")
    options = set(keywords.values())
    vertices = "v-representation" in options or (
        "hull" in options and "h-representation" not in options
    )
    table = Table(columns, rows, lines, set(), vertices, True)
    for line, keyword in keywords.items():
        if keyword in LINEARITY:
            tokens = Tokens(text, line)
            tokens.expect(keyword)
            table.linearity.update(i - 1 for i in _read_indices(tokens, keyword, "row", count))
            if tokens.ahead and tokens.ahead[0] == tokens.line and tokens.peek()[0].isdigit():
                raise tokens.error(f"the {keyword} list is longer than it announces")
        elif keyword == "nonnegative" and not vertices:  # of lrs: every variable
            if text.lines[line - 1].lower() != keyword:
                raise text.error(line, "in this format 'nonnegative' takes no list")
            table = table.with_nonnegative(range(1, columns))
    return table


def read_table(text: Text, vertices: bool = False, cdd: bool = False) -> Table:
    """A file with a line `begin` is cddlib's, and says itself whether it holds vertices."""
    keywords = {
        number: line.split(None, 1)[0].lower()
        for number, line in enumerate(text.lines, 1)
        if line[:1].isalpha()
    }
    begin = next((number for number, word in keywords.items() if word == "begin"), None)
    if begin is None and (cdd or {"h-representation", "v-representation"} & {*keywords.values()}):
        raise text.error(1, "a cddlib file needs a line 'begin' before its matrix")
    table = _read_latte(text, vertices) if begin is None else _read_cdd(text, keywords, begin)
    for i, (row, line) in enumerate(zip(table.rows, table.lines) if table.vertices else ()):
        if row[0] and i in table.linearity:
            raise text.error(line, "a generator in the linearity list must start with 0")
        if not table.cdd and not any(row):
            raise text.error(line, "a row of zeros is not a point")
    return table


def read_cost(text: Text, dimension: int) -> list[Rational]:
    tokens = Tokens(text)
    if read_shape(tokens) != (1, dimension):
        raise tokens.error(f"the header must be '1 {dimension}': one cost for each variable")
    (cost,), _ = read_rows(tokens, 1, dimension)
    tokens.expect_end("the cost")
    return cost


def row_text(row: Sequence[Rational]) -> str:
    return " ".join(map(number_text, row))


def _linearity_text(table: Table, gap: str) -> str:
    indices = row_text([i + 1 for i in sorted(table.linearity)])
    return f"linearity {len(table.linearity)}{gap}{indices}\n" if indices else ""


def latte_text(table: Table) -> str:
    """With integer entries."""
    rows = "".join(f"{row_text(cleared(row)[0])} \n" for row in table.rows)
    return f"{len(table.rows)} {table.columns}\n{rows}{_linearity_text(table, ' ')}"


def cdd_text(table: Table) -> str:
    """With points scaled to start with 1."""
    from fractions import Fraction

    rows = (
        [Fraction(x, row[0]) for x in row] if table.vertices and row[0] else row
        for row in table.rows
    )
    return (
        f"{'V' if table.vertices else 'H'}-representation\n{_linearity_text(table, '  ')}"
        f"begin\n {len(table.rows)} {table.columns} rational\n"
        + "".join(f" {row_text(row)}\n" for row in rows)
        + "end\n"
    )
