"""Jobs in the face lattice: descent (Bruns and Ichim), and the pulling triangulation.

A face is the union of the pyramids from one vertex, its apex, over the facets opposite to it.
A path of facets' numbers from the polytope down names a face, and with it a unit of work: the
hull of that face and of the apexes on the way.
"""

from collections.abc import Callable
from math import factorial

from lattepy.execution.agenda import Agenda
from lattepy.execution.estimate import sample_work
from lattepy.execution.machine import available_memory
from lattepy.execution.units import Codec, Outcome, Statistics
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.integration import costs
from lattepy.integration.accumulators import SimplexAccumulator
from lattepy.integration.arithmetic import Arithmetic, fraction_sums
from lattepy.kernel import faces
from lattepy.light import NamedTuple

MEMORY_SHARE = 1 / 8  # of the machine's, for each of descent's two memos
PULLING_BYTES = 2**28  # for each worker
MOST_LISTED = 50_000  # simplices at once


class Lattice(NamedTuple):
    vertices: Matrix
    facets: Matrix
    incidences: Vector  # for each facet, the bit mask of its vertices


class Pyramid(NamedTuple):
    path: Vector
    spent: int = 0  # the work that has gone into it, whose results are in the memos


def _codec(kind: str, lattice: Lattice, *more: object) -> Codec:
    identity = [lattice.vertices, lattice.facets, *more]
    return Codec(kind, identity, lambda unit: unit.path, Pyramid)


def _facets_of(kernel: faces.Flag, unit: Pyramid) -> list[Pyramid]:
    numbers = kernel.opposite_facets(unit.path)
    kernel.work += costs.UNIT * len(numbers)
    return [Pyramid([*unit.path, number]) for number in reversed(numbers)]


class Knowledge:
    """What the threads of one process share. It only saves work, so it is not sent or stored."""

    def __init__(self) -> None:
        capacity = int(MEMORY_SHARE * available_memory())
        self.by_identity, self.by_shape = faces.Memo(capacity), faces.Memo(capacity)
        self.typical_work: dict[int, float] = {}  # of the latest units, by the length of the path

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Knowledge, ()


class DescentJob(NamedTuple):
    method: str
    lattice: Lattice
    knowledge: Knowledge

    def units(self) -> list[Pyramid]:
        return [Pyramid([])]

    def worker(self) -> "DescentWorker":
        return DescentWorker(self)

    def codec(self) -> Codec:
        return _codec("descent", self.lattice)


class DescentWorker:
    def __init__(self, job: DescentJob) -> None:
        knowledge = job.knowledge
        self.kernel = faces.Descent(*job.lattice, knowledge.by_identity, knowledge.by_shape)
        self.typical_work = knowledge.typical_work
        self.scale = factorial(len(job.lattice.vertices[0]) - 1)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        """Only a face that is finished whole is remembered, so one is split only for a reason:
        other threads may be idle, or a checkpoint would hold none of its work.
        """
        kernel, volumes = self.kernel, []
        kernel.work = kernel.measured = 0
        while agenda and kernel.work <= budget:
            unit, start = agenda.pop(), kernel.work
            volume = kernel.volume(unit.path, budget - start)
            kernel.work += costs.UNIT
            spent, depth = unit.spent + kernel.work - start, len(unit.path)
            if volume:
                volumes.append((volume[0], volume[1] * self.scale))
                self.typical_work[depth] = 0.9 * self.typical_work.get(depth, spent) + 0.1 * spent
            elif agenda and spent < costs.PATIENCE:
                agenda.push([Pyramid(unit.path, spent)])
            else:
                agenda.push(_facets_of(kernel, unit))
        statistics = Statistics(enumeration_nodes=kernel.measured, work=kernel.work)
        return Outcome(fraction_sums(volumes), statistics, agenda)

    def probe(
        self, unit: Pyramid, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Pyramid, float]]]:
        if len(unit.path) in self.typical_work:
            return self.typical_work[len(unit.path)], []
        self.kernel.work = costs.UNIT
        finished = self.kernel.volume(unit.path, 0)
        work = self.kernel.work
        return work, [] if finished else [(each, 1.0) for each in _facets_of(self.kernel, unit)]


class PullingJob(NamedTuple):
    method: str
    lattice: Lattice
    arithmetic: Arithmetic

    def units(self) -> list[Pyramid]:
        return [Pyramid([])]

    def worker(self) -> "PullingWorker":
        return PullingWorker(self.lattice, self.arithmetic)

    def codec(self) -> Codec:
        return _codec("pulling triangulation", self.lattice, self.arithmetic.plain())


class PullingWorker:
    def __init__(self, lattice: Lattice, arithmetic: Arithmetic) -> None:
        self.kernel = faces.Pulling(*lattice, PULLING_BYTES)
        self.accumulator = SimplexAccumulator(arithmetic, lattice.vertices)
        self.scale = factorial(len(lattice.vertices[0]) - 1)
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
                top, bottom = kernel.volume()
                self.accumulator.fractions.append((top, bottom * self.scale))
        return Outcome(
            self.accumulator.collect(), Statistics(count, count, work=kernel.work), agenda
        )

    def probe(
        self, unit: Pyramid, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Pyramid, float]]]:
        if self.kernel.prepare(unit.path, 0, 1):
            return self.term_work, []
        return 0, [(each, 1.0) for each in _facets_of(self.kernel, unit)]


def pulled_simplices(lattice: Lattice) -> float:
    """An estimate of their number."""
    worker = PullingWorker(lattice, Arithmetic(()))
    return sample_work(worker, [Pyramid([])], costs.FOR_EVER) / worker.term_work
