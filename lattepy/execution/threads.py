"""A pool of threads. The kernel releases the interpreter lock while it works on a slice."""

from queue import Empty, SimpleQueue
from threading import Thread

from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Job, Outcome


class Threads:
    least_budget, most_budget = 2_000_000, 50_000_000
    machines = 1.0

    def __init__(self, job: Job, count: int) -> None:
        self.job, self.count, self.closing = job, count, False
        self.slices: SimpleQueue[tuple[int, Agenda, int] | None] = SimpleQueue()
        self.outcomes: SimpleQueue[tuple[int, Outcome] | Exception] = SimpleQueue()
        self.threads: list[Thread] = []
        self.under_way = 0

    def slots(self) -> int:
        return self.count + 1  # the extra one waits for the first thread that is free

    def submit(self, ticket: int, agenda: Agenda, budget: int) -> None:
        self.slices.put((ticket, agenda, budget))
        self.under_way += 1
        if len(self.threads) < min(self.count, self.under_way):
            thread = Thread(target=self.serve, daemon=True)
            thread.start()
            self.threads.append(thread)

    def serve(self) -> None:
        try:
            worker = self.job.worker()
            while (task := self.slices.get()) and not self.closing:
                ticket, agenda, budget = task
                self.outcomes.put((ticket, worker.advance(agenda, budget)))
        except Exception as error:
            self.outcomes.put(error)

    def wait(self, seconds: float) -> tuple[int, Outcome] | None:
        try:
            finished = self.outcomes.get(timeout=seconds)
        except Empty:
            return None
        if isinstance(finished, Exception):
            raise finished
        self.under_way -= 1
        return finished

    def close(self) -> None:
        """Stop after the slices that have begun, which are short."""
        self.closing = True
        for _ in self.threads:
            self.slices.put(None)
        for thread in self.threads:
            thread.join()
