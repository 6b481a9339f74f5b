"""Integer vectors, and matrices as sequences of rows."""

from collections.abc import Iterable, Sequence
from math import gcd

from lattepy.kernel.short_vectors import dot as dot
from lattepy.kernel.short_vectors import dot_products
from lattepy.kernel.short_vectors import negated as negated

Vector = Sequence[int]
Matrix = Sequence[Vector]

MANY_PRODUCTS = 4000  # are worth importing the kernel for numbers of any size


def combination(factors: Vector, rows: Matrix) -> list[int]:
    """The sum of factors[i] * rows[i].

    >>> combination([2, -1], [[1, 0, 3], [0, 5, 1]])
    [2, -5, 5]
    """
    return dot_products([factors], zip(*rows))[0]


def matrix_product(left: Matrix, right: Matrix) -> list[list[int]]:
    if right and len(left) * len(right) * len(right[0]) > MANY_PRODUCTS:
        from lattepy.kernel import exact

        return exact.matrix_product(left, right)
    return dot_products(left, zip(*right))


def transposed(rows: Matrix) -> list[tuple[int, ...]]:
    return list(zip(*rows))


def identity(size: int) -> list[list[int]]:
    return [[0] * i + [1] + [0] * (size - 1 - i) for i in range(size)]


def primitive(x: Vector) -> tuple[int, ...]:
    """The shortest integer vector in the same direction."""
    divisor = gcd(*x)
    return tuple(x) if divisor <= 1 else tuple([entry // divisor for entry in x])


def distinct_directions(rows: Iterable[Vector]) -> list[tuple[int, ...]]:
    return [row for row in dict.fromkeys(map(primitive, rows)) if any(row)]


def bit_size(rows: Iterable[Vector]) -> int:
    """The number of bits in the largest entry."""
    return max([max(max(row), -min(row)) for row in rows if row], default=0).bit_length()


def sign(x: int) -> int:
    return (x > 0) - (x < 0)


def ceiling(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def pivoted(x: Vector, a: Vector, j: int, det: int) -> list[int]:
    """Coordinates x, scaled by det, after the vector with coordinates a replaces basis vector j.

    The results are scaled by |a[j]|, the new determinant. The division is exact.
    """
    a_j, x_j = a[j], x[j]
    divisor = det if a_j > 0 else -det
    result = [(x_i * a_j - a_i * x_j) // divisor for x_i, a_i in zip(x, a)]
    result[j] = x_j if a_j > 0 else -x_j
    return result
