"""Counts of large dilates from those of small ones, by Ehrhart's theorem and reciprocity.

If q P is a lattice polytope of dimension d, the count L(t) of t P is a polynomial of degree d on
each residue of t modulo q, and L(-t) is (-1)^d times the count of the interior of t P.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import factorial, gcd, inf, lcm

from lattepy.counting import costs
from lattepy.counting.sweep.source import Source
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.counting.sweep.system import Infeasible, primitive_terms
from lattepy.counting.sweep.unimodular import is_totally_unimodular
from lattepy.errors import GivesWay, NotIntegralError, VerificationError
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within
from lattepy.geometry.reduction import reduce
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

    def swept(self, t: int) -> int:
        """L(t), for any integer."""
        if t == 0:
            return 1
        try:
            system, _ = self.source.dilate(abs(t), t < 0, self.patience.spend)
        except Infeasible:
            return 0
        return self.sweeper.count(system) * (-1 if t < 0 and self.dimension % 2 else 1)

    @cached_property
    def unimodular_period(self) -> int | None:
        """With a totally unimodular matrix, integer constants give integer vertices."""
        rows = [(b, *primitive_terms(terms)) for b, terms, _ in self.source.constraints]
        if not is_totally_unimodular([terms for _, terms, _ in rows]):
            return None
        return lcm(*[factor // gcd(b, factor) for b, _, factor in rows])

    @cached_property
    def least_period(self) -> int | None:
        """The common denominator of the vertices, if they can be afforded."""
        size = len(self.source.variables)
        self.patience.spend(costs.EXTENT * size * size * len(self.source.constraints))
        reduced = reduce(self.source.unit_polytope())
        assert reduced and isinstance(reduced.body, Body)
        work = self.patience.left() / 2
        if work > costs.MOST_HULL_WORK and not self.forced:
            work = costs.MOST_HULL_WORK
        if not within(reduced.body.vertices, Budget(work, costs.MOST_VERTICES)):
            self.patience.spend(work if work < inf else 0)
            return None
        return reduced.period * lcm(*[vertex[0] for vertex in reduced.body.vertices()])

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
        """From the d + 2 cheapest values around 0, of which one is a check."""
        if residue in self.constituents:
            return self.constituents[residue]
        self.sweeper.method = "sweeps of small dilates, and interpolation"
        ends, efforts, values = [residue - period, residue], [0, 0], {}
        for left in reversed(range(self.dimension + 2)):
            side = efforts[1] < efforts[0] or (efforts[1] == efforts[0] and ends[1] <= -ends[0])
            states, spent = self.sweeper.states, self.patience.spent
            values[ends[side]] = self.swept(ends[side])
            efforts[side] = self.sweeper.states - states if values[ends[side]] else 0
            ends[side] += period if side else -period
            self.patience.later = max(left - 1, 0) * (self.patience.spent - spent)
        row, differences = [values[t] for t in sorted(values)], []
        while row:
            differences.append(row[0])
            row = [y - x for x, y in pairwise(row)]
        if differences.pop():
            raise VerificationError("the dilates' counts fit no polynomial; the result is withheld")
        self.constituents[residue] = Constituent(min(values), period, differences)
        return self.constituents[residue]

    def counts(self, dilations: int, interior: bool) -> list[int]:
        """Of the source times 1, 2, ... Those near 0 are swept, unless more are wanted anyway."""
        near, farthest = self.dimension // 2 + 2, dilations * self.source.scale
        period = self.period if farthest > near else None
        sign, counts = -1 if interior else 1, []
        for t in range(sign * self.source.scale, sign * (farthest + 1), sign * self.source.scale):
            if period and farthest > period * near:
                counts.append(abs(self.constituent(t % period, period)(t)))
            else:
                spent = self.patience.spent
                counts.append(abs(self.swept(t)))
                self.patience.later = (dilations - len(counts) - 1) * (self.patience.spent - spent)
        return counts

    def volume(self) -> Fraction:
        """Of the source, in the lattice measure of its affine hull."""
        if (period := self.period) is None:
            raise GivesWay
        d, leading = self.dimension, self.constituent(0, period).differences[-1]
        return Fraction(leading * self.source.scale**d, factorial(d) * period**d)
