"""A sweep as a job. Its one unit is the race of its orders, whose levels threads share."""

from collections.abc import Callable
from math import inf

from lattepy.counting.sweep.race import Race
from lattepy.execution.agenda import Agenda
from lattepy.execution.portfolio import TRY_MEMORY, TRY_PARTS, Candidate
from lattepy.execution.runner import Runner
from lattepy.execution.units import Codec, Outcome, Statistics, Unit
from lattepy.light import NamedTuple

RESULT = (0, 0)  # the key of the sums: whether there is a solution, the answer, the states
CHECKPOINT_COPIES = 4  # of the tables are in memory while they are saved


class SweepJob(NamedTuple):
    """It runs in this process, within the memory of its owner, which gives up when it does."""

    race: Race
    owner: Candidate
    runner: Runner
    method: str

    def units(self) -> list[Unit]:
        return [self.race]

    def worker(self) -> "SweepJob":
        return self

    def codec(self) -> Codec:
        from lattepy.counting.sweep.codec import sweep_codec

        return sweep_codec(self.race, self.runner.memory())

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        race, owner, runner = agenda.pop(), self.owner, self.runner
        memory = min(owner.memory, runner.memory())
        race.on_trial = owner.rival < inf and memory <= min(TRY_MEMORY, runner.memory() / TRY_PARTS)
        race.threads = runner.threads() if race.spent and owner.leads else 1
        work, states = race.spent, race.states
        parts = CHECKPOINT_COPIES if runner.checkpoint else 1
        race.advance(budget * race.threads, memory // parts)
        owner.needs = int(memory) + 1 if race.needs else race.granted - race.room.left
        owner.left = inf if race.left == inf else None
        done = Statistics(enumeration_nodes=race.states - states, work=int(race.spent - work))
        if race.finished:
            answer, states = race.result.answer, race.result.states
            return Outcome({RESULT: [int(answer is not None), answer or 0, states]}, done, agenda)
        agenda.push([race])
        return Outcome({}, done, agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        """A sweep cannot be sampled. Its owner has an estimate from the levels that are done."""
        return 0, []
