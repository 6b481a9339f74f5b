"""`count --parameters`: the count as a formula."""

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import integer_option, options_from, read_input
from lattepy.cli.side_files import seconds_text
from lattepy.errors import OptionError
from lattepy.io.numbers import parse_number
from lattepy.io.text import TYPOGRAPHY, quoted

REFUSED = (
    "--interior",
    "--output",
    "printcones",
    "--monomials",
    "--linear-forms",
    "--product-linear-forms",
)


def _point(text: str, parameters: int) -> list[int]:
    point = []
    for word in text.translate(TYPOGRAPHY).split(","):
        try:
            number = parse_number(word.strip())
        except ValueError as error:
            raise OptionError(f"--chamber: {quoted(word)} {error}") from None
        if number.denominator != 1:
            raise OptionError(f"--chamber: {quoted(word)} is not an integer")
        point.append(number.numerator)
    if len(point) != parameters:
        raise OptionError(f"--chamber needs as many numbers as there are parameters: {parameters}")
    return point


def run(arguments: Arguments, console: Console) -> int:
    parameters = integer_option(arguments, "parameters")
    if parameters is None:
        raise OptionError("--chamber needs --parameters")
    if arguments.get("job", "count") != "count":
        raise OptionError("--parameters gives a count, and no other result")
    for name in REFUSED:
        if name.lstrip("-") in arguments:
            raise OptionError(f"--parameters cannot be combined with {name}")
    chamber = _point(arguments["chamber"], parameters) if "chamber" in arguments else None
    options, polyhedron = options_from(arguments), read_input(arguments, console).polyhedron
    count = polyhedron.parametric_count(
        parameters, chamber=chamber, options=options, monitor=console
    )
    if console.json:
        console.report_stream("pieces", (piece.as_json() for piece in count.pieces))
    else:
        text = str(count)
        console.note(f"The number of lattice points, in {len(count.pieces)} piece(s):")
        console.values([text, "\n"])
    console.note(f"Total time: {seconds_text(console.seconds())} sec")
    return 0
