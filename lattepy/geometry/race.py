"""Three ways to a hull take turns, since no count of rows tells which will end first.

Quickhull takes time nearly in proportion to a triangulation of the boundary. The double
description method takes the square of the facets, but never triangulates one. Linear programs
find only the extreme rows, but do not care how many facets there are.
"""

from collections.abc import Iterator
from functools import cached_property
from math import inf

from lattepy.geometry.simplex import Sieve
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.kernel.exact import Boundary, DoubleDescription

LINEAR_RANK = 4  # up to here a triangulation has at most two simplices a row
FIRST_TURN = 200_000  # work, and then as much for each entry:
ENTRY_WORK = 30
EVEN_FLATNESS = 8  # with this many simplices a facet, the two hulls have equal shares
MOST_CORNERS = 10_000_000  # in a triangulation that may be needless, for the memory's sake


class Race:
    """For the cone of some rows. A hull drops out once it has more than `most` facets."""

    def __init__(self, rows: Matrix, most: float = inf) -> None:
        self.rows, self.most = rows, most
        self.quickhull: Boundary | None = Boundary(rows)
        self.rank = self.quickhull.rank
        self.flatness, self.measured = 1.0, 0

    @cached_property
    def order(self) -> list[int]:
        """In this order, the double description's cones on the way stay small."""
        return sorted(range(len(self.rows)), key=lambda i: tuple(self.rows[i]))

    @cached_property
    def description(self) -> DoubleDescription:
        return DoubleDescription([self.rows[i] for i in self.order])

    def turns(self, limit: float = inf) -> Iterator[float]:
        """The work that is allowed in all, after each turn."""
        work = float(FIRST_TURN + ENTRY_WORK * len(self.rows) * len(self.rows[0]))
        while work < limit and self.rank > LINEAR_RANK:
            yield work
            work *= 1.5
        yield limit

    def turn(self, work: float) -> Boundary | DoubleDescription | None:
        """The hull that has ended, if any. Flat facets shift the work to the double description."""
        if (hull := self.quickhull) is not None:
            share = EVEN_FLATNESS / (EVEN_FLATNESS + self.flatness)
            if hull.advance(work * share, EVEN_FLATNESS * self.most):
                return hull
            if self.is_hopeless(hull):
                self.quickhull = None
            else:
                work -= hull.work
        return self.description if self.description.advance(work, self.most) else None

    def is_hopeless(self, hull: Boundary) -> bool:
        if len(hull) > 1.3 * self.measured:
            self.flatness, self.measured = len(hull) / hull.facet_count(), len(hull)
        bulky = self.flatness > 2 and len(hull) * self.rank > MOST_CORNERS
        excessive = len(hull) > min(self.flatness, EVEN_FLATNESS) * self.most
        return bulky or excessive or not hull.pointed

    def facets(self, limit: float) -> list[tuple[int, ...]] | None:
        """None if they are too many or take too much work."""
        for work in self.turns(limit):
            if (hull := self.turn(work)) is not None:
                return hull.facets()
            if self.quickhull is None and len(self.description) > self.most:
                break
        return None

    def extreme_rows(self, sieve: Sieve) -> list[Vector] | None:
        """In their order. None if the sieve ends first."""
        for work in self.turns():
            if (hull := self.turn(work)) is None:
                if sieve.advance(work):
                    break
            elif hull is self.quickhull:
                return [self.rows[i] for i in hull.extreme_rows()]
            else:
                return [self.rows[i] for i in sorted(self.order[k] for k in hull.extreme_rows())]
        return None
