"""Lattice points one segment at a time, by branching in a reduced basis.

Linear programs bound each coordinate once the later ones are fixed. The kernel solves them in
floating point and proves each bound exactly; where numbers are too large they are solved exactly.
"""

from collections.abc import Callable, Iterator
from math import gcd

from lattepy.errors import WordOverflow
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Outcome, Statistics, Sums, Unit
from lattepy.geometry.body import Body, finite
from lattepy.geometry.lll import reduction
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    bit_size,
    ceiling,
    combination,
    dot,
    matrix_product,
    transposed,
)
from lattepy.kernel import build
from lattepy.light import NamedTuple

SAMPLES = 3  # of the values in a range, for an estimate
LISTING_SLICE = 5_000_000


class Branch(NamedTuple):
    """The points with these last coordinates, the one before them being in a range."""

    fixed: Vector
    low: int
    high: int


class EnumerationJob(NamedTuple):
    rows: Matrix
    largest_slacks: Vector
    box: Matrix
    frame: Matrix  # from these coordinates (1, y) to the body's

    @property
    def method(self) -> str:
        return "enumeration in a reduced basis"

    def units(self) -> list[Unit]:
        return [Branch([], *self.box[-1])]

    def worker(self) -> "EnumerationWorker":
        return EnumerationWorker(self, listing=False)

    def codec(self) -> Codec:
        from lattepy.counting.codecs import enumeration_codec

        return enumeration_codec(self)

    def counts(self, sums: Sums) -> list[int]:
        return sums.get((1, 1), [0])


def _largest_slacks(body: Body) -> list[int]:
    """Rounded up. With many facets, the largest seen while maximizing some of them will do."""
    program, count = body.program, len(body.facets())
    slacks = [1] * count
    for row in range(0, count, 1 + count // (4 * body.dimension)):
        program.extreme(row, 1)
        det, constants = program.tableau.det, program.tableau.column(0)
        slacks = [max(x, ceiling(c * body.dilation, det)) for x, c in zip(slacks, constants)]
    return slacks


def enumeration_job(body: Body, interior: bool) -> EnumerationJob:
    """Reduce the lattice in the norm that makes every facet's slack range from 0 to 1."""
    facets, d = body.facets(), body.dimension
    slacks = _largest_slacks(body)
    precision = bit_size([slacks]) + 20
    scaled = [[(x << precision) // slack for x in row[1:]] for row, slack in zip(facets, slacks)]
    basis = reduction(transposed(scaled))[1]
    rows = [[row[0], *(dot(row[1:], vector) for vector in basis)] for row in facets]
    box = Body(d, rows).box()
    centre = [(low + high) // 2 for low, high in box]
    contents = [gcd(*row[1:]) for row in rows]
    return EnumerationJob(
        [
            [(b - interior + dot(a, centre)) // k, *(x // k for x in a)]
            for (b, *a), k in zip(rows, contents)
        ],
        [slack // k for slack, k in zip(slacks, contents)],
        [(low - middle, high - middle) for (low, high), middle in zip(box, centre)],
        [[1, *combination(centre, basis)], *([0, *vector] for vector in basis)],
    )


class ExactEnumerator:
    """The twin of kernel/vector/enumeration.pxi for numbers of any size. A search is one step."""

    def __init__(self, rows: Matrix, listing: bool) -> None:
        self.rows, self.listing = rows, listing
        self.work = self.nodes = 0
        self.postponed: list[tuple[list[int], int, int]] = []
        self.segments: list[tuple[list[int], int, int]] = []

    def search(self, fixed: Vector, low: int, high: int, budget: int) -> int:
        free = len(self.rows[0]) - 1 - len(fixed)
        self.work += 20_000 + 1000 * len(self.rows) * free
        if free > 1:
            self.nodes += 1
            if low < high:
                self.postponed.append((list(fixed), low + 1, high))
            fixed, free = [low, *fixed], free - 1
        rows = [[row[0] + dot(row[1 + free :], fixed), *row[1 : 1 + free]] for row in self.rows]
        program = Program(free, rows)
        if not program.feasible:
            return 0
        least, most = (finite(program.extreme(len(rows) + free - 1, side)) for side in (-1, 1))
        low, high = ceiling(*least), most[0] // most[1]
        if low > high:
            return 0
        if free > 1:
            self.postponed.insert(0, (list(fixed), low, high))
            return 0
        if self.listing:
            self.segments.append((list(fixed), low, high))
        return high - low + 1


class EnumerationWorker:
    enumerator: "build.Enumerator | ExactEnumerator"

    def __init__(self, job: EnumerationJob, listing: bool) -> None:
        try:
            self.enumerator = build.Enumerator(job.rows, job.largest_slacks, job.box, listing)
        except WordOverflow:
            self.enumerator = ExactEnumerator(job.rows, listing)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        enumerator, found = self.enumerator, 0
        enumerator.work = enumerator.nodes = 0
        while agenda and enumerator.work <= budget:
            fixed, low, high = agenda.pop()
            found += enumerator.search(fixed, low, high, budget - enumerator.work)
            agenda.push(map(Branch._make, reversed(enumerator.postponed)))
            enumerator.postponed.clear()
        statistics = Statistics(enumeration_nodes=enumerator.nodes, work=enumerator.work)
        return Outcome({(1, 1): [found]}, statistics, agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        """Samples are single values, so that their weights include the widths of their ranges."""
        work, ranges = 0, [unit]
        if unit.low == unit.high:
            _, statistics, below = self.advance(Agenda.of([unit]), 0)
            work, ranges = statistics.work, below.units()
        samples: list[tuple[Unit, float]] = []
        for fixed, low, high in ranges:
            width = high - low + 1
            offsets = range(width) if width <= SAMPLES else [draw(width) for _ in range(SAMPLES)]
            weight = min(width, 10**100) / len(offsets)
            samples += [(Branch(fixed, low + k, low + k), weight) for k in offsets]
        return work, samples


def segments(job: EnumerationJob, frame: Matrix) -> Iterator[tuple[Vector, Vector, int]]:
    """Every lattice point once, as (start, step, count), mapped from the body by the frame."""
    origin, step, *others = (row[1:] for row in matrix_product(job.frame, frame))
    columns = transposed([origin, step, *others])
    worker, agenda = EnumerationWorker(job, listing=True), Agenda.of(job.units())
    while agenda:
        worker.advance(agenda, LISTING_SLICE)
        agenda.audit()
        for fixed, low, high in worker.enumerator.segments:
            point = [1, low, *fixed]
            yield [dot(point, column) for column in columns], step, high - low + 1
        worker.enumerator.segments.clear()


def points(reduced: Reduced | None, interior: bool = False) -> Iterator[tuple[int, ...]]:
    """The lattice points, in the input's coordinates. Unboundedness is reported at once."""
    if reduced is None:
        return iter(())
    require_bounded(reduced.body)
    return _points(reduced, interior) if reduced.period == 1 else iter(())


def _points(reduced: Reduced, interior: bool) -> Iterator[tuple[int, ...]]:
    body, frame = reduced
    assert isinstance(body, Body)
    if body.dimension == 0:
        yield tuple(frame[0][1:])
        return
    for start, step, length in segments(enumeration_job(body, interior), frame):
        for k in range(length):
            yield tuple([x + k * dx for x, dx in zip(start, step)])
