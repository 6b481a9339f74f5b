"""How much work lies below some units, by following a few of them down.

This is Knuth's estimate of the size of a tree, with a beam of paths instead of one.
"""

from collections.abc import Iterator, Sequence
from math import inf

from lattepy.execution.ledger import Ledger
from lattepy.execution.portfolio import DOUBT, Candidate, Steps
from lattepy.execution.units import Draws, Job, Unit, Worker

BEAM = 12
ENDLESS = 1e26  # a sample that has come to this much work is not finished
WIDEST = 8  # times the beam
HEAVIEST = 1e100  # keeps weights finite
PROBE = 30_000  # the work of a probe, beside that of its unit's first step
LONGEST_PROBE = 10_000_000  # a longer step is foreseen, not taken
SAMPLE_SHARE, CLOSE_SHARE, TRAILING_SHARE = 1 / 32, 1 / 6, 1  # of a job's work, for more samples
SUNK_SHARE = 1 / 2  # of its work is not held against a job that keeps within its forecast
SURPRISE = 2  # a sample that is so many times the last needs a second one to confirm it
REFRESH = 1.25  # its work grows by this factor between them


def probes(
    worker: Worker, units: Sequence[Unit], beam: int, draw: Draws
) -> Iterator[tuple[float, float]]:
    """For each probe of a pass down the tree, its own work and the estimate so far.

    As in Chen's stratified sampling, units of like size are thinned by themselves. They are those
    of one `stratum`, if the worker has that method, and else those of one generation.
    """
    stratum, total = getattr(worker, "stratum", None), 0.0
    sample_work = getattr(worker, "sample_work", 0)  # to make a unit, which a real run seldom does
    strata: dict[int, list[tuple[Unit, float]]] = {}
    for unit in units:
        strata.setdefault(stratum(unit) if stratum else 0, []).append((unit, 1.0))
    while strata:
        for unit, weight in _thinned(strata.pop(level := min(strata)), beam, draw):
            work, samples = worker.probe(unit, draw)
            total += weight * work
            for child, share in samples:
                below = strata.setdefault(stratum(child) if stratum else level + 1, [])
                below.append((child, min(weight * share, HEAVIEST)))
            yield PROBE + sample_work * len(samples) + min(work, LONGEST_PROBE), total


class Forecast:
    """A job's whole work, from samples that are repeated, and widened, as the job goes on."""

    def __init__(self, job: Job) -> None:
        self.job, self.draw, self.beam = job, Draws(1), BEAM
        self.total = self.price = self.sampled_at = 0.0

    def update(self, ledger: Ledger, owner: Candidate, machines: float, later: float) -> Steps:
        """Set what the owner has left, after a new sample if one is due.

        A sharper estimate is worth more the closer a rival is, and most to one that trails.
        """
        done = ledger.statistics.work
        lead = owner.rival / max(owner.outlook, 1)
        share = max(CLOSE_SHARE / max(lead, 1), SAMPLE_SHARE)
        if lead < 1 and not owner.leads:
            share = TRAILING_SHARE
        earned = share * (done - self.sampled_at) / machines
        if earned >= self.price and (done > REFRESH * self.sampled_at or done > self.total):
            if self.price:
                self.beam = min(int(self.beam * earned / self.price), WIDEST * BEAM)
            units, expected = ledger.state().agenda.units(), max(self.total, done)
            total = done + (yield from self.sample(units, owner, later))
            if self.total and total > SURPRISE * expected:  # most likely one lucky path
                total = min(total, done + (yield from self.sample(units, owner, later)))
            self.total = (self.total + total) / 2 if self.total > done else total
            self.sampled_at = done
        owner.sunk = SUNK_SHARE * done / machines * (owner.is_sampled and self.total > done)
        owner.left = (self.total - done if self.total > done else done) / machines + later

    def sample(self, units: Sequence[Unit], owner: Candidate, later: float) -> Steps:
        """The work below the units. The first sample keeps the owner's estimate up as it goes."""
        self.price = left = 0.0
        for work, left in probes(self.job.worker(), units, self.beam, self.draw):
            self.price += work
            if not self.total:
                owner.left = max(left, DOUBT * self.price) + later
            if owner.rival < inf:  # else it is for the progress line, which waits for it
                yield work
            if left > ENDLESS:
                break
        return left


def _thinned(level: list[tuple[Unit, float]], beam: int, draw: Draws) -> list[tuple[Unit, float]]:
    """At most `beam` units, drawn in proportion to their weights, with the same total weight."""
    if len(level) <= beam:
        return level
    share = sum(weight for _, weight in level) / beam
    position = share * draw(1000) / 1000
    kept = []
    for unit, weight in level:
        position += weight
        if position >= share:
            copies, position = divmod(position, share)
            kept.append((unit, copies * share))
    return kept
