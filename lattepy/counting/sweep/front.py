"""A sweep under way: the layers that still hold weight, and the total that has reached the end."""

from collections.abc import Mapping, Sequence
from math import inf

from lattepy.counting import costs
from lattepy.counting.sparse.system import System
from lattepy.counting.sweep.layers import Layer
from lattepy.counting.sweep.packed import Layout, PackedLayer
from lattepy.counting.sweep.residuals import Residuals, Stage
from lattepy.errors import GivesWay, OutOfMemory, WordOverflow
from lattepy.kernel.sweep import Allowance

MOST_SET_ASIDE = 2  # layers; each split loses merges, and the losses multiply


class Front:
    """Weight moves from the last layer but one to the last, until either is full or empty.

    Where memory is short, the rest of a layer is set aside until what came of the first part has
    reached the end. Each change keeps the answer that `state` stands for, wherever an interrupt
    falls, unless it leaves the front `spoiled`.

    With `gains` for the variables, the answer is the greatest gain of a solution, not their number.
    """

    def __init__(
        self,
        system: System,
        order: Sequence[int],
        memory: int,
        gains: Mapping[int, int] | None = None,
        packed: bool = True,
    ) -> None:
        self.system, self.order, self.memory, self.gains = system, order, memory, gains
        self.upcoming = iter(Residuals(system, order, twins=gains is None))
        self.stages: list[Stage] = []
        self.planning = self.work = self.states = 0  # the second is the tables' alone
        self.level_work = [0] * len(order)
        self.start(packed)

    def start(self, packed: bool) -> None:
        greatest, self.allowance = self.gains is not None, Allowance(self.memory)
        first: Layer
        if packed:
            first = PackedLayer(0, greatest, 0, [], Layout([], 1, 1), (1, 1), self.allowance)
        else:
            from lattepy.counting.sweep.exact import ExactLayer

            first = ExactLayer(0, greatest, self.allowance)
        first.seed(int(not greatest))
        self.state: tuple[int | None, tuple[Layer, ...]] = None, (first,)

    def allow(self, memory: int) -> None:
        self.allowance.left += memory - self.memory
        self.memory = memory

    def stage(self, level: int) -> Stage:
        while len(self.stages) <= level:
            self.stages.append(next(self.upcoming))
            self.planning += costs.LEVEL + costs.FORM * len(self.stages[-1].successors)
        return self.stages[level]

    @property
    def finished(self) -> bool:
        return not self.state[1]

    @property
    def spoiled(self) -> bool:
        return any(layer.spoiled for layer in self.state[1])

    @property
    def answer(self) -> int | None:
        """None if there is no solution."""
        return self.state[0]

    @property
    def level(self) -> int:
        return self.state[1][-1].level

    def work_left(self) -> float:
        """If the levels go on growing as the last ones did, until half of all are done."""
        if self.finished:
            return 0
        n, level = len(self.order), self.level
        window = max(n // 8, 1)
        if level <= 2 * window:
            return inf
        before, recent = (
            sum(self.level_work[k - window : k]) for k in (level - 1 - window, level - 1)
        )
        growth = max(recent / max(before, 1), 1) ** max((n / 2 - level) / window, 1)
        each = max(growth * recent / window, self.level_work[level - 1])
        sweeps = sum(n - layer.level for layer in self.state[1] if not layer.filling)
        return each * sweeps + self.planning * (n / max(len(self.stages), 1) - 1)

    def step(self, budget: float, most_work: float = inf, threads: int = 1) -> None:
        """Do about `budget` work on one level. Raise GivesWay rather than pass `most_work`."""
        try:
            self.move_on(budget, most_work, threads)
        except WordOverflow:
            self.start(packed=False)

    def move_on(self, budget: float, most_work: float, threads: int) -> None:
        answer, layers = self.state
        last = layers[-1]
        if last.filling:
            self.expand(layers[-2], last, budget, most_work, threads)
        elif not len(last):
            last.audit()
            self.state = answer, layers[:-1]
        elif last.level == len(self.order):
            weight = last.weight()
            if answer is not None:
                weight = max(answer, weight) if last.greatest else answer + weight
            self.state = weight, layers[:-1]
        else:
            target = last.following(self.stage(last.level), self.gain(last.level))
            target.filling = True
            self.state = answer, (*layers, target)

    def gain(self, level: int) -> int:
        return self.gains[self.order[level]] if self.gains else 0

    def expand(
        self, source: Layer, target: Layer, budget: float, most_work: float, threads: int
    ) -> None:
        level, stage = source.level, self.stage(source.level)
        price = costs.STEP if isinstance(source, PackedLayer) else costs.EXACT_STEP
        price += price * len(stage.successors) // costs.FORMS_A_STEP
        if isinstance(target, PackedLayer):
            price += costs.KEY_WORD * max(target.layout.words - costs.SHORT_KEY, 0)
        steps, most_steps = (int(min(max(work, 0) / price, 2**60)) for work in (budget, most_work))
        report = source.expand(target, stage, self.gain(level), steps, most_steps, threads)
        work = price * (report.steps + report.states_taken)
        self.work, self.states = self.work + work, self.states + report.states_taken
        self.level_work[level] += work
        if target.spoiled:
            raise GivesWay if report.steps > most_steps else OutOfMemory
        source.book(-report.states_taken, -report.mass_taken)
        target.book(report.states_made, report.mass_given)
        answer, layers = self.state
        if not len(source):
            source.audit()
            target.filling = False
            self.state = answer, (*layers[:-2], target)
        elif self.allowance.left < target.size and len(layers) < 2 + MOST_SET_ASIDE:
            target.filling = False
