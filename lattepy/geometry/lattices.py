"""Lattices cut out by equations, and coordinates in them."""

from lattepy.geometry.lll import reduced_rows
from lattepy.geometry.simplex import Elimination, homogeneous
from lattepy.geometry.vectors import (
    MANY_PRODUCTS,
    Matrix,
    Vector,
    bit_size,
    dot,
    identity,
    matrix_product,
    negated,
    primitive,
    transposed,
)

GROWTH_BITS = 16  # a basis with larger entries is reduced before the next equation


def _split_off(basis: Matrix, form: Vector) -> tuple[list[Vector], Vector | None]:
    """Change the basis by Euclid's algorithm until the form vanishes on all but one vector."""
    vectors = list(basis)
    values = {i: value for i, vector in enumerate(vectors) if (value := dot(form, vector))}
    while len(values) > 1:
        least = min(values, key=lambda i: abs(values[i]))
        for i in [i for i in values if i != least]:
            quotient = (2 * values[i] + values[least]) // (2 * values[least])
            vectors[i] = [x - quotient * y for x, y in zip(vectors[i], vectors[least])]
            values[i] -= quotient * values[least]
            if values[i] == 0:
                del values[i]
    return vectors, vectors.pop(next(iter(values))) if values else None


def orthogonal_part(
    basis: Matrix, rows: Matrix, done: int, most_bits: int, settled: bool
) -> tuple[Matrix, int]:
    """Split off the next rows until the basis is too long, and say how many are done then.

    A `settled` basis is not too long until it changes. kernel/exact/matrices.pxi has the twin.
    """
    while basis and done < len(rows):
        basis, dropped = _split_off(basis, rows[done])
        done += 1
        if (dropped or not settled) and bit_size(basis) > most_bits:
            break
    return basis, done


def integer_kernel(rows: Matrix, length: int) -> Matrix:
    """A basis of the integer vectors that are orthogonal to the rows.

    >>> integer_kernel([[2, 4]], 2)
    [[-2, 1]]
    """
    basis: Matrix = identity(length)
    restrict, done, settled = orthogonal_part, 0, True
    if len(rows) * length * length > MANY_PRODUCTS:
        from lattepy.kernel import exact

        restrict = exact.orthogonal_part
    while basis and done < len(rows):
        basis, done = restrict(basis, rows, done, GROWTH_BITS, settled)
        if basis and done < len(rows):
            basis, before = reduced_rows(basis), basis
            settled = basis == before
    return basis


def affine_lattice(equations: Matrix, dimension: int) -> Matrix | None:
    """A frame for the solutions of b + <a, x> = 0, or None if there is no rational one.

    The frame is a basis of the integer (t, x) with t b + <a, x> = 0. Its first vector has
    the least positive t, and the others have t = 0.
    """
    directions, origin = _split_off(integer_kernel(equations, dimension + 1), [1])
    if origin is None:
        return None
    return [origin if origin[0] > 0 else negated(origin), *directions]


def determinant(square: Matrix) -> int:
    """By Bareiss's elimination.

    >>> determinant([[0, 2], [3, 1]])
    -6
    """
    rows, previous, sign = list(square), 1, 1
    while rows:
        k = next((k for k, row in enumerate(rows) if row[0]), None)
        if k is None:
            return 0
        lead, *rest = rows.pop(k)
        rows = [
            [(lead * x - row[0] * y) // previous for x, y in zip(row[1:], rest)] for row in rows
        ]
        previous, sign = lead, sign * (-1) ** k
    return sign * previous


def inverse_columns(rows: Matrix) -> tuple[list[tuple[int, ...]], int]:
    """The dual basis of independent rows, over a denominator: |det| if the rows are square.

    Column i has the product `det` with row i, and 0 with the others.

    >>> inverse_columns([(2, 0), (1, 1)])
    ([(1, -1), (0, 2)], 2)
    """
    solved = Elimination(len(rows[0]), homogeneous(rows))
    columns = sorted(zip(solved.tableau.tight, transposed(solved.coordinates())))
    return [column for row, column in columns if row >= 0], solved.tableau.det


def directions_in(basis: Matrix, vectors: Matrix) -> list[tuple[int, ...]]:
    """The coordinates of vectors in the span of independent ones, made primitive."""
    return list(map(primitive, matrix_product(vectors, transposed(inverse_columns(basis)[0]))))


def hermite_form(vectors: Matrix, columns: int) -> tuple[list[Vector], list[Vector]]:
    """Other generators of the lattice: a basis in Hermite's form on the first columns, and the
    rest, which are zero there.

    >>> hermite_form([(4, 1), (6, 0)], 1)
    ([[2, -1]], [[0, 3]])
    """
    echelon: list[Vector] = []
    rest = list(vectors)

    def less(x: Vector, y: Vector, column: int) -> Vector:
        quotient = x[column] // y[column]
        return [a - quotient * b for a, b in zip(x, y)] if quotient else x

    for column in range(columns):
        active, rest = [x for x in rest if x[column]], [x for x in rest if not x[column]]
        while len(active) > 1:
            least, *others = sorted(active, key=lambda x: abs(x[column]))
            others = [less(x, least, column) for x in others]
            active = [least, *(x for x in others if x[column])]
            rest += [x for x in others if not x[column]]
        for x in active:
            lead = x if x[column] > 0 else negated(x)
            echelon = [*(less(y, lead, column) for y in echelon), lead]
    return echelon, rest
