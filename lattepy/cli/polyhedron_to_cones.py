"""polyhedron-to-cones: write the cones that `count` can read back."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.cli.files import clear_output, write_file
from lattepy.errors import InputError, OptionError

TOOLS = [
    Tool(
        "polyhedron-to-cones",
        "write the vertex cones of a polyhedron, or the cone over it",
        "Inequalities give cones by their facets and points give them by their rays. With --homog, "
        "inequalities give the polar cone. A polyhedron of lower dimension is first rewritten in "
        "a basis of its own lattice.",
        flags.FILE,
        {
            "input": (*flags.INPUT, *flags.CONE_INPUT),
            "result": (
                Option("--output-cones", "the file to write; required", "CONES"),
                flags.HOMOG,
            ),
            "LattE's helper libraries": flags.LIBRARIES,
            "reporting": (flags.QUIET, *flags.GENERAL),
        },
        [
            (
                "polyhedron-to-cones --output-cones=cones triangle",
                "Write a file for count --input-vertex-cones=cones.",
            )
        ],
        [("CONES", "The cones, in LattE's cone format.")],
    )
]


def run(name: str, arguments: Arguments, console: Console) -> None:
    from lattepy.cli.cone_listing import listed_cones, listed_shape
    from lattepy.cli.inputs import EMPTY, input_key, options_from, read_input
    from lattepy.geometry.body import Body
    from lattepy.geometry.cone_lists import polar_cones
    from lattepy.io.cone_files import cone_text

    source, options = arguments[input_key(arguments)], options_from(arguments)
    if (output := arguments.get("output-cones")) is None:
        raise OptionError("--output-cones=FILE is required")
    clear_output(output, source)
    reduced = read_input(arguments, console).polyhedron._shape(options)
    if reduced is None:
        raise InputError(EMPTY)
    if reduced.period > 1 or reduced.body.dimension == 0:
        raise InputError("The affine hull is a point or misses the lattice, so there are no cones.")
    shape = listed_shape(reduced)
    homogenized = options.homogenize or shape.homogenized
    by_facets = shape.given_by_facets if isinstance(shape, Body) else not shape.cones[0].rays
    by_facets &= homogenized or arguments.get("compute-vertex-cones", "4ti2") == "4ti2"
    cones, polar = listed_cones(shape, homogenized, by_facets), homogenized and by_facets
    write_file(output, map(cone_text, polar_cones(cones) if polar else cones))
    kind = f"homogenized: {homogenized}, dualized: {polar}".lower()
    console.note(f"Cones ({kind}) printed to file `{output}'.")
