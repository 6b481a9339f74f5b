"""The lattice points in the hull of few vertices, without its facets, which may be very many.

The range of a coordinate, once the later ones are fixed, is a linear program over the vertices.
It is solved exactly, so the ends of the last range need no other test. A point is interior just
if each of its coordinates lies strictly inside its range.
"""

from lattepy.counting.enumeration.branching import (
    Branch,
    BranchWorker,
    ExactSearch,
    Search,
    branch_codec,
)
from lattepy.errors import WordOverflow
from lattepy.execution.units import Codec, Sums, Unit
from lattepy.geometry.body import box_around, finite
from lattepy.geometry.lattices import directions_in
from lattepy.geometry.lll import reduction
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    bit_size,
    dot,
    identity,
    matrix_product,
    transposed,
)
from lattepy.light import NamedTuple


class HullJob(NamedTuple):
    vertices: Matrix
    interior: bool
    frame: Matrix  # from these coordinates (1, y) to the body's

    @property
    def method(self) -> str:
        return "enumeration by linear programs over the vertices"

    @property
    def box(self) -> Matrix:
        return box_around(self.vertices)

    def placement(self, frame: Matrix) -> Matrix:
        return matrix_product(self.frame, frame)

    def units(self) -> list[Unit]:
        low, high = (
            max((side * vertex[-1] - self.interior) // vertex[0] for vertex in self.vertices)
            for side in (-1, 1)
        )
        return [Branch([], -low, high)]

    def worker(self, listing: bool = False) -> BranchWorker:
        from lattepy.kernel.hull_search import HullSearch

        search: Search
        try:
            search = HullSearch(self.vertices, self.interior, listing)
        except WordOverflow:
            search = ExactHullSearch(self.vertices, self.interior, listing)
        return BranchWorker(search)

    def codec(self) -> Codec:
        return branch_codec("HullJob", [self.vertices, self.interior])

    def counts(self, sums: Sums) -> list[int]:
        return sums.get((1, 1), [0])


def hull_job(vertices: Matrix, interior: bool) -> HullJob:
    """Take coordinates that vary little over the vertices, and fix the thinnest first."""
    d, precision = len(vertices[0]) - 1, bit_size(vertices) + 10
    origin = [x // vertices[0][0] for x in vertices[0][1:]]
    points = [[q, *(x - q * y for x, y in zip(p, origin))] for q, *p in vertices]
    spreads = []
    for column in transposed([[(x << precision) // q for x in p] for q, *p in points]):
        mean = sum(column) // len(column)
        spreads.append([x - mean for x in column])
    forms = reduction(spreads)[1][::-1]
    return HullJob(
        [[q, *(dot(form, p) for form in forms)] for q, *p in points],
        interior,
        [[1, *origin], *([0, *row] for row in transposed(directions_in(forms, identity(d))))],
    )


class ExactHullSearch(ExactSearch):
    """The twin of kernel/hull_search.pyx."""

    def __init__(self, vertices: Matrix, interior: bool, listing: bool) -> None:
        super().__init__(vertices, listing)
        self.interior = interior

    def span(self, fixed: Vector) -> tuple[int, int]:
        return -self.reach(fixed, -1), self.reach(fixed, 1)

    def reach(self, fixed: Vector, side: int) -> int:
        """The most that side times the next coordinate can be, by the dual linear program."""
        k = len(self.rows[0]) - 1 - len(fixed)
        bounds = [[-side * vertex[k], vertex[0], *vertex[k + 1 :]] for vertex in self.rows]
        value, det = finite(Program(1 + len(fixed), bounds, [[0, 1, *fixed]]).objective(0, -1))
        return (value - self.interior) // det
