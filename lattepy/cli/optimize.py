"""latte-maximize and latte-minimize."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.errors import InputError, NoLatticePointError, OptionError

METHODS = (
    Option(
        "dig",
        "dig through the generating function, turning to bbs if too much cancels; the default",
        sets="method=digging",
    ),
    Option("bbs", "search by bisection, counting at each step", sets="method=bisection"),
    Option("--cost", "read the cost from here, not from FILE.cost", "PATH"),
    Option("min", "minimize"),
)

TOOLS = [
    Tool(
        f"latte-{verb}",
        f"{verb} a linear cost over the lattice points of a polyhedron",
        "An optimal point and the optimal value go to standard error, as in LattE. A polyhedron "
        "without lattice points gets a message and status 0; an empty one in LattE's format, or "
        "an unbounded objective, gets status 1.",
        flags.FILE,
        {
            "input": (*flags.INPUT, *flags.CONE_INPUT),
            "method": (*METHODS, flags.THREADS),
            "algorithm for the cones and counts": (
                *(option for option in flags.ALGORITHMS if option is not flags.HOMOG),
                flags.HOMOG._replace(help="digging needs vertex cones", refused=True),
            ),
            "LattE's helper libraries (no result depends on these)": flags.LIBRARIES,
            "reporting": flags.REPORTING,
        },
        [
            (f"latte-{verb} knapsack", "Use the cost in knapsack.cost."),
            (f"latte-{verb} bbs knapsack", "The same by binary search."),
        ],
        [("FILE.cost", "The header 1 d, and then one cost for each of the d variables.")],
    )
    for verb in ("maximize", "minimize")
]


def run(name: str, arguments: Arguments, console: Console) -> None:
    from lattepy.cli.inputs import EMPTY, options_from, read_input
    from lattepy.io.matrices import read_cost, row_text
    from lattepy.io.numbers import number_text
    from lattepy.io.text import is_stream, read_text

    options, given = options_from(arguments), read_input(arguments, console)
    if "cost" not in arguments and is_stream(given.path):
        raise OptionError("with piped input, name the cost file with --cost")
    polyhedron = given.polyhedron
    cost = read_cost(
        read_text(arguments.get("cost", f"{given.path}.cost")), polyhedron.ambient_dimension
    )
    if given.fails_as_empty and not console.json:
        raise InputError(EMPTY)
    solve = (
        polyhedron.minimize
        if name == "latte-minimize" or "min" in arguments
        else polyhedron.maximize
    )
    try:
        value, point = solve(
            cost, method=arguments.get("method", "digging"), options=options, monitor=console
        )
    except NoLatticePointError:
        if console.json:
            return console.report(value=None, point=None)
        return console.warn("Integrally empty polytope. There is no lattice point.")
    if console.json:
        return console.report(value=number_text(value), point=[*map(number_text, point)])
    console.warn(f"An optimal solution for [{row_text(cost)}] is: [{row_text(point)}].")
    console.warn(f"The optimal value is: {number_text(value)}.")
