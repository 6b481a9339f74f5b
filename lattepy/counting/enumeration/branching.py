"""What the searches share that fix one coordinate after another, the last first."""

from collections.abc import Callable, Iterator, Sequence

from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Job, Outcome, Statistics, Sums, Unit
from lattepy.geometry.vectors import Matrix, Vector, combination
from lattepy.light import Any, NamedTuple, Protocol

SAMPLES = 5  # evenly spaced values of a range, for an estimate
LISTING_SLICE = 2_000_000  # the work for a batch of segments
EXACT_STEP, EXACT_ENTRY = 20_000, 1000  # the work of a step in Python, and for each entry of a row

# The numbers (high, low, *fixed) of one segment after another. As bytes, they have 64 bits each.
Segments = bytes | Sequence[int]


class Branch(NamedTuple):
    """The points with these last coordinates, the one before them being in a range."""

    fixed: Vector
    low: int
    high: int


def branch_codec(kind: str, identity: Any) -> Codec:
    """For a job whose units are branches; formats/checkpoint.md specifies it."""
    return Codec(
        kind,
        identity,
        lambda branch: [branch.fixed, branch.low, branch.high],
        lambda data: Branch(fixed=data[0], low=data[1], high=data[2]),
    )


class Search(Protocol):
    work: int
    nodes: int
    postponed: list[tuple[list[int], int, int]]

    def search(self, fixed: Vector, low: int, high: int, budget: int) -> int:
        """Count the points of a branch, but for the branches that are postponed."""

    def take_segments(self) -> Segments:
        """The segments that were found since the last call, if the search is listing."""


class ListingJob(Job, Protocol):
    """A count that can list its points."""

    @property
    def box(self) -> Matrix: ...
    def placement(self, frame: Matrix) -> Matrix:
        """Takes a point (1, y) of the box to the input, as the frame takes the body's points."""

    def worker(self, listing: bool = False) -> "BranchWorker": ...
    def counts(self, sums: Sums) -> list[int]: ...


class ExactSearch:
    """A search in Python, for numbers of any size. It takes one step, and postpones the rest."""

    def __init__(self, rows: Matrix, listing: bool) -> None:
        self.rows, self.listing = rows, listing
        self.work = self.nodes = 0
        self.postponed: list[tuple[list[int], int, int]] = []
        self.segments: list[int] = []

    def span(self, fixed: Vector) -> tuple[int, int]:
        """The range of the coordinate before these."""
        raise NotImplementedError

    def search(self, fixed: Vector, low: int, high: int, budget: int) -> int:
        free = len(self.rows[0]) - 1 - len(fixed)
        self.work += EXACT_STEP + EXACT_ENTRY * len(self.rows) * free
        if free > 1 and low <= high:
            self.nodes += 1
            if low < high:
                self.postponed.append((list(fixed), low + 1, high))
            fixed, free = [low, *fixed], free - 1
            low, high = self.span(fixed)
        elif low <= high:
            least, most = self.span(fixed)
            low, high = max(low, least), min(high, most)
        if low > high:
            return 0
        if free > 1:
            self.postponed.insert(0, (list(fixed), low, high))
            return 0
        if self.listing:
            self.segments += high, low, *fixed
        return high - low + 1

    def take_segments(self) -> Segments:
        segments, self.segments = self.segments, []
        return segments


class BranchWorker:
    """Runs a search on the branches of an agenda."""

    def __init__(self, search: Search, known: Callable[[Vector], int] = len) -> None:
        """`known` says how many coordinates some fixed ones determine."""
        self.search, self.known = search, known

    def take_segments(self) -> Segments:
        return self.search.take_segments()

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        search, found = self.search, 0
        search.work = search.nodes = 0
        while agenda and search.work <= budget:
            fixed, low, high = agenda.pop()
            found += search.search(fixed, low, high, budget - search.work)
            agenda.push(Branch(*each) for each in reversed(search.postponed))
            search.postponed.clear()
        statistics = Statistics(enumeration_nodes=search.nodes, work=search.work)
        return Outcome({(1, 1): [found]}, statistics, agenda)

    def stratum(self, unit: Unit) -> int:
        """Branches of one stratum have subtrees of like size. Their samples lie in later strata."""
        return 2 * self.known(unit.fixed) + int(unit.low >= unit.high)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        """Samples are single values, so that their weights include the widths of their ranges."""
        work, ranges = 0, [unit]
        if unit.low >= unit.high:
            _, statistics, below = self.advance(Agenda.of([unit]), 0)
            work, ranges = statistics.work, below.units()
        samples: list[tuple[Unit, float]] = []
        for fixed, low, high in ranges:
            width = high - low + 1
            count, start = min(width, SAMPLES), draw(max(width, 1))
            offsets = [(start + k * width) // count for k in range(count)]
            weight = min(width, 10**100) / max(count, 1)
            samples += [(Branch(fixed, low + k, low + k), weight) for k in offsets]
        return work, samples


def segment_batches(job: ListingJob) -> Iterator[Segments]:
    worker, agenda = job.worker(listing=True), Agenda.of(job.units())
    while agenda:
        worker.advance(agenda, LISTING_SLICE)
        agenda.audit()
        yield worker.take_segments()


def numbers_of(segments: Segments) -> Sequence[int]:
    return memoryview(segments).cast("q") if isinstance(segments, bytes) else segments


def split(segments: Segments, rows: Matrix) -> Iterator[tuple[Vector, Vector, int]]:
    """Each segment as (start, step, count), mapped by y -> (1, y) * rows."""
    numbers = numbers_of(segments)
    for k in range(0, len(numbers), len(rows)):
        high, *y = numbers[k : k + len(rows)]
        yield combination([1, *y], rows), rows[1], high - y[0] + 1


def segments(job: ListingJob, frame: Matrix) -> Iterator[tuple[Vector, Vector, int]]:
    """Every lattice point once, as (start, step, count), mapped from the body by the frame."""
    rows = [row[1:] for row in job.placement(frame)]
    for batch in segment_batches(job):
        yield from split(batch, rows)
