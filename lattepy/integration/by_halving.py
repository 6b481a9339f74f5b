"""The volume of a box cut by one row, from the numerator that halving builds."""

from collections.abc import Iterator
from math import inf

from lattepy.errors import LattepyError, OptionError
from lattepy.execution.portfolio import Steps
from lattepy.integration.problem import JobIntegration
from lattepy.light import Any

START, ENTRY = 3_000_000, 2  # the work to load the code, and for each of d^3 in an elimination


class BoxSlice(JobIntegration):
    name = "halving"

    def applies(self) -> bool:
        body = self.integral.body
        few = body.given_by_facets and len(body.facets()) <= 2 * body.dimension + 2
        return self.integral.is_volume and few

    def prepare(self) -> Steps:
        body = self.integral.body
        yield from self.afford(START + ENTRY * body.dimension**3)
        from lattepy.counting.halving.cut_box import cut_box

        if (cut := cut_box(body.dimension, body.facets())) is None:
            yield inf
        else:
            from lattepy.counting.halving.slices import slice_job

            self.job = slice_job(cut)

    def jobs(self) -> Iterator[Any]:
        yield self.job

    def solve(self) -> Steps:
        yield from self.job.rehearse(self)
        sums = yield from self.integral.runner.steps(self.job, self, here=True)
        return [self.job.factor * sums[1, 1][0]]

    def refusal(self) -> LattepyError:
        if self.job is None:
            return OptionError("the method 'halving' needs a box that is cut by one row")
        return super().refusal()
