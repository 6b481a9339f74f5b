"""Tries of the sweep: how a checkpoint notes them, and what becomes of one that fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from lattepy.counting.sparse.source import Source
from lattepy.counting.sweep.dilates import Dilates
from lattepy.counting.sweep.job import Patience
from lattepy.counting.sweep.sweeper import Sweeper
from lattepy.errors import GivesWay, LimitError, OutOfMemory
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.light import Any


class Tries:
    """At one question about a polytope. Each goes on where the one before stopped."""

    def __init__(
        self, source: Source, dimension: int, question: Any, runner: Runner, forced: bool
    ) -> None:
        self.runner, self.forced, self.hopeless = runner, forced, False
        self.dilates = Dilates(source, dimension, Sweeper(runner, Patience()), forced)
        self.subject = [
            "Sweeps",
            [[c.constant, c.terms, c.equal] for c in source.unscaled],
            question,
        ]

    def noted_rival(self) -> float | None:
        """That of a try which the checkpoint holds."""
        note = self.runner.checkpoint and self.runner.checkpoint.recall(self.subject)
        return None if not note else inf if note[0] is None else note[0]

    @contextmanager
    def against(self, rival: float) -> Iterator[Dilates]:
        """Unless the sweep is forced, this may raise GivesWay."""
        runner, sweeper = self.runner, self.dilates.sweeper
        if self.hopeless:
            raise GivesWay
        if runner.checkpoint:
            runner.checkpoint.note(self.subject, [None if rival == inf else int(rival)])
        sweeper.patience.rival = rival
        try:
            yield self.dilates
        except GivesWay as failure:
            if self.forced:
                raise self.refusal(failure) from None
            if isinstance(failure, OutOfMemory):
                self.hopeless, sweeper.paused = True, None
            if runner.checkpoint:
                runner.checkpoint.forget(self.subject, sweeper.jobs)
            raise
        runner.announce(sweeper.method, here=True)
        runner.account(Statistics(enumeration_nodes=sweeper.unaccounted))

    def refusal(self, failure: GivesWay) -> LimitError:
        if not isinstance(failure, OutOfMemory):
            return LimitError("the sweep needs the period of the vertices, and they are too many")
        return LimitError(
            f"the sweep needs more memory than its budget of {self.runner.memory():,} bytes; "
            "raise --memory, or let the method be chosen"
        )
