"""The constants by which a method is chosen. Work is counted in rough nanoseconds."""

from lattepy.geometry.polyhedron import Inequalities

DEAR_REDUCTION = 15_000_000  # sparse methods do not wait for one that takes longer
TRIAL = 2_000_000  # a count that ends within it needs no choice
MOST_FACETS = 32  # for each given vertex, if a method is to start from them
SPARSE_START = 3_000_000  # to load the code for sparse rows
PRESOLVE_TERM = 5000  # for each entry of the matrix
EXTENT = 10  # for a linear program, times the rows and the variables


def reduction(description: object) -> int:
    """To solve equations and drop redundant rows; 0 where there are no rows to start from."""
    if not isinstance(description, Inequalities):
        return 0
    d, rows = description.dimension, len(description.rows) + len(description.equations)
    many = rows > 6 * d >= 36  # in few variables, a hull sifts the rows
    return rows * d * (500 + 2 * d + rows * d * many // 2) * (d >= 6)
