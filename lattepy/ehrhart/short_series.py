"""The Ehrhart series as a sum of simple fractions, which stays short whatever the period.

Each term of the homogenized generating function becomes a function of t and s under
x = (1 + s)^form, and its constant term in s is taken. For a ray of height h != 0 and value c,
with T = t^h and e = (1 + s)^c - 1, the factor 1 / (1 - T (1 + e)) is sum_j e^j T^j / (1 - T)^(j+1).
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from lattepy.counting.barvinok.generating import term_plan, terms
from lattepy.errors import NotGeneric
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws
from lattepy.geometry.reduction import Shape
from lattepy.geometry.vectors import dot
from lattepy.light import Any
from lattepy.results import Term

# Sorted exponents e of a denominator prod (1 - t^e), with the numerator's coefficient by power.
ShortSeries = dict[tuple[int, ...], dict[int, Fraction]]
Series = Sequence[Any]  # of integers or fractions


def _binomials(exponent: int, length: int) -> list[int]:
    """The series of (1 + s)^exponent."""
    series = [1]
    for k in range(1, length):
        series.append(series[-1] * (exponent - k + 1) // k)
    return series


def _times(x: Series, y: Series) -> Series:
    return [dot(x[k::-1], y) for k in range(len(x))]


def _over(x: Series, y: Series) -> Series:
    result: list[Any] = []
    for k, coefficient in enumerate(x):
        result.append(Fraction(coefficient - dot(result, y[k:0:-1]), y[0]))
    return result


def _add_term(total: ShortSeries, term: Term) -> None:
    poles = [c for h, c in term.rays if h == 0]
    if not all(poles):
        raise NotGeneric("the generic form vanishes on a ray of height 0")
    length = len(poles) + 1
    series: Series = [term.sign * (-1) ** len(poles)] + [0] * len(poles)
    for c in poles:
        series = _over(series, _binomials(c, length + 1)[1:])
    expansions: list[tuple[list[int], int, Series]] = [([], 0, series)]
    for h, c in (ray for ray in term.rays if ray[0]):
        excess, grown = [0, *_binomials(c, length)[1:]], []
        for exponents, power, factor in expansions:
            j = 0
            while any(factor):
                grown.append((exponents + [h] * (j + 1), power + h * j, factor))
                factor, j = _times(factor, excess), j + 1
        expansions = grown
    for height, value in term.points:
        numerator = _binomials(value, length)[::-1]
        for exponents, power, factor in expansions:
            total[tuple(sorted(exponents))][height + power] += dot(factor, numerator)


def short_series(shape: Shape, stride: int, runner: Runner, interior: bool) -> ShortSeries:
    """The series of a polytope whose dilate by `stride` is the shape."""
    plan = term_plan(shape, runner.options, homogenized=True)
    draw, bits = Draws(runner.options.seed), 8
    while True:
        heights = [stride] + [0] * shape.dimension
        generic = [0, *(draw(1 << bits) for _ in range(shape.dimension))]
        total: ShortSeries = defaultdict(lambda: defaultdict(Fraction))
        try:
            for term in terms(shape, plan, [heights, generic], runner, interior):
                _add_term(total, term)
        except NotGeneric:
            bits += 8
        else:
            return total
