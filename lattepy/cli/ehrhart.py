"""ehrhart: three old forms of `count`."""

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.count import arguments as count
from lattepy.cli.dialect import Arguments, Option, Tool
from lattepy.errors import OptionError

TOOLS = [
    Tool(
        "ehrhart",
        "compute the Ehrhart series of a rational polytope",
        "By itself it is count --ehrhart-series, with N it is count --ehrhart-taylor=N, and with "
        "the word simplify it is count --simplified-ehrhart-series.",
        {"[N]": "print the counts of the dilates by 0 to N", "FILE": flags.FILE["[FILE]"]},
        {
            "input": (*flags.INPUT, flags.INTERIOR),
            "result": (Option("simplify", "write the series as one fraction"), count.OUTPUT),
            **count.SHARED_GROUPS,
        },
        [
            ("ehrhart triangle", "Write the series to triangle.rat."),
            ("ehrhart 5 triangle", "Print its terms up to t^5."),
            ("ehrhart simplify triangle", "Write it as one fraction."),
        ],
        count.FILES,
    )
]

after_failure = count.after_failure


def run(name: str, arguments: Arguments, console: Console) -> int:
    job = {"job": "simplified" if "simplify" in arguments else "series"}
    if "N" in arguments:
        degree, path = arguments["N"], arguments["FILE"]
        if not degree.isdigit():
            degree, path = path, degree
        if not degree.isdigit():
            raise OptionError(f"expected a number of terms and a file, not {path!r} and {degree!r}")
        job = {"job": "taylor", "ehrhart-taylor": degree, "FILE": path}
    return count.run(name, arguments | job, console)
