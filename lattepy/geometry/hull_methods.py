"""Three ways to a hull, as candidates: no count of rows tells which will end first.

Quickhull takes time nearly in proportion to a triangulation of the boundary. The double
description method takes the square of the facets, but never triangulates one. The linear programs
of a `Sieve` find only the extreme rows, but do not care how many facets there are.
"""

from math import inf

from lattepy.execution.portfolio import DOUBT, MOST_TURN, Candidate, Portfolio, Steps
from lattepy.geometry.hull import FREE_BYTES
from lattepy.geometry.simplex import Sieve
from lattepy.geometry.vectors import Matrix
from lattepy.kernel.exact import Boundary, DoubleDescription

LINEAR_RANK = 4  # up to here a triangulation has at most two simplices a row
ENTRY_WORK = 100  # to pass an entry of a row to the kernel
SHORT_TURN = 100_000  # there may be a hull to find at each vertex of a polytope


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
    """It gives up if the cone contains a line."""

    def steps(self) -> Steps:
        yield from self.load()
        return (yield from self.grow(Boundary(self.rows)))


class ByDoubleDescription(HullMethod):
    """It takes the rows in lexicographic order, in which the cones on the way stay small."""

    def steps(self) -> Steps:
        yield from self.load()
        self.order = sorted(range(len(self.rows)), key=lambda i: tuple(self.rows[i]))
        return (yield from self.grow(DoubleDescription([self.rows[i] for i in self.order])))

    def extreme_rows(self) -> list[int]:
        return sorted(self.order[k] for k in self.hull.extreme_rows())


class Hull(Portfolio):
    """Its result is the method that ended first, or else the rows that the sieve has kept."""

    def __init__(self, rows: Matrix, sieve: Sieve | None = None) -> None:
        self.ways: list[HullMethod] = [ByQuickhull(rows), ByDoubleDescription(rows)]
        candidates = [*self.ways, sieve] if sieve else self.ways
        first = 1 if len(rows[0]) <= LINEAR_RANK else len(candidates)
        super().__init__(candidates[:first], candidates[first:])

    @property
    def held(self) -> int:
        """The fewest facets that any method still at work holds."""
        return min([way.held for way in self.ways if way in self.active], default=0)
