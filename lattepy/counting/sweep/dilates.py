"""Counts of large dilates from those of small ones, by Ehrhart's theorem and reciprocity.

If q P is a lattice polytope of dimension d, the count L(t) of t P is a polynomial of degree d on
each residue of t modulo q, and L(-t) is (-1)^d times the count of the interior of t P.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import factorial, gcd, inf, lcm, log

from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import primitive_terms
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.counting.sweep.translation import untranslated
from lattepy.counting.sweep.unimodular import regularity
from lattepy.counting.univariate import forward_differences, newton_value
from lattepy.errors import VerificationError
from lattepy.execution.portfolio import Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduction
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import primitive
from lattepy.light import NamedTuple

SAMPLED_VERTICES = 8


class Constituent(NamedTuple):
    """A polynomial by its forward differences at `first`, in steps of the period."""

    first: int
    period: int
    differences: Sequence[int]

    def __call__(self, t: int) -> int:
        return newton_value(self.differences, (t - self.first) // self.period)


class Dilates(Sweeper):
    """Sweeps the dilates of the source's unit polytope. Interpolation needs its `dimension`."""

    dimension: int

    def __init__(self, source: Source, runner: Runner) -> None:
        super().__init__(source, runner)
        self.constituents: dict[int, Constituent] = {}
        self.least_period: int | None = None
        self.counts = {0: 1}
        self.work = {0: 0}  # that each count took, by a measure that the threads do not change

    def swept(self, t: int) -> Steps:
        """The count of the dilate by t, or for a negative t of the interior of that by -t."""
        if t not in self.counts:
            before, presolved = self.states, (yield from self.presolved(abs(t), t < 0))
            self.counts[t] = (yield from self.count(presolved.system)) if presolved else 0
            work = costs.STATE * (self.states - before) + costs.LEVEL * len(self.source.variables)
            self.work[t] = work if self.counts[t] else 0
        return self.counts[t]

    def foresee(self, t: int, step: int, number: int, farther: int) -> None:
        """Estimate `number` more sweeps, `farther` steps beyond t. The work grows as a power."""
        last, before = self.work[t], self.work.get(t - step, 0)
        rank = max(sum(bool(work) for s, work in self.work.items() if s * step > 0), 2)
        power = log(last / before) / log(rank / (rank - 1)) if last > before > 0 else 0
        growth = (1 + farther / rank) ** min(power, 30)
        self.later = number * last * max(growth / (1 + power), 1)

    @cached_property
    def evident_period(self) -> int:
        """A multiple of the vertices' denominators that the matrix shows, or else 0."""
        rows = [(b, *primitive_terms(terms)) for b, terms, _ in self.source.constraints]
        k = regularity([terms for _, terms, _ in rows])
        if k > 1 and self.as_released:  # its sweeps are those of the least period
            return 0
        return k * lcm(*[factor // gcd(b, factor) for b, _, factor in rows])

    def period_of_vertices(self, longest: float, will_sweep: bool = False) -> Steps:
        """The common denominator of the vertices, or else a divisor of it above `longest`.

        If sweeps are to follow, the first comes before the hull, to show whether that can pay.
        """
        if self.least_period is not None:
            return self.least_period
        reduced = yield from self.wait_for(Reduction(self.source.unit_polytope()))
        assert reduced and isinstance(reduced.body, Body)
        body, period = reduced.body, reduced.period
        if body.known_vertices is None:
            period *= yield from self.sampled_denominator(body)
            if period > longest:
                return period
            later = 0
            if will_sweep and self.rival < inf:
                self.repeats = self.dimension
                yield from self.swept(period)
                later = self.repeats * self.work[period]
            yield from self.wait_for(body.conversion, later)
        for vertex in body.vertices():
            if (period := lcm(period, reduced.period * vertex[0])) > longest:
                return period
        self.least_period = period
        return period

    def sampled_denominator(self, body: Body) -> Steps:
        """That of a few vertices. It often shows that the period is too long, with no hull."""
        program, denominator = Program(body.dimension, body.facets()), 1
        yield program.work_since(0)
        for k in range(min(body.dimension, SAMPLED_VERTICES)):
            before = program.tableau.work
            program.extreme(program.count + k, 1)
            denominator = lcm(denominator, primitive(program.vertex())[0])
            yield program.work_since(before)
        return denominator

    def period(self, longest: float = inf) -> Steps:
        """A multiple of the denominators of the vertices, or any number above `longest`."""
        yield from self.afford(costs.UNIMODULAR_TERM * self.source.size)
        return self.evident_period or (yield from self.period_of_vertices(longest, will_sweep=True))

    def period_divides(self, t: int) -> Steps:
        """Whether the dilate by t has integral vertices."""
        if self.evident_period and t % self.evident_period == 0:
            return True
        return t % (yield from self.period_of_vertices(t)) == 0

    def constituent(self, residue: int, period: int) -> Steps:
        """The polynomial of a residue, from the d + 1 cheapest values around 0 and one as a check.

        An interior can be a dilate that was swept before. Such a value would agree with a wrong
        one by symmetry, so the check takes yet another.
        """
        if residue in self.constituents:
            return self.constituents[residue]
        self.method = "sweeps of small dilates, and interpolation"
        self.later = costs.LEVEL * len(self.source.variables) * (self.dimension + 2)
        ends, efforts, nodes = [residue - period, residue], [0, 0], []
        for left in reversed(range(-1, self.dimension + 2)):
            side = (efforts[1], ends[1]) <= (efforts[0], -ends[0])
            nodes.append(t := ends[side])
            self.repeats = max(left, 0) // 2
            count = yield from self.swept(t)
            step = period if side else -period
            efforts[side], ends[side] = self.work[t], t + step
            if left <= 0 and all(self.counts[s] != count for s in nodes[:-1]):
                break
            if self.work[t]:
                self.foresee(t, step, max(left - 1, 0), max(left, 0) // 2)
        row = [self.counts[t] * (-1) ** (self.dimension * (t < 0)) for t in sorted(nodes)]
        differences = forward_differences(row)
        if any(differences[(order := self.dimension + 1) :]):
            raise VerificationError("the dilates' counts fit no polynomial; the result is withheld")
        self.constituents[residue] = Constituent(min(nodes), period, differences[:order])
        return self.constituents[residue]


class Volume(Dilates):
    """The source's volume in the lattice measure of its affine hull: the leading coefficient."""

    def __init__(self, source: Source, dimension: int, runner: Runner) -> None:
        super().__init__(untranslated(source), runner)
        self.dimension = dimension

    def steps(self) -> Steps:
        longest = costs.LONGEST_PERIOD if self.rival < inf else inf
        d, period = self.dimension, (yield from self.period(longest))
        if period > longest:
            yield inf
        leading = (yield from self.constituent(0, period)).differences[-1]
        return Fraction(leading * self.source.scale**d, factorial(d) * period**d)
