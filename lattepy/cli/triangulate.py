"""triangulate: subdivide a cone into simplicial cones."""

from collections.abc import Iterator

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Tool
from lattepy.cli.files import remove_stale, write_file

OUTPUT = "triangulation"

TOOLS = [
    Tool(
        "triangulate",
        "triangulate a pointed, full-dimensional cone",
        "The cone is echoed to standard output. The triangulation uses only its extreme rays.",
        {"FILE": "a cone file, of which the first cone is used, or a cddlib .ext file"},
        {
            "LattE's helper libraries": flags.TRIANGULATION,
            "reporting": (flags.QUIET, *flags.GENERAL),
        },
        [("triangulate cone.ext", "Write the file triangulation.")],
        [(OUTPUT, "The simplicial cones, with their facets and determinants.")],
    )
]


def run(name: str, arguments: Arguments, console: Console) -> None:
    from lattepy.cones.triangulation import bases, system_of
    from lattepy.geometry.lattices import determinant
    from lattepy.geometry.vectors import negated, primitive, transposed
    from lattepy.io.cone_files import cone_text, read_cones
    from lattepy.io.text import read_text

    try:
        text = read_text(arguments["FILE"])  # which may be an earlier triangulation
    finally:
        remove_stale(OUTPUT)
    cone = read_cones(text)[0]
    system, count = system_of(cone.piece(dual=False)), 0
    console.note("*** Input cone:")
    console.values([cone_text(cone)])

    def simplicial_cones() -> Iterator[str]:
        nonlocal count
        for basis in bases(system):
            count += 1
            rays = [system.rows[row][1:] for row in basis.tight[1:]]
            normals = [primitive(column) for column in transposed(system.unit_lines(basis))[1:]]
            determinants = determinant(rays), determinant([*map(negated, normals)])
            yield cone_text(cone._replace(rays=rays, normals=normals), *determinants)

    write_file(OUTPUT, simplicial_cones())
    console.note(f"Triangulation (with {count} cones) printed to file `{OUTPUT}'.")
