"""From parsed arguments to a polyhedron and options."""

from time import monotonic

from lattepy.api import Polyhedron
from lattepy.arguments.options import settled
from lattepy.cli.console import BANNER, Console
from lattepy.cli.dialect import Arguments, MissingOperand
from lattepy.counting import costs
from lattepy.errors import FormulaInput, InputError, OptionError
from lattepy.geometry.cone_lists import ConeList, polar_cones
from lattepy.geometry.rationals import Rational
from lattepy.io.matrices import Table, read_table
from lattepy.io.numbers import parse_number
from lattepy.io.text import TYPOGRAPHY, quoted, read_text
from lattepy.light import NamedTuple
from lattepy.options import Options

EMPTY = "Empty polytope or unbounded polytope!"  # callers look for these words


class Input(NamedTuple):
    path: str
    polyhedron: Polyhedron
    cdd: bool

    @property
    def fails_as_empty(self) -> bool:
        """LattE ends with an error on an empty polyhedron in its own format."""
        return self.polyhedron.dimension < 0 and not self.cdd


def number_option(arguments: Arguments, name: str) -> "Rational | None":
    """A nonnegative number, if the option was given."""
    if name not in arguments:
        return None
    try:
        number = parse_number(arguments[name].translate(TYPOGRAPHY))
    except ValueError as error:
        raise OptionError(f"--{name}: {quoted(arguments[name])} {error}") from None
    if number < 0:
        raise OptionError(f"--{name} must not be negative")
    return number


def integer_option(arguments: Arguments, name: str) -> int | None:
    number = number_option(arguments, name)
    if number is not None and number.denominator != 1:
        raise OptionError(f"--{name} must be an integer")
    return None if number is None else number.numerator


def seed_option(arguments: Arguments, name: str) -> int:
    """An integer whose sign is ignored; 0 by default."""
    return integer_option({name: arguments.get(name, "0").removeprefix("-")}, name) or 0


def size_option(arguments: Arguments, name: str) -> int | None:
    """Bytes, in units of 1024 to some power.

    >>> [size_option({"memory": text}, "memory") for text in ("900", "1.5k", "2 GiB")]
    [900, 1536, 2147483648]
    """
    if name not in arguments:
        return None
    text = arguments[name].upper().removesuffix("B").removesuffix("I")
    power = "KMGT".find(text[-1:] or "?") + 1
    try:
        return int(parse_number(text[: -1 if power else None].strip() or "?") * 1024**power)
    except ValueError:
        raise OptionError(
            f"--{name}: {quoted(arguments[name])} is not a size, such as 8G"
        ) from None


def options_from(arguments: Arguments) -> Options:
    for ignored in ("triangulation-max-height", "triangulation-bias"):
        number_option(arguments, ignored)
    interval = number_option(arguments, "checkpoint-interval")
    if interval is not None and "checkpoint" not in arguments:
        raise OptionError("--checkpoint-interval needs --checkpoint")
    maxdet = integer_option(arguments, "maxdet")
    options = Options(
        algorithm=arguments.get("algorithm"),
        homogenize="homog" in arguments,
        maxdet=maxdet or None,
        decompose="no-decomposition" not in arguments and maxdet != 0,
        substitution=arguments.get("substitution"),
        shift=arguments.get("irrational-shift", "symbolic"),
        use_cddlib="cdd" in (arguments.get("compute-vertex-cones"), arguments.get("dualization")),
        seed=seed_option(arguments, "random-seed"),
        threads=integer_option(arguments, "threads"),
        checkpoint=arguments.get("checkpoint"),
        scheduler=arguments.get("scheduler"),
        memory=size_option(arguments, "memory"),
    )
    if interval is not None:
        options = options._replace(checkpoint_interval=float(min(interval, 10**9)))
    return settled(options)


def input_keys(arguments: Arguments) -> list[str]:
    return [key for key in arguments if key.startswith("input-") or key == "FILE"]


def input_key(arguments: Arguments) -> str:
    """The one argument that names the input."""
    if not (keys := input_keys(arguments)):
        raise MissingOperand
    if len(keys) > 1:
        raise OptionError(f"more than one input: {' and '.join(arguments[key] for key in keys)}")
    if "subcones" in arguments and not keys[0].endswith("homog-cone"):
        raise OptionError("--subcones needs --input-primal-homog-cone or --input-dual-homog-cone")
    return keys[0]


def _cone_list(key: str, arguments: Arguments) -> ConeList:
    from lattepy.cones.tiling import merged
    from lattepy.io.cone_files import height_moved, read_cones, read_subcones

    cones = read_cones(read_text(arguments[key]))
    if key == "input-vertex-cones":
        return ConeList(cones, homogenized=False)
    if "subcones" in arguments:
        cones = read_subcones(read_text(arguments["subcones"]), cones[0])
    for cone in cones:
        if any(cone.apex[1:]):
            raise InputError(f"{cone.place}: the vertex of a homogenized cone must be the origin")
    dual = key.startswith("input-dual")
    cones = [height_moved(cone, to_front=True) for cone in (polar_cones(cones) if dual else cones)]
    return ConeList(merged(cones, dual), homogenized=True)


def _table(arguments: Arguments) -> Table:
    """The input's matrix. A formula is looked for only once the file has failed as one."""
    text = read_text(arguments["FILE"])
    try:
        table = read_table(text, "vrep" in arguments, "cdd" in arguments)
    except InputError:
        from lattepy.sets.notation import notation_of

        if notation := notation_of(text):
            raise FormulaInput(text, notation) from None
        raise
    if "bits" in arguments:
        raise OptionError("--bits applies to formulas in SMT-LIB")
    return table


def read_input(arguments: Arguments, console: Console, lazily: bool = False) -> Input:
    """Read the polyhedron and note its dimension, unless that is dear and it is read `lazily`."""
    key, factor = input_key(arguments), number_option(arguments, "dilation")
    console.note(BANNER)
    cdd = False
    if key == "FILE":
        table = _table(arguments)
        for warning in table.warnings:
            console.warn(f"Warning: {warning}")
        if "+" in arguments:
            if table.vertices:
                raise OptionError("+ applies to inequalities, not to points")
            table = table.with_nonnegative(range(1, table.columns))
        polyhedron, cdd = Polyhedron(table.description()), table.cdd
    elif "+" in arguments:
        raise OptionError("+ applies to inequalities, not to cones")
    else:
        polyhedron = Polyhedron(_cone_list(key, arguments))
    polyhedron = polyhedron.dilated(1 if factor is None else factor)
    if not lazily or costs.reduction(polyhedron._description) < costs.DEAR_REDUCTION:
        d = polyhedron.dimension
        console.note(f"The polyhedron {f'has dimension {d}' if d >= 0 else 'is empty'}.")
    console.prepared = monotonic()
    return Input(arguments[key], polyhedron, cdd)
