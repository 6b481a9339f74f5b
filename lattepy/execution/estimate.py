"""How much work lies below some units, by following a few of them down.

This is Knuth's estimate of the size of a tree, with a beam of paths instead of one.
"""

from collections.abc import Sequence
from math import inf

from lattepy.execution.units import Draws, Unit, Worker

BEAM = 12
LONG_JOB = 1e9
ENDLESS_JOB = 1e13
WIDEST = 8  # times the beam
HEAVIEST = 1e100  # keeps weights finite


def estimate_work(worker: Worker, units: Sequence[Unit], cutoff: float = inf) -> float:
    """The estimate, or the first partial sum that exceeds the cutoff.

    A narrow beam misses the few large subtrees, so a long job gets a second, wider one.
    """
    work = sample_work(worker, units, cutoff)
    if not LONG_JOB < work <= min(cutoff, ENDLESS_JOB):
        return work
    return sample_work(worker, units, cutoff, round(BEAM * min(2 * work / LONG_JOB, WIDEST)))


def sample_work(worker: Worker, units: Sequence[Unit], cutoff: float, beam: int = BEAM) -> float:
    """One pass down the tree."""
    draw, total = Draws(1), 0.0
    level = [(unit, 1.0) for unit in units]
    while level:
        below = []
        for unit, weight in _thinned(level, beam, draw):
            work, samples = worker.probe(unit, draw)
            total += weight * work
            if total > cutoff:
                return total
            below += [(child, min(weight * share, HEAVIEST)) for child, share in samples]
        level = below
    return total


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
