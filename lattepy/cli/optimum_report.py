"""An optimum, reported as LattE reports it."""

from collections.abc import Iterable

from lattepy.api import Polyhedron
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, options_from, read_input
from lattepy.errors import InputError, NoLatticePointError, OptionError, UnboundedError
from lattepy.geometry.rationals import Rational
from lattepy.io.matrices import read_cost, row_text
from lattepy.io.numbers import decimal_text, number_text
from lattepy.io.text import is_stream, read_text
from lattepy.optimization.branch_and_bound import few_points
from lattepy.optimization.relaxation import best_vertex, level_set
from lattepy.options import Options

DIGITS = 10  # of the linear program's results
TIE_WORK = 100_000_000


def rounded(numbers: Iterable[Rational]) -> str:
    return " ".join(decimal_text(x, DIGITS) for x in numbers)


class Optimizing:
    def __init__(self, minimize: bool, arguments: Arguments, console: Console) -> None:
        self.sense, self.console = -1 if minimize else 1, console
        self.method = arguments.get("method")
        self.options, self.input = options_from(arguments), read_input(arguments, console)
        self.polyhedron = self.input.polyhedron
        if "cost" not in arguments and is_stream(self.input.path):
            raise OptionError("with piped input, name the cost file with --cost")
        text = read_text(arguments.get("cost", f"{self.input.path}.cost"))
        self.cost = read_cost(text, self.polyhedron.ambient_dimension)

    def run(self) -> None:
        console = self.console
        if self.input.fails_as_empty and not console.json:
            raise InputError(EMPTY)
        relaxed = None if console.quiet else self.print_relaxation()
        solve = self.polyhedron.maximize if self.sense > 0 else self.polyhedron.minimize
        try:
            value, point = solve(
                self.cost, method=self.method, options=self.options, monitor=console
            )
        except NoLatticePointError:
            if console.json:
                return console.report(value=None, point=None)
            self.note_single_point(0)
            return console.warn("Integrally empty polytope. There is no lattice point.")
        if console.json:
            return console.report(value=number_text(value), point=[*map(number_text, point)])
        self.note_single_point(1)
        if not console.quiet:
            self.print_ties(value)
        console.warn(f"An optimal solution for [{row_text(self.cost)}] is: [{row_text(point)}].")
        console.warn(f"The optimal value is: {number_text(value)}.")
        if relaxed is not None:
            console.note(f"The gap is: {rounded([self.sense * (relaxed - value)])}")

    def note_single_point(self, count: int) -> None:
        if self.polyhedron.dimension == 0:
            self.console.note(f"The number of lattice points is {count}.")

    def print_relaxation(self) -> "Rational | None":
        """Print the optimum over the real points, and return its value."""
        reduced = self.polyhedron._body(self.options)
        vertex = best_vertex(reduced, [self.sense * c for c in self.cost]) if reduced else None
        if vertex is None:
            return None
        value: Rational = sum(c * x for c, x in zip(self.cost, vertex))
        self.console.note(f"A vertex which we found via LP is: [{rounded(vertex)}]")
        self.console.note(f"The LP optimal value is: {rounded([value])}")
        if self.method == "bisection":
            self.console.note(f"A optimal solution for LP relax.: [{row_text(vertex)}]")
            self.console.note(f"The optimal value for LP relax.: {rounded([value])}")
        return value

    def ties(self, value: Rational) -> str | None:
        """The number of optimal points; None if counting them would far outlast the solving."""
        reduced, console = self.polyhedron._body(self.options), self.console
        assert reduced is not None
        level = level_set(reduced, self.cost, value)
        try:
            if not {"branch and bound", "sweep"}.isdisjoint(console.methods):
                count = few_points(level, max(TIE_WORK, console.statistics.work))
            else:
                count = Polyhedron(level).count(options=Options(threads=self.options.threads))
        except UnboundedError:
            return "infinitely many"
        return None if count is None else number_text(count)

    def print_ties(self, value: Rational) -> None:
        if (ties := self.ties(value)) is None:
            return
        if self.method == "bisection":
            self.console.note(f"The optimal value: {number_text(value)}")
            self.console.note(f"The number of optimal solutions: {ties}")
        self.console.note(
            "There is one optimal solution."
            if ties == "1"
            else f"There are {ties} optimal solutions."
        )
