"""The sum of every variable over the solutions, by one pass forward and one back."""

from collections.abc import Mapping

from lattepy.counting.sparse.system import System
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.front import Front, steps_for
from lattepy.counting.sweep.layers import Backward, Layer, Move
from lattepy.counting.sweep.measure import MOMENTS, Measure
from lattepy.counting.sweep.residuals import orbits
from lattepy.counting.sweep.tree import Tree
from lattepy.errors import VerificationError
from lattepy.kernel.sweep import Allowance
from lattepy.light import Any


class TwoPasses(Front):
    """Its answer lists the number of solutions, and then the sums of the system's variables.

    The forward pass keeps all its layers. The backward pass finds each state's completions, from
    the last level down.

    Sorting symmetric forms exchanges variables that are still free. That is allowed within an
    orbit of the whole system, whose variables have equal sums, so their total is all that counts.
    """

    passes = 3

    def __init__(
        self, tree: Tree, system: System, allowance: Allowance, exponent: float | None
    ) -> None:
        self.variables, self.orbits = list(system.box), orbits(system)
        super().__init__(tree, Measure(MOMENTS), allowance, exponent)

    def colours(self) -> Mapping[int, object]:
        return {v: number for number, orbit in enumerate(self.orbits, 1) for v in orbit}

    def start(self) -> None:
        self.kept: list[tuple[Layer, Move]] = []  # for each level
        self.completions: dict[int, Layer] = {}  # of the states that each level makes
        self.backward: Backward | None = None
        self.moments: dict[int, int] = {}
        self.work_forward = 0
        super().start()

    @property
    def is_going_back(self) -> bool:
        return not self.state[1] and self.state[0] is not None and bool(self.kept)

    @property
    def finished(self) -> bool:
        return not self.state[1] and not self.is_going_back

    @property
    def top(self) -> Layer | None:
        if (backward := self.backward) is None:
            return super().top
        other = backward.partner_completions
        return other if other is not None and other.spoiled else backward.completions

    @property
    def answer(self) -> Any:
        if (count := self.state[0]) is None:
            return None
        means: dict[int, int] = {}
        for orbit in self.orbits:
            means |= dict.fromkeys(orbit, sum([self.moments[v] for v in orbit]) // len(orbit))
        return [count, *(means[v] for v in self.variables)]

    def work_left(self) -> float:
        if self.is_going_back:
            return max(self.passes * self.work_forward - self.work, self.work / 10)
        return super().work_left() + (self.passes - 1) * self.work

    def retire(self, source: Layer, move: Move) -> None:
        self.kept.append((source, move))
        super().retire(source, move)

    def move_on(self, budget: float, threads: int, may_split: bool) -> None:
        if not self.is_going_back:
            super().move_on(budget, threads, may_split=False)
            self.work_forward = self.work
            return
        (source, move), count = self.kept[-1], self.state[0]
        if self.backward is None:
            if not self.moments:
                widest = max(high - low for low, high in move.stage.box)
                self.completions[move.stage.level] = self.single(0, 1, count * (widest + 1))
            self.backward = source.backward(move, self.completions.pop(move.stage.level))
            self.work += costs.LEVEL // 2
        price = source.price(move) + source.state_price
        steps = self.backward.advance(steps_for(budget, price), threads)
        self.work += costs.EXPANSION + price * steps
        if self.backward.finished and not self.spoiled:
            self.settle(self.backward, count)

    def settle(self, backward: Backward, count: int) -> None:
        """Note a level's moment, and pass its completions to the levels that made its parents."""
        (source, move), self.backward = self.kept.pop(), None
        level = move.stage.level
        self.moments[self.tree.variables[level]] = backward.moment + backward.origin * count
        if move.partner is not None:
            assert backward.partner_completions is not None
            self.completions[level - 1] = backward.partner_completions
        if source.level == level and (level in self.tree.joins or not level):
            if not len(backward.completions) or backward.completions.weight() != count:
                raise VerificationError("the two passes disagree; the result is withheld")
        else:
            self.completions[source.level - 1] = backward.completions
