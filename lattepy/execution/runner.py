"""Runs the jobs of one computation with the resources that its options name."""

from collections.abc import Callable
from time import monotonic

from lattepy.execution.agenda import Agenda
from lattepy.execution.ledger import Ledger
from lattepy.execution.monitor import REPORT_SECONDS, Monitor
from lattepy.execution.pools import Pool, ThisThread
from lattepy.execution.units import Job, Outcome, Statistics, Sums
from lattepy.light import Any
from lattepy.options import Options

FIRST_SLICE = 2_000_000  # most jobs end within it, and start no thread
SLICE_SHARE = 1 / 30  # of the time so far: all that an idle thread can lose at once
WAIT_SECONDS = 0.1
MEMORY_SHARE = 0.5
GATHER_SECONDS = 0.01  # for each hundred slices under way

Watch = Callable[[int], None]  # is told a job's work between slices, and may raise to end it


class Runner:
    """A context manager. `problem` is plain data that identifies the computation."""

    def __init__(self, options: Options, monitor: Monitor | None = None, problem: Any = ()) -> None:
        self.options, self.monitor = options, monitor or Monitor()
        self.client: Any = None
        self.checkpoint = None
        if options.checkpoint is not None:
            from lattepy.execution.checkpoint import Checkpoint

            self.checkpoint = Checkpoint(options.checkpoint, problem)
        self.started = self.saved = self.reported = monotonic()
        if options.scheduler is not None:
            from lattepy.execution.connection import connect

            self.client = connect(options.scheduler)

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if self.checkpoint and self.checkpoint.jobs:
                self.checkpoint.write()
        finally:
            if self.client:
                from lattepy.execution.connection import disconnect

                disconnect(self.client, patient=kind is None)

    def threads(self) -> int:
        from lattepy.execution.machine import available_cores

        return self.options.threads or available_cores()

    def memory(self) -> int:
        """The budget for tables, in bytes."""
        from lattepy.execution.machine import available_memory

        return min(self.options.memory or int(MEMORY_SHARE * available_memory()), 2**60)

    def announce(self, method: str, here: bool = False) -> None:
        if here and self.client:
            method += ", on this machine, since a cluster cannot help it"
        if method not in self.monitor.methods:
            self.monitor.methods.append(method)
            self.monitor.chose(method)

    def account(self, statistics: Statistics) -> None:
        self.monitor.statistics = self.monitor.statistics.plus(statistics)

    def tick(self, statistics: Statistics, share_done: float = 0) -> None:
        """Account for a part of a stream, which is not a job, and report progress if it is due."""
        self.account(statistics)
        now = monotonic()
        if self.monitor.wants_progress and now > self.reported + REPORT_SECONDS:
            left = (now - self.started) * (1 / share_done - 1) if share_done else None
            self.reported = now
            self.monitor.progress(self.monitor.statistics, left)

    @property
    def resuming(self) -> bool:
        """Whether the checkpoint holds work that no job has taken up yet."""
        return bool(self.checkpoint and self.checkpoint.unclaimed)

    def has_begun(self, job: Job) -> bool:
        return bool(self.checkpoint and self.checkpoint.holds(job))

    def run(
        self, job: Job, state: Outcome | None = None, here: bool = False, watch: Watch | None = None
    ) -> Sums:
        """Finish a job: from the checkpoint, else from the given state, else from its start.

        A job that runs `here` is one chain of units, or has threads of its own.
        """
        self.announce(job.method, here)
        if self.checkpoint and (saved := self.checkpoint.load(job)):
            state = saved
            self.monitor.resumed(saved.statistics)
        if state is None and self.client is None and not here:
            state = job.worker().advance(Agenda.of(job.units()), FIRST_SLICE)
        ledger = Ledger(state or Outcome({}, Statistics(), Agenda.of(job.units())))
        try:
            if not ledger.finished:
                self.drive(job, ledger, ThisThread(job) if here else self.pool(job), watch)
        finally:
            if self.checkpoint and ledger.balanced:
                self.checkpoint.record(job, ledger.state())
        self.account(ledger.statistics)
        return ledger.state().sums

    def pool(self, job: Job) -> Pool:
        if self.client:
            from lattepy.execution.cluster import Cluster

            return Cluster(job, self.client)
        if (threads := self.threads()) == 1:
            return ThisThread(job)
        from lattepy.execution.threads import Threads

        return Threads(job, threads)

    def budget(self, pool: Pool, done: int, seconds: float) -> int:
        """For the next slices, after the pool has done this much work in this time."""
        share = SLICE_SHARE
        if self.checkpoint and seconds:
            share = min(share, self.options.checkpoint_interval / 4 / seconds)
        return min(max(int(share * done / pool.slots()), pool.least_budget), pool.most_budget)

    def collect(self, pool: Pool, ledger: Ledger) -> None:
        """Settle a slice. In a large pool, settle many, whose units then deal into even hands."""
        until = monotonic() + GATHER_SECONDS * (len(ledger.out) // 100)
        while finished := pool.wait(WAIT_SECONDS):
            ledger.settle(*finished)
            if not ledger.out or monotonic() >= until:
                break

    def drive(self, job: Job, ledger: Ledger, pool: Pool, watch: Watch | None) -> None:
        forecast = None
        if self.monitor.wants_progress:
            from lattepy.execution.progress import Forecast

            forecast = Forecast(job, ledger, self.monitor)
        start, inherited = monotonic(), ledger.statistics.work
        try:
            while not ledger.finished:
                done = ledger.statistics.work - inherited
                ledger.deal(pool, self.budget(pool, done, monotonic() - start))
                self.collect(pool, ledger)
                if self.checkpoint and monotonic() > self.saved + self.options.checkpoint_interval:
                    self.checkpoint.record(job, ledger.state())
                    self.checkpoint.write()
                    self.saved = monotonic()
                if forecast:
                    forecast.update()
                if watch and not ledger.finished:
                    watch(ledger.statistics.work)
        finally:
            pool.close()
