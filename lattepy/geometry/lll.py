"""LLL reduction of integer rows of any size. It guides choices and never decides a result."""

from lattepy.geometry.vectors import Matrix, bit_size, dot, identity, matrix_product
from lattepy.kernel import build

LEADING_BITS = 40
SETTLED_BITS = 10  # a transformation this small did not use up the leading bits


def reduced_rows(rows: Matrix) -> Matrix:
    """Another basis of the same lattice, whose first rows are short.

    As in Lehmer's gcd, the kernel reduces the leading bits and the transformation that it
    finds is applied to the whole numbers. A row far shorter than the others stays in the
    basis, but they are not reduced against it.
    """
    return build.reduce_basis(rows) if bit_size(rows) <= LEADING_BITS else reduction(rows)[0]


def reduction(rows: Matrix) -> tuple[Matrix, Matrix]:
    """Like `reduced_rows`, for rows that may be dependent; also gives the transformation."""
    unit = identity(len(rows))
    total: Matrix = unit
    while True:
        excess = bit_size(rows) - LEADING_BITS
        up, down = max(-excess, 0), max(excess, 0)
        leading = [[x << up >> down for x in row] + e for row, e in zip(rows, unit)]
        step = [row[-len(rows) :] for row in build.reduce_basis(leading)]
        before, rows = _length(rows), matrix_product(step, rows)
        total = step if total is unit else matrix_product(step, total)
        if bit_size(step) <= SETTLED_BITS or _length(rows) >= before:
            return rows, total


def _length(rows: Matrix) -> int:
    return sum(bit_size([row]) for row in rows)


def reducing_transformation(rows: Matrix) -> Matrix:
    """A unimodular matrix that makes all the rows short, however unequal their lengths."""
    rows, transformation = reduction(rows)
    if bit_size(rows) > LEADING_BITS and _far_from_orthogonal(rows):
        from lattepy.geometry.fplll import lll_transformation

        return matrix_product(lll_transformation(rows), transformation)
    return transformation


def _far_from_orthogonal(rows: Matrix) -> bool:
    squares = [dot(row, row) for row in rows]
    return any(
        abs(dot(x, y)) > square << SETTLED_BITS for x in rows for y, square in zip(rows, squares)
    )
