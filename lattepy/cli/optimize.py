"""latte-maximize and latte-minimize."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool

METHODS = (
    Option(
        "dig",
        "dig through the generating function, turning to bbs if too much cancels",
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
        "An optimal point and the optimal value go to standard error, as in LattE, with the "
        "linear program's optimum, the gap and the number of optimal points. A polyhedron "
        "without lattice points gets a message and status 0; an empty one in LattE's format, or "
        "an unbounded objective, gets status 1.",
        flags.FILE,
        {
            "input": (*flags.INPUT, *flags.CONE_INPUT),
            "method (chosen automatically if none is named)": (
                *METHODS,
                flags.THREADS,
                flags.MEMORY,
            ),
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
    from lattepy.cli.optimum_report import Optimizing

    Optimizing(name == "latte-minimize" or "min" in arguments, arguments, console).run()
