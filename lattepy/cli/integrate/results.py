"""The work of `integrate`, reported in LattE's block."""

from fractions import Fraction

from lattepy.api import Polyhedron
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, Input, input_key, options_from, read_input
from lattepy.cli.weights import weight_key, weight_source
from lattepy.errors import FormulaInput, OptionError, UnboundedError, VerificationError
from lattepy.io.integrands import POLYNOMIAL, POWERS, PRODUCTS
from lattepy.io.numbers import decimal_text, number_text
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.sets.set import Set

SUBJECTS = {
    POLYNOMIAL: "a polynomial as linear forms",
    POWERS: "linear forms",
    PRODUCTS: "products of linear forms",
}
VOLUME_METHODS = {"triangulation": "triangulation-determinant", "cones": "cone decomposition"}
INTEGRAL_METHODS = {"triangulation": "triangulation", "cones": "cone"}
BOTH = ["triangulation", "cones"]
# With both methods LattE adds this third entry, so spelled. Our triangulation method treats
# monomials as products of forms in any case, so the entry repeats its result.
THIRD_TITLE = (
    "Integration of a polynomail as products of linear forms (using the triangulation method)"
)
UNBOUNDED = "Cannot compute valuation for unbounded polyhedron.\n"  # callers look for it


def closing(console: Console) -> str:
    return (
        "Computational time (algorithms + processing + program control)\n"
        f"     Total time: {console.seconds():.2f} sec\n"
    )


class Integrating:
    def __init__(self, arguments: Arguments, console: Console) -> None:
        self.arguments, self.console = arguments, console
        input_key(arguments)  # a missing input is the first thing to complain of
        valuation, source = arguments.get("valuation"), None
        if valuation == "integrate":
            source = weight_source(arguments, typed=True, noun="integrand")
        elif valuation == "volume":
            weight_key(arguments, "integrand")  # one is ignored, but two are a mistake
        else:
            raise OptionError("--valuation=volume, integrate or top-ehrhart is required")
        self.how: dict[str, Any] = {"options": options_from(arguments), "monitor": console}
        self.input: Input | None = None  # stays None for a formula
        self.domain = self.read_domain()
        self.integrand = source and source.integrand(self.domain.ambient_dimension, console)

    def read_domain(self) -> "Polyhedron | Set":
        try:
            self.input = read_input(self.arguments, self.console)
        except FormulaInput as formula:
            from lattepy.cli.count.sets import read_set

            return read_set(self.arguments, formula.text)
        return self.input.polyhedron

    def compute(self, method: str | None) -> Fraction:
        if self.integrand is None:
            return self.domain.volume(method=method, **self.how)
        return self.domain.integral(self.integrand.weight(), method=method, **self.how)

    def titles(self, methods: list[str]) -> list[tuple[str, str]]:
        """The entries of the block, each with the method whose result it shows."""
        if self.integrand is None:
            return [(f"Volume (using the {VOLUME_METHODS.get(m, m)} method)", m) for m in methods]
        kind = self.integrand.kind
        titles = [
            (f"Integration of {SUBJECTS[kind]} (using the {INTEGRAL_METHODS.get(m, m)} method)", m)
            for m in methods
        ]
        if kind == POLYNOMIAL and len(methods) > 1:
            return [*titles, (THIRD_TITLE, "triangulation")]
        return titles[:1] if kind == PRODUCTS else titles

    def run(self) -> int:
        console, chosen = self.console, self.arguments.get("method")
        shown = BOTH if chosen is None or chosen == "all" else [chosen]
        if self.input and 0 < self.input.polyhedron.dimension < self.domain.ambient_dimension:
            console.note(
                "It is not full-dimensional: using the lattice measure of its affine hull."
            )
        answers, times = set(), {}
        for method in shown if chosen else [None]:
            start = console.seconds()
            try:
                answers.add(self.compute(method))
            except UnboundedError:
                if not console.json:
                    console.values([UNBOUNDED])
                raise
            times[method] = console.seconds() - start
        if len(answers) > 1:
            raise VerificationError("the two methods disagree; the result is withheld")
        (answer,) = answers
        exact, decimal = number_text(answer), decimal_text(answer)
        if console.json:
            console.report(
                **{"integral" if self.integrand else "volume": exact, "decimal": decimal}
            )
            return 0
        entries = (
            f"{title}\n     Answer: {exact}\n     Decimal: {decimal}\n"
            f"     Time: {times[chosen and method]:.2f} sec\n"
            for title, method in self.titles(shown)
        )
        console.values(["\n", *entries, closing(console)])
        return self.degenerate_ending(self.input) if self.input else 0

    def leave_count(self, count: int) -> None:
        from lattepy.cli.side_files import count_file, leave

        leave(count_file(count), self.console)

    def degenerate_ending(self, given: Input) -> int:
        """The exit status. For an empty polytope or a single point, LattE leaves a count too."""
        if given.fails_as_empty:
            self.console.warn(EMPTY)
            self.leave_count(0)
            return 1
        if given.polyhedron.dimension == 0:
            count = given.polyhedron.count()
            self.console.note(f"The number of lattice points is {count}.")
            self.leave_count(count)
        return 0
