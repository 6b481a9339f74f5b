"""The choice among the orders of a sweep, by the same scheduler as that among methods."""

from math import inf

from lattepy.counting.sparse.system import System
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.front import Front
from lattepy.counting.sweep.measure import MOMENTS, Measure
from lattepy.counting.sweep.orders import Heuristic, heuristics, profile
from lattepy.counting.sweep.tree import Order, Tree, tree_of
from lattepy.execution.portfolio import Candidate, Portfolio, Steps
from lattepy.kernel.sweep import Allowance
from lattepy.light import NamedTuple

HEAD_START = 6  # an order is made once the best outlook is this many times its least work
LEAST_DOUBT = 6  # times its work so far is left to a race whose orders all foresee more
SPARE_SHARE = 1 / 4  # of its memory on trial; the heap holds more than the tables do
MOST_FAVOUR = 3  # another order must seem so many times better to overtake the furthest
BOUND_WEIGHT = 4  # an outlook is scaled by this power of its bound's bits over the least
LONG_TRIAL, SURE_EXPONENT, REST = 100_000_000, 0.9, 3
REMATCH = 2.5  # once its sweeps have grown so many times, a favourite has to win again
JOIN_GAIN = 1  # joins lose symmetry, so their bound must be this many bits below the others'
TRIAL, HOPELESS = 12_000_000, 30  # after this work, an order retires at so many times the best


class Favourite(NamedTuple):
    """The order that won for a system in the same variables."""

    order: Order
    work: float  # of its last sweep
    first_work: float  # of the one in which it beat the others

    @property
    def is_due(self) -> bool:
        """Whether the other orders are to be tried again."""
        return self.work > REMATCH * self.first_work


class Entrant(Candidate):
    """A sweep in the order of one heuristic. Its result is its finished front."""

    front: Front | None = None
    order: Order = ()
    earlier_work = 0.0  # that its order took on a like system

    def __init__(self, race: "Race", heuristic: Heuristic, delay: float) -> None:
        """It is to wait while others do not need much more work than the `delay`."""
        self.race, self.heuristic = race, heuristic
        self.awaited, self.left = delay, HEAD_START * delay

    @property
    def outlook(self) -> float:
        """Orders that are about as good would take turns to lead, so the furthest is favoured.

        So is a low bound: of two orders that have done alike, the forecast flatters the other.
        """
        favour = min(1 + self.spent / TRIAL, MOST_FAVOUR) if self.leads else 1
        if self.front and self.front.tree.effort > self.race.least_effort:
            favour *= (
                max(self.race.least_effort, 1) / max(self.front.tree.effort, 1)
            ) ** BOUND_WEIGHT
        return super().outlook / favour

    def steps(self) -> Steps:
        race, system = self.race, self.race.system
        self.awaited = 0
        if self.front is None:
            self.order = self.heuristic.order(system)
            self.spent += self.heuristic.work
            if not self.order or (shape := profile(system, self.order)) in race.profiles:
                yield inf
            race.profiles.add(shape)
            tree = tree_of(system, self.order)
            self.spent += costs.TREE_LEVEL * len(tree.variables)
            if tree.joins and tree.effort > race.least_effort - JOIN_GAIN:
                yield inf
            race.least_effort = min(race.least_effort, tree.effort)
            self.front = race.front_on(tree)
            self.left, self.allowance = self.work_left(self.front), 0
            yield 0
        try:
            while not self.front.finished:
                yield from self.step(self.front)
            return self.front
        finally:
            if not self.front.finished and self.left == inf:
                self.front = None

    def step(self, front: Front) -> Steps:
        race = self.race
        race.allow()
        if not self.leads and self.outlook > self.rival:
            if self.spent > TRIAL and self.outlook > HOPELESS * self.rival:
                yield inf
            if 2 * race.room.left < race.granted or (self.spent > TRIAL and race.is_decided):
                front.start()  # it rests, with no tables, until the leader disappoints
                self.left = self.awaited = REST * self.rival
                yield 0
                self.awaited = 0
        if race.on_trial and (race.is_cramped(front) or front.spoiled):
            self.needs = int(race.memory) + 1
            yield 0
            self.needs = 0
            race.allow()
            if front.spoiled:
                front.start()
            return
        if front.spoiled:
            for other in race.entrants:  # they would only fill the budget again
                if other.front and other.front.tree.effort > front.tree.effort - 1:
                    other.left = inf
            yield inf
        goal, work, states = front.work + self.allowance, front.work, front.states
        while front.work <= goal and not (front.finished or front.spoiled):
            front.step(goal - front.work, race.threads, may_split=not race.on_trial)
            if race.on_trial and race.is_cramped(front):
                break
        race.states += front.states - states
        self.left = self.work_left(front)
        yield front.work - work

    def work_left(self, front: Front) -> float:
        """A favourite is expected to do as it did before, until it has taken far longer."""
        left = front.work_left()
        if (earlier := self.earlier_work) and front.work < HEAD_START * earlier:
            return min(left, max(earlier - front.work, front.work / 4))
        return left


class Race(Portfolio):
    """The sweeps of one system in several orders. Their tables share one allowance of memory."""

    threads = 1
    least_effort = inf  # of the trees so far
    on_trial = False  # whether it can get more memory by waiting

    def __init__(self, system: System, measure: Measure, favourite: Favourite | None) -> None:
        self.system, self.measure, self.earlier = system, measure, favourite
        self.room, self.granted, self.states = Allowance(0), 0, 0
        self.profiles: set[object] = set()
        known, delay = heuristics(system), float(costs.LEVEL * len(system.box))
        if favourite:
            known.insert(0, Heuristic(lambda _: favourite.order, 0))
            delay += 0 if favourite.is_due else favourite.work
        self.entrants = [
            Entrant(self, each, k and delay + each.work) for k, each in enumerate(known)
        ]
        self.entrants[0].earlier_work = favourite.work if favourite else 0
        super().__init__(self.entrants)
        self.left = delay + known[0].work

    def estimate(self) -> float:
        """Each order is given the benefit of the doubt in its turn, but together they lose it."""
        fronts = [each.front for each in self.entrants if each.front and each in self.active]
        if not fronts or self.entrants[0].earlier_work:
            return super().estimate()
        foreseen = min([front.foreseen() for front in fronts])
        return max(super().estimate(), min(foreseen, LEAST_DOUBT * self.spent))

    def front_on(self, tree: Tree) -> Front:
        """Its first forecast goes by what the furthest front has shown."""
        furthest = self.furthest()
        exponent = furthest.forecast.exponent if furthest else None
        if self.measure.kind != MOMENTS:
            return Front(tree, self.measure, self.room, exponent)
        from lattepy.counting.sweep.moments import TwoPasses

        return TwoPasses(tree, self.system, self.room, exponent)

    def allow(self, memory: float | None = None) -> None:
        """Bring the tables' allowance up to date."""
        granted = int(self.memory if memory is None else memory)
        self.room.left += granted - self.granted
        self.granted = granted

    @property
    def is_decided(self) -> bool:
        """Whether the furthest order has long kept to its bounds, so that its forecast is sure."""
        front = self.furthest()
        return bool(front and front.work > LONG_TRIAL and front.forecast.exponent > SURE_EXPONENT)

    def is_cramped(self, front: Front) -> bool:
        """Whether a sweep on trial is to ask for more memory, before it loses work for the lack."""
        return self.room.left < max(self.granted * SPARE_SHARE, front.working_memory)

    def memory_for(self, candidate: Candidate) -> float:
        return self.memory if self.on_trial else inf

    def make_room(self) -> list[Candidate]:
        """Its owner asks for more memory."""
        return []

    @property
    def ceiling(self) -> float:
        return inf

    def resume(self, front: Front) -> None:
        """Go on with this front alone."""
        first = self.entrants[0]
        first.front, self.active[1:] = front, []

    def furthest(self) -> Front | None:
        """The front that a checkpoint keeps."""
        return max(self.entrants, key=lambda each: (bool(each.front), each.spent)).front

    def favourite(self) -> Favourite | None:
        winner = self.leader
        assert isinstance(winner, Entrant)
        if self.earlier and not self.earlier.is_due and winner is self.entrants[0]:
            return self.earlier._replace(work=winner.spent)
        return Favourite(winner.order, winner.spent, winner.spent) if winner.order else None

    def close(self) -> None:
        """The entrants refer to the race, so their tables would wait for the garbage collector."""
        super().close()
        for entrant in self.entrants:
            entrant.front = entrant.result = None
