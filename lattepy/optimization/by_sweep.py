"""The optimum by a sweep whose states keep their greatest gain: a dynamic programme."""

from collections.abc import Mapping
from functools import cached_property
from math import inf

from lattepy.counting import costs
from lattepy.errors import GivesWay
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import Vector
from lattepy.light import TYPE_CHECKING
from lattepy.optimization.contender import Contender

if TYPE_CHECKING:
    from lattepy.counting.sparse.system import System
    from lattepy.counting.sweep.sweeper import Sweeper
    from lattepy.counting.sweep.tries import Tries


def _best_of(part: "System", cost: Vector, sweeper: "Sweeper") -> Mapping[int, int] | None:
    """The low digits of a gain spell the point, so no level has to be kept to trace it back."""
    if not part.rows:
        return {v: ends[cost[v] > 0] for v, ends in part.box.items()}
    digits, radix = {}, 1
    for v, (low, high) in part.box.items():
        digits[v], radix = radix, radix * (high - low + 1)
    gain = sweeper.answer(part, {v: cost[v] * radix + digit for v, digit in digits.items()})
    if gain is None:
        return None
    gain -= sum(digits[v] * low for v, (low, _) in part.box.items())
    return {v: low + gain // digits[v] % (high - low + 1) for v, (low, high) in part.box.items()}


class GreatestGain(Contender):
    @cached_property
    def tries(self) -> "Tries":
        from lattepy.counting.origin import origin_of
        from lattepy.counting.sparse.source import source_of
        from lattepy.counting.sweep.tries import Tries
        from lattepy.geometry.reduction import Reduced

        description, body, frame, _, runner = self.task
        source = source_of(body, origin_of(description, Reduced(body, frame)))
        return Tries(source, body.dimension, None, runner, runner.options.algorithm == "sweep")

    def best_within(self, work: float) -> Vector | None:
        """A sweep that seems about to end may take several times the work."""
        task = self.task
        if work < inf and (work < costs.SWEEP_START or not task.body.given_by_facets):
            raise GivesWay
        from lattepy.counting.sparse.system import Infeasible, components

        own = isinstance(task.description, Inequalities)
        with self.tries.against(work / costs.TRY_SHARE / 2) as dilates:
            source, sweeper = dilates.source, dilates.sweeper
            try:
                system, point = source.dilate(source.scale, False, sweeper.patience.spend)
            except Infeasible:
                return None
            for part in components(system):
                if (best := _best_of(part, task.cost if own else task.form, sweeper)) is None:
                    return None
                point |= {v: point[v] + x for v, x in best.items()}
        found = [x for _, x in sorted(point.items())]
        return found if own else task.placed(found)
