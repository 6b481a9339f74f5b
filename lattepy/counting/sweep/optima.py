"""A point that maximizes a linear form: each state keeps its greatest gain in place of a count."""

from collections.abc import Mapping, Sequence

from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import System, components
from lattepy.counting.sweep.measure import GREATEST, Measure
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.execution.portfolio import Steps
from lattepy.execution.runner import Runner


class BestPoint(Sweeper):
    """Its result is a lattice point of the source with the greatest value of the form, or None."""

    def __init__(self, source: Source, form: Sequence[int], runner: Runner) -> None:
        super().__init__(source, runner)
        self.form = form

    def steps(self) -> Steps:
        if (presolved := (yield from self.presolved(self.source.scale, False))) is None:
            return None
        gains, point = presolved.gains(self.form), dict[int, int]()
        for part in components(presolved.system):
            if (best := (yield from self.best_of(part, gains))) is None:
                return None
            point |= best
        return presolved.point(point)

    def best_of(self, part: System, gains: Mapping[int, int]) -> Steps:
        """The low digits of a gain spell the point, so no level has to be kept to trace it back."""
        if not part.rows:
            return {v: ends[gains[v] > 0] for v, ends in part.box.items()}
        digits, radix = {}, 1
        for v, (low, high) in part.box.items():
            digits[v], radix = radix, radix * (high - low + 1)
        polynomials = {v: (0, gains[v] * radix + digit) for v, digit in digits.items()}
        gain = yield from self.answer(part, Measure(GREATEST, polynomials))
        if gain is None:
            return None
        gain -= sum(digits[v] * low for v, (low, _) in part.box.items())
        return {
            v: low + gain // digits[v] % (high - low + 1) for v, (low, high) in part.box.items()
        }
