"""Our own parsers, each as a function of bytes that may raise only lattepy's own errors."""

from contextlib import suppress

from lattepy import LattepyError, Set
from lattepy.cli.dialect import Parser
from lattepy.cli.executables import MODULES, tool_named
from lattepy.cli.inputs import options_from
from lattepy.io.cone_files import cone_text, read_cones, read_subcones
from lattepy.io.integrands import Integrand
from lattepy.io.matrices import cdd_text, latte_text, read_cost, read_table
from lattepy.io.text import decode
from lattepy.sets import isl_reader, smtlib
from lattepy.sets.notation import notation_of
from tests.conftest import SAMPLES

CONE = read_cones(decode("", (SAMPLES / "cone.ext").read_bytes()))[0]
PARSERS = [Parser(tool_named(name)) for name in MODULES]


def polyhedron(data):
    table = read_table(decode("f", data), vertices=len(data) % 2 == 1)
    table.description()
    assert read_table(decode("f", cdd_text(table).encode())).linearity == table.linearity
    latte_text(table)


def cones(data):
    found = read_cones(decode("f", data))
    assert len(read_cones(decode("f", "".join(map(cone_text, found)).encode()))) == len(found)


def small_matrices(data):
    with suppress(LattepyError):
        read_cost(decode("f", data), 2)
    read_subcones(decode("f", data), CONE)


def integrand(data):
    found = Integrand(decode("f", data), 2)
    found.polynomial() if found.kind == "p" else found.products()


def isl_set(data):
    text = decode("f", data)
    notation_of(text)
    Set(isl_reader.read(text)).parameters  # noqa: B018


def smtlib_script(data):
    smtlib.read(decode("f", data), bits=len(data) % 3 or None)


def arguments(data):
    words = data.replace(b"\0", b"").decode(errors="surrogateescape").split(" ")
    for parser in PARSERS:
        with suppress(LattepyError):
            options_from(parser.parse(words))


TARGETS = [polyhedron, cones, small_matrices, integrand, isl_set, smtlib_script, arguments]
SEEDS = [path.read_bytes() for path in sorted(SAMPLES.iterdir())] + [
    b"--irr --maxdet=5 dil 2 vrep f --checkpoint=c --checkpoint-interval=1.5 --threads 2 -- x"
]


def survives(target, data):
    """Whether the input was accepted."""
    try:
        target(data)
    except LattepyError:
        return False
    return True
