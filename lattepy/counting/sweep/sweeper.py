"""Runs the sweeps of one problem: each component in the order that wins a short race."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from lattepy.counting import costs
from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import System, components
from lattepy.counting.sweep.front import Front
from lattepy.counting.sweep.job import RESULT, Patience, SweepJob
from lattepy.counting.sweep.orders import candidate_orders, profile
from lattepy.errors import GivesWay
from lattepy.execution.runner import Runner
from lattepy.light import Any

OVERRUN = 8  # times its budget, at which an order is dropped in the middle of a shard
CHECKPOINT_COPIES = 4  # of the tables are in memory while they are saved


class Sweeper:
    def __init__(self, runner: Runner, patience: Patience) -> None:
        self.runner, self.patience = runner, patience
        self.method = "sweep"
        self.states = self.unaccounted = 0
        self.known: dict[Any, tuple[int | None, int]] = {}  # answers, with the states they took
        self.favourites: dict[tuple[int, ...], tuple[Sequence[int], int]] = {}  # with their work
        self.paused: Front | None = None  # a later try goes on with it
        self.jobs: list[SweepJob] = []  # that have gone to the runner

    @cached_property
    def memory(self) -> int:
        return self.runner.memory() // (CHECKPOINT_COPIES if self.runner.checkpoint else 1)

    @staticmethod
    def work_of(states: int, source: Source) -> int:
        """A rough figure that, unlike the work counted, is the same for any number of threads."""
        return costs.STATE * states + costs.LEVEL * len(source.variables)

    def count(self, system: System) -> int:
        total = 1
        for part in sorted(components(system), key=lambda part: len(part.box)):
            if part.rows:
                total *= self.answer(part) or 0
            else:
                ((low, high),) = part.box.values()
                total *= high - low + 1
            if not total:
                break
        return total

    def answer(self, system: System, gains: Mapping[int, int] | None = None) -> int | None:
        """Of a connected system. Equal ones are common among dilates and their interiors."""
        place = {variable: k for k, variable in enumerate(system.box)}
        rows = tuple(
            (tuple((place[v], a) for v, a in row.terms), row.interval) for row in system.rows
        )
        key = (
            rows,
            tuple(system.given.values()),
            tuple(system.box.values()),
            tuple(map(gains.get, place)) if gains else None,
        )
        if key not in self.known:
            self.known[key] = self.sweep(system, gains)
        self.states += self.known[key][1]
        return self.known[key][0]

    def sweep(self, system: System, gains: Mapping[int, int] | None) -> tuple[int | None, int]:
        front = self.paused if self.paused and self.paused.system == system else None

        def start() -> Front:
            assert front
            return front

        job = SweepJob(system, start, self.memory, 1, self.patience, self.method)
        if (not front or front.spoiled) and not self.runner.has_begun(job):
            self.paused = None
            self.paused = front = self.race(system, gains)
            self.unaccounted += front.states
        if front and front.finished:
            found = front.answer, front.states
        else:
            self.jobs.append(job)
            sums = self.runner.run(job._replace(threads=self.runner.threads()), here=True)
            solved, answer, states = sums[RESULT]
            found = answer if solved else None, states
        self.paused = None
        if front:
            self.favourites[tuple(system.box)] = front.order, front.work
        return found

    def entrants(self, system: System) -> Iterator[tuple[Sequence[int], float]]:
        """Orders of different profiles, with their first budgets. A smaller dilate's goes first."""
        favourite, work = self.favourites.get(tuple(system.box), ((), 0))
        if favourite:
            yield favourite, min(max(8 * work, costs.RACE[0][1]), costs.RACE[-1][1])
        seen = {profile(system, favourite)} if favourite else set()
        for order in candidate_orders(system):
            self.patience.spend(costs.ORDER_TERM * sum(len(row.terms) for row in system.rows))
            if (shape := profile(system, order)) not in seen:
                seen.add(shape)
                yield order, costs.RACE[0][1]

    def race(self, system: System, gains: Mapping[int, int] | None) -> Front:
        """The first order to finish, or else the one that gets furthest on a budget."""
        fronts, orders = [], []
        for order, budget in self.entrants(system):
            orders.append(order)
            fronts.append(front := Front(system, order, self.memory // 8, gains))
            if self.finishes(front, budget):
                return front
        for rivals, budget in costs.RACE[1:]:
            fronts.sort(key=lambda front: (front.spoiled, -front.level, front.work))
            del fronts[rivals:]
            for front in fronts if fronts[1:] else ():
                if not front.spoiled and self.finishes(front, budget):
                    return front
        best = min(fronts, key=lambda front: (front.spoiled, -front.level, front.work))
        if best.spoiled:
            return Front(system, best.order, self.memory, gains)
        best.allow(self.memory)
        return best

    def finishes(self, front: Front, budget: float) -> bool:
        """Whether it does so before its work passes the budget."""
        try:
            if front.work < budget:
                self.patience.advance(front, budget - front.work, OVERRUN * budget, 1)
        except GivesWay:
            if not front.spoiled:
                raise
        return front.finished
