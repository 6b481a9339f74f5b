"""Halving as a method of counting, for one row besides the bounds."""

from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.problem import Method
from lattepy.execution.portfolio import DOUBT, Steps
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.halving.job import HalvingJob

START = 30_000_000  # the work to load FLINT
REHEARSED = 5000  # the work to foresee a step, for each cluster of its numerator
LONGEST_STEP = 1e9  # since a step cannot be interrupted


class Halving(Method):
    name = "halving"

    def applies(self) -> bool:
        return self.problem.is_plain_count and self.problem.has_sparse_rows

    @cached_property
    def job(self) -> "HalvingJob | None":
        from lattepy.counting.halving.job import HalvingJob
        from lattepy.counting.sparse.system import Infeasible

        source = self.problem.source
        try:
            system, _ = source.dilate(source.scale, self.problem.question.interior)
        except Infeasible:
            return None
        whole = len(system.rows) == 1 and len(system.rows[0].terms) == len(system.box)
        return HalvingJob(system) if whole else None

    def has_begun(self) -> bool:
        return bool(self.job and self.problem.runner.has_begun(self.job))

    def steps(self) -> Steps:
        """A rehearsal on the polynomials' lengths alone finds the work and the memory."""
        from lattepy.counting.halving.job import Extent, coefficient_for, rehearsal

        source = yield from self.sparse_source()
        yield from self.afford(costs.PRESOLVE_TERM * source.size)
        if (job := self.job) is None:
            yield inf
        assert job
        total, largest = float(START), 0
        for work, size in rehearsal(coefficient_for(job.system, Extent(1)), job.bits):
            total, largest = total + work, max(largest, size)
            self.left = max(total, DOUBT * self.spent)
            yield inf if work > LONGEST_STEP else REHEARSED + min(work, size // 4)
        self.left, self.needs = total, largest
        yield 0
        yield from self.afford(START)
        return job.counts((yield from self.problem.runner.steps(job, self, here=True)))
