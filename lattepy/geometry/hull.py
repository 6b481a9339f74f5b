"""From inequalities to generators and back: the extreme rays of a pointed cone."""

from collections.abc import Callable, Iterator
from math import inf
from operator import mul

from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import Elimination, homogeneous
from lattepy.geometry.vectors import Matrix, Vector, primitive, transposed
from lattepy.light import NamedTuple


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


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class DoubleDescription:
    """Motzkin's method. Sets of rows and of rays are bit masks."""

    def __init__(self, rows: Matrix, simplex: Elimination) -> None:
        """Start from the simplicial cone of some independent rows."""
        self.rows, self.dimension = rows, len(rows[0])
        self.rays: dict[int, Vector] = {}
        self.rows_of: list[int] = []
        self.rays_on = [0] * len(rows)
        self.alive = self.work = 0
        tight = simplex.tableau.tight[1:]
        self.unused = sorted(set(range(len(rows))) - set(tight))
        for row, ray in zip(tight, transposed(simplex.coordinates())[1:]):
            self.add_ray(ray, sum(1 << other for other in tight if other != row))

    def add_ray(self, ray: Vector, tight: int) -> None:
        number = len(self.rows_of)
        self.rays[number] = primitive(ray)
        self.rows_of.append(tight)
        self.alive |= 1 << number
        for row in _members(tight):
            self.rays_on[row] |= 1 << number

    def span_an_edge(self, first: int, second: int) -> bool:
        """Whether no third ray lies on all the rows that two rays share."""
        if self.dimension - 1 in (
            self.rows_of[first].bit_count(),
            self.rows_of[second].bit_count(),
        ):
            return True
        others = self.alive & ~(1 << first | 1 << second)
        for row in _members(self.rows_of[first] & self.rows_of[second]):
            others &= self.rays_on[row]
            self.work += 400
            if not others:
                break
        return not others

    def neighbours(self, ray: int, among: int) -> int:
        """The rays that share enough rows with this one to span an edge with it."""
        rows = self.rows_of[ray]
        spare = rows.bit_count() - (self.dimension - 2)
        by_rows, by_rays = rows.bit_count() * (spare + 1), among.bit_count()
        self.work += 300 * min(by_rows, by_rays)
        if by_rays < by_rows:
            shared = ((k, (self.rows_of[k] & rows).bit_count()) for k in _members(among))
            return sum(1 << k for k, count in shared if count >= self.dimension - 2)
        missing = [among] * (spare + 1)  # the rays that miss at most 0, 1, ... of the rows so far
        for row in _members(rows):
            on_row = self.rays_on[row]
            missing = [x & on_row | fewer for x, fewer in zip(missing, [0, *missing])]
        return missing[-1]

    def cut(self, row: int, budget: Budget) -> None:
        normal = self.rows[row]
        values = {number: sum(map(mul, normal, ray)) for number, ray in self.rays.items()}
        outside = [number for number, x in values.items() if x < 0]
        inside = self.alive - sum(1 << number for number, x in values.items() if x <= 0)
        self.work += len(values) * (600 + 40 * self.dimension)
        created = []
        for n in outside:
            if self.work > budget.work or len(self.rays) > budget.rays:
                raise OverBudget
            for p in _members(self.neighbours(n, inside)):
                if self.span_an_edge(p, n):
                    ray = [
                        values[p] * x - values[n] * y for x, y in zip(self.rays[n], self.rays[p])
                    ]
                    created.append((ray, self.rows_of[n] & self.rows_of[p] | 1 << row))
                    self.work += 2000 * self.dimension
        for number in outside:
            del self.rays[number]
            self.alive ^= 1 << number
        for number in _members(self.alive ^ inside):
            self.rows_of[number] |= 1 << row
            self.rays_on[row] |= 1 << number
        for ray, tight in created:
            self.add_ray(ray, tight)


def extreme_rays(rows: Matrix, budget: Budget = UNLIMITED, use_cddlib: bool = False) -> Matrix:
    """The extreme rays of {x : <row, x> >= 0}, sorted, for rows of full rank.

    By duality these are also the inner facet normals of the cone that the rows generate.

    >>> extreme_rays([(1, 0), (1, 2), (1, 1)])
    [(0, 1), (2, -1)]
    """
    if use_cddlib and budget is UNLIMITED and (rays := _by_cddlib(rows)) is not None:
        return sorted(rays, key=tuple)
    rows = sorted(map(tuple, rows))  # in this order the cones on the way stay small
    simplex = Elimination(len(rows[0]), homogeneous(rows))
    if len(rows) == simplex.dimension:
        return sorted(map(primitive, transposed(simplex.coordinates())[1:]))
    cone = DoubleDescription(rows, simplex)
    for row in cone.unused:
        cone.cut(row, budget)
    return sorted(cone.rays.values(), key=tuple)


def _by_cddlib(rows: Matrix) -> list[Vector] | None:
    try:
        import cdd.gmp
    except ImportError:
        return None

    matrix = cdd.gmp.matrix_from_array(homogeneous(rows), rep_type=cdd.RepType.INEQUALITY)
    generators = cdd.gmp.copy_generators(cdd.gmp.polyhedron_from_matrix(matrix))
    return [primitive(cleared(row[1:])[0]) for row in generators.array if row[0] == 0]
