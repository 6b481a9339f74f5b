"""Constraints in the form that SciPy's `linprog` takes."""

from contextlib import suppress
from math import inf, isnan
from typing import Any

from lattepy.arguments import Rows, entries, given_dimension, matrices, rational, shown
from lattepy.arguments.foreign import REFUSALS, NotANumber, is_single, unpacked
from lattepy.errors import InputError, LimitError
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.limits import MOST_DIMENSIONS


def constraints(
    upper: tuple[Rows | None, Any],
    equal: tuple[Rows | None, Any],
    bounds: Any,
    dimension: int | None,
    floats: str | None,
) -> Inequalities:
    """The x within the bounds with A x <= b for the first (A, b), and A x = b for the other."""
    dimension = given_dimension(dimension)
    pairs, listed = _pairs(bounds)
    if dimension is None and listed and (pairs[1:] or (upper[0] is None and equal[0] is None)):
        dimension = len(pairs)
    d, (a_ub, a_eq) = matrices(dimension, upper[0], equal[0], floats=floats)
    if d > MOST_DIMENSIONS:
        raise LimitError(f"the dimension is limited to {MOST_DIMENSIONS}")
    if len(pairs) not in (1, d):
        raise InputError(f"expected 1 or {d} pairs of bounds, but got {len(pairs)}")
    limits = zip(a_ub, _sides(upper[1], len(a_ub), "ub"))
    rows = [row for a, b in limits for row in _at_most(a, b, 1, floats)]
    for k, pair in enumerate(pairs * d if len(pairs) == 1 else pairs):
        unit = [0] * k + [1] + [0] * (d - 1 - k)
        for sign, bound in zip((-1, 1), pair):
            rows += [] if _is_missing(bound) else _at_most(unit, bound, sign, floats)
    values = (rational(b, floats) for b in _sides(equal[1], len(a_eq), "eq"))
    return Inequalities(d, rows, [cleared([b, *(-x for x in a)])[0] for a, b in zip(a_eq, values)])


def _at_most(form: Any, limit: Any, sign: int, floats: str | None) -> list[list[int]]:
    """The row, if any is needed, for sign * <form, x> <= sign * limit."""
    try:
        value: Rational = rational(limit, floats)
    except NotANumber:
        if abs(infinite := _as_float(limit)) != inf:
            raise
        return [] if sign * infinite > 0 else [[-1] + [0] * len(form)]
    return [cleared([sign * value, *[-sign * x for x in form]])[0]]


def _as_float(number: Any) -> float:
    with suppress(*REFUSALS):
        return 0.0 if isinstance(number, str) else float(number)
    return 0.0


def _is_missing(bound: Any) -> bool:
    """NumPy and pandas turn None into NaN, or into pandas' NA."""
    return bound is None or type(bound).__name__ == "NAType" or isnan(_as_float(bound))


def _sides(numbers: Any, count: int, kind: str) -> list[Any]:
    result = [] if numbers is None else [numbers] if is_single(numbers) else entries(numbers)
    if len(result) != count:
        raise InputError(f"A_{kind} has {count} rows, but b_{kind} has {len(result)} numbers")
    return result


def _pairs(bounds: Any) -> tuple[list[list[Any]], bool]:
    """The pairs (lower, upper), and whether they came as a list, which tells the dimension."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's Bounds
        bounds = zip(entries(bounds.lb), entries(bounds.ub))
    items = [] if bounds is None else unpacked(bounds)[0]
    listed = not all(map(is_single, items))
    pairs = [entries(pair) for pair in items] if listed else [items or [0, None]]
    if [*map(len, pairs)] == [1, 1]:  # one pair, as a column
        pairs, listed = [pairs[0] + pairs[1]], False
    for pair in pairs:
        if len(pair) != 2:
            raise InputError(f"{shown(pair)} is not a pair of a lower and an upper bound")
    return pairs, listed
