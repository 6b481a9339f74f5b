"""A pool of Dask workers. Slices are pure functions, so Dask may repeat one that it loses."""

import asyncio
import os
import pickle
from queue import Empty, SimpleQueue
from time import monotonic

from lattepy.errors import ClusterError, LattepyError, NotGeneric
from lattepy.execution.agenda import Agenda
from lattepy.execution.connection import LOST, THEIR_VERSION, ask, check_version
from lattepy.execution.units import Job, Outcome
from lattepy.light import Any, NamedTuple
from lattepy.version import VERSION

CENSUS_SECONDS = 2  # how often the workers are counted, since they come and go
MOST_RETRIES = 5  # of one slice that Dask gave up on because its workers kept dying
# The client and the scheduler handle a few hundred slices a second, however large the cluster.
# So the budgets grow by this much for each slice that is under way.
LEAST_GROWTH, MOST_GROWTH = 4_000_000, 10_000_000
# Its value is a pickled outcome, or the version of a worker that has another.
SLICE = (
    f"__import__('lattepy.execution.remote').execution.remote.advance(task) "
    f"if {THEIR_VERSION} == {VERSION!r} else {THEIR_VERSION}"
)


class Slice(NamedTuple):
    ticket: int
    task: bytes  # pickled, or Dask would search it for its own tasks
    retries: int = 0


class Cluster:
    least_budget, most_budget = 100_000_000, 1_000_000_000
    machines = 1.0

    def __init__(self, job: Job, client: Any) -> None:
        self.client, self.key = client, f"lattepy-job-{os.urandom(16).hex()}"
        self.unsent: list[Slice] = []
        self.sent: dict[Any, Slice] = {}  # by their futures
        self.finished: SimpleQueue[tuple[Any, object]] = SimpleQueue()
        self.threads, self.counted = 1, -float("inf")
        # Workers fetch the job from the scheduler. That keeps it as long as a task of the same
        # key, so not beyond this client's end, however that comes.
        ask(client, lambda: client.set_metadata(self.key, pickle.dumps(job)))
        self.anchor = client.submit(int, key=self.key)

    def slots(self) -> int:
        if monotonic() - self.counted > CENSUS_SECONDS:
            counts = ask(self.client, self.client.nthreads)
            self.threads, self.counted = max(sum(counts.values()), 1), monotonic()
            self.machines = self.threads
            self.most_budget = max(Cluster.most_budget, MOST_GROWTH * 2 * self.threads)
        return 2 * self.threads  # each thread has its next slice at hand

    def submit(self, ticket: int, agenda: Agenda, budget: int) -> None:
        budget = max(budget, LEAST_GROWTH * len(self.sent))
        self.unsent.append(Slice(ticket, pickle.dumps((self.key, agenda, budget))))

    def send(self) -> None:
        """Many slices at once cost much less than each alone."""
        slices, self.unsent = self.unsent, []
        names = [{"task": task} for _, task, _ in slices]
        keys = [f"lattepy-{os.urandom(16).hex()}" for _ in slices]
        try:
            futures = self.client.map(eval, [SLICE] * len(slices), names, key=keys)
        except Exception as error:
            raise ClusterError(LOST) from error
        self.sent.update(zip(futures, slices))
        for future in futures:
            self.client.loop.add_callback(self.collect, future)

    async def collect(self, future: Any) -> None:
        """In Dask's thread, which fetches results together, and waits for one that was lost."""
        try:
            self.finished.put((future, await future))
        except (Exception, asyncio.CancelledError) as error:
            self.finished.put((future, error))

    def wait(self, seconds: float) -> tuple[int, Outcome] | None:
        from distributed import KilledWorker

        if self.unsent:
            self.send()
        try:
            future, result = self.finished.get(timeout=seconds)
        except Empty:
            return None
        done = self.sent.pop(future)
        if isinstance(result, bytes):
            return done.ticket, pickle.loads(result)
        if isinstance(result, (LattepyError, NotGeneric)):
            raise result
        if future.cancelled() or self.anchor.cancelled():
            raise ClusterError(LOST)
        check_version("a Dask worker", result)
        if not isinstance(result, KilledWorker):
            raise ClusterError(f"a Dask worker failed: {result!r}")
        if done.retries == MOST_RETRIES:
            raise ClusterError("Dask workers keep dying on the same work; see their logs")
        self.unsent.append(done._replace(retries=done.retries + 1))
        return None

    def close(self) -> None:
        for future in (*self.sent, self.anchor):
            future.release()  # Dask drops the work of futures that nobody holds
