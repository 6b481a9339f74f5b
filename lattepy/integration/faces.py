"""Jobs over faces: descent (Bruns and Ichim), Lasserre's recursion, and the pulling triangulation.

A face is the union of the pyramids from one vertex, its apex, over the facets opposite to it.
A path of facets' numbers from the polytope down names a face, and with it a unit of work: the
hull of that face and of the apexes on the way.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from lattepy.execution.agenda import Agenda
from lattepy.execution.machine import available_memory
from lattepy.execution.units import Codec, Outcome, Statistics, Sums
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.integration import costs
from lattepy.integration.accumulators import SimplexAccumulator
from lattepy.integration.arithmetic import Arithmetic, fraction_sums
from lattepy.kernel import faces
from lattepy.light import Any, NamedTuple

WORKER_SHARE = 1 / 3  # of the memory of a cluster's worker, for a cache
MOST_LISTED = 50_000  # simplices at once


class FaceLattice(NamedTuple):
    vertices: Matrix
    facets: Matrix
    incidences: Vector  # for each facet, the bit mask of its vertices


class Pyramid(NamedTuple):
    path: Vector
    spent: int = 0  # the work that has gone into it, whose results are in the memos


def _codec(kind: str, identity: object) -> Codec:
    return Codec(kind, identity, lambda unit: unit.path, Pyramid)


def _facets_of(kernel: faces.Flag | faces.Lasserre, unit: Pyramid) -> list[Pyramid]:
    numbers = kernel.opposite_facets(unit.path)
    kernel.work += costs.UNIT * len(numbers)
    return [Pyramid([*unit.path, number]) for number in reversed(numbers)]


class Cache:
    """What the threads of one process know of faces. It only saves work, so it is never stored.

    A worker of a cluster gets an empty one, of a size that suits that worker and the `budget`.
    """

    def __init__(self, budget: int | None) -> None:
        self.budget = budget
        self.memo = faces.Memo(min(int(WORKER_SHARE * available_memory()), budget or 2**60))
        self.typical_work: dict[int, float] = {}  # of the latest units, by the length of the path

    def __reduce__(self) -> tuple[type, tuple[int | None]]:
        return Cache, (self.budget,)


class RecursionWorker:
    """Adds up pyramids over faces, for descent and for Lasserre's recursion."""

    def __init__(self, kernel: faces.Descent | faces.Lasserre, cache: Cache) -> None:
        self.kernel, self.cache = kernel, cache

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        """Only a face that is finished whole is remembered, so one is split only for a reason:
        other threads may be idle, or a checkpoint would hold none of its work.

        The depth in its statistics is the greatest dimension of a face that it has measured.
        """
        kernel, typical, volumes = self.kernel, self.cache.typical_work, []
        kernel.work = kernel.measured = 0
        while agenda and kernel.work <= budget:
            unit, start = agenda.pop(), kernel.work
            volume = kernel.volume(unit.path, budget - start)
            kernel.work += costs.UNIT
            spent, depth = unit.spent + kernel.work - start, len(unit.path)
            if volume:
                volumes.append(volume)
                typical[depth] = 0.9 * typical.get(depth, spent) + 0.1 * spent
            elif agenda and spent < costs.LONGEST_FACE:
                agenda.push([Pyramid(unit.path, spent)])
            else:
                agenda.push(_facets_of(kernel, unit))
        statistics = Statistics(0, 0, 0, kernel.highest, kernel.measured, kernel.work)
        return Outcome(fraction_sums(volumes), statistics, agenda)

    def probe(
        self, unit: Pyramid, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Pyramid, float]]]:
        if len(unit.path) in self.cache.typical_work:
            return self.cache.typical_work[len(unit.path)], []
        self.kernel.work = costs.UNIT
        finished = self.kernel.volume(unit.path, 0)
        work = self.kernel.work
        return work, [] if finished else [(each, 1.0) for each in _facets_of(self.kernel, unit)]


class RecursionJob(NamedTuple):
    """The first two of the kernel's arguments describe the polytope."""

    method: str
    kernel: Callable[..., faces.Descent | faces.Lasserre]
    arguments: Sequence[Any]  # all but its memo
    cache: Cache

    def units(self) -> list[Pyramid]:
        return [Pyramid([])]

    def worker(self) -> RecursionWorker:
        return RecursionWorker(self.kernel(*self.arguments, self.cache.memo), self.cache)

    def codec(self) -> Codec:
        return _codec(self.method, [*self.arguments[:2]])


class PullingJob(NamedTuple):
    method: str
    lattice: FaceLattice
    arithmetic: Arithmetic
    capacity: int  # the bytes for each worker's faces

    def units(self) -> list[Pyramid]:
        return [Pyramid([])]

    def worker(self) -> "PullingWorker":
        return PullingWorker(self)

    def codec(self) -> Codec:
        identity = [self.lattice.vertices, self.lattice.facets, self.arithmetic.plain()]
        return _codec("pulling triangulation", identity)

    def integrals(self, sums: Sums) -> list[Fraction]:
        return self.arithmetic.totals(sums)


class PullingWorker:
    def __init__(self, job: PullingJob) -> None:
        _, lattice, arithmetic, capacity = job
        self.kernel = faces.Pulling(*lattice, min(capacity, int(WORKER_SHARE * available_memory())))
        self.accumulator = SimplexAccumulator(arithmetic, lattice.vertices)
        self.listing = any(part.forms for part in arithmetic.parts)
        self.term_work = costs.PULLED
        if self.listing:
            self.term_work = costs.LISTED + arithmetic.term_work

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        kernel, count = self.kernel, 0
        kernel.work, most = 0, min(budget // self.term_work, MOST_LISTED if self.listing else 2**40)
        while agenda and kernel.work <= budget:
            unit = agenda.pop()
            found = kernel.prepare(unit.path, budget, most)
            kernel.work += costs.UNIT + found * self.term_work
            count += found
            if not found:
                agenda.push(_facets_of(kernel, unit))
            elif self.listing:
                self.accumulator.add_listed(*kernel.simplices())
            else:
                self.accumulator.fractions.append(kernel.volume())
        return Outcome(
            self.accumulator.collect(), Statistics(count, count, work=kernel.work), agenda
        )

    def probe(
        self, unit: Pyramid, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Pyramid, float]]]:
        if self.kernel.prepare(unit.path, 0, 1):
            return self.term_work, []
        return 0, [(each, 1.0) for each in _facets_of(self.kernel, unit)]
