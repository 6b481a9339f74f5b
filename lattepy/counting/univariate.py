"""Polynomials in one variable, by their coefficients or by their forward differences."""

from collections.abc import Iterable
from operator import sub

from lattepy.geometry.vectors import Vector
from lattepy.light import Any


def trimmed(coefficients: Vector) -> Vector:
    """Without the zeros after the highest term. The constant term stays."""
    length = len(coefficients)
    while length > 1 and not coefficients[length - 1]:
        length -= 1
    return coefficients[:length]


def forward_differences(values: Iterable[Any]) -> list[Any]:
    """Those of the orders 0, 1, ... at the first of some equally spaced values.

    >>> forward_differences([1, 9, 25, 49])
    [1, 8, 8, 0]
    """
    row, differences = list(values), []
    while row:
        differences.append(row[0])
        row = list(map(sub, row[1:], row))
    return differences


def newton_value(differences: Vector, steps: int) -> int:
    """The value of the polynomial with these forward differences, that many steps further on."""
    total, binomial = 0, 1
    for k, difference in enumerate(differences):
        total, binomial = total + binomial * difference, binomial * (steps - k) // (k + 1)
    return total


def interpolated(values: Iterable[int], first: int = 0, step: int = 1) -> tuple[list[int], int]:
    """The polynomial with these values at first, first + step, ...: numerators and a denominator.

    >>> interpolated([1, 9, 25], 1, 2)
    ([0, 0, 8], 8)
    """
    *lower, highest = forward_differences(values)
    numerators, weight = [highest], 1
    for k in reversed(range(len(lower))):  # Newton's formula by Horner's rule
        weight *= (k + 1) * step
        node = first + k * step
        raised = [lower[k] * weight, *numerators]
        numerators = [x - node * y for x, y in zip(raised, [*numerators, 0])]
    return numerators, weight
