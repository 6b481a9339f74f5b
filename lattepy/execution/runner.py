"""Runs the jobs of one computation slice by slice, with its checkpoint and its monitor."""

from _thread import _local
from collections.abc import Iterable
from math import inf
from time import monotonic

from lattepy.execution.agenda import Agenda
from lattepy.execution.ledger import Ledger
from lattepy.execution.monitor import REPORT_SECONDS, Monitor
from lattepy.execution.pools import Pool, ThisThread
from lattepy.execution.portfolio import LEAST_TURN, TRY_MEMORY, Candidate, Portfolio, Steps
from lattepy.execution.resources import Resources
from lattepy.execution.units import Job, Outcome, Statistics, Sums
from lattepy.light import Any
from lattepy.options import Options

FIRST_SLICE = 2_000_000  # most jobs end within it, and start no thread
SLICE_SHARE = 1 / 30  # of the time so far: all that an idle thread can lose at once
WAIT_SECONDS = 0.1
SAVE_PAUSE = 4  # times as long as a save took, at least, passes before the next
LOCAL_TRY, LOCAL_TRY_BESIDE_CLUSTER = 10_000_000, 100_000_000  # before a try gets a pool
GATHER_SECONDS = 0.01  # for each hundred slices under way

_this_thread = _local()  # its `runner` is that of the computation that the thread is in


def completed(part: Candidate) -> Any:
    """The result of a part that is needed now, in the budget of this thread's computation."""
    runner = getattr(_this_thread, "runner", None)
    part.rival = inf
    if not part.advance(LEAST_TURN, min(TRY_MEMORY, (runner and runner.options.memory) or inf)):
        runner = runner or Runner(Options())
        while not part.advance(part.turn, runner.memory()):
            if part.left == inf or part.needs > part.memory:
                raise part.refusal()
            runner.report(Statistics(), None)
    return part.result


class OneJob(Candidate):
    def __init__(self, job: Job, runner: "Runner", here: bool) -> None:
        self.generator = runner.steps(job, self, here)


class Runner(Resources):
    """A context manager. `problem` is plain data that identifies the computation."""

    def __init__(self, options: Options, monitor: Monitor | None = None, problem: Any = ()) -> None:
        self.monitor = monitor or Monitor()
        self.portfolios: list[Portfolio] = []  # of the present `solve`, for its report
        self.abandoned: list[Job] = []  # which the checkpoint keeps until another has won
        self.checkpoint = None
        if options.checkpoint is not None:
            from lattepy.execution.checkpoint import Checkpoint

            self.checkpoint = Checkpoint(options.checkpoint, problem)
        self.started = self.reported = monotonic()
        self.next_save = self.started + options.checkpoint_interval
        super().__init__(options)

    def __enter__(self) -> "Runner":
        self.outer, _this_thread.runner = getattr(_this_thread, "runner", None), self
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        _this_thread.runner = self.outer
        try:
            if self.checkpoint and self.checkpoint.jobs:
                self.checkpoint.write()
        finally:
            self.release(patient=kind is None)

    def announce(self, *methods: str, here: bool = False) -> None:
        for method in map(self.placed, methods) if here else methods:
            if method not in self.monitor.methods:
                self.monitor.methods.append(method)
                self.monitor.chose(method)

    def account(self, statistics: Statistics) -> None:
        self.monitor.statistics = self.monitor.statistics.plus(statistics)

    def tick(self, statistics: Statistics, share_done: float = 0) -> None:
        """Account for a part of a stream, which is not a job, and report progress if it is due."""
        self.account(statistics)
        left = (monotonic() - self.started) * (1 / share_done - 1) if share_done else None
        self.report(Statistics(), left)

    @property
    def resuming(self) -> bool:
        """Whether the checkpoint holds work that no job has taken up yet."""
        return bool(self.checkpoint and self.checkpoint.unclaimed)

    @property
    def unclaimed_work(self) -> int:
        """The work in the checkpoint that no job has taken up yet; 0 with no checkpoint."""
        return self.checkpoint.unclaimed_work if self.checkpoint else 0

    def has_begun(self, job: Job) -> bool:
        return bool(self.checkpoint and self.checkpoint.holds(job))

    def portfolio(
        self, candidates: Iterable[Candidate], reserves: Iterable[Candidate] = ()
    ) -> Portfolio:
        """Of these candidates. Those that the checkpoint has begun go on without the others.

        If it leaves the choice open, the others join once as much work is done as it holds.
        """
        candidates, reserves = list(candidates), list(reserves)
        saved_work = self.unclaimed_work
        begun: list[Candidate] = []
        for each in candidates:
            if self.resuming and not (begun and each.is_last_resort) and each.has_begun():
                begun.append(each)
        portfolio = Portfolio(begun or candidates, reserves)
        if begun and self.checkpoint:
            portfolio.latecomers = [each for each in candidates if each not in begun]
            portfolio.head_start = (
                saved_work if self.checkpoint.open_choice or not saved_work else inf
            )
        self.portfolios.append(portfolio)
        return portfolio

    def admit_latecomers(self) -> None:
        """Let the methods that wait behind a resumed one enter now."""
        for portfolio in self.portfolios:
            portfolio.head_start = 0

    def solve(self, candidates: Iterable[Candidate], reserves: Iterable[Candidate] = ()) -> Any:
        """The result of the first candidate to finish."""
        outer = self.portfolios, getattr(_this_thread, "runner", None)
        self.portfolios, _this_thread.runner = [], self
        try:
            portfolio = self.portfolio(candidates, reserves)
            self.take_turns(portfolio)
        finally:
            self.report_candidates()
            self.portfolios, _this_thread.runner = outer
        while self.checkpoint and self.abandoned:
            self.checkpoint.drop(self.abandoned.pop())
        self.announce(*portfolio.methods)
        self.account(portfolio.statistics)
        return portfolio.result

    def take_turns(self, portfolio: Portfolio) -> None:
        start, memory = monotonic(), self.memory()
        try:
            while not portfolio.advance(portfolio.turn, memory):
                if portfolio.left == inf:
                    raise portfolio.refusal()
                self.announce(*portfolio.certain_methods())
                pace = (monotonic() - start) / max(portfolio.spent, 1)
                left = portfolio.leader.left
                self.report(portfolio.under_way(), None if left is None else pace * left)
        finally:
            portfolio.close()

    def report_candidates(self) -> None:
        """Tell the monitor of each method that was tried, over all the parts of the problem."""
        tried: dict[str, tuple[float, float]] = {}
        for each in (each for choice in self.portfolios for each in choice.entered):
            outlook, spent = tried.get(each.name, (0, 0))
            tried[each.name] = outlook + each.outlook, spent + each.spent
        for name in filter(None, tried):
            self.monitor._tried(name, *tried[name])

    def steps(self, job: Job, owner: Candidate, here: bool = False, later: float = 0) -> Steps:
        """Run a job in the turns of a candidate, which has `later` work to follow; return its sums.

        It starts from the checkpoint, if that holds it. A job that runs `here` is one chain of
        units, or has threads of its own.
        """
        owner.methods += (self.placed(job.method) if here else job.method,)
        saved = self.checkpoint and self.checkpoint.load(job)
        if saved:
            self.monitor.resumed(saved.statistics)
        ledger = Ledger(saved or Outcome({}, Statistics(), Agenda.of(job.units())))
        try:
            if not ledger.finished:
                yield from self.slices(job, ledger, owner, here, later)
            else:
                owner.statistics = owner.statistics.plus(ledger.statistics)
        finally:
            if self.checkpoint and ledger.balanced and (owner.leads or ledger.finished):
                self.checkpoint.record(job, ledger.state())
            if self.checkpoint and not ledger.finished:
                self.abandoned.append(job)
        return ledger.state().sums

    def slices(self, job: Job, ledger: Ledger, owner: Candidate, here: bool, later: float) -> Steps:
        """Most jobs end in this thread. Slices of the others go on while their owner is paused."""
        earlier, inherited, start = owner.statistics, ledger.statistics.work, monotonic()
        pool: Pool = ThisThread(job)
        done, forecast = 0, None
        try:
            while not ledger.finished:
                if not here and done >= self.local_work(owner):
                    pool, here = self.pool(job) or pool, True
                budget = self.budget(pool, done, monotonic() - start)
                if isinstance(pool, ThisThread):
                    most = max(owner.allowance, FIRST_SLICE) if done else FIRST_SLICE
                    budget = int(min(budget, most))
                ledger.deal(pool, budget)
                self.collect(pool, ledger)
                owner.statistics = earlier.plus(ledger.statistics)
                if self.checkpoint and owner.leads and monotonic() > self.next_save:
                    self.save(job, ledger)
                step, done = ledger.statistics.work - inherited - done, ledger.statistics.work
                done -= inherited
                if ledger.finished:
                    owner.spent += step / pool.machines
                    break
                yield step / pool.machines
                if (owner.is_sampled and owner.rival < inf) or self.monitor.wants_progress:
                    from lattepy.execution.estimate import Forecast

                    forecast = forecast or Forecast(job)
                    yield from forecast.update(ledger, owner, pool.machines, later)
        finally:
            owner.sunk = 0
            pool.close()

    def local_work(self, owner: Candidate) -> int:
        """How much of a job is done in this thread before a pool is started."""
        if owner.rival < inf:
            return LOCAL_TRY_BESIDE_CLUSTER if self.client else LOCAL_TRY
        return 0 if self.client else 1

    def save(self, job: Job, ledger: Ledger) -> None:
        assert self.checkpoint
        start = monotonic()
        self.checkpoint.record(job, ledger.state())
        self.checkpoint.write()
        pause = max(self.options.checkpoint_interval, SAVE_PAUSE * (monotonic() - start))
        self.next_save = monotonic() + pause

    def report(self, under_way: Statistics, seconds_left: float | None) -> None:
        """Check the memory, and show progress if that is wanted and due."""
        self.require_memory()
        if self.monitor.wants_progress and monotonic() > self.reported + REPORT_SECONDS:
            self.reported = monotonic()
            self.monitor.progress(self.monitor.statistics.plus(under_way), seconds_left)

    def run(self, job: Job, here: bool = False) -> Sums:
        """Finish a job that has no rival."""
        sums: Sums = self.solve([OneJob(job, self, here)])
        return sums

    def budget(self, pool: Pool, done: int, seconds: float) -> int:
        """For the next slices, after the pool has done this much work in this time."""
        share = SLICE_SHARE
        if self.checkpoint and seconds:
            share = min(share, self.options.checkpoint_interval / 4 / seconds)
        return min(max(int(share * done / pool.slots()), pool.least_budget), pool.most_budget)

    def collect(self, pool: Pool, ledger: Ledger) -> None:
        """Settle a slice. In a large pool, settle many, so that their units are dealt evenly."""
        until = monotonic() + GATHER_SECONDS * (len(ledger.out) // 100)
        while finished := pool.wait(WAIT_SECONDS):
            ledger.settle(*finished)
            if not ledger.out or monotonic() >= until:
                break
