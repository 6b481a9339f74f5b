"""Labels to standard error and values to standard output, flushed in order."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from time import monotonic

from lattepy.cli.dialect import Arguments
from lattepy.cli.files import WriteError
from lattepy.execution.monitor import Monitor
from lattepy.execution.units import Statistics
from lattepy.version import VERSION

BANNER = f"This is lattepy {VERSION}, a LattE-compatible suite."
QUIET_SECONDS = 1  # before progress is shown
SILENT_SECONDS = 1.5  # without any, before a sign of life
YEAR = 365 * 86400
UNITS = (("years", YEAR), ("days", 86400), ("h", 3600), ("min", 60))


def emit(chunks: Iterable[str]) -> None:
    """Write to standard output."""
    try:
        if sys.stdout is None:
            raise OSError(0, "it is closed")
        pending = iter(chunks)
        while batch := list(islice(pending, 256)):  # few writes, even if Python is unbuffered
            sys.stdout.write("".join(batch))
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise WriteError("the standard output", error) from None


def say(text: str) -> None:
    """Write to standard error. Losing a label is no reason to lose a result."""
    with suppress(OSError, AttributeError, RuntimeError):
        sys.stderr.write(text)
        sys.stderr.flush()


def seconds_text(seconds: float) -> str:
    return f"{seconds:.2f}".rstrip("0").rstrip(".")


def duration_text(seconds: float) -> str:
    name, length = next(((name, n) for name, n in UNITS if seconds >= 2 * n), ("s", 1))
    return f"{max(seconds / length, 1):.0f} {name}"


def estimate_text(seconds: float) -> str:
    """
    >>> estimate_text(0.2), estimate_text(600), estimate_text(1e12)
    ('about 1 s', 'about 10 min', 'over 100 years')
    """
    return "over 100 years" if seconds > 100 * YEAR else f"about {duration_text(seconds)}"


class Console(Monitor):
    """What one run of a tool tells its user."""

    def __init__(self, arguments: Arguments) -> None:
        super().__init__()
        self.json = "json" in arguments
        self.quiet = self.json or "quiet" in arguments
        self.verbose = "verbose" in arguments
        self.wants_progress = "quiet" not in arguments and os.isatty(2)
        self.start = self.prepared = monotonic()
        self.inherited = Statistics()
        self.showing, self.mid_line, self.last_output = False, False, self.start

    def note(self, text: str, end: str = "\n") -> None:
        self.clear()
        if not self.quiet:
            say(text + end)
            self.mid_line = not end

    def warn(self, text: str) -> None:
        self.clear()
        say(text + "\n")

    def values(self, chunks: Iterable[str]) -> None:
        self.clear()
        self.mid_line = True
        emit(chunks)
        self.mid_line = False

    def report(self, **results: object) -> None:
        """The JSON object."""
        import json

        self.values([json.dumps(results | self.summary()), "\n"])

    def report_number(self, name: str, label: str, text: str) -> None:
        """A result that is one number: by its name in JSON, and else after its label."""
        if self.json:
            return self.report(**{name: text})
        self.note(label, end="")
        self.values([text, "\n"])

    def report_stream(self, name: str, items: Iterable[object]) -> None:
        """The JSON object, with one member that may be too long for memory."""
        import json

        self.wants_progress = False
        with self.json_list(name):
            self.values(", " * (k > 0) + json.dumps(item) for k, item in enumerate(items))

    @contextmanager
    def json_list(self, name: str) -> Iterator[None]:
        """The JSON object around a list whose items the caller writes."""
        import json

        self.values([f'{{"{name}": ['])
        yield
        self.values(["], ", json.dumps(self.summary())[1:], "\n"])

    def note_time(self) -> None:
        self.note(f"Total time: {seconds_text(self.seconds())} sec")

    def summary(self) -> dict[str, object]:
        statistics = self.statistics._asdict() | {"seconds": round(self.seconds(), 4)}
        del statistics["work"]
        return {"method": "; ".join(self.methods) or "preprocessing", "statistics": statistics}

    def seconds(self) -> float:
        return monotonic() - self.start

    def chose(self, method: str) -> None:
        self.note(f"Method: {method}.")

    def _tried(self, method: str, estimate: float, work: float) -> None:
        if self.verbose:
            outlook = "gave up" if estimate == float("inf") else f"estimate {estimate / 1e9:.3g} s"
            self.warn(f"Candidate: {method}; {outlook}; work {work / 1e9:.3g} s.")

    def resumed(self, done: Statistics) -> None:
        self.inherited = self.inherited.plus(done)
        self.note(f"Resuming from the checkpoint, after {self.amount(done)}.")

    @staticmethod
    def amount(done: Statistics) -> str:
        return (
            f"{done.enumeration_nodes:,} nodes"
            if done.enumeration_nodes
            else f"{done.cones:,} cones"
        )

    def progress(self, done: Statistics, seconds_left: float | None) -> None:
        if self.seconds() < QUIET_SECONDS or not done.work:
            return
        new = Statistics(*(x - y for x, y in zip(done, self.inherited)))
        rate = (new.enumeration_nodes or new.cones) / self.seconds()
        left = "" if seconds_left is None else f", {estimate_text(seconds_left)} left"
        self.show(f"{self.amount(done)} done, {rate:,.0f}/s{left}")

    def show_life(self) -> None:
        """Show that a step which reports no progress is still at work."""
        silent = monotonic() > self.last_output + SILENT_SECONDS
        if silent and self.wants_progress and not self.mid_line:
            self.show(f"working, for {duration_text(self.seconds())} so far")

    def show(self, line: str) -> None:
        self.showing, self.last_output = True, monotonic()
        say(f"\r{line}\x1b[K")

    def clear(self) -> None:
        self.last_output = monotonic()
        if self.showing:
            self.showing = False
            say("\r\x1b[K")
