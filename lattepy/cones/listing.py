"""The bases of a system with many rows in few dimensions, from a hull.

A walk pays for every row at every basis. But the vertices of a polyhedron are the facets of the
cone of its rows and the row 1 >= 0, apart from those on that row. So a triangulation of that
cone's boundary triangulates the dual cone of each vertex.
"""

from itertools import chain, compress

from lattepy.cones.triangulation import System
from lattepy.geometry.hull import small_boundary
from lattepy.geometry.simplex import Elimination
from lattepy.geometry.vectors import Vector

MOST_BASES = 64  # a row: a walk needs no memory, and does better where there are more


def listed_bases(system: System) -> list[int] | None:
    """The rows of one basis after another, or None if they are too many."""
    d = system.dimension
    always = [1] + [0] * d
    hull = small_boundary([*system.rows, always], MOST_BASES * len(system.rows))
    if hull is None:
        return None
    simplices = zip(*[iter(hull.simplices())] * d)
    return list(chain.from_iterable(compress(simplices, hull.heights(always))))


class ListedBasis:
    """What the walk's tableau would hold after the rows. build.Tour is the twin on words."""

    def __init__(self, system: System, rows: Vector) -> None:
        objective = [0, *system.carried_forms()[0]]
        solved = Elimination(system.dimension, [system.rows[row] for row in rows], [objective])
        if solved.rank < len(rows):
            raise ValueError("no such basis")
        self.tight = [-1, *(rows[k] for k in solved.tableau.tight[1:])]
        self.det, self.first = solved.tableau.det, len(system.rows)
        self.lines = [solved.tableau.row(2 * len(rows)), *solved.coordinates()]

    def row(self, row: int) -> Vector:
        return self.lines[row - self.first]
