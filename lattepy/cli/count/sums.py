"""`count` with a polynomial or --marginals: sums over the lattice points."""

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, Input, options_from, read_input
from lattepy.cli.side_files import leave, statistics_files
from lattepy.cli.weights import weight_source
from lattepy.errors import OptionError
from lattepy.io.matrices import row_text
from lattepy.io.numbers import number_text

SUM_LABEL = "The sum over the lattice points is: "


def report_sum(arguments: Arguments, console: Console) -> int:
    if "plot" in arguments:
        raise OptionError("--plot cannot be combined with a polynomial")
    if arguments.get("job", "count") != "count" or arguments.keys() & {"output", "printcones"}:
        raise OptionError(
            "a polynomial's sum goes with no other result; "
            "integrate --valuation=top-ehrhart gives it for all dilations"
        )
    source, options = weight_source(arguments), options_from(arguments)
    assert source is not None
    given = read_input(arguments, console, lazily=True)
    polynomial = source.read(given.polyhedron.ambient_dimension, console)
    total = given.polyhedron.sum(
        polynomial, interior="interior" in arguments, options=options, monitor=console
    )
    console.report_number("sum", SUM_LABEL, number_text(total))
    return _ending(given, not total, console)


def report_marginals(arguments: Arguments, console: Console) -> int:
    if others := arguments.keys() & {"output", "printcones", "plot"}:
        raise OptionError(f"--marginals cannot be combined with {min(others)}")
    options, given = options_from(arguments), read_input(arguments, console, lazily=True)
    sums = given.polyhedron.marginals(
        interior="interior" in arguments, options=options, monitor=console
    )
    if console.json:
        console.report(marginals=[*map(number_text, sums)])
    else:
        console.note("The sums of the coordinates over the lattice points are:")
        console.values([row_text(sums), "\n"])
    return _ending(given, not any(sums), console)


def _ending(given: Input, is_zero: bool, console: Console) -> int:
    """The exit status. Only a result of zero is worth the test for an empty polyhedron."""
    if console.json:
        return 0
    if is_zero and given.fails_as_empty:
        console.warn(EMPTY)
        return 1
    leave(statistics_files(console), console)
    console.note_time()
    return 0
