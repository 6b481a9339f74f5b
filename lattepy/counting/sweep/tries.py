"""A try of the sweep: how it is noted in a checkpoint, and what becomes of it when it fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from lattepy.counting.sweep.dilates import Dilates
from lattepy.counting.sweep.job import Patience
from lattepy.counting.sweep.source import Source
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.errors import GivesWay, LimitError, OutOfMemory
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.light import Any


def _subject(source: Source, question: Any) -> list[Any]:
    return ["Sweeps", [[c.constant, c.terms, c.equal] for c in source.unscaled], question]


def has_begun(source: Source, runner: Runner, question: Any) -> bool:
    return bool(runner.checkpoint and runner.checkpoint.recall(_subject(source, question)))


@contextmanager
def trying(
    source: Source, dimension: int, runner: Runner, rival: float, question: Any, forced: bool
) -> Iterator[Dilates]:
    """A resumed try has the rival that it began with. Unless forced, it may raise GivesWay."""
    checkpoint, subject = runner.checkpoint, _subject(source, question)
    if checkpoint:
        (work,) = checkpoint.recall(subject) or [None if rival == inf else int(rival)]
        rival = inf if work is None else work
        checkpoint.note(subject, [work])
    sweeper = Sweeper(runner, Patience(rival))
    try:
        yield Dilates(source, dimension, sweeper, forced)
    except GivesWay as failure:
        if forced and isinstance(failure, OutOfMemory):
            raise LimitError(
                f"the sweep needs more memory than its budget of {runner.memory():,} bytes; "
                "raise --memory, or let the method be chosen"
            ) from None
        if forced:
            raise LimitError("the sweep cannot prove that the vertices are integral") from None
        if checkpoint:
            checkpoint.forget(subject, sweeper.jobs)
        raise
    runner.announce(sweeper.method, here=True)
    runner.account(Statistics(enumeration_nodes=sweeper.unaccounted))
