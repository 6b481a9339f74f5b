"""A window on a computation."""

from lattepy.execution.units import Statistics

REPORT_SECONDS = 0.25


class Monitor:
    """Collects the methods used and the work done. Override its hooks to watch a computation.

    The hooks are called in the thread that started it. An exception in one stops it.
    """

    wants_progress = False  # estimating what is left costs about a percent

    def __init__(self) -> None:
        self.methods: list[str] = []
        self.statistics = Statistics()

    def chose(self, method: str) -> None:
        """A method is known to give the answer, or a part of it: at once if it has no rival."""

    def _tried(self, method: str, estimate: float, work: float) -> None:
        """A choice has ended. This was a candidate, with its last estimate and the work it got."""

    def resumed(self, done: Statistics) -> None:
        """A checkpoint has supplied this much work."""

    def progress(self, done: Statistics, seconds_left: float | None) -> None:
        """Called a few times a second during a long step, if `wants_progress` is set."""
