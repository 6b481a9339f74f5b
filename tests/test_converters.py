"""Formulas as SymPy's expressions and as LaTeX, against the formulas' own values."""

import re
from fractions import Fraction
from itertools import product

import numpy
import pandas
import pytest
import sympy
from sympy.abc import m, n, t

from lattepy import InputError, Polyhedron, StepPolynomial
from lattepy.ehrhart.step_polynomial import FractionalPart
from lattepy.io.latex import piecewise_latex
from lattepy.io.symbolic import piecewise_expression

TRIANGLE = Polyhedron.from_inequalities([(1, -2, -3)], nonnegative=True)
# Three chambers with floors; a congruence; an equation.
FAMILIES = [
    Polyhedron.from_constraints(A_eq=[[1, 2, 1, 0, -1, 0], [0, 1, 1, 1, 0, -1]], b_eq=[0, 0]),
    Polyhedron.from_constraints(A_eq=[[2, 4, -1, -3]], b_eq=[1]),
    Polyhedron.from_constraints([[3, -1, 0]], [2], [[0, 1, -2]], [1]),
]


def evaluated(latex, **values):
    """The value of the LaTeX, read by rewriting it as Python."""
    text = re.sub(r"\$|\\displaystyle|\\(begin|end){cases}|\\text{if }", "", latex)
    for pattern, python in [
        (r"_{(\d+)}", r"\1"),
        (r"\^{(\d+)}", r"**\1"),
        (r"\\equiv 0 \\pmod{(\d+)}", r")%\1 = (0"),
        (r"\\left\\lfloor", "floor("),
        (r"\\left\\{", "part("),
        (r"\\right(\\rfloor|\\})", ")"),
        (r"\\left|\\right", ""),
        (r"\\frac{", "Fraction("),
        (r"\\text{otherwise}", "1"),
        (r"}{", ","),
        (r"}", ")"),
        (r"=", "=="),
        (r"\\ge", ">="),
        (r"\\le", "<="),
        (r",\\ ", ") and ("),
        (r"(?<=[\w)]) (?!and)(?<!and )(?=[\w(])", "*"),
    ]:
        text = re.sub(pattern, python, text)
    names = values | {"Fraction": Fraction, "floor": lambda x: x // 1, "part": lambda x: x % 1}
    for case in text.split(r"\\"):
        value, _, condition = case.partition("&")
        if not condition or eval(f"({condition})", names):
            return eval(value.strip(), names)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("weight", [None, {(1, 1): -2}])
def test_step_polynomials(weight, real):
    formula = TRIANGLE.ehrhart_step_polynomial(weight, real=real)
    expression = formula.to_sympy()
    assert expression == sympy.sympify(formula) == formula.to_sympy(n).subs(n, t)
    for k in range(7):
        value = Fraction(5 * k, 4 if real else 1)
        expected = TRIANGLE.dilated(value).sum(weight or 1)
        assert expression.subs(t, value) == evaluated(formula._repr_latex_(), t=value) == expected


@pytest.mark.parametrize("family", FAMILIES)
def test_piecewise_counts(family):
    count = family.parametric_count(2)
    expression, latex = count.to_sympy(m, "n"), count._repr_latex_()
    for p0, p1 in product(range(-1, 6), range(-1, 4)):
        value = expression.subs({m: p0, n: p1})
        assert value == evaluated(latex, p0=p0, p1=p1) == count(p0, p1)


def test_nested_floors_in_conditions():
    steps = [((FractionalPart(3, (0, 1)), 1),), ((FractionalPart(2, (0, 1, 1)), 1),)]
    formula = StepPolynomial(1, steps, {((2, 1),): Fraction(1)}, floors=True)
    pieces = [(formula, [(1, -1, 3)], [], [])]
    expression = piecewise_expression(pieces, True, [n], "n")
    for k in range(9):
        value = evaluated(piecewise_latex(pieces, True, "n"), n=k)
        assert expression.subs(n, k) == value == (k % 3 < 2) * ((k + k // 3) // 2)


def test_one_chamber_has_no_value_elsewhere():
    piece = FAMILIES[0].parametric_count(2, chamber=(1, 9))
    assert piece.to_sympy([m, n]).subs({m: 9, n: 1}) is sympy.nan
    assert "otherwise" not in piece._repr_latex_()
    with pytest.raises(InputError, match="expected 2 symbols"):
        piece.to_sympy(n)
    for value in sympy.oo, sympy.nan, sympy.I:
        with pytest.raises(InputError, match="real and finite"):
            piece.to_sympy(value, value)


def test_a_long_formula_is_not_typeset():
    terms = {((0, k),): Fraction(k) for k in range(1, 1000)}
    assert StepPolynomial(1, [], terms)._repr_latex_() is None


@pytest.mark.parametrize("kind", [pandas.DataFrame, sympy.Matrix, numpy.array])
def test_a_table_of_parameters_is_read_by_rows(kind):
    count = FAMILIES[0].parametric_count(2)
    assert count(kind([[5, 4], [9, 1]])) == [count(5, 4), count(9, 1)]
