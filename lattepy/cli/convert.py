"""The four converters between LattE's and cddlib's formats."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Tool
from lattepy.cli.files import clear_output, write_file
from lattepy.io.text import read_text

GROUPS = {"reporting": flags.GENERAL}
FILTER = {"[FILE]": "the file to convert; standard input by default"}
COPY = {"FILE": "the file to convert", "OUTPUT": "the file to write"}

TOOLS = [
    Tool(
        "latte2ine",
        "convert LattE's inequalities to cddlib's format",
        "The result goes to standard output. Each nonnegative variable becomes a row.",
        FILTER,
        GROUPS,
        [("latte2ine < knapsack", "Print an .ine file.")],
    ),
    Tool(
        "latte2ext",
        "convert LattE's points to cddlib's format",
        "The result goes to standard output. Each point is scaled to start with 1.",
        FILTER,
        GROUPS,
        [("latte2ext < square.vrep", "Print an .ext file.")],
    ),
    Tool(
        "ConvertCDDineToLatte",
        "convert cddlib's inequalities to LattE's format",
        "Rows are scaled to integers, and equations are kept.",
        COPY,
        GROUPS,
        [("ConvertCDDineToLatte knapsack.ine converted", "Write a file for count.")],
        [("OUTPUT", "The inequalities.")],
    ),
    Tool(
        "ConvertCDDextToLatte",
        "convert cddlib's points to LattE's format",
        "Rows are scaled to integers. Rays and lines are refused.",
        COPY,
        GROUPS,
        [("ConvertCDDextToLatte triangle.ext converted", "Write a file for count --vrep.")],
        [("OUTPUT", "The points.")],
    ),
]


def run(name: str, arguments: Arguments, console: Console) -> None:
    from lattepy.io.matrices import cdd_text, latte_text, read_table

    source, output = arguments.get("FILE", "-"), arguments.get("OUTPUT")
    if output is not None:
        clear_output(output, source)
    text, vertices = read_text(source), "ext" in name
    table = read_table(text, vertices, cdd=output is not None)
    for warning in table.warnings:
        console.warn(f"Warning: {warning}")
    if table.vertices != vertices:
        raise text.error(1, f"{name} takes {'points' if vertices else 'inequalities'}")
    if output is None:
        return console.values([cdd_text(table)])
    for row, line in zip(table.rows, table.lines):
        if vertices and row[0] == 0:
            raise text.error(line, "LattE's format has no rays or lines")
    write_file(output, [latte_text(table)])
