"""Four ways to a hull, as candidates: no count of rows tells which will end first.

Quickhull takes time nearly in proportion to a triangulation of the boundary. The double
description method takes the square of the facets, but never triangulates one. Both may hold far
more facets on the way than in the end, which the primal-dual method avoids. The linear programs
of a `Sieve` find only the extreme rows, but do not care how many facets there are.
"""

from itertools import compress
from math import inf

from lattepy.execution.portfolio import DOUBT, MOST_TURN, Candidate, Portfolio, Steps
from lattepy.geometry.hull import FEW_ROWS, FREE_BYTES
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.simplex import Program, Sieve, homogeneous
from lattepy.geometry.vectors import Matrix, dot, negated, primitive
from lattepy.kernel.exact import Boundary, DoubleDescription

LINEAR_RANK = 4  # up to here a triangulation has at most two simplices a row
ENTRY_WORK = 100  # to pass an entry of a row to the kernel
SHORT_TURN = 100_000  # there may be a hull to find at each vertex of a polytope
SPARSE = 1 / 4  # of the entries at most are not 0
MOST_FACETS = 3  # for each coordinate: with more, the primal-dual method gives up,
INNER_GROWTH = 2  # as it does with this many extreme rays for each row


class HullMethod(Candidate):
    """Finds the hull of the cone of some rows. Its result is itself."""

    name = "the hull"
    held = 0  # facets, or simplices of the boundary
    hull: Boundary | DoubleDescription  # once it has ended

    def __init__(self, rows: Matrix) -> None:
        self.rows = rows

    @property
    def turn(self) -> float:
        return max(min(self.spent / 4, MOST_TURN), SHORT_TURN)

    def extreme_rows(self) -> list[int]:
        """Their numbers, in order."""
        return self.hull.extreme_rows()

    def facet_count(self) -> int:
        return self.hull.facet_count()

    def facets(self) -> Matrix:
        """Their primitive inner normals."""
        return self.hull.facets()

    def grow(self, hull: Boundary | DoubleDescription) -> Steps:
        """Let the kernel add rows to a hull, within the allowance and the memory.

        The estimate is that the waiting rows will cost what the last ones did.
        """
        while True:
            work, waiting = hull.work, hull.left
            limit = work + min(self.allowance, MOST_TURN)
            ended = hull.advance(limit, (self.memory + FREE_BYTES) / hull.bytes_each)
            self.held, self.needs = len(hull), max(len(hull) * hull.bytes_each - FREE_BYTES, 0)
            if ended:
                self.hull, self.spent = hull, self.spent + hull.work - work
                return self
            if isinstance(hull, Boundary) and not hull.pointed:
                yield inf
            step, settled = hull.work - work, max(waiting - hull.left, 1)
            self.left = min(step * (hull.left + 1) / settled, DOUBT * (self.spent + step))
            yield step

    def load(self) -> Steps:
        return self.afford(ENTRY_WORK * len(self.rows) * len(self.rows[0]))


class ByQuickhull(HullMethod):
    """Quickhull. It gives up if the cone contains a line."""

    def steps(self) -> Steps:
        yield from self.load()
        return (yield from self.grow(Boundary(self.rows)))


def insertion_order(rows: Matrix) -> list[int]:
    """An order of the rows that keeps the cones on the way small. Dense rows go lexicographically.

    Sparse ones go by their last variable, in the order of a maximum cardinality search.

    >>> insertion_order([(1, 1, 0, 0, 0, 0, 0, 0, 1), (2, 0, 0, 1, 0, 0, 1, 0, 0),
    ...                  (3, 0, 0, 0, 0, 0, 1, 0, 1), (4, 0, 0, 0, 0, 0, 0, 0, 1)])
    [0, 3, 2, 1]
    """
    order, width = sorted(range(len(rows)), key=lambda i: tuple(rows[i])), len(rows[0])
    if sum([row.count(0) for row in rows]) < (1 - SPARSE) * len(rows) * (width - 1):
        return order
    variables = [[*compress(range(1, width), row[1:])] for row in rows]
    places: dict[int, int] = {}
    ties = dict.fromkeys(range(1, width), 0.0)  # to the variables that have a place
    while ties:
        del ties[k := max(ties, key=ties.__getitem__)]
        places[k] = len(places)
        for own in compress(variables, [row[k] for row in rows]):
            for other in filter(ties.__contains__, own):
                ties[other] += 1 / len(own) ** 2
    return sorted(order, key=lambda i: max(map(places.__getitem__, variables[i]), default=0))


class ByDoubleDescription(HullMethod):
    def steps(self) -> Steps:
        yield from self.load()
        self.order = insertion_order(self.rows)
        return (yield from self.grow(DoubleDescription([self.rows[i] for i in self.order])))

    def extreme_rows(self) -> list[int]:
        return sorted(self.order[k] for k in self.hull.extreme_rows())


class PrimalDual(HullMethod):
    """For few facets (Bremner, Fukuda and Marzetta). Its `hull` is that of the normals found.

    The cone that they cut out holds the rows. If all its extreme rays are rows, it is theirs.
    Any other ray is cut off by one more facet, which a linear program finds.
    """

    def steps(self) -> Steps:
        yield from self.afford(10 * ENTRY_WORK * len(self.rows) * len(self.rows[0]))
        self.numbers = {primitive(row): i for i, row in reversed([*enumerate(self.rows)])}
        self.normals: list[tuple[int, ...]] = []
        while lines := integer_kernel(self.normals, len(self.rows[0])):
            yield from self.cut_off([*lines, *map(negated, lines)])
        while rays := (yield from self.rays_outside()):
            yield from self.cut_off(rays[: len(self.normals)])
        return self

    def rays_outside(self) -> Steps:
        """The extreme rays of the normals' cone that are not among the rows."""
        self.hull = hull = DoubleDescription(self.normals)
        most, paid = INNER_GROWTH * len(self.rows), 0
        while not hull.advance(paid + min(self.allowance, MOST_TURN), most):
            step, paid = hull.work - paid, hull.work
            yield inf if len(hull) > most else step
        yield hull.work - paid + ENTRY_WORK * len(hull) * len(self.rows[0])
        return [ray for ray in hull.facets() if ray not in self.numbers]

    def cut_off(self, rays: Matrix) -> Steps:
        """Add a normal that is negative on each ray, if there is one. Give up if none is new.

        The normals are the vertices of a slice of the dual cone.
        """
        level, known = primitive([*map(sum, zip(*self.rows))]), len(self.normals)
        rows = [(-1, *level), (1, *negated(level)), *homogeneous(self.rows)]
        yield from self.afford(2 * ENTRY_WORK * len(rows) * len(level))
        program = Program(len(level), rows, homogeneous(rays))
        yield program.work_since(0) if program.feasible and program.rank == len(level) else inf
        for k, ray in enumerate(rays):
            if all(dot(normal, ray) >= 0 for normal in self.normals[known:]):
                before = program.tableau.work
                if (least := program.objective(k, -1)) and least[0] < 0:
                    self.normals.append(primitive(program.vertex()[1:]))
                yield program.work_since(before)
        if len(self.normals) == known or len(self.normals) > MOST_FACETS * len(level):
            yield inf

    def estimate(self) -> float:
        """It soon ends, one way or the other."""
        return super().estimate() / 4

    def extreme_rows(self) -> list[int]:
        return sorted(self.numbers[ray] for ray in self.hull.facets())

    def facet_count(self) -> int:
        return len(self.normals)

    def facets(self) -> Matrix:
        return self.normals


class Hull(Portfolio):
    """The choice among them. Its result is the one that ended first, or else the sieve's rows."""

    def __init__(self, rows: Matrix, sieve: Sieve | None = None) -> None:
        self.ways: list[HullMethod] = [ByQuickhull(rows), ByDoubleDescription(rows)]
        candidates: list[Candidate] = [*self.ways, *([sieve] if sieve else [])]
        if len(rows) > FEW_ROWS * len(rows[0]):
            candidates.append(PrimalDual(rows))
        first = 1 if len(rows[0]) <= LINEAR_RANK else len(candidates)
        super().__init__(candidates[:first], candidates[first:])

    @property
    def held(self) -> int:
        """The fewest facets that any method still at work holds."""
        return min([way.held for way in self.ways if way in self.active], default=0)
