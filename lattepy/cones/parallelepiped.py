"""The fundamental parallelepiped of a cone of index D, as the group M / D Z^d."""

from collections.abc import Iterator
from itertools import product

from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.light import NamedTuple


class Generator(NamedTuple):
    """A group element that is zero before its column, where it is index / order."""

    column: int
    order: int
    entries: Vector


def group_generators(lattice: Matrix, index: int) -> list[Generator]:
    """Hermite's form modulo the index: each element is one sum of n_k g_k, 0 <= n_k < order_k."""
    rows: list[Vector] = [[x % index for x in row] for row in lattice]
    generators, missing = [], index
    for column in range(len(rows)):
        if missing == 1:
            break
        lead: Vector = [index * (k == column) for k in range(len(rows))]
        for i, row in enumerate(rows):
            if lead[column] * missing == index:
                break
            lead, rows[i] = _eliminate(lead, row, column, index)
        if lead[column] < index:
            generators.append(Generator(column, index // lead[column], lead))
            missing //= generators[-1].order
    return generators


def _eliminate(x: Vector, y: Vector, column: int, modulus: int) -> tuple[Vector, Vector]:
    """A unimodular change of two rows that leaves their gcd in the column of the first."""
    if y[column] == 0:
        return x, y
    a, b, s, t, next_s, next_t = x[column], y[column], 1, 0, 0, 1
    while b:
        q = a // b
        a, b, s, next_s, t, next_t = b, a - q * b, next_s, s - q * next_s, next_t, t - q * next_t
    return (
        [(s * u + t * v) % modulus for u, v in zip(x, y)],
        [(next_s * u + next_t * v) % modulus for u, v in zip(x, y)],
    )


def annihilator(generators: list[Generator], index: int, dimension: int) -> Matrix:
    """A triangular basis of the s with <s, g> = 0 modulo the index for every generator."""
    orders = {generator.column: generator.order for generator in generators}
    basis = []
    for j in range(dimension):
        row = [orders.get(j, 1) * (k == j) for k in range(dimension)]
        for column, _, entries in reversed(generators):
            if column < j:
                row[column] = -dot(entries, row) % index // entries[column]
        basis.append(row)
    return basis


def parallelepiped_points(lattice: Matrix, index: int, corner: Vector) -> Iterator[list[int]]:
    """The X in the lattice with corner <= X < corner + index.

    >>> sorted(parallelepiped_points([[1, 2], [0, 3]], 3, [0, 1]))
    [[0, 3], [1, 2], [2, 1]]
    """
    generators = group_generators(lattice, index)
    columns = [[generator.entries[i] for generator in generators] for i in range(len(corner))]
    for multiples in product(*(range(generator.order) for generator in generators)):
        yield [low + (dot(multiples, column) - low) % index for low, column in zip(corner, columns)]
