"""`count --parameters`: a count or a sum as a formula, or at one point."""

from lattepy.api import Polyhedron
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import integer_option, options_from, read_input
from lattepy.errors import OptionError
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import identity
from lattepy.io.numbers import number_text, parse_number
from lattepy.io.text import TYPOGRAPHY, quoted
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.parametric.formula import ParametricCount

REFUSED = ("--interior", "--output", "printcones")


def point_option(arguments: Arguments, name: str, parameters: int) -> list[int]:
    """The value of --at or --chamber."""
    point = []
    for word in arguments[name].translate(TYPOGRAPHY).split(","):
        try:
            number = parse_number(word.strip())
        except ValueError as error:
            raise OptionError(f"--{name}: {quoted(word)} {error}") from None
        if number.denominator != 1:
            raise OptionError(f"--{name}: {quoted(word)} is not an integer")
        point.append(number.numerator)
    if len(point) != parameters:
        raise OptionError(f"--{name} needs as many numbers as there are parameters: {parameters}")
    return point


def _subject(weighted: bool) -> str:
    return f"The {'sum over the' if weighted else 'number of'} lattice points"


def _report(count: "ParametricCount", console: Console) -> None:
    if console.json:
        console.report_stream("pieces", (piece.as_json() for piece in count.pieces))
    else:
        text = str(count)
        console.note(f"{_subject(count.weighted)}, in {len(count.pieces)} piece(s):")
        console.values([text, "\n"])


def _slice(polyhedron: Polyhedron, point: list[int]) -> Polyhedron:
    """The part of a polyhedron where the last variables have these values."""
    from lattepy.parametric.formula import checked_parameters

    n = polyhedron.ambient_dimension
    units = identity(n)[n - checked_parameters(len(point), n) :]
    return polyhedron & Polyhedron(Inequalities(n, [], [[-x, *u] for x, u in zip(point, units)]))


def _checked(arguments: Arguments) -> int:
    """The number of parameters, if no other option conflicts with --parameters."""
    parameters = integer_option(arguments, "parameters")
    assert parameters is not None
    if arguments.get("job", "count") != "count":
        raise OptionError("--parameters gives a count, and no other result")
    for name in REFUSED:
        if name.lstrip("-") in arguments:
            raise OptionError(f"--parameters cannot be combined with {name}")
    for name in "chamber", "plot":
        if "at" in arguments and name in arguments:
            raise OptionError(f"--at cannot be combined with --{name}")
    return parameters


def run(arguments: Arguments, console: Console) -> int:
    parameters, plot, source = _checked(arguments), None, None
    at, chamber = (
        point_option(arguments, name, parameters) if name in arguments else None
        for name in ("at", "chamber")
    )
    if "plot" in arguments:
        from lattepy.cli.count.plot import Plot
        from lattepy.pictures.chambers import check_drawable

        plot = Plot(arguments)
        check_drawable(parameters)
    if arguments.keys() & {"monomials", "linear-forms", "product-linear-forms"}:
        from lattepy.cli.weights import weight_source

        source = weight_source(arguments)
    how: dict[str, Any] = {"options": options_from(arguments), "monitor": console}
    polyhedron = read_input(arguments, console).polyhedron
    weight = source.read(polyhedron.ambient_dimension, console) if source else None
    if at is not None:
        polytope = _slice(polyhedron, at)
        value = polytope.count(**how) if weight is None else polytope.sum(weight, **how)
        name = "count" if weight is None else "sum"
        console.report_number(name, f"{_subject(weight is not None)} is: ", number_text(value))
    else:
        if weight is None:
            count = polyhedron.parametric_count(parameters, chamber=chamber, **how)
        else:
            count = polyhedron.parametric_sum(weight, parameters, chamber=chamber, **how)
        if plot:
            plot.save(count.plot)
        _report(count, console)
    console.note_time()
    return 0
