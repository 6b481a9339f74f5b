"""Enumeration with propagated bounds, as a method of counting."""

from functools import cached_property

from lattepy.counting import costs
from lattepy.counting.problem import CountJob, TreeMethod
from lattepy.errors import WordOverflow


class Propagation(TreeMethod):
    is_structured = True

    def applies(self, rival: float) -> bool:
        problem, body = self.problem, self.problem.body
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and body.given_by_facets
            and body.dimension >= costs.PROPAGATION_DIMENSION
            and costs.TRY_SHARE * rival > costs.SWEEP_START
            and all(high - low <= costs.NARROW for low, high in body.box())
            and costs.TRY_SHARE * rival > costs.PRESOLVE_TERM * problem.source.size
            and self.presolved is not None
        )

    @cached_property
    def presolved(self) -> CountJob | None:
        """None if presolving leaves nothing to search, or the kernel cannot hold the rows."""
        from lattepy.counting.propagation import propagation_job
        from lattepy.counting.sweep.system import Infeasible

        source = self.problem.source
        try:
            system, origin = source.dilate(source.scale, self.problem.question.interior)
            size = len(system.box)
            if not 0 < size * (size + len(system.rows)) <= costs.MOST_ENUMERATION_ENTRIES:
                return None
            job = propagation_job(system, origin, source.frame is None)
            job.worker()
        except (Infeasible, WordOverflow):
            return None
        return job

    def cost(self, rival: float, rough: bool = False) -> float:
        """Most values at the root may be dead ends, so the samples start from a search's stack."""
        from lattepy.execution.estimate import estimate_work

        self.finishes_within(costs.TRIAL)
        assert self.head_start
        left = self.head_start.agenda.units()
        return estimate_work(self.job.worker(), left, min(rival, costs.FOR_EVER))

    def build(self) -> CountJob:
        assert self.presolved
        return self.presolved
