"""Three ways to a hull, as candidates: no count of rows tells which will end first.

Quickhull takes time nearly in proportion to a triangulation of the boundary. The double
description method takes the square of the facets, but never triangulates one. Linear programs
find only the extreme rows, but do not care how many facets there are.
"""

from math import inf

from lattepy.execution.portfolio import DOUBT, MOST_TURN, Candidate, Portfolio, Steps
from lattepy.geometry.hull import FREE_BYTES
from lattepy.geometry.simplex import Sieve
from lattepy.geometry.vectors import Matrix
from lattepy.kernel.exact import Boundary, DoubleDescription

LINEAR_RANK = 4  # up to here a triangulation has at most two simplices a row
ENTRY_WORK = 100  # to pass an entry of a row or a facet between Python and the kernel


class HullMethod(Candidate):
    """Finds the hull of the cone of some rows. Its result is itself."""

    name = "the hull"
    held = 0  # facets, or simplices of the boundary
    hull: Boundary | DoubleDescription  # once it has ended

    def __init__(self, rows: Matrix) -> None:
        self.rows = rows

    def extreme_rows(self) -> list[int]:
        """Their numbers, in order."""
        return self.hull.extreme_rows()

    def extrapolate(self, work: int, settled: int, waiting: int) -> int:
        """Set `left` as if the waiting rows will cost what the last ones did. Return the work."""
        self.left = min(work * (waiting + 1) / max(settled, 1), DOUBT * (self.spent + work))
        return work

    def grow(self, hull: Boundary | DoubleDescription) -> Steps:
        """Let the kernel add rows to a hull, within the allowance and the memory."""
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
            yield self.extrapolate(hull.work - work, waiting - hull.left, hull.left)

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


class BySieve(HullMethod):
    """It finds no facets, and leaves the extreme rows in its sieve."""

    def __init__(self, rows: Matrix, sieve: Sieve) -> None:
        self.rows, self.sieve = rows, sieve

    def steps(self) -> Steps:
        sieve = self.sieve
        yield from self.load()
        while True:
            work, tested = sieve.work, sieve.tested
            if sieve.advance(work + min(self.allowance, MOST_TURN)):
                return self
            waiting = max(len(self.rows) - sieve.tested, 0)
            yield self.extrapolate(sieve.work - work, sieve.tested - tested, waiting)


class Hull(Portfolio):
    """Its result is the method that ended first. Only with a sieve may that lack the facets."""

    def __init__(self, rows: Matrix, sieve: Sieve | None = None) -> None:
        self.ways: list[HullMethod] = [ByQuickhull(rows), ByDoubleDescription(rows)]
        if sieve is not None:
            self.ways.append(BySieve(rows, sieve))
        first = 1 if len(rows[0]) <= LINEAR_RANK else len(self.ways)
        super().__init__(self.ways[:first], self.ways[first:])

    def due(self) -> Candidate | None:
        if (chosen := super().due()) is None:
            self.needs = int(self.memory) + 1
        return chosen

    @property
    def held(self) -> int:
        """The fewest facets that any method still at work holds."""
        return min([way.held for way in self.ways if way in self.active], default=0)
