"""The three enumerations as methods of counting."""

from functools import cached_property

from lattepy.counting import costs
from lattepy.counting.enumeration.facets import EnumerationJob, enumeration_job
from lattepy.counting.problem import CountJob, TreeMethod
from lattepy.errors import WordOverflow
from lattepy.geometry.body import Body

LEAST_DIMENSION = 5  # below it the facets are never many more than the vertices squared
SET_UP_WORK = 200  # for each vertex and pair of coordinates
MOST_DIMENSIONS = 300  # the bases of all levels hold d^3 numbers


class Enumeration(TreeMethod):
    def applies(self, rival: float) -> bool:
        problem, d = self.problem, self.problem.body.dimension
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and problem.affords_facets(rival)
            and d * d * (len(problem.body.facets()) + d) <= costs.MOST_ENUMERATION_ENTRIES
        )

    def body(self) -> Body:
        return self.problem.body

    def build(self) -> EnumerationJob:
        runner = self.problem.runner
        has_begun = runner.has_begun if runner.resuming else None
        return enumeration_job(self.body(), self.problem.question.interior, has_begun)


class HullEnumeration(TreeMethod):
    needs_facets = False

    def applies(self, rival: float) -> bool:
        problem, d = self.problem, self.problem.body.dimension
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and LEAST_DIMENSION <= d <= MOST_DIMENSIONS
            and not problem.by_facets
            and SET_UP_WORK * len(problem.body.vertices()) * d * d < rival
        )

    def build(self) -> CountJob:
        from lattepy.counting.enumeration.vertices import hull_job

        return hull_job(self.problem.body.vertices(), self.problem.question.interior)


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
        from lattepy.counting.enumeration.propagation import propagation_job
        from lattepy.counting.sparse.system import Infeasible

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
