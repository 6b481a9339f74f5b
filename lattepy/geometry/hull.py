"""Convex hulls: the facets and the extreme rays of a cone, from one description or the other."""

from collections.abc import Callable, Iterator
from math import inf

from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import Elimination, Sieve, homogeneous
from lattepy.geometry.vectors import Matrix, Vector, primitive, transposed
from lattepy.light import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lattepy.kernel.exact import Boundary

FEW_ROWS = 6  # for each coordinate: linear programs alone find the redundant ones


class Budget(NamedTuple):
    work: float = inf  # in rough nanoseconds
    rays: float = inf  # at any one time


UNLIMITED = Budget()


class OverBudget(Exception):
    """The conversion would take more work than it was allowed."""


def within(conversion: Callable[[Budget], object], budget: Budget) -> bool:
    """Whether a conversion succeeds within the budget."""
    try:
        conversion(budget)
    except OverBudget:
        return False
    return True


def boundary(rows: Matrix, budget: Budget = UNLIMITED) -> "Boundary":
    """The triangulated boundary of the pointed cone of the rows. Its simplices count as rays.

    >>> square = boundary([(1, 0, 0), (1, 2, 0), (1, 1, 1), (1, 0, 2), (1, 2, 2)])
    >>> square.extreme_rows(), sum(square.heights((1, 0, 0)))
    ([0, 1, 3, 4], 8)
    """
    from lattepy.kernel.exact import Boundary

    hull = Boundary(rows)
    if hull.advance(budget.work, budget.rays):
        return hull
    raise OverBudget if hull.pointed else ValueError("the cone contains a line")


def extreme_rays(rows: Matrix, budget: Budget = UNLIMITED, use_cddlib: bool = False) -> Matrix:
    """The extreme rays of {x : <row, x> >= 0}, sorted, for rows of full rank.

    By duality these are also the inner facet normals of the cone that the rows generate.

    >>> extreme_rays([(1, 0), (1, 2), (1, 1)])
    [(0, 1), (2, -1)]
    """
    if use_cddlib and budget is UNLIMITED and (rays := _by_cddlib(rows)) is not None:
        return sorted(rays, key=tuple)
    if len(rows) == len(rows[0]):
        simplex = Elimination(len(rows), homogeneous(rows))
        return sorted(map(primitive, transposed(simplex.coordinates())[1:]))
    from lattepy.geometry.race import Race

    if (hull := Race(rows, budget.rays).winner(budget.work)) is None:
        raise OverBudget
    return sorted(hull.facets())


def irredundant_rows(dimension: int, rows: Matrix) -> list[Vector]:
    """The facets of a full-dimensional polyhedron, in the order of the rows.

    By Farkas's lemma they are the extreme rays of the cone of the rows and the row 1 >= 0.
    """
    sieve = Sieve(dimension, rows)
    extreme = _by_hull([*rows, [1] + [0] * dimension], sieve)
    return sieve.kept if extreme is None else [row for row in extreme if any(row[1:])]


def extreme_generators(vectors: Matrix) -> list[Vector]:
    """The extreme rays, in their order, among distinct directions that generate a pointed cone."""
    if len(vectors) <= 1:
        return list(vectors)
    sieve = Sieve(len(vectors[0]), _cut_dual(vectors))
    extreme = _by_hull(vectors, sieve)
    return [row[1:] for row in sieve.kept if row[0] == 0] if extreme is None else extreme


def _cut_dual(vectors: Matrix) -> Iterator[Vector]:
    """The rows of the dual cone. Cutting off its apex makes the pivots move."""
    yield -1, *primitive([sum(column) for column in zip(*vectors)])
    yield from homogeneous(vectors)


def _by_hull(vectors: Matrix, sieve: Sieve) -> list[Vector] | None:
    """The extreme vectors, or None if the sieve comes to its end first."""
    if len(vectors) <= FEW_ROWS * len(vectors[0]):
        sieve.advance(inf)
        return None
    from lattepy.geometry.race import Race

    hull = Race(vectors, inf, sieve).winner()
    extreme = None if hull is None else hull.extreme_rows()
    return None if extreme is None else [vectors[i] for i in extreme]


def _by_cddlib(rows: Matrix) -> list[Vector] | None:
    try:
        import cdd.gmp
    except ImportError:
        return None

    matrix = cdd.gmp.matrix_from_array(homogeneous(rows), rep_type=cdd.RepType.INEQUALITY)
    generators = cdd.gmp.copy_generators(cdd.gmp.polyhedron_from_matrix(matrix))
    return [primitive(cleared(row[1:])[0]) for row in generators.array if row[0] == 0]
