"""The job of a term for each simplex from one vertex over a triangulation of the boundary."""

from array import array
from collections.abc import Callable

from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Outcome, Statistics
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.accumulators import SimplexAccumulator
from lattepy.integration.arithmetic import Arithmetic
from lattepy.light import NamedTuple

MOST_AT_ONCE = 50_000


class Span(NamedTuple):
    start: int
    stop: int


class BoundaryJob(NamedTuple):
    method: str
    vertices: Matrix
    corners: "array[int]"  # the numbers of each simplex's vertices
    dets: list[int]
    arithmetic: Arithmetic

    def units(self) -> list[Span]:
        return [Span(0, len(self.dets))]

    def worker(self) -> "BoundaryWorker":
        return BoundaryWorker(self)

    def codec(self) -> Codec:
        identity = [self.vertices, self.corners.tolist(), self.arithmetic.plain()]
        return Codec("integral over a boundary", identity, list, lambda ends: Span(*ends))


def boundary_job(method: str, body: Body, arithmetic: Arithmetic) -> BoundaryJob:
    """The apex is vertex 0. Simplices in its facets are flat, and add nothing."""
    hull, vertices, d = body.boundary(), body.vertices(), body.dimension
    bases, corners = hull.simplices(), array("i", [0]) * (len(hull) * (d + 1))
    for k in range(d):
        corners[k :: d + 1] = bases[k::d]
    return BoundaryJob(method, vertices, corners, hull.heights(vertices[0]), arithmetic)


class BoundaryWorker:
    def __init__(self, job: BoundaryJob) -> None:
        self.job, self.accumulator = job, SimplexAccumulator(job.arithmetic, job.vertices)
        self.term_work = costs.LISTED + (job.arithmetic.modular_work or job.arithmetic.exact_work)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        job, size, count = self.job, len(self.job.vertices[0]), 0
        while agenda and count * self.term_work <= budget:
            start, stop = agenda.pop()
            end = min(stop, start + min(budget // self.term_work - count + 1, MOST_AT_ONCE))
            self.accumulator.add_listed(
                job.corners[start * size : end * size].tobytes(), job.dets[start:end]
            )
            count, middle = count + end - start, (end + stop) // 2
            agenda.push(Span(a, b) for a, b in ((middle, stop), (end, middle)) if a < b)
        statistics = Statistics(count, count, work=count * self.term_work)
        return Outcome(self.accumulator.collect(), statistics, agenda)

    def probe(
        self, unit: Span, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Span, float]]]:
        return (unit.stop - unit.start) * self.term_work, []
