"""Halving as a method of counting, for one row besides the bounds."""

from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.problem import Method
from lattepy.execution.runner import Watch
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.halving.job import HalvingJob


class Halving(Method):
    is_structured = True

    def applies(self, rival: float) -> bool:
        problem = self.problem
        return (
            rival > costs.HALVING_START
            and problem.question.dilations == 1
            and not problem.options.substitution
            and problem.by_facets
            and len(problem.body.facets()) <= 2 * problem.body.dimension + 2
            and self.job is not None
        )

    @cached_property
    def job(self) -> "HalvingJob | None":
        from lattepy.counting.halving.job import HalvingJob
        from lattepy.counting.sparse.system import Infeasible, primitive_terms

        source = self.problem.source
        if len({primitive_terms(c.terms)[0] for c in source.constraints if c.terms[1:]}) != 1:
            return None
        try:
            system, _ = source.dilate(source.scale, self.problem.question.interior, lambda _: None)
        except Infeasible:
            return None
        whole = len(system.rows) == 1 and len(system.rows[0].terms) == len(system.box)
        return HalvingJob(system) if whole else None

    def cost(self, rival: float, rough: bool = False) -> float:
        from lattepy.counting.halving.job import Extent, coefficient_for, rehearsal

        assert self.job
        total, memory = costs.HALVING_START, self.problem.runner.memory()
        for work, size in rehearsal(coefficient_for(self.job.system, Extent(1)), self.job.bits):
            total += work
            if total > rival or size > memory or work > costs.MOST_HALVING_STEP:
                return inf
        return total

    def has_begun(self) -> bool:
        return bool(self.job and self.problem.runner.has_begun(self.job))

    def counts(self, watch: Watch | None = None) -> list[int]:
        assert self.job
        return self.job.counts(self.problem.runner.run(self.job, here=True))
