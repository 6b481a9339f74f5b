"""A layer for numbers of any size. kernel/sweep.pyx is the twin on words."""

from lattepy.counting.sparse.system import Interval, divided, is_empty, meet
from lattepy.counting.sweep.layers import Layer, Report
from lattepy.counting.sweep.residuals import Link, Stage
from lattepy.kernel.sweep import Allowance

State = tuple[Interval, ...]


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


class ExactLayer(Layer):
    def __init__(self, level: int, greatest: bool, allowance: Allowance) -> None:
        super().__init__(level, greatest, 0)
        self.allowance, self.bytes, self.awaits_weight = allowance, 0, False
        self.weights: dict[State, int] = {}

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def size(self) -> int:
        return self.bytes

    @property
    def spoiled(self) -> bool:
        return self.awaits_weight

    def following(self, stage: Stage, gain: int) -> "ExactLayer":
        return ExactLayer(self.level + 1, self.greatest, self.allowance)

    def receive(self, state: State, weight: int) -> bool:
        """Whether the state is new."""
        if (old := self.weights.get(state)) is not None:
            self.weights[state] = max(old, weight) if self.greatest else old + weight
            return False
        self.weights[state] = weight
        ends = [weight, *(end or 0 for interval in state for end in interval)]
        size = 200 + sum([72 + end.bit_length() // 7 for end in ends])
        self.bytes += size
        self.allowance.left -= size
        return True

    def expand(
        self,
        target: "ExactLayer",
        stage: Stage,
        gain: int,
        steps: int,
        most_steps: int,
        threads: int,
    ) -> Report:
        done = taken = mass_taken = made = mass_given = 0
        target.awaits_weight = True
        while self.weights and done + taken <= steps:
            state, weight = self.weights.popitem()
            taken, mass_taken = taken + 1, mass_taken + weight
            for x in values_of(stage, state):
                done += 1
                if done > most_steps or self.allowance.left < 0:
                    return Report(done, taken, mass_taken, made, mass_given)
                if (rest := child(stage, state, x)) is not None:
                    made += target.receive(rest, weight + gain * x)
                    mass_given += weight
        target.awaits_weight = False
        if not self.weights:
            self.allowance.left, self.bytes = self.allowance.left + self.bytes, 0
        return Report(done, taken, mass_taken, made, mass_given)

    def weight(self) -> int:
        return self.weights[()]

    def seed(self, weight: int) -> None:
        self.book(self.receive((), weight), weight)
