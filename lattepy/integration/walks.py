"""The job of a term for each basis of a walk: a vertex cone, or a simplex."""

from collections.abc import Callable
from fractions import Fraction
from itertools import takewhile
from math import factorial, gcd, lcm
from operator import eq

from lattepy.cones.triangulation import ExactWalk, System
from lattepy.errors import WordOverflow
from lattepy.execution.agenda import Agenda
from lattepy.execution.portfolio import Steps
from lattepy.execution.units import Codec, Draws, Outcome, Statistics, Sums
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.integration import costs
from lattepy.integration.accumulators import ConeAccumulator, SimplexAccumulator
from lattepy.integration.arithmetic import FRACTION, VERTEX, Arithmetic
from lattepy.integration.fraction_sum import fraction_sum
from lattepy.kernel import build
from lattepy.light import NamedTuple

Path = Vector  # of pivot columns from the root: the unit of a basis and all below it


class WalkJob(NamedTuple):
    method: str
    system: System
    generic: Vector  # a linear form, for cones
    arithmetic: Arithmetic
    room: int = 0  # the bytes in which a worker may keep cones' terms of a volume apart

    def units(self) -> list[Path]:
        return [[]]

    def worker(self) -> "WalkWorker":
        return WalkWorker(self)

    def codec(self) -> Codec:
        system = self.system
        scale = [system.stretch, system.shrink]
        identity = [system.dual, system.rows, scale, self.generic, self.arithmetic.plain()]
        return Codec("integral over a walk", identity, list, list)

    def integrals(self, sums: Sums) -> list[Fraction]:
        totals = self.arithmetic.totals(sums)
        terms = [(n, q, -kind) for (q, kind), (n, *_) in sums.items() if kind < 0]
        if not terms:
            return totals
        if len(terms) < costs.MANY_CONES or any(kind == FRACTION for _, kind in sums):
            return [fraction_sum([totals[0].as_integer_ratio(), *(term[:2] for term in terms)])]
        from lattepy.integration.partial_fractions import sum_over_cones

        return [sum_over_cones(terms, factorial(self.system.dimension) * self.system.shrink)]


class Walker:
    """Walks, on the kernel where numbers fit. It counts bases and notes vertices' denominators."""

    walk: build.Walk | None
    probed: Path = ()  # by the last probe
    exact_work = 0  # of a visit to a basis that the kernel has refused

    def __init__(self, system: System, forms: Matrix = ()) -> None:
        self.system, self.exact = system, ExactWalk(system, forms)
        self.denominators = build.Denominators()
        self.visitor = self.denominators if system.dual else build.Visitor()
        lines, count, tight, det = system.root()
        try:  # a simplex needs no coordinates
            self.walk = build.Walk(lines if system.dual else lines[: count + 1], count, tight, det)
        except WordOverflow:
            self.walk = None

    def visit(self, basis: Basis) -> None:
        if self.system.dual:
            vertex = (line[0] for line in self.system.unit_lines(basis))
            self.denominators.found.add(basis.det // gcd(basis.det, *vertex))

    def vertex_denominators(self) -> set[int]:
        stretch, shrink = self.system.stretch, self.system.shrink
        return {q * shrink // gcd(q * shrink, stretch) for q in self.denominators.found}

    def work_on(self, path: Path, budget: int) -> list[Path]:
        visitor, walk = self.visitor, self.walk
        if walk and visitor.traverse(walk, path, budget):
            below, walk.refused, walk.postponed = walk.refused + walk.postponed, [], []
            return [*reversed(below)]
        start = self.exact.tableau.work
        self.visit(self.exact.basis(path))
        children = self.exact.children(path)
        visitor.work += costs.EXACT_STEP + self.exact.tableau.work - start + self.exact_work
        visitor.count += 1
        return [*reversed(children)]

    def spend(self, agenda: Agenda, budget: int) -> Statistics:
        visitor = self.visitor
        visitor.work = visitor.count = 0
        while agenda and visitor.work <= budget:
            agenda.push(self.work_on(agenda.pop(), budget - visitor.work))
        return Statistics(visitor.count, visitor.count, work=visitor.work)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        return Outcome({}, self.spend(agenda, budget), agenda)

    def probe(
        self, unit: Path, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Path, float]]]:
        """In a deep tree the way from the last probe is long, so it takes steps in proportion."""
        shared = sum(takewhile(bool, map(eq, unit, self.probed)))
        way, self.probed = len(unit) + len(self.probed) - 2 * shared, unit
        below, work = Agenda.of([unit]), 0
        is_far = way * least_step(self.system) > costs.LONG_WAY
        for _ in range(1 + is_far * way // costs.WAY_PER_STEP):
            work += self.spend(below, 0).work
        return work, [(path, 1.0) for path in below.units()]


class WalkWorker(Walker):
    accumulator: ConeAccumulator | SimplexAccumulator

    def __init__(self, job: WalkJob) -> None:
        _, system, generic, arithmetic, room = job
        super().__init__(system, [generic] if system.dual else [])
        self.arithmetic, self.exact_work = arithmetic, arithmetic.exact_work
        if system.dual:
            self.accumulator = cones = ConeAccumulator(arithmetic, system, generic, room)
            if cones.kernel:
                self.denominators = cones.kernel.denominators
        else:
            self.accumulator = SimplexAccumulator(arithmetic, [row[1:] for row in system.rows])
        self.visitor = self.accumulator.kernel or build.Relay(self.accumulator.add_basis)
        self.visitor.visit_work = arithmetic.term_work

    def visit(self, basis: Basis) -> None:
        if self.arithmetic.residues:
            super().visit(basis)
        self.accumulator.add_exact_basis(basis)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        statistics = self.spend(agenda, budget)
        sums = self.accumulator.collect()
        sums[lcm(*self.vertex_denominators()), VERTEX] = [1]
        return Outcome(sums, statistics, agenda)


class Survey:
    """The start of a walk, which shows its vertices' denominators, and the number of its bases."""

    def __init__(self, system: System) -> None:
        self.walker, self.rest = Walker(system), Agenda.of([[]])
        start = self.walker.spend(self.rest, costs.SURVEY)
        while self.rest and start.cones < costs.SURVEYED:
            start = start.plus(self.walker.spend(self.rest, 0))
        self.work, self.seen = start.work, start.cones
        self.bases: float = start.cones * (costs.UNSEEN if self.rest else 1)
        found = [q for q in self.walker.denominators.found if q >> costs.GENERIC_BITS]
        self.is_generic = len(found) >= max(0.7 * start.cones, costs.SURVEYED / 2)
        self.missed: set[int] = set()  # denominators that a later walk has shown

    def sample(self) -> Steps:
        """Meet some vertices that are far from the start, and estimate the bases anew."""
        from lattepy.execution.estimate import BEAM, probes

        for work, left in probes(self.walker, self.rest.units(), BEAM, Draws(1)):
            self.bases = self.seen * (1 + left / self.work)
            yield work

    def denominators(self) -> set[int]:
        """Of the vertices that have been seen."""
        return self.walker.vertex_denominators() | self.missed


def least_step(system: System) -> int:
    """The work of a pivot, if the root's numbers are typical."""
    entries, bits = len(system.lines) * system.dimension, system.det.bit_length()
    return entries if bits < costs.WALK_BITS else costs.exact_pivot(entries, bits)
