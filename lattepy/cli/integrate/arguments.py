"""The options, examples and files of `integrate`."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.errors import OptionError

METHOD_GROUPS = {
    "method (by default the fastest, whose answer fills all of LattE's entries)": (
        Option(
            "--triangulate --polynomial-as-plf",
            "sum over the simplices of a triangulation",
            sets="method=triangulation",
        ),
        Option("--cone-decompose", "sum over the vertex cones", sets="method=cones"),
        Option("--all", "do both, and check that they agree", sets="method=all"),
        Option(
            "--descent",
            "for a volume: descend in the face lattice",
            sets="method=descent",
            release=2,
        ),
        Option(
            "--lasserre",
            "for a volume: recurse over the inequalities, without any vertices",
            sets="method=lasserre",
            release=3,
        ),
        Option(
            "--halving",
            "for the volume of a box cut by one row: inclusion and exclusion",
            sets="method=halving",
            release=3,
        ),
        Option(
            "--sweep",
            "for a volume: interpolate the sweep's counts of small dilates",
            sets="method=sweep",
            release=2,
        ),
    ),
    "long runs": tuple(option._replace(release=2) for option in flags.LONG_RUNS),
}

TOP_EHRHART = (
    Option("--num-coefficients", "only the coefficients of the K highest powers", "K"),
    Option("--real-dilations", "a formula for all real t >= 0, not only for integers"),
    Option("--top-ehrhart-save", "also write the formula here, as an assignment to epoly", "PATH"),
    Option("--top-ehrhart-unweighted", "the weight is 1; the default"),
)

TOOLS = [
    Tool(
        "integrate",
        "compute the exact volume of a rational polytope, or an integral over it",
        "A polytope of lower dimension has the lattice measure of its affine hull. Without an "
        "integrand option the integrand is read from standard input. An empty polytope in LattE's "
        "format gives 0 and ends with status 1. With --valuation=top-ehrhart it gives the sum of a "
        "polynomial weight, 1 by default, over the lattice points of the dilate by t: a polynomial "
        "in T = t whose coefficients are polynomials in fractional parts MOD(c*t,1).",
        {"[FILE]": "a polyhedron, or a formula in SMT-LIB with Real variables; - for a pipe"},
        {
            "input": (
                *flags.INPUT,
                flags.INTERIOR._replace(help="no effect: the boundary has measure 0"),
                flags.HOMOG._replace(help="no effect: each method has its own cones"),
                *flags.CONE_INPUT,
                flags.BITS,
            ),
            "result": (
                Option("--valuation", "volume, integrate or top-ehrhart; required", "KIND"),
                Option("--monomials", "a polynomial: [[c, [exponents]], ...]", "PATH"),
                Option(
                    "--linear-forms", "powers of linear forms: [[c, [power, [form]]], ...]", "PATH"
                ),
                Option(
                    "--product-linear-forms",
                    "products of such powers: [[c, [[power, [form]], ...]], ...]",
                    "PATH",
                ),
                Option(
                    "--interactive-mode",
                    "with top-ehrhart, read the weight from standard input; else no effect",
                ),
            ),
            "with --valuation=top-ehrhart": TOP_EHRHART,
            **METHOD_GROUPS,
            "LattE's helper libraries (no result depends on these)": flags.LIBRARIES,
            "reporting": flags.REPORTING,
        },
        [
            ("integrate --valuation=volume triangle", "The area, by the fastest method."),
            (
                "integrate --valuation=integrate --cone-decompose --monomials=cubic.mono triangle",
                "The integral of a polynomial.",
            ),
            (
                "echo '[[1, [3, [1, 2]]]]' | integrate --valuation=integrate triangle",
                "Of (x + 2y)^3.",
            ),
            (
                "integrate --valuation=top-ehrhart --real-dilations --num-coefficients=2 triangle",
                "The two highest terms of the number of lattice points in a real dilate.",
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
    valuation = arguments.get("valuation")
    if valuation == "top-ehrhart":
        from lattepy.cli.integrate.top_ehrhart import TopEhrhart

        return TopEhrhart(arguments, console).run()
    for option in TOP_EHRHART:
        if option.name[2:] in arguments:
            raise OptionError(f"{option.name} needs --valuation=top-ehrhart")
    from lattepy.cli.integrate.results import Integrating

    return Integrating(arguments, console).run()
