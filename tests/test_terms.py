"""The kernel's loops over terms and short vectors, against their definitions."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement
from math import prod

import pytest

from lattepy.kernel.short_vectors import dot, dot_products, negated
from lattepy.kernel.terms import add_terms, weighted_products


def test_terms_that_cancel_are_dropped():
    total = {"x": 6, "y": 2**80}
    add_terms(total, "xyzzw", [2, 1, 5, -4, 0], -3)
    assert total == {"y": 2**80 - 3, "z": -3}
    with pytest.raises(IndexError):
        add_terms(total, "xy", [1])


@pytest.mark.parametrize("variables", range(5))
def test_products_are_ordered_by_degree_and_then_by_their_last_factors(variables):
    draw = random.Random(variables)
    numbers, weights = ([draw.randint(-(2**70), 2**70) for _ in range(n)] for n in (variables, 4))
    assert weighted_products(numbers, weights) == [
        weight * prod(numbers[v] for v in factors)
        for j, weight in enumerate(weights)
        for factors in sorted(
            combinations_with_replacement(range(variables), j), key=lambda x: x[::-1]
        )
    ]


def test_short_vectors_take_any_numbers_and_iterables():
    assert dot(iter([2**70, Fraction(1, 2), 9]), (3, 4)) == 3 * 2**70 + 2
    assert dot_products([(1, 2), [0, -1]], zip([1, 3], [5, 7])) == [[11, 17], [-5, -7]]
    assert negated(range(3)) == (0, -1, -2)
