"""How long a job still has to run."""

from time import monotonic

from lattepy.execution.estimate import sample_work
from lattepy.execution.ledger import Ledger
from lattepy.execution.monitor import REPORT_SECONDS, Monitor
from lattepy.execution.units import Job

ESTIMATE_SHARE = 0.01  # of the time may go into estimates


class Forecast:
    """Reports to a monitor, from the mean of repeated estimates of the job's whole work."""

    def __init__(self, job: Job, ledger: Ledger, monitor: Monitor) -> None:
        self.job, self.ledger, self.monitor = job, ledger, monitor
        self.start, self.work_at_start = monotonic(), ledger.statistics.work
        self.next_report = self.next_estimate = self.start + REPORT_SECONDS
        self.total = 0.0

    def update(self) -> None:
        now, done = monotonic(), self.ledger.statistics.work
        if now < self.next_report or done == self.work_at_start:
            return
        rate = (done - self.work_at_start) / (now - self.start)
        if now >= self.next_estimate or done >= self.total:
            units, a_century = self.ledger.state().agenda.units(), rate * 4e9
            total = done + sample_work(self.job.worker(), units, a_century)
            self.total = total if done >= self.total else (2 * self.total + total) / 3
            self.next_estimate = now + (monotonic() - now) / ESTIMATE_SHARE
        self.next_report = monotonic() + REPORT_SECONDS
        statistics = self.monitor.statistics.plus(self.ledger.statistics)
        self.monitor.progress(statistics, (self.total - done) / rate)
