"""Choosing a method by measurement: an estimate of each candidate's work."""

from collections.abc import Callable, Iterator
from math import inf

from lattepy.execution.estimate import estimate_work
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.hull import within
from lattepy.valuations.barvinok import CountingJob
from lattepy.valuations.enumeration import EnumerationJob, enumeration_job
from lattepy.valuations.plans import Plan

Candidate = CountingJob | EnumerationJob

# Work, in rough nanoseconds.
GOOD_ENOUGH = 20_000_000  # less is not worth another estimate
HOPELESS = 1e13  # more loses to any decomposition, without an estimate
CONVERSION_SHARE = 0.1  # of the best estimate may go into finding the other description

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
        self.question, self.rule, self.dual_first = (
            first.question,
            first.rule,
            first.systems[0].dual,
        )
        self.may_enumerate = may_enumerate and self.question.dilations == 1
        self.least_work = inf

    def enumeration(self) -> Iterator[Candidate]:
        d, rows = self.body.dimension, len(self.body.facets())
        if self.may_enumerate and d * d * (rows + d) <= MOST_ENUMERATION_ENTRIES:
            yield enumeration_job(self.body, self.question.interior)

    def homogenized(self) -> Iterator[Candidate]:
        """One triangulation of the polytope serves all dilations, if its vertices are integral."""
        if self.question.integral and all(vertex[0] == 1 for vertex in self.body.vertices()):
            yield self.job_for(Plan(False, True, self.rule))

    def may_have_few_vertices(self) -> bool:
        d, rows = self.body.dimension, len(self.body.facets())
        return not self.body.given_by_facets or (d >= 5 and rows >= 4 * d)

    def other_side(self) -> Iterator[Candidate]:
        body, budget = self.body, min(CONVERSION_SHARE * self.least_work, 1e10)
        if not self.dual_first:
            yield from self.homogenized()
            if within(body.facets, budget):
                yield from self.enumeration()
                yield self.job_for(Plan(True, False, self.rule))
        elif self.may_have_few_vertices() and within(body.vertices, budget):
            yield from self.homogenized()
            if len(body.vertices()) < len(body.facets()):
                yield self.job_for(Plan(False, False, self.rule))

    def candidates(self) -> Iterator[Candidate]:
        if self.dual_first:
            yield from self.enumeration()
        yield self.first
        yield from self.other_side()

    def winner(self, runner: Runner) -> Candidate:
        best: Candidate = self.first
        for job in self.candidates():
            last = job is self.first and self.dual_first and not self.may_have_few_vertices()
            if runner.has_begun(job) or (last and self.least_work > HOPELESS):
                return job
            work = estimate_work(job.worker(), job.units(), self.least_work)
            if work < self.least_work:
                best, self.least_work = job, work
            if work < GOOD_ENOUGH:
                break
        return best
