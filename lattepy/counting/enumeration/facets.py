"""Lattice points one segment at a time, by branching in a reduced basis.

Linear programs bound each coordinate once the later ones are fixed. The kernel solves them in
floating point and proves each bound; where coordinates are too large they are solved exactly.
"""

from collections.abc import Callable
from math import gcd
from operator import mul

from lattepy.counting.enumeration.branching import Branch, BranchWorker, ExactSearch, branch_codec
from lattepy.errors import WordOverflow
from lattepy.execution.units import Codec, Sums, Unit
from lattepy.geometry.body import FEW_FACETS, Body, Box, box_around, finite
from lattepy.geometry.lattices import directions_in
from lattepy.geometry.lll import LEADING_BITS, SETTLED_BITS, reducing_transformation, reduction
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    bit_size,
    ceiling,
    combination,
    dot,
    matrix_product,
    transposed,
)
from lattepy.kernel import build
from lattepy.light import Any, NamedTuple

LOOSE_DIMENSION, LOOSE_WIDTH = 8, 1000  # from this dimension on, a box this wide need not be tight


class EnumerationJob(NamedTuple):
    rows: Matrix
    largest_slacks: Vector
    box: Matrix
    frame: Matrix  # from these coordinates (1, y) to the body's

    @property
    def method(self) -> str:
        return "enumeration in a reduced basis"

    def placement(self, frame: Matrix) -> Matrix:
        return matrix_product(self.frame, frame)

    def units(self) -> list[Unit]:
        return [Branch([], *self.box[-1])]

    def worker(self, listing: bool = False) -> BranchWorker:
        search: Any
        try:
            search = build.Enumerator(self.rows, self.largest_slacks, self.box, listing)
        except WordOverflow:
            search = ExactEnumerator(self.rows, listing)
        return BranchWorker(search)

    def codec(self) -> Codec:
        return branch_codec(
            "EnumerationJob", [self.rows, self.largest_slacks, self.box, self.frame]
        )

    def counts(self, sums: Sums) -> list[int]:
        return sums.get((1, 1), [0])


def _largest_slacks(body: Body) -> list[int]:
    """The most that each facet's row can be, rounded up. With many facets, the most seen."""
    program, count = body.program, len(body.facets())
    slacks = [1] * count
    for row in range(0, count, 1 + count // (FEW_FACETS * body.dimension)):
        program.extreme(row, 1)
        det, constants = program.tableau.det, program.tableau.column(0)
        rounded = [-(c * -body.dilation // det) for c in constants]
        slacks = list(map(max, slacks, rounded))
    return slacks


def _loose_box(body: Body, slacks: Vector) -> Box:
    """A box around the body, from the ranges of the slacks that are tight at one vertex.

    The search hardly minds its looseness, and the tight box can take longer than the search.
    """
    program, last = body.program, len(body.facets()) + body.dimension - 1
    ends = [finite(program.extreme(last, side)) for side in (-1, 1)]
    (low, below), (high, above) = ((body.dilation * top, bottom) for top, bottom in ends)
    det, ranges = program.tableau.det, [slacks[row] for row in program.tableau.tight[1:]]
    box = []
    for constant, *rates in program.coordinates()[:-1]:
        start, moves = body.dilation * constant, list(map(mul, rates, ranges))
        least = start + sum(move for move in moves if move < 0)
        most = start + sum(move for move in moves if move > 0)
        box.append((least // det, ceiling(most, det)))
    box.append((low // below, ceiling(high, above)))
    return box if all(high - low <= LOOSE_WIDTH for low, high in box) else body.box()


def _reduced_basis(facets: Matrix, slacks: Vector, rough: bool) -> Matrix:
    """A basis that is reduced for the facets divided by their slacks.

    Long rows or vectors magnify the rounding in that, so unless `rough` they are reduced once more.
    """
    precision = bit_size([slacks]) + 20
    scaled = [[(x << precision) // slack for x in row[1:]] for row, slack in zip(facets, slacks)]
    basis = reduction(transposed(scaled))[1]
    if rough or (bit_size(scaled) <= LEADING_BITS and bit_size(basis) <= SETTLED_BITS):
        return basis
    weighted = [[x * (2**precision // s) for x in row[1:]] for row, s in zip(facets, slacks)]
    vectors = matrix_product(basis, transposed(weighted))
    return matrix_product(reducing_transformation(vectors), basis)


def enumeration_job(
    body: Body, interior: bool, has_begun: Callable[[EnumerationJob], bool] | None = None
) -> EnumerationJob:
    """The search of a body. The first release's, in a rougher basis, is taken if it has begun."""
    slacks = _largest_slacks(body)
    if has_begun and has_begun(job := _job(body, slacks, interior, rough=True)):
        return job
    return _job(body, slacks, interior, rough=False)


def _job(body: Body, slacks: Vector, interior: bool, rough: bool) -> EnumerationJob:
    """Reduce the lattice in the norm that makes every facet's slack range from 0 to 1."""
    facets, d = body.facets(), body.dimension
    basis = _reduced_basis(facets, slacks, rough)
    change = [[1] + [0] * d, *([0, *vector] for vector in basis)]
    rows = matrix_product(facets, transposed(change))
    if body.known_vertices is not None:
        box = box_around(directions_in(change, body.known_vertices))
    elif not rough and d >= LOOSE_DIMENSION and len(facets) < FEW_FACETS * d:
        box = _loose_box(Body(d, rows), slacks)
    else:
        box = Body(d, rows).box()
    centre = [(low + high) // 2 for low, high in box]
    contents = [gcd(*row[1:]) for row in rows]
    return EnumerationJob(
        [
            [(b - interior + dot(a, centre)) // k, *(x // k for x in a)]
            for (b, *a), k in zip(rows, contents)
        ],
        [slack // k for slack, k in zip(slacks, contents)],
        [(low - middle, high - middle) for (low, high), middle in zip(box, centre)],
        [[1, *combination(centre, basis)], *change[1:]],
    )


class ExactEnumerator(ExactSearch):
    """The twin of kernel/vector/enumeration.pxi."""

    def span(self, fixed: Vector) -> tuple[int, int]:
        free = len(self.rows[0]) - 1 - len(fixed)
        rows = [[row[0] + dot(row[1 + free :], fixed), *row[1 : 1 + free]] for row in self.rows]
        program = Program(free, rows)
        if not program.feasible:
            return 1, 0
        least, most = (finite(program.extreme(len(rows) + free - 1, side)) for side in (-1, 1))
        return ceiling(*least), most[0] // most[1]
