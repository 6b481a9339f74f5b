"""A layer for numbers of any size: the version in Python of kernel/sweep.pyx."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, islice

from lattepy.counting.sparse.system import Interval, divided, is_empty, meet
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.layers import Backward, Layer, Move, Report, Setting
from lattepy.counting.sweep.measure import range_sum, value_at
from lattepy.counting.sweep.residuals import Form, Link, Stage, agreements

OVERRUN = 100  # steps beyond the budget, after which it stops in the middle of a state

State = tuple[Interval, ...]
Expansion = Callable[[State, int], Iterator[tuple[State | None, int]]]


def _interval(link: Link, state: State) -> Interval:
    return state[link.source] if isinstance(link.source, int) else link.source


def values_of(stage: Stage, state: State) -> range:
    """The values of x that leave every form something that the other variables can reach."""
    values: Interval = stage.values
    groups = [(stage.closed, (0, 0)), *((s.links, s.reach) for s in stage.successors)]
    for links, reach in groups:
        for link in links:
            if link.rate and reach:
                low, high = _interval(link, state)
                least, most = sorted(link.factor * end for end in reach)
                spare = None if low is None else low - most, None if high is None else high - least
                values = meet(values, divided(spare, 0, link.rate))
    first, last = values
    assert first is not None and last is not None
    return range(first, last + 1)


def child(stage: Stage, state: State, x: int) -> State | None:
    """The canonical state that remains: intervals are intersected, clipped and sorted."""
    intervals = []
    for form, links, reach in stage.successors:
        interval: Interval = reach or (None, None)
        for link in links:
            interval = meet(interval, divided(_interval(link, state), link.rate * x, link.factor))
        if is_empty(interval):
            return None
        low, high = interval
        intervals.append((low if form.sides.low else None, high if form.sides.high else None))
    for members in stage.unsorted:
        for k, interval in zip(members, sorted(intervals[k] for k in members)):
            intervals[k] = interval
    return tuple(intervals)


def partners_by_equal_values(
    forms: Sequence[Form], partner: "ExactLayer | None"
) -> Callable[[State], Sequence[tuple[State, int | None]]]:
    """For a state, those that agree with it, and their weights. Outside a join there is one."""
    if partner is None:
        return lambda state: [((), None)]
    pairs = agreements(forms, partner.forms)
    groups: dict[tuple[int | None, ...], list[tuple[State, int | None]]] = {}
    for other, weight in partner.weights.items():
        groups.setdefault(tuple([other[k][0] for _, k, _ in pairs]), []).append((other, weight))
    return lambda state: groups.get(tuple([s * (state[j][0] or 0) for j, _, s in pairs]), ())


class ExactLayer(Layer):
    expansion_of: Expansion | None = None  # the states that fill it
    inflow: Iterator[tuple[State | None, int]] | None = None  # from the state under way
    is_receiving = overdrawn = False

    def __init__(
        self,
        level: int,
        setting: Setting,
        records: Iterable[tuple[State, int]] = (),
        forms: Sequence[Form] = (),
    ) -> None:
        super().__init__(level, setting)
        self.forms, self.bytes = forms, 0
        self.weights: dict[State, int] = {}
        self.kept: list[tuple[State, int]] = []
        for state, weight in records:
            self.receive(state, weight)
            self.book(1, weight)
        self.overdrawn = False

    def __del__(self) -> None:
        self.setting.allowance.left += self.bytes

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def size(self) -> int:
        return self.bytes

    @property
    def is_midway(self) -> bool:
        return self.inflow is not None

    @property
    def spoiled(self) -> bool:
        return self.is_receiving or self.overdrawn

    def price(self, move: Move) -> int:
        return costs.EXACT_STEP + costs.EXACT_FORM * len(self.forms)

    def following(self, move: Move) -> "ExactLayer":
        forms = [successor.form for successor in move.stage.successors]
        return ExactLayer(move.stage.level + 1, self.setting, (), forms)

    def receive(self, state: State, weight: int) -> None:
        if (old := self.weights.get(state)) is not None:
            self.weights[state] = max(old, weight) if self.setting.greatest else old + weight
            return
        self.weights[state] = weight
        ends = [weight, *(end or 0 for interval in state for end in interval)]
        size = 200 + sum([72 + end.bit_length() // 7 for end in ends])
        self.bytes += size
        self.setting.allowance.left -= size
        self.overdrawn = self.setting.allowance.left < 0

    def shares(self, move: Move, values: range, weight: int) -> Iterator[tuple[int, int]]:
        """Values of x that stand for all of a parent's children, with the weight that each gets."""
        stage, polynomial, _ = move
        if self.setting.greatest:
            for x in values if stage.spreads else (*values[:1], *values[-1:]):
                yield x, weight + value_at(polynomial, x)
        elif stage.spreads:
            for x in values:
                yield x, weight * value_at(polynomial or (1,), x)
        elif values:
            yield values.start, weight * range_sum(polynomial or (1,), values[0], values[-1])

    def expansion(self, move: Move) -> Expansion:
        """The function from a state and its weight to its children and their shares."""
        stage, partner, greatest = move.stage, move.partner, self.setting.greatest

        def by_pairs(state: State, weight: int) -> Iterator[tuple[State | None, int]]:
            for other, more in partners(state):
                yield None, 0
                both = weight if more is None else weight + more if greatest else weight * more
                for x, share in self.shares(move, values_of(stage, state + other), both):
                    yield child(stage, state + other, x), share

        def by_totals(state: State, weight: int) -> Iterator[tuple[State | None, int]]:
            values = values_of(stage, (*state, (None, None)))
            first, last = bisect_left(xs, values.start), bisect_left(xs, values.stop)
            if first < last:
                yield child(stage, state, values.start), weight * (totals[last] - totals[first])

        if partner is None or greatest or move.polynomial or not stage.sums_partners(partner.forms):
            partners = partners_by_equal_values(self.forms, partner)
            return by_pairs
        xs, weights = zip(*sorted((x, weight) for ((x, _),), weight in partner.weights.items()))
        totals = [0, *accumulate(weights)]
        return by_totals

    def expand(self, target: "ExactLayer", move: Move, steps: int, threads: int) -> Report:
        if target.expansion_of is None:
            target.expansion_of = self.expansion(move)
        done = taken = mass_taken = mass_given = 0
        before, resumed = len(target), target.is_midway
        target.is_receiving = True
        while not target.overdrawn and done <= 2 * steps + OVERRUN:
            if target.inflow is None:
                if not self.weights or done > steps or resumed:
                    break
                state, weight = self.weights.popitem()
                self.kept += [(state, weight)] * self.setting.keeps
                taken, mass_taken = taken + 1, mass_taken + weight
                target.inflow = target.expansion_of(state, weight)
            done += 1
            if (given := next(target.inflow, None)) is None:
                target.inflow = None
            elif given[0] is not None:
                target.receive(given[0], given[1])
                mass_given += given[1]
        target.is_receiving = False
        return Report(done, taken, mass_taken, len(target) - before, mass_given)

    def close(self) -> None:
        self.filling, self.expansion_of = False, None

    def backward(self, move: Move, completions: "ExactLayer") -> "ExactBackward":
        return ExactBackward(self, move, completions)

    def weight(self) -> int:
        return self.weights[()]


class ExactBackward(Backward):
    completions: ExactLayer
    partner_completions: ExactLayer

    def __init__(self, source: ExactLayer, move: Move, after: ExactLayer) -> None:
        self.completions = ExactLayer(source.level, source.setting)
        self.partner_completions = ExactLayer(move.stage.level, source.setting)
        self.steps = self.gather(source, move, after)

    def gather(self, source: ExactLayer, move: Move, after: ExactLayer) -> Iterator[None]:
        stage, partners = move.stage, partners_by_equal_values(source.forms, move.partner)
        for state, weight in source.kept:
            for other, more in partners(state):
                values = values_of(stage, state + other)
                for x in values if stage.spreads else values[:1]:
                    yield None
                    ways, twice_x = 1, 2 * x
                    if not stage.spreads:
                        ways, twice_x = values.stop - x, x + values.stop - 1
                    rest = child(stage, state + other, x)
                    if ways := ways * (0 if rest is None else after.weights.get(rest, 0)):
                        self.moment += weight * (more or 1) * ways * twice_x // 2
                        self.completions.receive(state, ways * (more or 1))
                        self.partner_completions.receive(other, ways * weight)
        self.finished = True

    def advance(self, steps: int, threads: int) -> int:
        return len(list(islice(self.steps, steps + 1)))
