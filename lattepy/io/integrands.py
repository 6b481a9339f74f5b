"""Integrands, as LattE's nested lists."""

from lattepy.errors import InputError
from lattepy.geometry.rationals import Rational
from lattepy.io.text import Text, Tokens
from lattepy.light import NamedTuple, TypeAlias
from lattepy.limits import MOST_DEGREE, MOST_NESTING

POLYNOMIAL, POWERS, PRODUCTS = "p", "l", "d"  # the letters that name them on standard input

Polynomial: TypeAlias = dict[tuple[int, ...], Rational]
Factor: TypeAlias = tuple[int, list[Rational]]
Products: TypeAlias = list[tuple[Rational, list[Factor]]]


class Node(NamedTuple):
    line: int
    value: "Rational | list[Node]"


def _read_node(tokens: Tokens, depth: int) -> Node:
    if tokens.peek() != "[":
        number = tokens.number("an item of a list")
        return Node(tokens.line, number)
    tokens.expect("[")
    if depth == MOST_NESTING:
        raise tokens.error(f"brackets are nested deeper than the limit of {MOST_NESTING}")
    line, items = tokens.line, []
    while tokens.peek() != "]":
        items.append(_read_node(tokens, depth + 1))
        if tokens.peek() != "]":
            tokens.expect(",")
    tokens.expect("]")
    return Node(line, items)


class Integrand:
    """The first list in a text. Without a kind, a letter before it or its shape gives one."""

    def __init__(self, text: Text, dimension: int, kind: str | None = None) -> None:
        self.text, self.dimension = text, dimension
        tokens = Tokens(text, marks="[],")
        if kind is None and tokens.peek() in (POLYNOMIAL, POWERS, PRODUCTS):
            kind = tokens.take("the kind").lower()
        root = _read_node(tokens, 0)
        if tokens.ahead and tokens.ahead[0] == tokens.line and tokens.peek() not in (";", ":"):
            raise tokens.error_at_next("after the integrand")
        pairs = [
            self.items(term, "a term [coefficient, [...]]", 2)
            for term in self.items(root, "a list of terms")
        ]
        self.terms = [(self.number(coefficient), rest) for coefficient, rest in pairs]
        self.kind = kind or self.apparent_kind()

    def apparent_kind(self) -> str:
        items = [item.value for _, rest in self.terms for item in self.items(rest, "a list")]
        if not any(isinstance(item, list) for item in items):
            return POLYNOMIAL
        return PRODUCTS if isinstance(items[0], list) else POWERS

    def error(self, node: Node, cause: str) -> InputError:
        return self.text.error(node.line, cause)

    def items(self, node: Node, what: str, length: int | None = None) -> list[Node]:
        if not isinstance(node.value, list) or length not in (None, len(node.value)):
            raise self.error(node, f"expected {what}")
        return node.value

    def number(self, node: Node) -> Rational:
        if isinstance(node.value, list):
            raise self.error(node, "expected a number, but found a list")
        return node.value

    def vector(self, node: Node, of: str) -> list[Node]:
        what = f"a list of {self.dimension} {of}, one for each variable of the polytope"
        return self.items(node, what, self.dimension)

    def exponents(self, nodes: list[Node]) -> list[int]:
        numbers = [self.number(node) for node in nodes]
        if any(x < 0 or x.denominator != 1 for x in numbers):
            raise self.error(nodes[0], "an exponent must be a nonnegative integer")
        if sum(numbers) > MOST_DEGREE:
            raise self.error(nodes[0], f"the degree is beyond the limit of {MOST_DEGREE}")
        return [x.numerator for x in numbers]

    def weight(self) -> Polynomial | Products:
        return self.polynomial() if self.kind == POLYNOMIAL else self.products()

    def polynomial(self) -> Polynomial:
        result: Polynomial = {}
        for coefficient, rest in self.terms:
            monomial = tuple(self.exponents(self.vector(rest, "exponents")))
            result[monomial] = result.get(monomial, 0) + coefficient
        return result

    def products(self) -> Products:
        result = []
        for coefficient, rest in self.terms:
            factors = [rest] if self.kind == POWERS else self.items(rest, "a list of factors")
            pairs = [self.items(factor, "a power [exponent, [form]]", 2) for factor in factors]
            forms = [
                [self.number(x) for x in self.vector(form, "coefficients")] for _, form in pairs
            ]
            result.append((coefficient, list(zip(self.exponents([e for e, _ in pairs]), forms))))
        return result
