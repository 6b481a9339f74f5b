"""Polyhedra and costs in LattE's and cddlib's matrix formats."""

from collections.abc import Iterable, Sequence

from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import negated
from lattepy.io.numbers import number_text, parse_number
from lattepy.io.text import Text, Tokens, quoted
from lattepy.light import NamedTuple
from lattepy.limits import MOST_DIMENSIONS, MOST_ROWS

MANY_NUMBERS = 400  # repay the import of the compiled scanner


class Table(NamedTuple):
    """A matrix as its file has it, with a row for each variable declared nonnegative."""

    columns: int
    rows: list[list[int]]  # each over its least common denominator
    denominators: list[int]
    lines: list[int]  # where each row ends in the file
    linearity: frozenset[int] = frozenset()  # indices of rows, from 0
    vertices: bool = False
    cdd: bool = False
    warnings: Sequence[str] = ()

    def with_nonnegative(self, variables: Iterable[int]) -> "Table":
        signs = [[0] * k + [1] + [0] * (self.columns - k - 1) for k in dict.fromkeys(variables)]
        return self._replace(
            rows=self.rows + signs, denominators=self.denominators + [1] * len(signs)
        )

    def numbers(self, i: int) -> list[Rational]:
        return over(self.rows[i], self.denominators[i])

    def description(self) -> Description:
        rows = self.rows
        plain = [row for i, row in enumerate(rows) if i not in self.linearity]
        linear = [rows[i] for i in sorted(self.linearity)]
        if not self.vertices:
            return Inequalities(self.columns - 1, plain, linear)
        generators = [row if row[0] >= 0 else negated(row) for row in plain]
        if self.cdd and rows and not any(row[0] for row in rows):  # a cone's apex goes unsaid
            generators.append([1] + [0] * (self.columns - 1))
        return Generators(self.columns - 1, generators, linear)


def over(row: Sequence[int], denominator: int) -> list[Rational]:
    if denominator == 1:
        return list(row)
    from fractions import Fraction

    return [Fraction(x, denominator) if x % denominator else x // denominator for x in row]


def read_shape(tokens: Tokens) -> tuple[int, int]:
    rows = tokens.integer("the number of rows", 0, MOST_ROWS)
    return rows, tokens.integer("the number of columns", 1, MOST_DIMENSIONS + 1)


def read_rows(tokens: Tokens, count: int, columns: int) -> Table:
    rows: list[list[int]] = []
    denominators: list[int] = []
    lines: list[int] = []
    if count * columns >= MANY_NUMBERS:  # the scanner stops at a fault, which is then found below
        from lattepy.kernel.scanner import Scanner

        scanner = Scanner(tokens.text.lines, tokens.line, tokens.word, parse_number)
        tokens.seek(*scanner.read_rows(count, columns, rows, denominators, lines))
    for i in range(len(rows) + 1, count + 1):
        what = f"an entry of row {i} of {count}"
        row, denominator = cleared([tokens.number(what) for _ in range(columns)])
        rows.append(row)
        denominators.append(denominator)
        lines.append(tokens.line)
    return Table(columns, rows, denominators, lines)


def _read_indices(tokens: Tokens, keyword: str, of: str, count: int) -> list[int]:
    length = tokens.integer(f"the length of the {keyword} list", 0, MOST_ROWS)
    return [tokens.integer(f"a {of} in the {keyword} list", 1, count) for _ in range(length)]


def _read_latte(text: Text, vertices: bool) -> Table:
    tokens = Tokens(text)
    count, columns = read_shape(tokens)
    table = read_rows(tokens, count, columns)._replace(vertices=vertices)
    while keyword := tokens.peek():
        if keyword not in ("linearity", "nonnegative"):
            raise tokens.error_at_next(
                f"after the {count} rows of {columns} that the header announces"
            )
        tokens.take(keyword)
        if vertices:
            raise tokens.error(f"a list of points takes no {keyword!r}")
        if keyword == "linearity":
            listed = {i - 1 for i in _read_indices(tokens, keyword, "row", count)}
            table = table._replace(linearity=table.linearity | listed)
        else:
            table = table.with_nonnegative(_read_indices(tokens, keyword, "variable", columns - 1))
    return table


def _read_cdd(text: Text) -> Table:
    from lattepy.io.cdd_keywords import NUMBER_TYPES, declarations, find_begin, lrs_rows

    begin = find_begin(text)
    if begin.starred:
        tokens, count, columns = lrs_rows(text, begin)
    else:
        tokens = begin.tokens(text)
        count, columns = read_shape(tokens)
    if (kind := tokens.take("the number type")).lower() not in NUMBER_TYPES:
        raise tokens.error(f"the number type must be integer, rational or real, not {quoted(kind)}")
    table = read_rows(tokens, count, columns)
    if not (word := tokens.take("'end'")).lower().startswith("end"):
        raise tokens.error(f"expected 'end', but found {quoted(word)}")
    vertices, linearity, warnings = declarations(text, begin, tokens.line, count)
    return table._replace(linearity=linearity, vertices=vertices, cdd=True, warnings=warnings)


def is_cdd(text: Text) -> bool:
    words = "\n".join([line for line in text.lines if "n" in line or "N" in line]).lower()
    return "begin" in words or "-representation" in words


def read_table(text: Text, vertices: bool = False, cdd: bool = False) -> Table:
    """A matrix. With the word `begin` it is cddlib's, and says itself if it holds vertices."""
    table = _read_cdd(text) if cdd or is_cdd(text) else _read_latte(text, vertices)
    for i in sorted(table.linearity) if table.vertices else ():
        if table.rows[i][0]:
            raise text.error(table.lines[i], "a generator in the linearity list must start with 0")
    if table.vertices and not table.cdd and (zeros := [0] * table.columns) in table.rows:
        raise text.error(table.lines[table.rows.index(zeros)], "a row of zeros is not a point")
    return table


def read_cost(text: Text, dimension: int) -> list[Rational]:
    tokens = Tokens(text)
    if read_shape(tokens) != (1, dimension):
        raise tokens.error(f"the header must be '1 {dimension}': one cost for each variable")
    cost = read_rows(tokens, 1, dimension).numbers(0)
    tokens.expect_end("the cost")
    return cost


def row_text(row: Sequence[Rational]) -> str:
    return " ".join(map(number_text, row))


def _linearity_text(table: Table, gap: str) -> str:
    indices = row_text([i + 1 for i in sorted(table.linearity)])
    return f"linearity {len(table.linearity)}{gap}{indices}\n" if indices else ""


def latte_text(table: Table) -> str:
    """The table in LattE's format, with integer entries."""
    rows = "".join(f"{row_text(row)} \n" for row in table.rows)
    return f"{len(table.rows)} {table.columns}\n{rows}{_linearity_text(table, ' ')}"


def cdd_text(table: Table) -> str:
    """The table in cddlib's format, with points scaled to start with 1."""
    rows = (
        over(row, row[0] if table.vertices and row[0] else denominator)
        for row, denominator in zip(table.rows, table.denominators)
    )
    return (
        f"{'V' if table.vertices else 'H'}-representation\n{_linearity_text(table, '  ')}"
        f"begin\n {len(table.rows)} {table.columns} rational\n"
        + "".join(f" {row_text(row)}\n" for row in rows)
        + "end\n"
    )
