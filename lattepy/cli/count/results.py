"""The jobs of `count`, each reported as LattE reports it."""

import os
from collections.abc import Iterable, Iterator, Sequence

from lattepy.cli.console import Console, emit
from lattepy.cli.dialect import Arguments
from lattepy.cli.files import clear_output, remove_stale, write_file
from lattepy.cli.inputs import EMPTY, input_key, integer_option, options_from, read_input
from lattepy.cli.side_files import COUNT_FILE, count_file, leave, statistics_files
from lattepy.errors import OptionError
from lattepy.geometry.rationals import Rational
from lattepy.io.matrices import row_text
from lattepy.io.numbers import number_text
from lattepy.io.text import is_stream
from lattepy.light import Any
from lattepy.options import require_local
from lattepy.prepared import local_runner

JOBS_WITH_COUNT = ("count", "series", "simplified")
STREAMED_JOBS = ("function", "points")  # an empty polyhedron has an empty stream
JOBS_WITH_FILE = ("function", "series", "simplified")
CHUNK = 1 << 16  # characters


def strings(numbers: Iterable[Rational]) -> list[str]:
    return list(map(number_text, numbers))


def point_text(batches: Iterable[Any]) -> Iterator[str]:
    """Whole lines, a point on each."""
    from lattepy.kernel.writer import Points

    for batch in batches:
        if isinstance(batch, Points):
            while text := batch.text(CHUNK):
                yield text
        else:
            while points := batch.tuples(CHUNK // 256):
                yield "".join([f"{row_text(point)}\n" for point in points])


def json_rows(lines: str) -> str:
    """
    >>> print(json_rows("1 2\\n3 4\\n"))
    ["1", "2"], ["3", "4"]
    """
    if lines == "\n":  # the one point that has no coordinates
        return "[]"
    return '["' + lines[:-1].replace(" ", '", "').replace("\n", '"], ["') + '"]'


def print_between_stars(count: int, console: Console) -> None:
    console.note("\n****  The number of lattice points is: ", end="")
    console.values([number_text(count)])
    console.note("  ****")
    console.values(["\n"])


class Counting:
    """One run of `count` on a polyhedron. Each job is the method of its name."""

    def __init__(self, arguments: Arguments, console: Console) -> None:
        self.arguments, self.console = arguments, console
        self.job = arguments.get("job", "count")
        if self.job in JOBS_WITH_COUNT and not console.json:
            remove_stale(COUNT_FILE)
        self.output = self.cleared_output()
        self.options = options_from(arguments)
        self.degree = integer_option(arguments, "ehrhart-taylor") or 0
        self.check_combination()
        plot = None
        if "plot" in arguments:
            from lattepy.cli.count.plot import Plot

            plot = Plot(arguments)
        self.input = read_input(arguments, console, lazily=self.job == "count")
        self.polyhedron = self.input.polyhedron
        if plot:
            plot.save(self.polyhedron.plot)
        self.how: dict[str, Any] = {"interior": "interior" in arguments}
        self.how |= {"options": self.options, "monitor": console}
        self.files: dict[str, str] = {}
        self.total = 0

    def cleared_output(self) -> str | None:
        """The file for the function, now without an older one; None for standard output."""
        source, output = self.arguments[input_key(self.arguments)], self.arguments.get("output")
        if self.job not in JOBS_WITH_FILE or self.console.json:
            if output is not None:
                raise OptionError("--output is for a generating function or series, without --json")
            return None
        output = output or ("-" if is_stream(source) else f"{source}.rat")
        clear_output(output, source)
        return None if output in ("-", "/dev/stdout") else output

    def check_combination(self) -> None:
        if self.console.json and "printcones" in self.arguments:
            raise OptionError("printcones cannot be combined with --json")
        if self.job == "points":
            require_local(self.options)
            if self.options.algorithm not in (None, "enumerate") or self.options.substitution:
                raise OptionError("--list-points enumerates, so it takes no options about cones")

    def run(self) -> int:
        console = self.console
        if self.job == "count":  # a point spares the linear programs that tell what is empty
            self.total = self.polyhedron.count(**self.how)
        plain = not console.json and self.job not in STREAMED_JOBS
        if plain and not self.total and self.input.fails_as_empty:
            console.values(["0\n"])
            console.warn(EMPTY)
            leave(count_file(0), console)
            return 1
        getattr(self, self.job)()
        if "printcones" in self.arguments:
            from lattepy.cli.cone_listing import printed_cones

            console.values(printed_cones(self.polyhedron, self.options))
        if not console.json:
            leave(self.files | statistics_files(console), console)
        console.note_time()
        return 0

    def count(self) -> None:
        if self.console.json:
            return self.console.report(count=number_text(self.total))
        self.print_count(self.total)

    def print_count(self, count: int) -> None:
        console, cones = self.console, self.console.statistics.cones
        if count <= 1 and self.polyhedron.dimension == 0:
            console.note(f"The number of lattice points is {count}.")
        if cones:
            unimodular = console.statistics.parallelepiped_points == cones
            console.note(f"Total {'Unimodular Cones' if unimodular else 'Cones'}: {cones}")
        print_between_stars(count, console)
        self.files = count_file(count)

    def points(self) -> None:
        from lattepy.counting.enumeration.listing import listed

        console, polyhedron = self.console, self.polyhedron
        reduced = polyhedron._body(self.options)
        chunks = point_text(listed(reduced, self.how["interior"], polyhedron._description))
        console.methods.append("enumeration")
        console.chose("enumeration")
        if not console.json:
            return self.stream(chunks)
        with console.json_list("points"):
            self.stream(", " * (k > 0) + json_rows(chunk) for k, chunk in enumerate(chunks))

    def function(self) -> None:
        from lattepy.counting.barvinok.generating import function_batches
        from lattepy.io.expressions import function_text

        if self.console.json:
            items = (
                {"sign": sign, "points": [*map(strings, points)], "rays": [*map(strings, rays)]}
                for sign, points, rays in self.polyhedron.generating_function(**self.how)
            )
            return self.console.report_stream("terms", items)
        runner = local_runner(self.options, self.console)
        shape = self.polyhedron._shape(runner.options)
        self.write(function_text(function_batches(shape, runner, self.how["interior"])))
        self.note_written("Multivariate generating function")

    def stream(self, chunks: Iterable[str]) -> None:
        """Print each chunk at once, since it is long or was long in coming."""
        self.console.wants_progress &= not os.isatty(1)
        for chunk in chunks:
            emit([chunk])
        self.console.clear()

    def write(self, chunks: Iterable[str]) -> None:
        if self.output is None:
            self.stream(chunks)
        else:
            write_file(self.output, chunks)

    def note_written(self, what: str) -> None:
        if self.output is not None:
            self.console.note(f"{what} written to `{self.output}'")

    def print_polynomial(self, label: str, coefficients: Sequence[Rational]) -> None:
        from lattepy.io.expressions import polynomial_text

        self.console.note(label, end="")
        self.console.values([polynomial_text(coefficients), "\n"])

    def polynomial(self) -> None:
        coefficients = self.polyhedron.ehrhart_polynomial(**self.how)
        if self.console.json:
            return self.console.report(ehrhart_polynomial=strings(coefficients))
        self.print_polynomial("Ehrhart polynomial: ", coefficients)
        self.console.values(["\n"])

    def quasi(self) -> None:
        parts = self.polyhedron.ehrhart_quasipolynomial(**self.how)
        if self.console.json:
            return self.console.report(
                period=len(parts), ehrhart_quasipolynomial=[*map(strings, parts)]
            )
        self.console.note(f"Ehrhart quasi-polynomial of period {len(parts)}:")
        for residue, part in enumerate(parts):
            self.print_polynomial(f"t = {residue} mod {len(parts)}: ", part)

    def taylor(self) -> None:
        from lattepy.io.expressions import taylor_lines

        counts = self.polyhedron.ehrhart_taylor(self.degree, **self.how)
        if self.console.json:
            return self.console.report(ehrhart_taylor=strings(counts))
        self.console.note("Taylor Expansion:")
        self.console.values(taylor_lines(counts))

    def h_star(self) -> None:
        coefficients = self.polyhedron.h_star(**self.how)
        if self.console.json:
            return self.console.report(h_star=strings(coefficients))
        self.console.note("h*-vector: ", end="")
        self.console.values([row_text(coefficients), "\n"])

    def series(self) -> None:
        from lattepy.io.expressions import series_text

        fractions, count = self.polyhedron._short_series(**self.how)
        if self.console.json:
            return self.console.report(
                count=number_text(count), ehrhart_series=series_text(fractions)
            )
        self.print_series(series_text(fractions), count)

    def simplified(self) -> None:
        from lattepy.io.expressions import series_text

        numerator, denominator = self.polyhedron.ehrhart_series(**self.how)
        text = series_text({tuple(denominator): dict(enumerate(numerator))})
        count = sum(numerator[1:2]) + numerator[0] * denominator.count(1)  # the term in t
        if self.console.json:
            return self.console.report(
                count=number_text(count),
                ehrhart_series=text,
                numerator=strings(numerator),
                denominator=denominator,
            )
        self.print_series(text, count)

    def print_series(self, text: str, count: int) -> None:
        self.write([f"x := {text}:\n"])
        self.print_count(count)
        self.note_written("Rational function")
