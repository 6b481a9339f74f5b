"""`count --marginals`: the sum of each coordinate over the lattice points."""

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, options_from, read_input
from lattepy.cli.side_files import leave, seconds_text, statistics_files
from lattepy.errors import OptionError
from lattepy.io.matrices import row_text
from lattepy.io.numbers import number_text


def report_marginals(arguments: Arguments, console: Console) -> int:
    if others := arguments.keys() & {"output", "printcones", "plot"}:
        raise OptionError(f"--marginals cannot be combined with {min(others)}")
    options, given = options_from(arguments), read_input(arguments, console, lazily=True)
    sums = given.polyhedron.marginals(
        interior="interior" in arguments, options=options, monitor=console
    )
    if console.json:
        console.report(marginals=[*map(number_text, sums)])
        return 0
    console.note("The sums of the coordinates over the lattice points are:")
    console.values([row_text(sums), "\n"])
    if not any(sums) and given.fails_as_empty:
        console.warn(EMPTY)
        return 1
    leave(statistics_files(console), console)
    console.note(f"Total time: {seconds_text(console.seconds())} sec")
    return 0
