"""The work that a sweep has left, from bounds on its levels and from those that are done.

The steps of a level are taken to be a fixed power of their bound. The exponent is 1 where no
states merge, which the first levels show, and it is fitted to the heaviest levels so far.
"""

from collections import Counter
from collections.abc import Sequence
from math import log2

from lattepy.counting.sweep import costs

OVERHEAD = 1.5  # the logarithm of the steps for each state, where the bound on states is exact
GUESS_WEIGHT = 200_000  # as much as a level of about a millisecond
FIRST_LEVELS, FIRST_SLACK = 3, 5  # these come within so many bits of their bounds
TIGHT_EXPONENT = 0.95
MOST_BITS = 200


class Forecast:
    def __init__(self, efforts: Sequence[float], exponent: float | None) -> None:
        """The efforts are the logarithms of the bounds. The exponent is a guess."""
        self.efforts = [round(2 * effort) / 2 + OVERHEAD for effort in efforts]
        self.to_come = Counter(self.efforts)
        self.level = self.steps = 0  # the first level that is not done, and its steps so far
        self.bounded = 1.0 if exponent is None else GUESS_WEIGHT  # weighted sums of logarithms
        self.observed = self.bounded * (1 if exponent is None else exponent)
        self.price: float = costs.STEP

    def observe(self, level: int, steps: int, work: int, done: bool) -> None:
        """Take note of some steps of a level, and of their work."""
        if level < self.level:
            return
        self.to_come.subtract(self.efforts[self.level : level + done])
        self.level, self.steps = level, self.steps + steps
        self.price = work / steps if steps else self.price
        if done:
            self.observed += self.steps * log2(max(self.steps, 1))
            self.bounded += self.steps * self.efforts[level]
            self.level, self.steps = level + 1, 0

    @property
    def exponent(self) -> float:
        return min(self.observed / self.bounded, 1.1)

    @property
    def doubt(self) -> float:
        """From 0, while the levels meet their bounds, to 1/2."""
        return min(2 * max(TIGHT_EXPONENT - self.exponent, 0), 0.5)

    @property
    def least_work(self) -> float:
        """Of the first levels, where next to no states merge."""
        efforts = self.efforts[self.level : FIRST_LEVELS]
        return costs.STEP * sum([2 ** min(effort - FIRST_SLACK, MOST_BITS) for effort in efforts])

    def work(self) -> float:
        exponent = self.exponent
        steps = sum([n * 2 ** min(exponent * e, MOST_BITS) for e, n in self.to_come.items()])
        return float(self.price * max(steps - self.steps, self.steps))
