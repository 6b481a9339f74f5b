"""Counts of large dilates from those of small ones, by Ehrhart's theorem and reciprocity.

If q P is a lattice polytope of dimension d, the count L(t) of t P is a polynomial of degree d on
each residue of t modulo q, and L(-t) is (-1)^d times the count of the interior of t P.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from math import factorial, gcd, inf, lcm, log

from lattepy.counting import costs
from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import Infeasible, primitive_terms
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.counting.sweep.unimodular import is_totally_unimodular
from lattepy.errors import GivesWay, NotIntegralError, VerificationError
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.light import NamedTuple


class Constituent(NamedTuple):
    """A polynomial by its forward differences at `first`, in steps of the period."""

    first: int
    period: int
    differences: Sequence[int]

    def __call__(self, t: int) -> int:
        steps, total, binomial = (t - self.first) // self.period, 0, 1
        for k, difference in enumerate(self.differences):
            total, binomial = total + binomial * difference, binomial * (steps - k) // (k + 1)
        return total


class Dilates:
    """Of the source's unit polytope."""

    def __init__(self, source: Source, dimension: int, sweeper: Sweeper, forced: bool) -> None:
        self.source, self.dimension, self.sweeper = source, dimension, sweeper
        self.patience, self.forced = sweeper.patience, forced
        self.constituents: dict[int, Constituent] = {}
        self.reduced: Reduced | None = None
        self.denied = 0.0  # the largest budget that did not find the vertices
        self.values = {0: 1}
        self.work = {0: 0}  # that each value took

    def swept(self, t: int) -> int:
        """L(t), for any integer."""
        if t not in self.values:
            before = self.sweeper.states
            try:
                system, _ = self.source.dilate(abs(t), t < 0, self.patience.spend)
                count = self.sweeper.count(system)
            except Infeasible:
                count = 0
            self.values[t] = -count if t < 0 and self.dimension % 2 else count
            self.work[t] = (
                self.sweeper.work_of(self.sweeper.states - before, self.source) if count else 0
            )
        return self.values[t]

    def foresee(self, t: int, step: int, number: int, farther: int) -> None:
        """Some sweeps are to come, out to so many steps beyond t. The work grows as a power."""
        last, before = self.work[t], self.work.get(t - step, 0)
        rank = max(sum(bool(work) for s, work in self.work.items() if s * step > 0), 2)
        power = log(last / before) / log(rank / (rank - 1)) if last > before > 0 else 0
        growth = (1 + farther / rank) ** min(power, 30)
        self.patience.later = number * last * max(growth / (1 + power), 1)

    @cached_property
    def unimodular_period(self) -> int | None:
        """With a totally unimodular matrix, integer constants give integer vertices."""
        rows = [(b, *primitive_terms(terms)) for b, terms, _ in self.source.constraints]
        if not is_totally_unimodular([terms for _, terms, _ in rows]):
            return None
        return lcm(*[factor // gcd(b, factor) for b, _, factor in rows])

    @property
    def least_period(self) -> int | None:
        """The common denominator of the vertices, if they can be afforded."""
        if self.reduced is None:
            size = len(self.source.variables)
            self.patience.spend(costs.EXTENT * size * size * len(self.source.constraints))
            self.reduced = reduce(self.source.unit_polytope())
        assert self.reduced
        body = self.reduced.body
        assert isinstance(body, Body)
        work = inf if self.forced else min(self.patience.left() / 2, costs.MOST_HULL_WORK)
        if body.known_vertices is None and work > 2 * self.denied:
            self.denied = work
            if not within(body.vertices, Budget(work, costs.MOST_VERTICES)) and not self.forced:
                self.patience.spent += work
        if body.known_vertices is None:
            return None
        period = 1
        for vertex in body.known_vertices:
            period = lcm(period, vertex[0])
            if period >> 64 > self.source.scale and not self.forced:
                return None  # no dilate that is asked for reaches it
        return self.reduced.period * period

    @property
    def period(self) -> int | None:
        return self.unimodular_period or self.least_period

    def require_integral(self) -> None:
        """Of the source itself."""
        if self.unimodular_period and self.source.scale % self.unimodular_period == 0:
            return
        if self.least_period is None:
            raise GivesWay
        if self.source.scale % self.least_period:
            raise NotIntegralError

    def constituent(self, residue: int, period: int) -> Constituent:
        """From the d + 1 cheapest values around 0, and one more as a check.

        An interior can be a dilate that was swept before. Such a value would agree with a wrong
        one by symmetry, so the check takes yet another.
        """
        if residue in self.constituents:
            return self.constituents[residue]
        self.sweeper.method = "sweeps of small dilates, and interpolation"
        ends, efforts, nodes = [residue - period, residue], [0, 0], []
        for left in reversed(range(-1, self.dimension + 2)):
            side = (efforts[1], ends[1]) <= (efforts[0], -ends[0])
            nodes.append(t := ends[side])
            count = abs(self.swept(t))
            step = period if side else -period
            efforts[side], ends[side] = self.work[t], t + step
            if left <= 0 and all(abs(self.values[s]) != count for s in nodes[:-1]):
                break
            if self.work[t]:
                self.foresee(t, step, max(left - 1, 0), max(left, 0) // 2)
        row = [self.values[t] for t in sorted(nodes)]
        differences: list[int] = []
        while len(differences) <= self.dimension:
            differences.append(row[0])
            row = [y - x for x, y in pairwise(row)]
        if any(row):
            raise VerificationError("the dilates' counts fit no polynomial; the result is withheld")
        self.constituents[residue] = Constituent(min(nodes), period, differences)
        return self.constituents[residue]

    def counts(self, dilations: int, interior: bool) -> list[int]:
        """Of the source times 1, 2, ... Those near 0 are swept, unless more are wanted anyway."""
        near, farthest = self.dimension // 2 + 2, dilations * self.source.scale
        period = self.period if farthest > near else None
        step, counts = -self.source.scale if interior else self.source.scale, []
        for k in range(1, dilations + 1):
            if period and farthest > period * near:
                counts.append(abs(self.constituent(k * step % period, period)(k * step)))
            else:
                counts.append(abs(self.swept(k * step)))
                self.foresee(k * step, step, max(dilations - k - 1, 0), dilations - k)
        return counts

    def volume(self) -> tuple[int, int]:
        """Of the source, in the lattice measure of its affine hull, as a fraction."""
        if (period := self.period) is None:
            raise GivesWay
        d, leading = self.dimension, self.constituent(0, period).differences[-1]
        return leading * self.source.scale**d, factorial(d) * period**d
