"""Convex hulls: the facets and the extreme rays of a cone, from one description or the other."""

from collections.abc import Iterator
from functools import cached_property
from math import inf

from lattepy.execution.portfolio import MOST_TURN, TRY_MEMORY, Candidate, Steps
from lattepy.execution.runner import completed
from lattepy.geometry.lattices import inverse_columns
from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import Sieve, homogeneous
from lattepy.geometry.vectors import Matrix, Vector, primitive
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.geometry.hull_methods import Hull
    from lattepy.kernel.exact import Boundary

FEW_ROWS = 6  # for each coordinate: linear programs alone find the redundant ones
FREE_BYTES = 2**23  # a hull may hold these whatever the budget
LISTING_WORK, LISTED_SIZE = 150, 2  # for an entry of a ray; a ray in Python over one in the kernel


def small_boundary(rows: Matrix, most: float, work: float = inf) -> "Boundary | None":
    """The triangulated boundary of the pointed cone of the rows, unless it passes these limits.

    >>> square = small_boundary([(1, 0, 0), (1, 2, 0), (1, 1, 1), (1, 0, 2), (1, 2, 2)], most=9)
    >>> square.extreme_rows(), sum(square.heights((1, 0, 0)))
    ([0, 1, 3, 4], 8)
    """
    from lattepy.kernel.exact import Boundary

    hull = Boundary(rows)
    while not hull.advance(min(work, hull.work + MOST_TURN), most):
        if hull.work > work or len(hull) > most or not hull.pointed:
            return None
    return hull


class Conversion(Candidate):
    """Finds the extreme rays of {x : <row, x> >= 0}, sorted, for rows of full rank.

    By duality these are also the inner facet normals of the cone that the rows generate.
    cddlib cannot be paused, so it is used only where nothing else competes.
    """

    name = "the hull"

    def __init__(self, rows: Matrix, use_cddlib: bool = False) -> None:
        self.rows, self.use_cddlib = rows, use_cddlib

    @cached_property
    def hull(self) -> "Hull":
        """The part that ends before any ray is listed."""
        from lattepy.geometry.hull_methods import Hull

        return Hull(self.rows)

    @property
    def held(self) -> int:
        """How many rays it has at present."""
        return len(self.result) if self.finished else self.hull.held if self.spent else 0

    @property
    def boundary(self) -> "Boundary | None":
        """The triangulated boundary of the rows' cone, if Quickhull has ended first."""
        from lattepy.kernel.exact import Boundary

        found = self.hull.result.hull if self.hull.finished else None
        return found if isinstance(found, Boundary) else None

    def steps(self) -> Steps:
        rows = self.rows
        if self.use_cddlib and self.rival == inf and (rays := _by_cddlib(rows)) is not None:
            return sorted(rays, key=tuple)
        if len(rows) == len(rows[0]):
            return sorted(map(primitive, inverse_columns(rows)[0]))
        winner = yield from self.wait_for(self.hull)
        count, hull = winner.facet_count(), winner.hull
        self.needs = max((len(hull) + LISTED_SIZE * count) * hull.bytes_each - FREE_BYTES, 0)
        self.left = count * len(rows[0]) * LISTING_WORK
        while self.needs > self.memory:
            yield inf if self.rival == inf else 0
        yield from self.afford(self.left)
        self.needs = 0
        return sorted(winner.facets())

    def ends_within(self, work: float, most: float = inf) -> bool:
        """Go on up to this much work in all, while it holds no more than `most` rays."""
        self.rival = work
        while not self.finished and self.spent + self.awaited < work and self.held <= most:
            self.advance(max(min(self.turn, work - self.spent), self.awaited), TRY_MEMORY)
            if self.left == inf or self.needs > TRY_MEMORY:
                break
        return self.finished


def extreme_rays(rows: Matrix, use_cddlib: bool = False) -> Matrix:
    """The result of a `Conversion`.

    >>> extreme_rays([(1, 0), (1, 2), (1, 1)])
    [(0, 1), (2, -1)]
    """
    rays: Matrix = completed(Conversion(rows, use_cddlib))
    return rays


class Facets(Candidate):
    """Finds the rows of a full-dimensional polyhedron that are facets, in their order.

    By Farkas's lemma they are the extreme rays of the cone of the rows and the row 1 >= 0.
    """

    vertices: Matrix = ()  # with the rays, if a hull has found them and they are few

    def __init__(self, dimension: int, rows: Matrix) -> None:
        self.dimension, self.rows = dimension, rows

    def steps(self) -> Steps:
        d, rows = self.dimension, self.rows
        vectors = [*rows, [1] + [0] * d]
        found = yield from self.delegate(_sifter(vectors, Sieve(d, rows, len(rows))))
        if isinstance(found, list):
            return found
        if found.hull.rank > d and found.facet_count() <= len(rows):
            self.vertices = found.facets()
        return [vectors[i] for i in found.extreme_rows() if any(vectors[i][1:])]


def irredundant_rows(dimension: int, rows: Matrix) -> list[Vector]:
    facets: list[Vector] = completed(Facets(dimension, rows))
    return facets


def extreme_generators(vectors: Matrix) -> list[Vector]:
    """The extreme rays, in their order, among distinct directions that generate a pointed cone."""
    if len(vectors) <= 1:
        return list(vectors)
    sieve = Sieve(len(vectors[0]), _cut_dual(vectors), len(vectors) + 1)
    found = completed(_sifter(vectors, sieve))
    if isinstance(found, list):
        return [row[1:] for row in found if row[0] == 0]
    return [vectors[i] for i in found.extreme_rows()]


def _cut_dual(vectors: Matrix) -> Iterator[Vector]:
    """The rows of the dual cone. Cutting off its apex makes the pivots move."""
    yield -1, *primitive([sum(column) for column in zip(*vectors)])
    yield from homogeneous(vectors)


def _sifter(vectors: Matrix, sieve: Sieve) -> Candidate:
    """The sieve, which for many vectors takes turns with their hull."""
    if len(vectors) <= FEW_ROWS * len(vectors[0]):
        return sieve
    from lattepy.geometry.hull_methods import Hull

    return Hull(vectors, sieve)


def _by_cddlib(rows: Matrix) -> list[Vector] | None:
    try:
        import cdd.gmp
    except ImportError:
        return None

    matrix = cdd.gmp.matrix_from_array(homogeneous(rows), rep_type=cdd.RepType.INEQUALITY)
    generators = cdd.gmp.copy_generators(cdd.gmp.polyhedron_from_matrix(matrix))
    return [primitive(cleared(row[1:])[0]) for row in generators.array if row[0] == 0]
