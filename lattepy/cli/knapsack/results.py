"""The work of `top-ehrhart-knapsack`, reported as LattE reports it."""

from collections.abc import Iterator
from time import time

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.files import clear_output, write_file
from lattepy.cli.inputs import seed_option
from lattepy.ehrhart.dilation import Coefficients, assembled
from lattepy.ehrhart.knapsack import Knapsack
from lattepy.errors import OptionError
from lattepy.execution.runner import Runner
from lattepy.io.numbers import number_text
from lattepy.io.parts import read_parts
from lattepy.io.text import read_text
from lattepy.options import Options


def _seed(arguments: Arguments) -> int:
    return int(time()) if arguments.get("random") == "-1" else seed_option(arguments, "random")


def _places(arguments: Arguments, length: int) -> range:
    """The places of the coefficients that are asked for, counted from the leading one."""
    key, flag = ("k", "-k") if "k" in arguments else ("all-k", "--all-k")
    text = arguments[key]
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= length):
        raise OptionError(f"{flag} must be an integer from 1 to the number of parts, {length}")
    return range(int(text) - 1 if key == "k" else 0, int(text))


def _heading(
    name: str, arguments: Arguments, knapsack: Knapsack, console: Console
) -> Iterator[str]:
    kind = "non-polynomial" if arguments.get("gcd-polynomial") == "0" else "polynomial"
    yield f"Invocation: {name} {arguments['words']}\norder={knapsack.count - 1}\n"
    yield f"computing gcd using a {kind} time algorithm\n"
    yield f"Time for gcds: {console.seconds():.2f} sec\n\nmu found\n"
    for f, times in sorted(knapsack.multiplicities().items()):
        yield f"{times}, gcd={number_text(f)}, isv=1\n"
    yield "Printing answer...\n"


def _assignments(degree: int, coefficients: Coefficients, with_polynomial: bool) -> list[str]:
    lines, terms = [], []
    for power, coefficient in coefficients:
        name = f"coeff{degree}minus{degree - power}"
        lines.append(f"{name}:= ({coefficient});\n")
        terms.append(f"({name})*T^({power})")
    return lines + [f"\ntopKPolynomial:={' + '.join(terms)};\n"] * with_polynomial


def answer(name: str, arguments: Arguments, console: Console) -> None:
    source, output = arguments.get("file"), arguments.get("out")
    if source is None:
        raise OptionError("-f FILE is required")
    if output is not None:
        clear_output(output, source)
    if "k" not in arguments and "all-k" not in arguments:
        raise OptionError("-k K or --all-k K is required")
    if output is not None and console.json:
        raise OptionError("--out cannot be combined with --json")
    runner, parts = Runner(Options(seed=_seed(arguments)), console), read_parts(read_text(source))
    places = _places(arguments, len(parts))
    knapsack = Knapsack(parts, places.stop, runner, arguments.get("gcd-polynomial") == "0")
    coefficients = knapsack.coefficients(places)
    if console.json:
        polynomial = assembled(coefficients, real=False)
        return console.report(step_polynomial=polynomial.as_json(), expression=str(polynomial))
    if not console.quiet:
        console.values(_heading(name, arguments, knapsack, console))
    lines = _assignments(knapsack.degree, coefficients, "k" not in arguments)
    timer = f"Total Time: {console.seconds():.2f}\n"
    if output in (None, "-"):
        console.values(lines + [timer] * (not console.quiet))
    else:
        write_file(output, [*lines, f"#{timer}"])
