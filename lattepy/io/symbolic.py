"""Step polynomials and piecewise counts as SymPy's expressions."""

from collections.abc import Iterable, Sequence
from typing import Any

from lattepy.arguments import entries, shown
from lattepy.errors import InputError, OptionError
from lattepy.geometry.vectors import Vector


def _sympy() -> Any:
    try:
        import sympy
    except ImportError:
        raise OptionError("converting a formula needs SymPy: install sympy") from None
    return sympy


def _symbols(given: Sequence[Any], names: Sequence[str]) -> list[Any]:
    """What stands for the parameters: symbols, names or expressions, singly or in one list."""
    sympy = _sympy()
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = entries(given[0])
    if given and len(given) != len(names):
        raise InputError(f"expected {len(names)} symbols, but got {len(given)}")
    symbols = [sympy.Symbol(x) if isinstance(x, str) else x for x in given or names]
    for symbol in symbols:
        if not isinstance(symbol, sympy.Expr):
            raise InputError(f"{shown(symbol)} is neither a name nor an expression of SymPy")
        if symbol.is_real is False or symbol.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            raise InputError(f"a parameter must be real and finite, which {shown(symbol)} is not")
    return symbols


def _affine(row: Vector, symbols: Sequence[Any]) -> Any:
    return _sympy().Add(row[0], *(a * x for a, x in zip(row[1:], symbols) if a))


def _variables(formula: Any, symbols: Sequence[Any]) -> list[Any]:
    """The parameters and then the steps, each of which may use those before it."""
    sympy, variables = _sympy(), list(symbols)

    def part(denominator: int, form: Vector) -> Any:
        quotient = _affine(form, variables) / denominator
        return sympy.floor(quotient) if formula.floors else sympy.Mod(quotient, 1)

    for step in formula.steps:
        variables.append(sympy.Add(*(w * part(*each) for each, w in step)))
    return variables


def _expression(formula: Any, variables: Sequence[Any]) -> Any:
    sympy = _sympy()
    terms = (
        sympy.Mul(sympy.Rational(c.numerator, c.denominator), *(variables[v] ** e for v, e in m))
        for m, c in formula.terms.items()
    )
    return sympy.Add(*terms)


def step_expression(formula: Any, symbols: Sequence[Any], names: Sequence[str]) -> Any:
    """A StepPolynomial. Without symbols, the parameters get these names."""
    return _expression(formula, _variables(formula, _symbols(symbols, names)))


def piecewise_expression(
    pieces: Iterable[Any], complete: bool, symbols: Sequence[Any], names: Sequence[str]
) -> Any:
    """Disjoint pieces. Outside them the value is 0 if they are complete, and else undefined."""
    sympy, symbols, cases = _sympy(), _symbols(symbols, names), []
    for formula, inequalities, equations, congruences in pieces:
        variables = _variables(formula, symbols)
        conditions = [
            *(_affine(row, variables) >= 0 for row in inequalities),
            *(sympy.Eq(_affine(row, variables), 0) for row in equations),
            *(sympy.Eq(sympy.Mod(_affine(row, variables), m), 0) for row, m in congruences),
        ]
        cases.append((_expression(formula, variables), sympy.And(*conditions)))
    return sympy.Piecewise(*cases, (0 if complete else sympy.nan, True))
