"""`count` with a polynomial: its sum over the lattice points."""

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, options_from, read_input
from lattepy.cli.side_files import leave, seconds_text, statistics_files
from lattepy.cli.weights import weight_source
from lattepy.errors import OptionError
from lattepy.io.numbers import number_text

OTHER_RESULTS = ("output", "printcones", "parameters", "chamber")


def report_sum(arguments: Arguments, console: Console) -> int:
    if arguments.get("job", "count") != "count" or any(key in arguments for key in OTHER_RESULTS):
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
    if console.json:
        console.report(sum=number_text(total))
        return 0
    console.note("The sum over the lattice points is: ", end="")
    console.values([number_text(total), "\n"])
    if not total and given.fails_as_empty:
        console.warn(EMPTY)
        return 1
    leave(statistics_files(console), console)
    console.note(f"Total time: {seconds_text(console.seconds())} sec")
    return 0
