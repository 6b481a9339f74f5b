"""The options, examples and files of `integrate`."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.cli.integrate.methods import METHOD_GROUPS

TOP_EHRHART = "it belongs to --valuation=top-ehrhart, which is not implemented"

TOOLS = [
    Tool(
        "integrate",
        "compute the exact volume of a rational polytope, or an integral over it",
        "A polytope of lower dimension has the lattice measure of its affine hull. Without an "
        "integrand option the integrand is read from standard input. An empty polytope in LattE's "
        "format gives 0 and ends with status 1.",
        flags.FILE,
        {
            "input": (
                *flags.INPUT,
                flags.INTERIOR._replace(help="no effect: the boundary has measure 0"),
                flags.HOMOG._replace(help="no effect: each method has its own cones"),
                *flags.CONE_INPUT,
            ),
            "result": (
                Option("--valuation", "volume or integrate; required", "KIND"),
                Option("--monomials", "a polynomial: [[c, [exponents]], ...]", "PATH"),
                Option(
                    "--linear-forms", "powers of linear forms: [[c, [power, [form]]], ...]", "PATH"
                ),
                Option(
                    "--product-linear-forms",
                    "products of such powers: [[c, [[power, [form]], ...]], ...]",
                    "PATH",
                ),
                Option("--interactive-mode", "no effect: a terminal is always prompted"),
                Option("--num-coefficients", TOP_EHRHART, "K", refused=True),
                Option("--top-ehrhart-save", TOP_EHRHART, "PATH", refused=True),
                Option("--top-ehrhart-unweighted", TOP_EHRHART, refused=True),
                Option("--real-dilations", TOP_EHRHART, refused=True),
            ),
            **METHOD_GROUPS,
            "LattE's helper libraries (no result depends on these)": flags.LIBRARIES,
            "reporting": flags.REPORTING,
        },
        [
            ("integrate --valuation=volume triangle", "The area, by both methods."),
            (
                "integrate --valuation=integrate --cone-decompose --monomials=cubic.mono triangle",
                "The integral of a polynomial.",
            ),
            (
                "echo '[[1, [3, [1, 2]]]]' | integrate --valuation=integrate triangle",
                "Of (x + 2y)^3.",
            ),
        ],
        [
            (
                "numOfLatticePoints",
                "Written only for an empty polytope or a single point, as in LattE.",
            )
        ],
    )
]


def run(name: str, arguments: Arguments, console: Console) -> int:
    from lattepy.cli.integrate.results import Integrating

    return Integrating(arguments, console).run()
