"""The work of `integrate --valuation=top-ehrhart`, reported as LattE's Maple script reports it."""

from fractions import Fraction

from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments
from lattepy.cli.files import clear_output, write_file
from lattepy.cli.inputs import EMPTY, input_key, integer_option, options_from, read_input
from lattepy.cli.integrate.results import UNBOUNDED, closing
from lattepy.cli.weights import weight_source
from lattepy.ehrhart.dilation import assembled
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.errors import OptionError, UnboundedError
from lattepy.io.numbers import number_text


class TopEhrhart:
    def __init__(self, arguments: Arguments, console: Console) -> None:
        self.console, self.real = console, "real-dilations" in arguments
        self.output = arguments.get("top-ehrhart-save")
        unweighted = "top-ehrhart-unweighted" in arguments
        source = weight_source(arguments, typed="interactive-mode" in arguments and not unweighted)
        if self.output is not None:
            inputs = [arguments[input_key(arguments)], *([source.path] if source else [])]
            clear_output(self.output, *inputs)
        if source and unweighted:
            raise OptionError("--top-ehrhart-unweighted contradicts the polynomial that is given")
        self.count = integer_option(arguments, "num-coefficients")
        if self.count == 0:
            raise OptionError("--num-coefficients must be at least 1")
        self.options, self.input = options_from(arguments), read_input(arguments, console)
        self.weight = source and source.read(self.input.polyhedron.ambient_dimension, console)

    def save(self, terms: list[str]) -> None:
        if self.output is not None:
            lead = "" if self.count else "\\ \n+ "
            between = lead or " + "
            write_file(self.output, ["epoly:= ", lead, between.join(terms or ["0"]), ";\n"])

    def run(self) -> int:
        console = self.console
        if not self.input.polyhedron.is_bounded:
            console.values([UNBOUNDED] * (not console.json))
            raise UnboundedError
        coefficients = self.input.polyhedron._top_coefficients(
            self.weight, self.count, self.real, self.options, console
        )
        if console.json:
            known = list(coefficients)
            polynomial = assembled(known, self.real)
            self.save([_term(*each) for each in known if self.output])
            console.report(step_polynomial=polynomial.as_json(), expression=str(polynomial))
            return 0
        start, terms, at_one = console.seconds(), [], Fraction()
        console.values(["Starting to compute the Ehrhart polynomial\n"])
        for power, coefficient in coefficients:
            terms.append(_term(power, coefficient))
            console.values([] if self.count else ["+ ", terms[-1], "\n"])
            at_one += coefficient(1)
        self.save(terms)
        console.values(
            [
                f"\n\n\nThe Ehrhart polynomial={' + '.join(terms) or 0}\n",
                f"Evaluation at 1 is {number_text(at_one)}\n",
                f"Total Maple time {console.seconds() - start:.3f}\n\n",
                closing(console),
            ]
        )
        if self.input.fails_as_empty:
            console.warn(EMPTY)
        return int(self.input.fails_as_empty)


def _term(power: int, coefficient: StepPolynomial) -> str:
    return f"({coefficient})" + (f"*T^{power}" if power else "")
