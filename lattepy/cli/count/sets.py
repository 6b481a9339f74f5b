"""`count` on a set in isl's notation or a formula in SMT-LIB."""

import os
from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from math import prod
from time import monotonic
from typing import Any

from lattepy.api import Polyhedron
from lattepy.cli.console import BANNER, Console
from lattepy.cli.count.parametric import point_option
from lattepy.cli.count.results import print_between_stars
from lattepy.cli.count.sums import SUM_LABEL
from lattepy.cli.dialect import Arguments
from lattepy.cli.files import remove_stale
from lattepy.cli.inputs import input_key, input_keys, integer_option, options_from
from lattepy.cli.side_files import COUNT_FILE, count_file, leave, statistics_files
from lattepy.cli.weights import weight_source
from lattepy.errors import InputError, OptionError, UnboundedError
from lattepy.geometry.vectors import identity
from lattepy.io.integrands import POLYNOMIAL, Integrand
from lattepy.io.isl_text import function_chunks
from lattepy.io.numbers import number_text
from lattepy.io.text import Text, decode, read_text
from lattepy.parametric.formula import ParametricCount
from lattepy.sets.notation import SMTLIB, notation_of
from lattepy.sets.set import Set

FOR_POLYHEDRA = (
    "--vrep",
    "--cdd",
    "+",
    "--dilation",
    "--interior",
    "--output",
    "--plot",
    "printcones",
)
BATCH = 4096  # points in one write


def read_set(arguments: Arguments, text: Text) -> Set:
    for name in FOR_POLYHEDRA:
        if name.lstrip("-") in arguments:
            raise OptionError(f"{name} applies to polyhedra, not to sets and formulas")
    return Set(text, bits=integer_option(arguments, "bits"))


def run(arguments: Arguments, console: Console, text: Text | None) -> int:
    """Answer for the input, whose text is given if it has been read already."""
    job = arguments.get("job", "count")
    if job not in ("count", "points"):
        raise OptionError("a set or formula has a count, a sum or a list of points, but not this")
    if job == "count" and not console.json:
        remove_stale(COUNT_FILE)
    text = text or _input(arguments, console)
    try:
        SetCounting(arguments, console, text).run(job)
    except UnboundedError as error:
        hint = " Bound it, or give --bits." * (notation_of(text) == SMTLIB)
        raise UnboundedError(f"{error}{hint}") from None
    console.note_time()
    return 0


def _input(arguments: Arguments, console: Console) -> Text:
    if "set" in arguments:
        if others := input_keys(arguments):
            raise OptionError(f"more than one input: --set and {arguments[others[0]]}")
        console.note(BANNER)
        return decode("--set", os.fsencode(arguments["set"]))
    if input_key(arguments) == "FILE" and notation_of(text := read_text(arguments["FILE"])):
        console.note(BANNER)
        return text
    name = "chamber" if "chamber" in arguments else "at"
    raise OptionError(f"--{name} needs --parameters, since the input is not in isl's notation")


class SetCounting:
    """One run of `count` on a set."""

    def __init__(self, arguments: Arguments, console: Console, text: Text) -> None:
        self.arguments, self.console = arguments, console
        self.how: dict[str, Any] = {"options": options_from(arguments), "monitor": console}
        self.set = read_set(arguments, text)
        self.last = integer_option(arguments, "parameters")  # variables that are parameters
        self.is_parametric = self.last is not None or self.set._set.has_parameters
        if self.last is not None and self.set._set.has_parameters:
            raise OptionError("--parameters is not for a set that names its own")
        if self.last is not None and not 1 <= self.last <= self.set.ambient_dimension:
            raise OptionError("--parameters must be from 1 to the number of variables")
        if "chamber" in arguments:
            raise OptionError("--chamber is for one polyhedron; use --at with a set")
        if "at" in arguments and not self.is_parametric:
            raise OptionError("--at needs parameters, and the set has none")
        self.polynomial = self.read_polynomial()
        console.prepared = monotonic()

    def read_polynomial(self) -> Any:
        """The weight, if any. Monomials are in the variables, and perhaps then the parameters."""
        source = weight_source({"FILE": ""} | self.arguments)
        if source is None:
            return None
        text, own = read_text(source.path), self.set.ambient_dimension
        extra = len(self.set.parameters)
        if source.kind != POLYNOMIAL:
            products = Integrand(text, own, source.kind).products()
            if extra and "at" not in self.arguments:
                raise OptionError("a formula for a sum needs --monomials")
            return products
        try:
            return Integrand(text, own + extra, POLYNOMIAL).polynomial()
        except InputError as error:
            try:
                terms = Integrand(text, own, POLYNOMIAL).polynomial()
            except InputError:
                raise error from None
        return {(*exponents, *[0] * extra): c for exponents, c in terms.items()}

    def fix_parameters(self) -> None:
        point = point_option(self.arguments, "at", self.last or len(self.set.parameters))
        if self.last:
            units = identity(self.set.ambient_dimension)[-self.last :]
            equations = [[-x, *unit] for x, unit in zip(point, units)]
            self.set &= Polyhedron.from_inequalities(equations=equations)
            return
        self.set = self.set.at(*point)
        if isinstance(self.polynomial, Mapping):
            terms: dict[tuple[int, ...], Any] = defaultdict(int)
            for exponents, c in self.polynomial.items():
                own = len(exponents) - len(point)
                terms[exponents[:own]] += c * prod(map(pow, point, exponents[own:]))
            self.polynomial = terms

    def run(self, job: str) -> None:
        is_sum = self.polynomial is not None or self.set._set.is_polynomial
        is_formula = self.is_parametric and "at" not in self.arguments
        if job == "points" and (is_sum or is_formula):
            raise OptionError("--list-points takes no polynomial, and parameters only with --at")
        if is_formula:
            return self.formula()
        if self.is_parametric:
            self.fix_parameters()
        if job == "points":
            return self.points()
        return self.sum() if is_sum else self.count()

    def count(self) -> None:
        console, count = self.console, self.set.count(**self.how)
        if console.json:
            return console.report(count=number_text(count))
        print_between_stars(count, console)
        leave(count_file(count) | statistics_files(console), console)

    def sum(self) -> None:
        console, total = self.console, self.set.sum(self.polynomial, **self.how)
        console.report_number("sum", SUM_LABEL, number_text(total))
        if not console.json:
            leave(statistics_files(console), console)

    def points(self) -> None:
        console, points = self.console, self.set.points()
        rows = ([x if isinstance(x, str) else number_text(x) for x in point] for point in points)
        if console.json:
            return console.report_stream("points", rows)
        console.wants_progress = False
        while batch := list(islice(rows, BATCH)):
            console.values(["".join([" ".join(row) + "\n" for row in batch])])

    def formula(self) -> None:
        console = self.console
        weight = None if self.polynomial is None else self.set._weight(self.polynomial, None, None)
        formulas = self.set._formulas(weight, self.last, **self.how)
        first, *others = formulas.values()
        if console.json and others:
            raise OptionError("--json is for a relation with one first tuple")
        if console.json:
            pieces = [piece.as_json() for piece in first.pieces]
            return console.report(parameters=first.names, pieces=pieces)
        size = sum(len(formula.pieces) for formula in formulas.values())
        subject = "sum over the" if first.weighted else "number of"
        console.note(f"The {subject} lattice points, in {size} piece(s) that add up:")
        console.values([self.relation_text(formulas) if any(formulas) else str(first), "\n"])

    def relation_text(self, formulas: Mapping[str, ParametricCount]) -> str:
        """A function on the first tuples, as isl writes one."""
        pieces = (
            (f"{domain} -> {expression}", condition)
            for domain, formula in formulas.items()
            for expression, condition in [*formula._piece_texts()] or [("0", "")]
        )
        text = "".join(function_chunks(pieces, self.set._set.own_parameters))
        return text.removeprefix("[] -> ")
