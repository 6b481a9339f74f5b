"""The files that LattE's `count` leaves in the working folder."""

from lattepy.cli.console import Console, seconds_text
from lattepy.cli.files import WriteError, remove_stale, write_file
from lattepy.io.numbers import number_text

COUNT_FILE = "numOfLatticePoints"
FUSED_STEPS = (  # LattE times these; here they are one pass with the decomposition
    "computing vertices and supporting cones",
    "irrationalizing general cones",
    "dualizing general cones",
    "triangulating cones into simplicial cones",
)


def statistics_files(console: Console) -> dict[str, str]:
    total, reading = console.seconds(), console.prepared - console.start
    whole, first, rest = map(seconds_text, (total, reading, total - reading))
    statistics = console.statistics
    lines = [
        f"Time for reading and preprocessing: {first} sec",
        *(f"Time for {step}: 0 sec" for step in FUSED_STEPS),
        f"Time for Barvinok decomposition and residue calculation: {rest} sec",
        f"Total time: {whole} sec",
        f"Total number of simplicial cones: {statistics.simplicial_cones}",
        f"Total number of unimodular cones: {statistics.cones}",
        f"Maximum depth of the decomposition tree: {statistics.depth}",
    ]
    return {
        "numOfUnimodularCones": f"{statistics.cones}\n",
        "totalTime": f"{whole} ({first}r, 0v, 0i, 0d, 0t, {rest}b)\n",
        "latte_stats": "\n".join(lines) + "\n",
    }


def count_file(count: int) -> dict[str, str]:
    return {COUNT_FILE: f"{number_text(count)}\n"}


def leave(files: dict[str, str], console: Console) -> None:
    """Write side files. A full disk is an error; a folder that takes none costs a warning."""
    try:
        for name, content in files.items():
            write_file(name, [content], sync=name == COUNT_FILE)  # the others are no results
    except WriteError as error:
        if error.disk_full:
            remove_stale(COUNT_FILE)
            raise
        console.warn(f"Warning: {error}; going on without the side files.")
