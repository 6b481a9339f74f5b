"""The one scheduler that chooses among methods: all take turns until one has finished.

Work is counted in rough nanoseconds, not timed, so the choice does not depend on the load.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from functools import cached_property
from math import inf, sqrt

from lattepy.errors import LattepyError, LimitError
from lattepy.execution.units import Statistics
from lattepy.light import Any

Steps = Generator[float, None, Any]  # yields the work of each step, and returns the result

LEAST_TURN, MOST_TURN = 2_000_000, 100_000_000  # between them, a quarter of the work so far
DOUBT = 16  # with no estimate, a candidate is taken to need this many times its work so far
LEAST_SHARE, MOST_SHARE, ALL_SHARES = 1 / 128, 1 / 8, 1 / 4  # of the leader's work, for the others
TENURE = 1.2  # a leader stays until another outlook is this many times better
TRY_MEMORY, TRY_PARTS = 200 * 2**20, 4  # one that may well lose gets this, or this part of all
CLEAR_LEAD = 2  # a leader whose outlook is this many times better gets all the memory


def over_budget(what: str, budget: float) -> LimitError:
    return LimitError(
        f"{what} needs more memory than its budget of {budget:,.0f} bytes; raise --memory"
    )


class Candidate:
    """One method at work on one problem. It can be paused, and keeps what it has done.

    A subclass writes `steps`, which sizes its steps by `allowance` and its tables by `memory`, and
    sets `left` when it can tell. It gives up by yielding `inf`. Preparation is work like any other.
    """

    name = ""  # for the report of all that were tried
    is_sampled = True  # whether its estimate comes from samples of its jobs
    is_last_resort = False  # if so, a checkpoint's work is sought here only if no other has any

    # The candidate sets these.
    left: float | None = None  # the work that seems to be left
    sunk = 0.0  # work that is not held against it, since samples vouch for what is left
    needs: float = 0  # the bytes that it holds, or must hold to go on; it waits until it may
    methods: tuple[str, ...] = ()  # what `Method:` says if it wins
    statistics = Statistics()
    try_memory: float = TRY_MEMORY  # more if its only rivals are forms of the same, named method

    # The scheduler sets these.
    allowance: float = inf  # the work that is left of this turn
    memory: float = inf  # the bytes that it may hold
    rival: float = inf  # the best outlook of the others
    leads = True  # whether it has done the most work, which a checkpoint then keeps
    spent = 0.0
    awaited = 0.0  # the work of a step that it has announced and not yet taken
    part: "Candidate | None" = None  # that it waits for
    finished = False
    result: Any = None

    def applies(self) -> bool:
        """Whether it is worth entering. This takes next to no time."""
        return True

    def has_begun(self) -> bool:
        """Whether the checkpoint holds work of its own."""
        return False

    def steps(self) -> Steps:
        raise NotImplementedError

    def estimate(self) -> float:
        """The work that is left, from what is known already; `inf` once it has given up."""
        if self.left is None:
            return DOUBT * (self.spent + self.awaited)
        return max(self.left, self.awaited)

    def refusal(self) -> LattepyError:
        """Why it gave up, for when no other method is left."""
        if self.part and self.part.left == inf:
            return self.part.refusal()
        return over_budget(self.name or "the computation", self.memory)

    @property
    def outlook(self) -> float:
        """The whole work. One that always claims to be nearly done so falls behind in the end."""
        return self.spent + self.estimate()

    @property
    def turn(self) -> float:
        return max(min(self.spent / 4, MOST_TURN), LEAST_TURN)

    @cached_property
    def generator(self) -> Steps:
        return self.steps()

    def advance(self, work: float, memory: float) -> bool:
        """Do about this much more work, one step at least. Return whether `result` is there."""
        self.allowance, self.memory = max(work, self.awaited), memory
        while not self.finished and self.left != inf:
            try:
                step = next(self.generator)
            except StopIteration as end:
                self.finished, self.result, self.left = True, end.value, 0
                break
            if step == inf:
                self.left = inf
                break
            self.spent += step
            self.allowance -= step
            if self.allowance <= self.awaited or self.needs > memory:
                break
        return self.finished

    def afford(self, work: float) -> Steps:
        """Wait until a step that cannot be paused is due, and pay for it."""
        if work > self.allowance:
            self.awaited = work
            yield 0
            self.awaited = 0
        self.spent += work
        self.allowance -= work

    def wait_for(self, part: "Candidate", later: float = 0) -> Steps:
        """Spend its turns on a part, with `later` work to follow, and return the part's result.

        Others may need the same part. Each pays for all of it, so together they do not overspend.
        """
        paid, self.part = 0.0, part
        while True:
            allowance = self.allowance - (part.spent - paid)
            if allowance > 0 and allowance >= part.awaited:
                part.rival, part.leads = self.rival, self.leads
                part.advance(allowance, self.memory)
            self.left, self.needs, self.awaited = part.estimate() + later, part.needs, part.awaited
            owed, paid = part.spent - paid, part.spent
            if part.finished:
                self.spent, self.allowance = self.spent + owed, self.allowance - owed
                self.left, self.needs, self.part = later or None, 0, None
                return part.result
            yield owed

    def delegate(self, part: "Candidate", later: float = 0) -> Steps:
        """The same for a part of its own, such as a portfolio, whose methods become its own."""
        try:
            result = yield from self.wait_for(part, later)
        finally:
            part.leads = self.leads
            part.close()
        self.methods += part.methods
        self.statistics = self.statistics.plus(part.statistics)
        return result

    def certain_methods(self) -> tuple[str, ...]:
        """Those that it will name if it finishes."""
        return self.methods + (self.part.certain_methods() if self.part else ())

    def under_way(self) -> Statistics:
        """Its statistics, with those of the part that it waits for."""
        return self.statistics.plus(self.part.under_way()) if self.part else self.statistics

    def close(self) -> None:
        """Let go of threads and tables."""
        if "generator" in vars(self):
            self.generator.close()


class Known(Candidate):
    """Its result takes no work."""

    def __init__(self, result: Any) -> None:
        self.finished, self.result = True, result


class Mapped(Candidate):
    """Its result is a function of another candidate's."""

    def __init__(self, other: Candidate, function: Callable[[Any], Any]) -> None:
        self.other, self.function = other, function

    def steps(self) -> Steps:
        return self.function((yield from self.delegate(self.other)))


def shares(outlooks: list[float]) -> list[float]:
    """Of the leader's work, for the leader and then each of the others.

    >>> shares([1, 1, 16, 10**9])
    [1, 0.125, 0.03125, 0.0078125]
    """
    best = max(outlooks[0], 1)
    others = [MOST_SHARE * sqrt(best / max(outlook, best)) for outlook in outlooks[1:]]
    crowding = max(sum(others) / ALL_SHARES, 1)
    return [1, *(max(share / crowding, LEAST_SHARE) for share in others)]


class Portfolio(Candidate):
    """Its result is that of the first candidate to finish. Reserves enter when all have given up.

    The candidate with the best outlook leads. Each other gets a share of the leader's work that
    shrinks with its outlook but never vanishes, so a wrong estimate costs a bounded factor.
    """

    latecomers: Sequence[Candidate] = ()  # they enter after the head start, or before the reserves
    head_start = inf

    def __init__(self, candidates: Iterable[Candidate], reserves: Iterable[Candidate] = ()) -> None:
        self.entered = list(candidates)
        self.active, self.reserves = list(self.entered), list(reserves)
        self.leader: Candidate = self.active[0]  # in the end, the winner or the last to give up

    def refusal(self) -> LattepyError:
        return self.leader.refusal()

    def certain_methods(self) -> tuple[str, ...]:
        has_rivals = self.active[1:] or self.latecomers or self.reserves
        return () if has_rivals else self.leader.certain_methods()

    def under_way(self) -> Statistics:
        return self.leader.under_way()

    def steps(self) -> Steps:
        try:
            while self.active:
                if (candidate := self.due()) is None:
                    yield 0  # all wait for memory
                    continue
                if self.awaited > self.allowance:
                    yield 0
                before, self.awaited = candidate.spent, 0
                turn = min(candidate.turn, max(self.allowance, LEAST_TURN))
                if candidate.advance(turn, self.memory_for(candidate)):
                    return self.won_by(candidate, candidate.spent - before)
                self.dismiss_the_hopeless()
                self.left = min([each.estimate() for each in self.active], default=inf)
                yield candidate.spent - before
            yield inf
        finally:
            for candidate in self.entered:
                candidate.leads &= self.leads
                candidate.close()

    def due(self) -> Candidate | None:
        """The candidate that is furthest behind its share, among those with memory to go on."""
        self.active.sort(key=lambda c: (c.outlook - c.sunk) / TENURE ** (c is self.leader))
        self.leader = self.active[0]
        ready = [each for each in self.active if each.needs <= self.memory_for(each)]
        ready = ready or self.make_room()
        self.needs = 0 if ready else max(sum(each.needs for each in self.active), self.memory + 1)
        if not ready:
            return None
        due = shares([each.outlook for each in ready])
        lags = [(each.spent + each.awaited) / share for each, share in zip(ready, due)]
        chosen = ready[lags.index(min(lags))]
        others = [each.outlook for each in self.active if each is not chosen]
        chosen.rival, self.awaited = min([self.rival, *others]), chosen.awaited
        furthest = max(self.active, key=lambda each: each.spent)
        for each in self.active:
            each.leads = self.leads and each is furthest
        return chosen

    def make_room(self) -> list[Candidate]:
        """All wait for memory. Once no more is to be had, the others give way to the leader."""
        if self.rival < inf:
            return []
        for candidate in self.active[1:]:
            candidate.left = inf
        self.dismiss_the_hopeless()
        return self.active

    def memory_for(self, candidate: Candidate) -> float:
        """A small part of the budget while it may well lose, and else all that the others leave."""
        others = [each for each in self.active if each is not candidate]
        small = min(candidate.try_memory, self.memory / TRY_PARTS)
        near = (each for each in others if each.outlook < CLEAR_LEAD * candidate.outlook)
        if any(each.needs <= small for each in near):
            return small
        return max(self.memory - sum([min(each.needs, each.memory) for each in others]), small)

    def dismiss_the_hopeless(self) -> None:
        for candidate in list(self.active):
            if candidate.estimate() == inf or candidate.needs > self.ceiling:
                self.active.remove(candidate)
                candidate.leads, candidate.memory = False, min(self.ceiling, self.memory)
                candidate.close()
                self.leader = candidate if not self.active else self.active[0]
        if self.latecomers and (self.spent > self.head_start or not self.active):
            self.active += self.latecomers
            self.entered, self.latecomers = [*self.entered, *self.latecomers], ()
        if not self.active:
            self.active, self.reserves = self.reserves, []
            self.entered += self.active

    @property
    def ceiling(self) -> float:
        """The most memory that it will ever get. With a rival of its own, it may yet get more."""
        return self.memory if self.rival == inf else inf

    def won_by(self, winner: Candidate, work: float) -> Any:
        self.spent += work
        self.leader, self.methods, self.statistics = winner, winner.methods, winner.statistics
        return winner.result
