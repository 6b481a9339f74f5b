"""The sweep as a method of counting."""

from lattepy.counting.problem import Method
from lattepy.counting.sweep import costs
from lattepy.execution.portfolio import Steps


class Sweep(Method):
    name = "sweep"

    def applies(self) -> bool:
        return not self.problem.options.substitution

    def has_begun(self) -> bool:
        from lattepy.counting.sweep.sweeper import is_noted

        problem = self.problem
        return problem.has_sparse_rows and is_noted(
            problem.runner, problem.source, [*problem.question]
        )

    def steps(self) -> Steps:
        yield from self.sparse_source()
        yield from self.afford(costs.START)
        from lattepy.counting.sweep.counts import sweeps_for

        return (yield from self.delegate(sweeps_for(self.problem)))
