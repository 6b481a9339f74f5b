"""The operators of SMT-LIB's linear arithmetic. A ValueError's message follows the operator."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import combinations, pairwise
from math import inf
from typing import Any, NamedTuple

from lattepy.geometry.rationals import Rational
from lattepy.limits import MOST_BITS, MOST_SMT_EXPANSION
from lattepy.sets.formula import (
    Node,
    Sum,
    choice,
    compared,
    conjunction,
    difference,
    disjunction,
    either,
    linear,
    negation,
    rounded_down,
)

FORMULAS, NUMBERS, INTEGERS, ALIKE = "formulas", "numbers", "integers", "of one sort"


class Operator(NamedTuple):
    takes: str  # the sort of its arguments
    fewest: int
    most: float
    apply: Callable[..., Node]


def _at_least(a: Sum, b: Sum) -> Node:
    return compared(difference(a, b))


def _equal(a: Any, b: Any) -> Node:
    return compared(difference(a, b), True) if isinstance(a, Sum) else either(a, b, negation(b))


def _chain(relation: Callable[[Any, Any], Node]) -> Callable[..., Node]:
    return lambda *terms: conjunction([relation(a, b) for a, b in pairwise(terms)])


def _distinct(*terms: Node) -> Node:
    if len(terms) * (len(terms) - 1) > 2 * MOST_SMT_EXPANSION:
        raise ValueError(f"makes more pairs than the limit of {MOST_SMT_EXPANSION:,}")
    return conjunction([negation(_equal(a, b)) for a, b in combinations(terms, 2)])


def _minus(first: Sum, *others: Sum) -> Sum:
    return linear([(1 if others else -1, first), *((-1, other) for other in others)])


def _scaled(term: Sum, factor: Rational) -> Sum:
    product = linear([(factor, term)])
    for c in (product.constant, *(c for _, c in product.terms + product.compound)):
        if c.numerator.bit_length() + c.denominator.bit_length() > MOST_BITS:
            raise ValueError(f"makes a number beyond the limit of {MOST_BITS:,} bits")
    return product


def _times(a: Sum, b: Sum) -> Sum:
    if a.mask and b.mask:
        raise ValueError("makes a nonlinear term: all factors but one must be constants")
    return _scaled(a, b.constant) if a.mask else _scaled(b, a.constant)


def _divisor(term: Sum) -> Rational:
    if term.mask:
        raise ValueError("makes a nonlinear term: the divisor must be a constant")
    if not term.constant:
        raise ValueError("divides by zero")
    return term.constant


def _over(a: Sum, b: Sum) -> Sum:
    return _scaled(a, Fraction(1, _divisor(b)))


def _div(a: Sum, b: Sum) -> Sum:
    """The remainder is never negative, whatever the signs."""
    k = _divisor(b)
    sign = 1 if k > 0 else -1
    return linear([(sign, rounded_down(_scaled(a, Fraction(1, k * sign))))])


def _mod(a: Sum, b: Sum) -> Sum:
    return linear([(1, a), (-_divisor(b), _div(a, b))])


def divisible(a: Sum, b: Sum) -> Node:
    return compared(_mod(a, b), True)


def _ite(condition: Node, then: Any, otherwise: Any) -> Node:
    if isinstance(condition, Sum) or isinstance(then, Sum) != isinstance(otherwise, Sum):
        raise ValueError("takes a formula and two terms of one sort")
    return (choice if isinstance(then, Sum) else either)(condition, then, otherwise)


def _implies(*formulas: Node) -> Node:
    return disjunction([*map(negation, formulas[:-1]), formulas[-1]])


def _folded(operation: Callable[[Any, Any], Node]) -> Callable[..., Node]:
    return lambda *terms: reduce(operation, terms)


OPERATORS = {
    "not": Operator(FORMULAS, 1, 1, negation),
    "and": Operator(FORMULAS, 0, inf, lambda *formulas: conjunction(formulas)),
    "or": Operator(FORMULAS, 0, inf, lambda *formulas: disjunction(formulas)),
    "xor": Operator(FORMULAS, 1, inf, _folded(lambda a, b: negation(_equal(a, b)))),
    "=>": Operator(FORMULAS, 2, inf, _implies),
    "implies": Operator(FORMULAS, 2, inf, _implies),
    "iff": Operator(FORMULAS, 2, 2, _equal),
    "ite": Operator("", 3, 3, _ite),
    "=": Operator(ALIKE, 2, inf, _chain(_equal)),
    "distinct": Operator(ALIKE, 1, inf, _distinct),
    ">=": Operator(NUMBERS, 2, inf, _chain(_at_least)),
    "<=": Operator(NUMBERS, 2, inf, _chain(lambda a, b: _at_least(b, a))),
    "<": Operator(NUMBERS, 2, inf, _chain(lambda a, b: negation(_at_least(a, b)))),
    ">": Operator(NUMBERS, 2, inf, _chain(lambda a, b: negation(_at_least(b, a)))),
    "+": Operator(NUMBERS, 1, inf, lambda *terms: linear([(1, term) for term in terms])),
    "-": Operator(NUMBERS, 1, inf, _minus),
    "*": Operator(NUMBERS, 1, inf, _folded(_times)),
    "/": Operator(NUMBERS, 2, inf, _folded(_over)),
    "abs": Operator(NUMBERS, 1, 1, lambda a: choice(compared(a), a, _minus(a))),
    "to_real": Operator(NUMBERS, 1, 1, lambda a: a),
    "div": Operator(INTEGERS, 2, inf, _folded(_div)),
    "mod": Operator(INTEGERS, 2, 2, _mod),
    "to_int": Operator(INTEGERS, 1, 1, rounded_down),
    "is_int": Operator(INTEGERS, 1, 1, lambda a: _equal(a, rounded_down(a))),
}
