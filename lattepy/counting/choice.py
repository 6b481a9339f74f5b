"""Choosing a method by measurement: an estimate of each candidate's work."""

from collections.abc import Callable, Iterator
from math import inf

from lattepy.cones.plans import Plan, facets_are_small
from lattepy.counting.barvinok import CountingJob
from lattepy.counting.enumeration import EnumerationJob, enumeration_job
from lattepy.execution.estimate import HOPELESS, estimate_work
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within

Candidate = CountingJob | EnumerationJob

# Work, in rough nanoseconds.
GOOD_ENOUGH = 2_000_000  # less is not worth another estimate
LONG = 1e10
FOR_EVER = 1e18

FACET_SHARE = 0.03  # of the best estimate may go into finding the facets
LOPSIDED = 4  # with this many facets a vertex, the dual walk is far longer than its estimate
MOST_ENUMERATION_ENTRIES = 20_000_000  # in the tableaux of all levels


class Contest:
    """The candidates for one question, built lazily, since building one takes time too."""

    def __init__(
        self,
        body: Body,
        first: CountingJob,
        job_for: Callable[[Plan], CountingJob],
        may_enumerate: bool,
    ) -> None:
        self.body, self.first, self.job_for = body, first, job_for
        self.may_enumerate = may_enumerate and first.question.dilations == 1
        self.least_work = inf

    def decomposition(self, dual: bool) -> Candidate:
        if dual == self.first.systems[0].dual:
            return self.first
        return self.job_for(Plan(dual, False, self.first.rule))

    def enumeration(self) -> Iterator[Candidate]:
        d, rows = self.body.dimension, len(self.body.facets())
        if self.may_enumerate and d * d * (rows + d) <= MOST_ENUMERATION_ENTRIES:
            yield enumeration_job(self.body, self.first.question.interior)

    def homogenized(self) -> Iterator[Candidate]:
        """One triangulation of the polytope serves all dilations, if its vertices are integral."""
        if self.first.question.integral and all(vertex[0] == 1 for vertex in self.body.vertices()):
            yield self.job_for(Plan(False, True, self.first.rule))

    def lopsided(self) -> bool:
        return len(self.body.facets()) >= LOPSIDED * len(self.body.vertices())

    def from_facets(self) -> Iterator[Candidate]:
        body, rows = self.body, len(self.body.facets())
        yield from self.enumeration()
        if body.dimension >= 5 and rows >= 4 * body.dimension:
            within(body.vertices, Budget(LONG, rays=rows))
        if body.known_vertices is None or not self.lopsided():
            yield self.decomposition(dual=True)
        if body.known_vertices is not None:
            yield from self.homogenized()
            if len(body.known_vertices) < rows:
                yield self.decomposition(dual=False)

    def from_vertices(self) -> Iterator[Candidate]:
        body = self.body
        yield self.first
        yield from self.homogenized()
        affordable = within(body.facets, Budget(min(FACET_SHARE * self.least_work, 3 * LONG)))
        if affordable and (facets_are_small(body) or self.least_work > LONG):
            yield from self.enumeration()
            if not self.lopsided():
                yield self.decomposition(dual=True)

    def winner(self, runner: Runner) -> Candidate:
        best: Candidate = self.first
        for job in self.from_facets() if self.first.systems[0].dual else self.from_vertices():
            # With no vertices there is no further candidate, so a hopeless one needs no rival.
            last = job is self.first and self.body.known_vertices is None
            if runner.has_begun(job) or (last and self.least_work > HOPELESS):
                return job
            work = estimate_work(job.worker(), job.units(), min(self.least_work, FOR_EVER))
            if work < self.least_work:
                best, self.least_work = job, work
            if work < GOOD_ENOUGH:
                break
        return best
