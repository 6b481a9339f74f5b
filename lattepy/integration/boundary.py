"""The job of a term for each simplex from one vertex over a triangulation of the boundary."""

from array import array
from collections.abc import Callable
from fractions import Fraction

from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Outcome, Statistics, Sums
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.accumulators import SimplexAccumulator
from lattepy.integration.arithmetic import Arithmetic
from lattepy.kernel.exact import Boundary
from lattepy.light import NamedTuple

MOST_AT_ONCE = 50_000


class Span(NamedTuple):
    start: int
    stop: int


class Fan(NamedTuple):
    vertices: Matrix
    corners: "array[int]"  # the numbers of each simplex's vertices
    dets: list[int]


def fan_of(points: Matrix, hull: Boundary) -> Fan:
    """The boundary's simplices, joined to its first corner. The flat ones add nothing."""
    bases, d = hull.simplices(), len(points[0]) - 1
    used = sorted(set(bases))
    if len(used) < len(points):
        bases = array("i", map({old: new for new, old in enumerate(used)}.__getitem__, bases))
    corners = array("i", [0]) * (len(hull) * (d + 1))
    for k in range(d):
        corners[k :: d + 1] = bases[k::d]
    return Fan([points[i] for i in used], corners, hull.heights(points[used[0]]))


class BoundaryJob(NamedTuple):
    method: str
    fan: Fan
    arithmetic: Arithmetic

    def units(self) -> list[Span]:
        return [Span(0, len(self.fan.dets))]

    def worker(self) -> "BoundaryWorker":
        return BoundaryWorker(self)

    def codec(self) -> Codec:
        identity = [self.fan.vertices, self.fan.corners.tolist(), self.arithmetic.plain()]
        return Codec("integral over a boundary", identity, list, lambda ends: Span(*ends))

    def integrals(self, sums: Sums) -> list[Fraction]:
        return self.arithmetic.totals(sums)


class BoundaryWorker:
    def __init__(self, job: BoundaryJob) -> None:
        self.fan, self.accumulator = job.fan, SimplexAccumulator(job.arithmetic, job.fan.vertices)
        self.term_work = costs.LISTED + job.arithmetic.term_work

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        fan, size, count = self.fan, len(self.fan.vertices[0]), 0
        while agenda and count * self.term_work <= budget:
            start, stop = agenda.pop()
            end = min(stop, start + min(budget // self.term_work - count + 1, MOST_AT_ONCE))
            self.accumulator.add_listed(
                fan.corners[start * size : end * size].tobytes(), fan.dets[start:end]
            )
            count, middle = count + end - start, (end + stop) // 2
            agenda.push(Span(a, b) for a, b in ((middle, stop), (end, middle)) if a < b)
        statistics = Statistics(count, count, work=count * self.term_work)
        return Outcome(self.accumulator.collect(), statistics, agenda)

    def probe(
        self, unit: Span, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Span, float]]]:
        return (unit.stop - unit.start) * self.term_work, []
