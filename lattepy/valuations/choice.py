"""Choosing a method by measurement: a short trial, then an estimate of each candidate's work."""

from collections.abc import Callable, Iterator
from math import inf

from lattepy.cones.decomposition import Rule
from lattepy.execution.estimate import estimate_work
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.hull import OverBudget
from lattepy.valuations.barvinok import CountingJob, Question
from lattepy.valuations.enumeration import EnumerationJob, enumeration_job
from lattepy.valuations.plans import Plan

Candidate = CountingJob | EnumerationJob

# Work, in rough nanoseconds.
TRIAL = 4_000_000
GOOD_ENOUGH = 20_000_000  # less is not worth another estimate
HOPELESS = 1e13  # more loses to any decomposition, without an estimate
CONVERSION_SHARE = 0.1  # of the best estimate may go into finding the other description

MOST_ENUMERATION_ENTRIES = 20_000_000  # in the tableaux of all levels


def automatic_rule(question: Question, bound: int) -> Rule:
    """A point costs more with each prime and each apex, while a cone costs about the same."""
    import os

    primes = bound.bit_length() // 48 + 1
    few_apexes = question.dilations == 1 or question.integral
    maxdet = max((int(os.environ.get("MD", 3000)) if few_apexes else 300) // (1 + primes), 20)
    return Rule(maxdet, primal_bias=int(os.environ.get("PB", maxdet // 4)))


def _found(description: Callable[[float], object], budget: float) -> bool:
    try:
        description(budget)
    except OverBudget:
        return False
    return True


def has_few_facets(body: Body) -> bool:
    """Whether the facets are given, or are few and no dearer than the edges at each vertex."""
    if body.given_by_facets:
        return True
    count = len(body.vertices())
    affordable = _found(body.facets, TRIAL + 2000 * count * count * body.dimension)
    return affordable and len(body.facets()) <= 3 * count


class Contest:
    """The candidates for one question, built lazily, since building one takes time too."""

    def __init__(
        self,
        body: Body,
        question: Question,
        rule: Rule,
        job_for: Callable[[Plan], CountingJob],
        may_enumerate: bool,
    ) -> None:
        self.body, self.question, self.rule, self.job_for = body, question, rule, job_for
        self.may_enumerate = may_enumerate and question.dilations == 1
        self.dual_first = has_few_facets(body)
        self.first = job_for(Plan(self.dual_first, False, rule))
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
            if _found(body.facets, budget):
                yield from self.enumeration()
                yield self.job_for(Plan(True, False, self.rule))
        elif self.may_have_few_vertices() and _found(body.vertices, budget):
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

    def run(self, runner: Runner) -> list[int]:
        trial = self.first.worker().advance(self.first.units(), TRIAL)
        job = self.winner(runner) if trial.units else self.first
        return job.counts(runner.run(job, trial if job is self.first else None))
