"""The optimum by a sweep whose states keep their greatest gain: a dynamic programme."""

from lattepy.counting.sweep import costs
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import Reduced
from lattepy.optimization.task import Task


class GreatestGain(Candidate):
    name = "sweep"

    def __init__(self, task: Task) -> None:
        self.task = task

    def applies(self) -> bool:
        return self.task.body.given_by_facets

    def steps(self) -> Steps:
        description, body, frame, cost, runner = task = self.task
        yield from self.afford(2 * costs.START)
        from lattepy.counting.origin import origin_of
        from lattepy.counting.sparse.source import source_of
        from lattepy.counting.sweep.optima import BestPoint
        from lattepy.counting.sweep.sweeper import Sweeps

        source = source_of(body, origin_of(description, Reduced(body, frame)))
        own = isinstance(description, Inequalities)
        sweeper = BestPoint(source, cost if own else task.form, runner)
        point = yield from self.delegate(Sweeps([sweeper], source, sweeper.form))
        return point if own else task.placed(point)
