"""The sweeps of one question, as candidates of a portfolio."""

from collections.abc import Mapping, Sequence
from math import inf

from lattepy.counting.costs import PRESOLVE_TERM
from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import Infeasible, System, components
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.job import RESULT, SweepJob
from lattepy.counting.sweep.measure import (
    COUNT,
    SUM,
    Measure,
    Polynomial,
    antidifference,
    range_sum,
)
from lattepy.counting.sweep.race import Favourite, Race
from lattepy.errors import LattepyError
from lattepy.execution.portfolio import Candidate, Portfolio, Steps, over_budget
from lattepy.execution.runner import Runner
from lattepy.light import Any

PROMISING_SHARE, TRY_SHARE = 0.75, 0.05  # of a noted rival's estimate go to the resumed sweeps


class Sweeper(Candidate):
    """A candidate whose steps sweep systems that come of one source, and remember the answers."""

    method = "sweep"
    as_released = False  # whether it resumes sweeps of systems that were presolved less
    later = 0.0  # the likely work of the sweeps that have not begun
    repeats = 0  # how many of those are no smaller than the one under way
    race: Race | None = None  # of the sweep under way

    def __init__(self, source: Source, runner: Runner) -> None:
        self.source, self.runner = source, runner
        self.states = 0
        self.known: dict[Any, tuple[Any, int]] = {}  # answers, with the states they took
        self.favourites: dict[tuple[int, ...], Favourite] = {}  # by the variables

    def estimate(self) -> float:
        if self.left == inf or self.part or not (self.race or self.later or self.known):
            return super().estimate()
        if self.race is None:
            return self.awaited + self.later
        return self.race.estimate() + max(self.later, self.repeats * self.race.outlook)

    def refusal(self) -> LattepyError:
        if self.part:
            return super().refusal()
        return over_budget("the sweep", self.runner.memory())

    def presolved(self, t: int, interior: bool, source: Source | None = None) -> Steps:
        """The points of t times a source's unit polytope, or None if presolving shows none."""
        source, works = source or self.source, list[float]()
        for work in () if self.as_released else source.drop_implied():
            self.left = 2 * self.spent + costs.LEVEL * len(source.variables)
            yield work
        self.left = None
        yield from self.afford(foreseen := PRESOLVE_TERM * source.size)
        try:
            presolved = source.presolve(t, interior, works.append, self.as_released)
        except Infeasible:
            presolved = None
        yield max(sum(works) - foreseen, 0)
        return presolved

    def count(self, system: System, weights: Mapping[int, Polynomial] = COUNT.polynomials) -> Steps:
        """The sum over the solutions of the product of some polynomials, one for a variable."""
        total, denominator = 1, 1
        for part in sorted(components(system), key=lambda part: len(part.box)):
            scaled = {}
            for v in weights.keys() & part.box.keys():
                denominator *= (scale := antidifference(weights[v])[1])
                scaled[v] = tuple([scale * c for c in weights[v]])
            if part.rows:
                total *= (yield from self.answer(part, Measure(SUM, scaled))) or 0
            else:
                ((v, (low, high)),) = part.box.items()
                total *= range_sum(scaled.get(v, (1,)), low, high)
            if not total:
                break
        return total // denominator

    def answer(self, system: System, measure: Measure) -> Steps:
        """Sweep a connected system, unless an equal one was swept, as is common among dilates."""
        place = {variable: k for k, variable in enumerate(system.box)}
        rows = tuple(
            (tuple((place[v], a) for v, a in row.terms), row.interval) for row in system.rows
        )
        key = (
            rows,
            tuple(system.given.values()),
            tuple(system.box.values()),
            measure.kind,
            tuple(map(measure.polynomials.get, place)),
        )
        if key not in self.known:
            self.known[key] = yield from self.sweep(system, measure)
        self.states += self.known[key][1]
        return self.known[key][0]

    def sweep(self, system: System, measure: Measure) -> Steps:
        """The answer, None for no solution, and the states that it took."""
        self.race = race = Race(system, measure, self.favourites.get(tuple(system.box)))
        self.methods = ()
        job = SweepJob(race, self, self.runner, self.method)
        try:
            solved, answer, states = (yield from self.runner.steps(job, self, here=True))[RESULT]
        finally:
            self.race, self.needs, self.left = None, 0, inf if self.left == inf else None
            race.close()
        if solved and (favourite := race.favourite()):
            self.favourites[tuple(system.box)] = favourite
        return answer if solved else None, states


def _subject(source: Source, question: Any) -> Any:
    return ["Sweeps", [[c.constant, c.terms, c.equal] for c in source.unscaled], question]


def is_noted(runner: Runner, source: Source, question: Any) -> bool:
    """Whether the checkpoint says that sweeps were furthest on this question."""
    return bool(runner.checkpoint and runner.checkpoint.recall(_subject(source, question)))


class Sweeps(Portfolio):
    """Sweepers that compete for one question. While they lead, a note in the checkpoint says so.

    A note of one entry is from a release that presolved less. Its entry is the estimate of a rival
    to which that release would have given way; at that point the other methods join in.
    """

    def __init__(
        self,
        sweepers: Sequence[Sweeper],
        source: Source,
        question: Any,
        reserves: Sequence[Sweeper] = (),
    ) -> None:
        super().__init__(sweepers, reserves)
        self.runner = sweepers[0].runner
        self.checkpoint, self.subject = self.runner.checkpoint, _subject(source, question)
        self.note = (self.checkpoint and self.checkpoint.recall(self.subject)) or [None, 2]
        self.is_noted: bool | None = None
        self.saved_work = self.runner.unclaimed_work
        for sweeper in sweepers:
            sweeper.as_released = len(self.note) == 1

    def update_note(self) -> None:
        wanted = self.finished or (self.leads and self.left != inf)
        if self.checkpoint and wanted != self.is_noted:
            self.is_noted = wanted
            if wanted:
                self.checkpoint.note(self.subject, self.note)
            else:
                self.checkpoint.forget(self.subject, ())

    def has_lost_to_noted_rival(self) -> bool:
        """By that release's rule. Work beyond a try's share shows that it had seemed promising."""
        if not (rival := self.note[0]):
            return False
        is_promising = 2 * self.estimate() < rival or self.saved_work > TRY_SHARE * rival
        return bool(self.spent > (PROMISING_SHARE if is_promising else TRY_SHARE) * rival)

    def advance(self, work: float, memory: float) -> bool:
        if self.has_lost_to_noted_rival():
            self.runner.admit_latecomers()
        self.update_note()
        return super().advance(work, memory)

    def close(self) -> None:
        self.update_note()
        super().close()

    def won_by(self, winner: Candidate, work: float) -> Any:
        """Presolving alone may have found the answer, with no job to name the method."""
        assert isinstance(winner, Sweeper)
        winner.methods = (winner.runner.placed(winner.method),)
        return super().won_by(winner, work)
