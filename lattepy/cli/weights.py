"""From parsed arguments to the polynomial that is summed or integrated."""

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
    noun: str  # what messages call it

    def integrand(self, dimension: int, console: Console) -> Integrand:
        if self.path != "-" or not os.isatty(0):
            return Integrand(read_text(self.path), dimension, self.kind)
        console.warn(f"Type the {self.noun}, in {dimension} variables, on one line:")
        typed = os.read(0, 1 << 16)
        while typed.strip().isalpha() and (line := os.read(0, 1 << 16)):
            typed += line  # so far only the letter of its kind
        return Integrand(decode("<stdin>", typed), dimension, self.kind)

    def read(self, dimension: int, console: Console) -> Polynomial | Products:
        return self.integrand(dimension, console).weight()


def weight_key(arguments: Arguments, noun: str) -> str | None:
    """The one option, if any, that names a polynomial's file."""
    keys = [key for key in KINDS if key in arguments]
    if len(keys) > 1:
        raise OptionError(f"more than one {noun}: --{' and --'.join(keys)}")
    return keys[0] if keys else None


def weight_source(
    arguments: Arguments, typed: bool = False, noun: str = "polynomial"
) -> WeightSource | None:
    """The file that an option names, or else standard input if the weight is to be `typed`."""
    if not (key := weight_key(arguments, noun)) and not typed:
        return None
    path, kind = (arguments[key], KINDS[key]) if key else ("-", None)
    if {path, arguments[input_key(arguments)]} <= {"-", "/dev/stdin"}:
        raise OptionError(f"the polytope and the {noun} cannot both come from standard input")
    return WeightSource(path, kind, noun)
