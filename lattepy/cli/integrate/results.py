"""The work of `integrate`, reported in LattE's block."""

import os
from fractions import Fraction

from lattepy.api import Polyhedron
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.inputs import EMPTY, Input, input_key, options_from, read_input
from lattepy.errors import FormulaInput, OptionError, UnboundedError, VerificationError
from lattepy.io.integrands import POLYNOMIAL, POWERS, PRODUCTS, Integrand
from lattepy.io.numbers import decimal_text, number_text
from lattepy.io.text import decode, read_text
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.sets.set import Set

KINDS = {"monomials": POLYNOMIAL, "linear-forms": POWERS, "product-linear-forms": PRODUCTS}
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


class Integrating:
    def __init__(self, arguments: Arguments, console: Console) -> None:
        self.arguments, self.console = arguments, console
        source, valuation = arguments[input_key(arguments)], arguments.get("valuation")
        if valuation not in ("volume", "integrate"):
            raise OptionError("--valuation=volume, integrate or top-ehrhart is required")
        keys = [key for key in KINDS if key in arguments]
        if len(keys) > 1:
            raise OptionError(f"more than one integrand: --{' and --'.join(keys)}")
        path, kind = (arguments[keys[0]], KINDS[keys[0]]) if keys else ("-", None)
        if valuation == "integrate" and {path, source} <= {"-", "/dev/stdin"}:
            raise OptionError("the polytope and the integrand cannot both come from standard input")
        self.how: dict[str, Any] = {"options": options_from(arguments), "monitor": console}
        self.input: Input | None = None  # stays None for a formula
        self.domain = self.read_domain()
        self.integrand = self.read_integrand(path, kind) if valuation == "integrate" else None

    def read_domain(self) -> "Polyhedron | Set":
        try:
            self.input = read_input(self.arguments, self.console)
        except FormulaInput as formula:
            from lattepy.cli.count.sets import read_set

            return read_set(self.arguments, formula.text)
        return self.input.polyhedron

    def read_integrand(self, path: str, kind: str | None) -> Integrand:
        dimension = self.domain.ambient_dimension
        if path == "-" and os.isatty(0):
            self.console.warn(f"Type the integrand, in {dimension} variables, on one line:")
            return Integrand(decode("<stdin>", os.read(0, 1 << 16)), dimension, kind)
        return Integrand(read_text(path), dimension, kind)

    def compute(self, method: str | None) -> Fraction:
        if (integrand := self.integrand) is None:
            return self.domain.volume(method=method, **self.how)
        weight = integrand.polynomial() if integrand.kind == POLYNOMIAL else integrand.products()
        return self.domain.integral(weight, method=method, **self.how)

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
        closing = "Computational time (algorithms + processing + program control)\n"
        console.values(["\n", *entries, closing, f"     Total time: {console.seconds():.2f} sec\n"])
        return self.degenerate_ending(self.input) if self.input else 0

    def leave_count(self, count: int) -> None:
        from lattepy.cli.side_files import count_file, leave

        leave(count_file(count), self.console)

    def degenerate_ending(self, given: Input) -> int:
        if given.fails_as_empty:
            self.console.warn(EMPTY)
            self.leave_count(0)
            return 1
        if given.polyhedron.dimension == 0:
            count = given.polyhedron.count()
            self.console.note(f"The number of lattice points is {count}.")
            self.leave_count(count)
        return 0
