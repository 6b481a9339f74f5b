"""A sweep as a job. Its one unit is its front, whose levels the kernel shares among threads."""

from collections.abc import Callable
from math import inf

from lattepy.counting import costs
from lattepy.counting.sparse.system import System
from lattepy.counting.sweep.front import Front
from lattepy.errors import GivesWay
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Outcome, Statistics, Unit
from lattepy.light import NamedTuple

RESULT = (0, 0)  # the key of the sums: whether there is a solution, the answer, the states


class Patience:
    """How much work the sweeps of one problem may spend, beside a rival's estimate."""

    def __init__(self) -> None:
        self.rival, self.spent = inf, float(costs.SWEEP_START)
        self.later = 0.0  # the likely work of the sweeps that have not begun

    def left(self, under_way: float = inf) -> float:
        """A sweep that seems about to win gets a larger share."""
        promising = costs.CAUTION * (under_way + self.later) < self.rival
        return (costs.PROMISING_SHARE if promising else costs.TRY_SHARE) * self.rival - self.spent

    def spend(self, work: float) -> None:
        """For work outside the tables, before it is done."""
        if work > self.left(work if self.later else inf):
            raise GivesWay
        self.spent += work

    def advance(self, front: Front, budget: float, most_work: float, threads: int) -> None:
        """Until the tables have had this much work. One step may overdraw, to stay unspoiled."""
        goal = front.work + budget
        while not front.finished and front.work <= goal:
            before, under_way = front.work + front.planning, front.work_left()
            if (left := self.left(0 if under_way == inf and self.later else under_way)) < 0:
                raise GivesWay
            overdraft = left + costs.TRY_SHARE * self.rival
            try:
                front.step(min(goal - front.work, left), min(overdraft, most_work), threads)
            finally:
                self.spent += front.work + front.planning - before


class SweepJob(NamedTuple):
    system: System
    start: Callable[[], Front]
    memory: int
    threads: int
    patience: Patience
    method: str

    def units(self) -> list[Unit]:
        return [self.start()]

    def worker(self) -> "SweepJob":
        return self

    def codec(self) -> Codec:
        from lattepy.counting.sweep.codec import sweep_codec

        return sweep_codec(self.system, self.memory)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        front: Front = agenda.pop()
        work, states = front.work, front.states
        self.patience.advance(front, budget * self.threads, inf, self.threads)
        statistics = Statistics(enumeration_nodes=front.states - states, work=front.work - work)
        if front.finished:
            result = [int(front.answer is not None), front.answer or 0, front.states]
            return Outcome({RESULT: result}, statistics, agenda)
        agenda.push([front])
        return Outcome({}, statistics, agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        left = unit.work_left()
        if left == inf:
            left = unit.work * len(unit.order) / max(unit.level, 1)
        return left + self.patience.later, []
