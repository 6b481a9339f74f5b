"""The options, examples and files of `count`."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.cli.files import remove_stale
from lattepy.cli.side_files import COUNT_FILE
from lattepy.errors import FormulaInput

OUTPUT = Option(
    "--output", "write the function here, not to FILE.rat; - is standard output", "PATH"
)

RESULTS = (
    Option("--count-lattice-points", "the number of lattice points; the default", sets="job=count"),
    Option("--list-points", "the lattice points, one a line", sets="job=points"),
    Option(
        "--multivariate-generating-function",
        "the generating function, written to FILE.rat",
        sets="job=function",
    ),
    Option("--ehrhart-polynomial", "for a polytope with integral vertices", sets="job=polynomial"),
    Option("--ehrhart-quasipolynomial", "one polynomial for each residue", sets="job=quasi"),
    Option("--ehrhart-taylor", "the counts of the dilates by 0 to N", "N", sets="job=taylor"),
    Option("--ehrhart-series", "the series, written to FILE.rat, and the count", sets="job=series"),
    Option("--simplified-ehrhart-series", "the same as one fraction", sets="job=simplified"),
    Option("--h-star", "the numerator of the series over (1-t^q)^(d+1)", sets="job=h_star"),
    Option(
        "--marginals", "the sum of each coordinate over the points", sets="job=marginals", release=3
    ),
    Option("--monomials", "sum this polynomial over the points; see integrate", "PATH", release=2),
    Option("--linear-forms", "the same for powers of linear forms", "PATH", release=2),
    Option("--product-linear-forms", "the same for products of such powers", "PATH", release=2),
    OUTPUT,
    Option(
        "--plot",
        "also draw the polytope with its lattice points, or the chambers of a count in two "
        "parameters; the name ends in .png, .svg or .pdf",
        "PATH",
        release=3,
    ),
    Option("printcones", "also print the cones that are triangulated"),
)

PARAMETRIC = (
    Option(
        "--parameters",
        "take the last K variables as integer parameters p0, p1, ..., and print the count, or a "
        "polynomial's sum, as a formula in them, in isl's notation: disjoint pieces, each a "
        "polynomial in the parameters and in floors. Outside the pieces the value is 0",
        "K",
        release=2,
    ),
    Option(
        "--chamber",
        "print only the piece that contains these parameters, without visiting the others",
        "P0,P1,...",
        release=2,
    ),
)

SETS = (
    Option("--set", "count this set, in isl's notation, in place of FILE", "TEXT", release=3),
    Option("--at", "give the number at these values of the parameters", "P0,P1,...", release=3),
    flags.BITS,
)

SHARED_GROUPS = {
    "algorithm (chosen automatically if none is named)": (
        *flags.ALGORITHMS,
        *flags.REFUSED_METHODS,
    ),
    "long runs": flags.LONG_RUNS,
    "LattE's helper libraries (no result depends on these)": flags.LIBRARIES,
    "reporting": flags.REPORTING,
}

FILES = (
    (COUNT_FILE, "The count. An older one is removed first, so a failed count leaves none."),
    ("FILE.rat", "The generating function or the Ehrhart series; standard output for a pipe."),
    ("totalTime, latte_stats, numOfUnimodularCones", "Times and numbers of cones."),
)

TOOLS = [
    Tool(
        "count",
        "count the lattice points of a rational polytope",
        "Values go to standard output and labels to standard error, as in LattE. Options may be "
        "abbreviated, and take their values as --name=value. An empty polyhedron in LattE's "
        "format prints 0 and ends with status 1.",
        {"[FILE]": "a polyhedron, or a set in isl's notation or SMT-LIB; - for a pipe"},
        {
            "input": (*flags.INPUT, flags.INTERIOR, *flags.CONE_INPUT),
            "result": RESULTS,
            "parametric counts": PARAMETRIC,
            "sets and formulas": SETS,
            **SHARED_GROUPS,
        },
        [
            ("count triangle", "Count by the fastest method."),
            ("count --irr --exp --maxdet=500 triangle", "Use Koeppe's primal algorithm."),
            ("count --vrep --ehrhart-polynomial square.vrep", "Start from vertices."),
            ("count --monomials=cubic.mono triangle", "Sum a polynomial over the lattice points."),
            ("count --parameters=2 loops", "Give one formula in the last two variables."),
            ("count --set='{ [x, y] : 0 <= x < y < 10 }'", "Count a set in isl's notation."),
            ("count --json --dilation=1000 knapsack", "Count a dilate, for a script."),
            ("count --checkpoint=saved knapsack", "Resume if interrupted and run again."),
        ],
        FILES,
    )
]


def after_failure() -> None:
    remove_stale(COUNT_FILE)


def run(name: str, arguments: Arguments, console: Console) -> int:
    text, at_a_point = None, arguments.keys() & {"at", "chamber"}
    if "set" not in arguments and ("parameters" in arguments or not at_a_point):
        try:
            return _run_on_polyhedron(arguments, console)
        except FormulaInput as formula:
            text = formula.text
    from lattepy.cli.count import sets

    return sets.run(arguments, console, text)


def _run_on_polyhedron(arguments: Arguments, console: Console) -> int:
    if "parameters" in arguments:
        from lattepy.cli.count import parametric

        return parametric.run(arguments, console)
    if arguments.keys() & {"monomials", "linear-forms", "product-linear-forms"}:
        from lattepy.cli.count.sums import report_sum

        return report_sum(arguments, console)
    if arguments.get("job") == "marginals":
        from lattepy.cli.count.sums import report_marginals

        return report_marginals(arguments, console)
    from lattepy.cli.count.results import Counting

    return Counting(arguments, console).run()
