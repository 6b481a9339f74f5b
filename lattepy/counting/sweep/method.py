"""The sweep as a method of counting. Its cost cannot be sampled, so it is tried."""

from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.counting.halving.method import Halving
from lattepy.counting.problem import Method, Problem
from lattepy.errors import GivesWay
from lattepy.execution.runner import Watch
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.sweep.tries import Tries


class Sweep(Method):
    is_structured = True
    found: list[int] | None = None

    def applies(self, rival: float) -> bool:
        problem = self.problem
        return (
            costs.TRY_SHARE * rival > costs.SWEEP_START
            and not problem.options.substitution
            and problem.affords_facets(rival)
        )

    def cost(self, rival: float, rough: bool = False) -> float:
        try:
            self.found = self.sweep(rival)
        except GivesWay:
            return inf
        return 0

    def has_begun(self) -> bool:
        rival = self.tries.noted_rival()
        return rival is not None and self.cost(rival) < inf

    def counts(self, watch: Watch | None = None) -> list[int]:
        return self.sweep(inf) if self.found is None else self.found

    @cached_property
    def tries(self) -> "Tries":
        from lattepy.counting.sweep.tries import Tries

        problem, question = self.problem, self.problem.question
        asked = [question.dilations, question.interior, question.integral]
        forced = problem.options.algorithm is not None
        return Tries(problem.source, problem.body.dimension, asked, problem.runner, forced)

    def sweep(self, rival: float) -> list[int]:
        question = self.problem.question
        with self.tries.against(rival) as dilates:
            if question.integral:
                dilates.require_integral()
            return dilates.counts(question.dilations, question.interior)


def named_sweep(problem: Problem) -> Method:
    """For one row, halving takes over from a table with a state for each right-hand side."""
    halving = Halving(problem)
    if halving.applies(inf) and halving.job:
        table = 2.0 * costs.STEP * min(halving.job.table_size, 2**100)
        if halving.cost(table) < table:
            return halving
    return Sweep(problem)
