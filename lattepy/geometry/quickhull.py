"""A hull's triangulated boundary. kernel/exact/quickhull.pxi is the compiled twin.

That one also remembers a simplex that each row sees, and finds the others through neighbours.
"""

from collections import defaultdict

from lattepy.geometry.simplex import Elimination, homogeneous
from lattepy.geometry.vectors import Matrix, Vector, dot, transposed

Simplices = dict[frozenset[int], Vector]  # corners, and their minors as an inner normal


def placed(simplices: Simplices, rows: Matrix, row: int) -> Simplices:
    """Replace the simplices that a row sees by the cone from it over their horizon."""
    values = {corners: dot(normal, rows[row]) for corners, normal in simplices.items()}
    kept = {corners: normal for corners, normal in simplices.items() if values[corners] >= 0}
    sides = defaultdict(list)
    for corners in sorted(simplices, key=values.__getitem__):
        for corner in corners:
            sides[corners - {corner}].append(corners)
    for ridge, (seen, other) in sides.items():
        if values[seen] < 0 <= values[other]:
            (corner,) = seen - ridge
            divisor = dot(simplices[other], rows[corner])  # by Sylvester's identity
            kept[ridge | {row}] = [
                (values[other] * x - values[seen] * y) // divisor
                for x, y in zip(simplices[seen], simplices[other])
            ]
    return kept


def triangulated_boundary(rows: Matrix) -> Simplices:
    """For rows of full rank that generate a pointed cone.

    >>> sorted(map(sorted, triangulated_boundary([(1, 0, 0), (1, 1, 0), (1, 0, 1), (1, 1, 1)])))
    [[0, 1], [0, 2], [1, 3], [2, 3]]
    """
    first = Elimination(len(rows[0]), homogeneous(rows))
    tight, normals = first.tableau.tight[1:], transposed(first.coordinates())[1:]
    simplices: Simplices = {frozenset(tight) - {row}: x for row, x in zip(tight, normals)}
    for row in range(len(rows)):
        simplices = placed(simplices, rows, row)
    return simplices
