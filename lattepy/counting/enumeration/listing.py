"""The lattice points themselves, by the fastest way to enumerate them."""

from collections.abc import Iterator
from itertools import chain, islice
from math import inf

from lattepy.counting.enumeration.branching import ListingJob, Segments, segment_batches, split
from lattepy.counting.enumeration.method import ENUMERATIONS
from lattepy.counting.origin import Origin, origin_of
from lattepy.counting.problem import Problem, Question
from lattepy.execution.portfolio import Portfolio
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import Matrix, combination
from lattepy.kernel.writer import Points
from lattepy.light import Any
from lattepy.options import Options
from lattepy.results import Term

POINTS_AT_A_TIME = 256
POINT_BITS = 125  # that the kernel writes

TRY_SHARE, LONGEST_TRY = 1 / 8, 1e9  # of the leader's work, and in all, before it starts to list


def best_enumeration(body: Body, interior: bool, origin: Origin | None) -> ListingJob:
    """The one that counts first, or else the leader after a while. On one thread, that is fixed."""
    runner = Runner(Options("enumerate", threads=1))
    problem = Problem(body, Question(1, interior), runner, 0, origin)
    portfolio = Portfolio(each for kind in ENUMERATIONS if (each := kind(problem)).applies())
    leader: Any
    while not portfolio.advance(0, runner.memory()):
        if portfolio.left == inf:
            raise portfolio.refusal()
        leader, alone = portfolio.leader, not portfolio.active[1:]
        if leader.job and (alone or portfolio.spent > min(TRY_SHARE * leader.outlook, LONGEST_TRY)):
            break
    portfolio.close()
    leader = portfolio.leader
    job: ListingJob = getattr(leader.job, "whole", leader.job)
    return job


class LongPoints:
    """The twin of the kernel's `Points`, for numbers of any size."""

    def __init__(self, points: Iterator[tuple[int, ...]]) -> None:
        self.points = points

    def tuples(self, most: int) -> list[tuple[int, ...]]:
        return list(islice(self.points, most))

    def terms(self, most: int) -> list[Term]:
        return [Term(1, [point], []) for point in self.tuples(most)]


def _along(segments: Segments, rows: Matrix) -> Iterator[tuple[int, ...]]:
    for start, step, length in split(segments, rows):
        for k in range(length):
            yield tuple([x + k * dx for x, dx in zip(start, step)])


def listed(
    reduced: Reduced | None, interior: bool, description: object = None
) -> Iterator[Points | LongPoints]:
    """Batches, each to be used up before the next. Unboundedness is reported at once."""
    if reduced is None:
        return iter(())
    require_bounded(reduced.body)
    return _batches(reduced, interior, description) if reduced.period == 1 else iter(())


def _batches(
    reduced: Reduced, interior: bool, description: object
) -> Iterator[Points | LongPoints]:
    body, frame = reduced
    assert isinstance(body, Body)
    if body.dimension == 0:
        yield LongPoints(iter([tuple(frame[0][1:])]))
        return
    job = best_enumeration(body, interior, origin_of(description, reduced))
    rows = [row[1:] for row in job.placement(frame)]
    radii = [1, *(max(abs(low), abs(high), 1) for low, high in job.box)]
    largest = max(combination(radii, [list(map(abs, row)) for row in rows]))
    writer = None if largest >> POINT_BITS else Points(rows)
    for segments in segment_batches(job):
        if writer and isinstance(segments, bytes):
            writer.load(segments)
            yield writer
        else:
            yield LongPoints(_along(segments, rows))


def points(
    reduced: Reduced | None, interior: bool = False, description: object = None
) -> Iterator[tuple[int, ...]]:
    """The lattice points, in the input's coordinates."""

    def lists(batch: Points | LongPoints) -> Iterator[list[tuple[int, ...]]]:
        return iter(lambda: batch.tuples(POINTS_AT_A_TIME), [])

    return chain.from_iterable(
        chain.from_iterable(map(lists, listed(reduced, interior, description)))
    )
