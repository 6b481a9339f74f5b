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
        """A method is about to be used for the first time."""

    def resumed(self, done: Statistics) -> None:
        """A checkpoint has supplied this much work."""

    def progress(self, done: Statistics, seconds_left: float | None) -> None:
        """Called a few times a second during a long step, if `wants_progress` is set."""
