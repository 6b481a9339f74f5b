"""A sweep under way: the layers that still hold weight, and the total that has reached the end."""

from collections.abc import Mapping
from math import prod

from lattepy.counting.sweep import costs
from lattepy.counting.sweep.forecast import Forecast
from lattepy.counting.sweep.layers import Layer, Move, Setting
from lattepy.counting.sweep.measure import GREATEST, SUM, Measure, magnitude
from lattepy.counting.sweep.packed import PackedLayer, limbs_for
from lattepy.counting.sweep.residuals import Residuals, Stage
from lattepy.counting.sweep.tree import Tree
from lattepy.errors import WordOverflow
from lattepy.kernel.sweep import Allowance
from lattepy.light import Any

DOUBLING_WORK = 1_000_000  # of steps, with which the trust in a forecast doubles
LINE_MEMORY = 3  # times the size of a table, for its running sums
MOST_SET_ASIDE = 2  # layers; each split loses merges, and the losses multiply


def steps_for(budget: float, price: int) -> int:
    return int(min(max(budget, 0) / price, 2**58))


class Front:
    """Weight moves from the last layer but one to the last, until either is full or empty.

    At the start of a branch the trunk's layer waits, while the branch is swept above it on the
    stack. The branch's last layer becomes the partner of the level that joins them.

    Where memory is short, the rest of a layer of the trunk is set aside until what came of the
    first part has reached the end. Each change keeps the answer that `state` stands for, wherever
    an interrupt falls, unless it leaves a layer midway or spoiled.
    """

    passes = 1  # its work, in sweeps forward

    def __init__(
        self, tree: Tree, measure: Measure, allowance: Allowance, exponent: float | None = None
    ) -> None:
        """The `exponent` is that of another sweep's forecast."""
        self.tree, self.measure, self.exponent = tree, measure, exponent
        most_limbs = 0
        if measure.kind == SUM and measure.polynomials:
            box = tree.system.box
            bound = prod([high - low + 1 for low, high in box.values()])
            bound *= prod([magnitude(p, *box[v]) for v, p in measure.polynomials.items()])
            most_limbs = limbs_for(2 * bound)
        self.setting = Setting(measure.kind, allowance, most_limbs)
        self.upcoming = iter(Residuals(tree.system, tree.variables, tree.joins, self.colours()))
        self.stages: list[Stage] = []
        self.join_levels, self.off_trunk = set(tree.joins.values()), set[int]()
        for first, join in tree.joins.items():
            self.off_trunk.update(range(first, join))
        self.work = self.planning = self.states = 0
        self.packed = True
        self.start()

    def colours(self) -> Mapping[int, object] | None:
        """A symmetry may exchange only variables of one colour. With None, none is sought."""
        return None if self.measure.kind == GREATEST else self.measure.polynomials

    def start(self) -> None:
        self.forecast = Forecast(self.tree.efforts, self.exponent)
        self.partners: dict[int, Layer] = {}  # by the levels that join them
        self.state: tuple[Any, tuple[Layer, ...]] = (
            None,
            (self.single(0, int(not self.setting.greatest)),),
        )

    def single(self, level: int, weight: int, bound: int = 1) -> Layer:
        """A layer with the one state that has no forms."""
        if self.packed:
            return PackedLayer.single(level, self.setting, weight, bound)
        from lattepy.counting.sweep.exact import ExactLayer

        return ExactLayer(level, self.setting, [((), weight)])

    def stage(self, level: int) -> Stage:
        while len(self.stages) <= level:
            self.stages.append(next(self.upcoming))
            work = costs.LEVEL + costs.FORM * len(self.stages[-1].successors)
            self.work, self.planning = self.work + work, self.planning + work + costs.EXPANSION
        return self.stages[level]

    def move(self, level: int) -> Move:
        polynomial = self.measure.polynomials.get(self.tree.variables[level], ())
        return Move(self.stage(level), polynomial, self.partners.get(level))

    @property
    def finished(self) -> bool:
        return not self.state[1]

    @property
    def top(self) -> Layer | None:
        """The layer that is being filled, if any is."""
        return self.state[1][-1] if self.state[1] else None

    @property
    def spoiled(self) -> bool:
        return (top := self.top) is not None and top.spoiled

    @property
    def is_midway(self) -> bool:
        return (top := self.top) is not None and top.is_midway

    @property
    def answer(self) -> Any:
        """None if no solution has weight."""
        return self.state[0]

    @property
    def is_short_of_memory(self) -> bool:
        """Whether the table that is being filled could not double."""
        return (top := self.top) is not None and self.setting.allowance.left < top.size

    @property
    def working_memory(self) -> int:
        """What the level under way may take besides its tables, to grow one and to find lines."""
        if (top := self.top) is None or not top.filling or not self.stages:
            return 0 if top is None else top.size
        source, level = self.state[1][-2], top.level - 1
        return top.size + LINE_MEMORY * source.size * self.stages[0].has_long_range(level)

    def set_aside(self) -> int:
        """The number of layers of the trunk that wait for a pass of their own."""
        waiting = [x for x in self.state[1] if not x.filling and x.level - 1 not in self.off_trunk]
        return max(len({layer.level for layer in waiting}) - 1, 0)

    def foreseen(self) -> float:
        """The work of the steps to come. The more states merge, the more the pace so far counts.

        The forecast's bounds know nothing of symmetry, so where states merge it is too gloomy.
        """
        forecast, levels = self.forecast.work(), len(self.tree.variables)
        by_pace = self.work * ((levels / max(self.forecast.level, 1)) ** 2 - 1)
        if 0 < by_pace < forecast:
            forecast *= (by_pace / forecast) ** self.forecast.doubt
        return forecast

    def work_left(self) -> float:
        """What is foreseen counts for little as long as planning has been nearly all the work."""
        planning = costs.LEVEL * (len(self.tree.variables) - len(self.stages))
        evidence = min((self.work - self.planning) / DOUBLING_WORK, 200)
        steps = min(self.foreseen(), (planning + DOUBLING_WORK) * 2**evidence)
        return (self.passes + self.set_aside()) * max(steps, self.forecast.least_work) + planning

    def step(self, budget: float, threads: int, may_split: bool) -> None:
        """Do about `budget` work on one level."""
        try:
            self.move_on(budget, threads, may_split)
        except WordOverflow:
            self.packed = False
            self.start()

    def move_on(self, budget: float, threads: int, may_split: bool) -> None:
        answer, layers = self.state
        last, level = layers[-1], layers[-1].level
        is_first = bool(layers[1:]) and layers[-2].level == level  # of a branch
        if last.filling:
            self.expand(budget, threads)
            self.end_filling(layers[-2], last, may_split)
        elif not len(last):
            last.audit()
            self.state = answer, () if level - 1 in self.off_trunk else layers[:-1]
        elif level == len(self.tree.variables):
            weight = last.weight()
            if answer is not None:
                weight = max(answer, weight) if self.setting.greatest else answer + weight
            self.state = weight, layers[:-1]
        elif level in self.join_levels:
            last.audit()
            self.partners[level], self.state = last, (answer, layers[:-1])
        elif is_first or (level := self.tree.joins.get(level, level)) in (
            last.level,
            *self.partners,
        ):
            target = last.following(self.move(level))
            target.filling = True
            self.state = answer, (*layers, target)
        else:
            self.state = answer, (*layers, self.single(last.level, int(not self.setting.greatest)))

    def expand(self, budget: float, threads: int) -> None:
        *_, source, target = self.state[1]
        move = self.move(level := target.level - 1)
        price = target.price(move)
        report = source.expand(target, move, steps_for(budget, price + target.state_price), threads)
        work = price * report.steps + target.state_price * report.states_made
        self.work += costs.EXPANSION + work
        self.states += report.states_taken
        source.book(-report.states_taken, -report.mass_taken)
        target.book(report.states_made, report.mass_given)
        self.forecast.observe(level, report.steps, work, not (len(source) or target.is_midway))

    def end_filling(self, source: Layer, target: Layer, may_split: bool) -> None:
        """Close the target if the source is empty, or if the rest of that is to be set aside."""
        if target.spoiled or target.is_midway:
            return
        if not len(source):
            source.audit()
            self.retire(source, self.move(target.level - 1))
        elif may_split and self.is_short_of_memory and len(target):
            on_trunk = target.level - 1 not in self.off_trunk
            if on_trunk and self.set_aside() < MOST_SET_ASIDE:
                target.close()

    def retire(self, source: Layer, move: Move) -> None:
        """Drop a layer that has been emptied, and its partner unless another pass needs that."""
        answer, (*layers, _, target) = self.state
        target.close()
        self.state = answer, (*layers, target)
        if move.stage.level in self.off_trunk or not layers:
            self.partners.pop(move.stage.level, None)
