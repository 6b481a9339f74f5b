"""From parsed arguments to the polynomial that weighs the lattice points."""

import os

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import input_key
from lattepy.errors import OptionError
from lattepy.io.integrands import POLYNOMIAL, POWERS, PRODUCTS, Integrand, Polynomial, Products
from lattepy.io.text import decode, read_text
from lattepy.light import NamedTuple

KINDS = {"monomials": POLYNOMIAL, "linear-forms": POWERS, "product-linear-forms": PRODUCTS}


class WeightSource(NamedTuple):
    path: str
    kind: str | None  # None: the text shows it

    def read(self, dimension: int, console: Console) -> Polynomial | Products:
        if self.path == "-" and os.isatty(0):
            console.warn(f"Type the polynomial, in {dimension} variables, on one line:")
            typed = os.read(0, 1 << 16)
            while typed.strip().isalpha() and (line := os.read(0, 1 << 16)):
                typed += line  # so far only the letter of its kind
            text = decode("<stdin>", typed)
        else:
            text = read_text(self.path)
        weight = Integrand(text, dimension, self.kind)
        return weight.polynomial() if weight.kind == POLYNOMIAL else weight.products()


def weight_source(arguments: Arguments, typed: bool = False) -> WeightSource | None:
    """The file that an option names, or else standard input if the weight is to be `typed`."""
    keys = [key for key in KINDS if key in arguments]
    if len(keys) > 1:
        raise OptionError(f"more than one polynomial: --{' and --'.join(keys)}")
    if not keys and not typed:
        return None
    source = WeightSource(arguments[keys[0]], KINDS[keys[0]]) if keys else WeightSource("-", None)
    if {source.path, arguments[input_key(arguments)]} <= {"-", "/dev/stdin"}:
        raise OptionError("the polytope and the polynomial cannot both come from standard input")
    return source
