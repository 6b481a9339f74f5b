"""Three ways to a hull take turns, since no count of rows tells which will end first.

Quickhull takes time nearly in proportion to a triangulation of the boundary. The double
description method takes the square of the facets, but never triangulates one. Linear programs
find only the extreme rows, but do not care how many facets there are.
"""

from functools import cached_property
from math import inf

from lattepy.geometry.simplex import Sieve
from lattepy.geometry.vectors import Matrix
from lattepy.kernel.exact import Boundary, DoubleDescription

LINEAR_RANK = 4  # up to here a triangulation has at most two simplices a row
ENTRY_WORK = 100  # to get a contender started, for each entry of the rows
LEAST_TURN = 100_000  # work; a turn is also a quarter of the work so far
DOUBT = 8  # a contender's next turn comes as if it needed no more than this times its work so far
MOST_CORNERS = 10_000_000  # in a triangulation that may be needless, for the memory's sake


class Contender:
    """It drops out once it holds more than `most` facets."""

    def __init__(self, rows: Matrix, most: float) -> None:
        self.rows, self.most = rows, most
        self.outlook = float(DOUBT * ENTRY_WORK * len(rows) * len(rows[0]))
        self.dropped = False
        self.work, self.left = 0, len(rows)

    def advance(self, work: float) -> tuple[bool, int, int]:
        """Whether it has ended, its work so far, and the rows that it has not settled."""
        raise NotImplementedError

    def take_turn(self, allowed: float) -> bool:
        """The outlook is the work that is left, if the rows go on costing what they did now."""
        turn = max(self.work / 4, LEAST_TURN)
        ended, work, left = self.advance(self.work + min(turn, allowed))
        estimate = (work - self.work) * (left + 1) / max(self.left - left, 1)
        self.work, self.left, self.outlook = work, left, min(estimate, DOUBT * work)
        return ended

    def facets(self) -> list[tuple[int, ...]]:
        raise NotImplementedError

    def extreme_rows(self) -> list[int] | None:
        """Their numbers, in order. The sieve keeps its own list."""
        return None


class ByQuickhull(Contender):
    def __init__(self, rows: Matrix, most: float) -> None:
        super().__init__(rows, most)
        self.hull, self.outlook = Boundary(rows), 0

    def advance(self, work: float) -> tuple[bool, int, int]:
        hull = self.hull
        ended = hull.advance(work, self.most)
        bulky = len(hull) * hull.rank > MOST_CORNERS and len(hull) > 2 * hull.facet_count()
        self.dropped = len(hull) > self.most or not hull.pointed or bulky
        return ended, hull.work, hull.left

    def facets(self) -> list[tuple[int, ...]]:
        return self.hull.facets()

    def extreme_rows(self) -> list[int]:
        return self.hull.extreme_rows()


class ByDoubleDescription(Contender):
    @cached_property
    def order(self) -> list[int]:
        """In this order, the cones on the way stay small."""
        return sorted(range(len(self.rows)), key=lambda i: tuple(self.rows[i]))

    @cached_property
    def hull(self) -> DoubleDescription:
        return DoubleDescription([self.rows[i] for i in self.order])

    def advance(self, work: float) -> tuple[bool, int, int]:
        ended = self.hull.advance(work, self.most)
        self.dropped = len(self.hull) > self.most
        return ended, self.hull.work, self.hull.left

    def facets(self) -> list[tuple[int, ...]]:
        return self.hull.facets()

    def extreme_rows(self) -> list[int]:
        return sorted(self.order[k] for k in self.hull.extreme_rows())


class BySieve(Contender):
    def __init__(self, rows: Matrix, sieve: Sieve) -> None:
        super().__init__(rows, inf)
        self.sieve = sieve

    def advance(self, work: float) -> tuple[bool, int, int]:
        ended = self.sieve.advance(work)
        return ended, self.sieve.work, max(len(self.rows) - self.sieve.tested, 0)


class Race:
    """For the cone of some rows. Only with a sieve may it end without the facets."""

    def __init__(self, rows: Matrix, most: float = inf, sieve: Sieve | None = None) -> None:
        first = ByQuickhull(rows, most)
        self.contenders: list[Contender] = [first, ByDoubleDescription(rows, most)]
        if sieve is not None:
            self.contenders.append(BySieve(rows, sieve))
        self.linear, self.work = first.hull.rank <= LINEAR_RANK, 0

    def winner(self, work: float = inf) -> Contender | None:
        """Go on until this much work is done in all, or until all have dropped out."""
        contenders = self.contenders
        while contenders and self.work <= work:
            best = contenders[0] if self.linear else min(contenders, key=lambda each: each.outlook)
            before = best.work
            if best.take_turn(work - self.work):
                return best
            self.work += best.work - before
            if best.dropped:
                contenders.remove(best)
        return None

    @property
    def quickhull(self) -> Boundary | None:
        """Unless it has dropped out."""
        return next((each.hull for each in self.contenders if isinstance(each, ByQuickhull)), None)

    def hull(self, work: float) -> Boundary | DoubleDescription | None:
        """The one that has ended within this much work in all, if any."""
        best = self.winner(work)
        return best.hull if isinstance(best, ByQuickhull | ByDoubleDescription) else None
