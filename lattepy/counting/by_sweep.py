"""The sweep as a method of counting. Its cost cannot be sampled, so it is tried."""

from math import inf

from lattepy.counting import costs
from lattepy.counting.by_halving import Halving
from lattepy.counting.problem import Method, Problem
from lattepy.errors import GivesWay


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

    def cost(self, rival: float) -> float:
        try:
            self.found = self.sweep(rival)
        except GivesWay:
            return inf
        return 0

    def has_begun(self) -> bool:
        from lattepy.counting.sweep.tries import has_begun

        problem = self.problem
        begun = has_begun(problem.source, problem.runner, list(problem.question))
        return begun and self.cost(inf) < inf

    def counts(self) -> list[int]:
        return self.sweep(inf) if self.found is None else self.found

    def sweep(self, rival: float) -> list[int]:
        from lattepy.counting.sweep.tries import trying

        problem, question = self.problem, self.problem.question
        with trying(
            problem.source,
            problem.body.dimension,
            problem.runner,
            rival,
            list(question),
            bool(problem.options.algorithm),
        ) as dilates:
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
