"""The optimum by enumerating the part of the polytope that is above a level of the cost.

Each level gets a basis that is reduced for its own part, so a part without lattice points is
thin, and is soon searched. A part with many points is left as soon as a better level is known.
"""

from collections.abc import Generator

from lattepy.counting.enumeration.branching import Branch, Segments, numbers_of
from lattepy.counting.enumeration.facets import EnumerationJob, enumeration_job
from lattepy.execution.agenda import Agenda
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.units import Statistics
from lattepy.geometry.body import Body, finite
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce, require_bounded
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, primitive
from lattepy.optimization.task import Task

WIDE = 1000  # a range of more values is entered in the middle, since its ends may be slivers
SLICE, WIDE_STEP = 200_000, 20_000
SET_UP, SET_UP_ENTRY = 1_000_000, 200  # of a level: for each row and pair of coordinates
SEGMENT_ENTRY = 100
UNSEEN = 2  # times the work so far is taken to be left; this method wins most often
LEAP, FEW_NODES = 8, 50  # the gap grows faster past a level that took so few


def _set_up(polytope: Inequalities) -> int:
    d, rows, equations = polytope
    return SET_UP + SET_UP_ENTRY * len(rows) * (2 * d + (d - len(equations)) ** 2)


def few_points(polytope: Inequalities, work: int) -> int | None:
    """The number of lattice points, if enumeration finds it within this much work."""
    if _set_up(polytope) > 4 * work:
        return None
    reduced = reduce(polytope)
    if reduced is None or reduced.period > 1:
        return 0
    assert isinstance(reduced.body, Body)
    require_bounded(reduced.body)
    if reduced.body.dimension == 0:
        return 1
    job = enumeration_job(reduced.body, False)
    sums, _, agenda = job.worker().advance(Agenda.of(job.units()), work)
    agenda.audit()
    return None if agenda else job.counts(sums)[0]


class BranchAndBound(Candidate):
    name = "branch and bound"
    methods = (name,)

    def __init__(self, task: Task) -> None:
        self.task, self.form = task, primitive(task.form)
        self.best: Vector | None = None

    def steps(self) -> Steps:
        if self.task.body.known_facets is None:
            yield from self.wait_for(self.task.body.conversion)
        for statistics in self.search():
            self.statistics = self.statistics.plus(statistics)
            self.left = UNSEEN * self.spent
            yield statistics.work
        return self.task.placed(self.best)

    def search(self) -> Generator[Statistics, None, None]:
        """The gap below the real maximum grows until it holds a point, and is then halved."""
        body = self.task.body
        program = Program(body.dimension, body.facets(), [[0, *self.form]])
        least, most = (x // det for x, det in (finite(program.objective(0, s)) for s in (-1, 1)))
        gap = 1
        while (lowest := least if self.best is None else dot(self.form, self.best) + 1) <= most:
            level = max(most + 1 - gap, least) if self.best is None else (lowest + most) // 2
            before = self.statistics.enumeration_nodes
            if (yield from self.exhausts(self.part_above(level, program))):
                nodes = self.statistics.enumeration_nodes - before
                most, gap = level - 1, gap * (LEAP if nodes < FEW_NODES else 2)

    def part_above(self, level: int, optimal: Program) -> Inequalities:
        """Slacks are integers, so one whose reduced cost is more than the gap must stay zero."""
        d, facets, tableau = optimal.dimension, self.task.body.facets(), optimal.tableau
        value, *rates = tableau.row(optimal.count + d)
        gap = value - level * tableau.det
        fixed = [facets[row] for row, rate in zip(tableau.tight[1:], rates) if -rate > gap]
        return Inequalities(d, [*facets, [-level, *self.form]], fixed)

    def exhausts(self, polytope: Inequalities) -> Generator[Statistics, None, bool]:
        """Search the polytope, and return whether every point has been seen."""
        yield Statistics(work=(work := _set_up(polytope)))
        reduced = reduce(polytope)
        if reduced is None or reduced.period > 1:
            return True
        part, frame = reduced
        assert isinstance(part, Body)
        if part.dimension == 0:
            self.offer(frame[0][1:])
            return True
        job, spare = enumeration_job(part, False), None
        for statistics, found in self.slices(job, [row[1:] for row in job.placement(frame)]):
            yield statistics
            work += statistics.work
            if spare is not None and (spare := spare - statistics.work) < 0:
                return False
            if found and spare is None:
                spare = work  # the rest may be cheaper than another level
        return True

    def slices(
        self, job: EnumerationJob, rows: Matrix
    ) -> Generator[tuple[Statistics, bool], None, None]:
        """Run the job in slices, and yield the work of each and whether it found a point."""
        worker, agenda = job.worker(listing=True), Agenda.of(job.units())
        wide = any(high - low > WIDE for low, high in job.box[1:])
        while agenda:
            fixed, low, high = branch = agenda.pop()
            if wide and low < high and len(fixed) + 1 < len(job.box):
                middle = (low + high) // 2
                ranges = (low, middle - 1), (middle + 1, high), (middle, middle)
                agenda.push(Branch(fixed, *each) for each in ranges if each[0] <= each[1])
                continue
            agenda.push([branch])
            statistics = worker.advance(agenda, 0 if wide else SLICE).statistics
            agenda.audit()
            found = self.offer_ends(worker.take_segments(), rows)
            work = statistics.work + WIDE_STEP + SEGMENT_ENTRY * found * len(rows)
            yield statistics._replace(work=work), found > 0

    def offer_ends(self, segments: Segments, rows: Matrix) -> int:
        """Offer the best end of all the segments, and return their number."""
        numbers, size = numbers_of(segments), len(rows)
        if not numbers:
            return 0
        form = [dot(self.form, row) for row in rows[1:]]
        ends = (
            (numbers[k + (form[0] < 0)], *numbers[k + 2 : k + size])
            for k in range(0, len(numbers), size)
        )
        self.offer(combination([1, *max(ends, key=lambda end: dot(form, end))], rows))
        return len(numbers) // size

    def offer(self, point: Vector) -> None:
        if self.best is None or dot(self.form, point) > dot(self.form, self.best):
            self.best = point
