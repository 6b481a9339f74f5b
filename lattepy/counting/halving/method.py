"""Halving as a method of counting, for one row besides the bounds."""

from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.problem import Method
from lattepy.execution.portfolio import Steps
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.halving.job import HalvingJob


class Halving(Method):
    name = "halving"

    def applies(self) -> bool:
        return self.problem.is_plain_count and self.problem.has_sparse_rows

    @cached_property
    def job(self) -> "HalvingJob | None":
        """From the presolved rows, or else from the facets, if the reduction is done."""
        from lattepy.counting.halving.job import halving_job, halving_job_of_facets

        problem, interior = self.problem, self.problem.question.interior
        job = halving_job(problem.source, interior, problem.has_begun)
        if job is None and (body := vars(problem).get("body")):
            return halving_job_of_facets(body.dimension, body.facets(), interior)
        return job

    def has_begun(self) -> bool:
        return bool(self.job and self.problem.runner.has_begun(self.job))

    def steps(self) -> Steps:
        source = yield from self.sparse_source()
        yield from self.afford(costs.PRESOLVE_TERM * source.size)
        yield from source.drop_implied()
        from lattepy.counting.halving.job import Extent, coefficient_for, rehearse

        if (job := self.job) is None:
            yield inf
        assert job
        yield from rehearse(self, coefficient_for(job.system, Extent(1)), job.bits)
        return job.counts((yield from self.problem.runner.steps(job, self, here=True)))
