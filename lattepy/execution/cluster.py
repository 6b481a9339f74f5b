"""A pool of Dask workers. Slices are pure functions, so Dask may repeat one that it loses."""

import asyncio
import pickle
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue

from lattepy.errors import ClusterError, LattepyError, NotGeneric
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Job, Outcome
from lattepy.light import Any
from lattepy.version import VERSION

CONNECT_SECONDS = 3
CENSUS_SECONDS = 2  # how often the workers are counted, since they come and go
MOST_RETRIES = 5  # of slices that Dask gave up on because their workers kept dying

_cache = threading.local()


def lattepy_slice(version: str, job: bytes, task: bytes) -> bytes:
    """Runs on a worker. The arguments are pickled, or Dask would search them for its own tasks."""
    if version != VERSION:
        raise ClusterError(f"a worker has lattepy {VERSION}, but the client has {version}")
    worker = _cache.worker if getattr(_cache, "job", None) == job else pickle.loads(job).worker()
    _cache.job = None  # a worker that fails may hold part of a sum
    outcome = worker.advance(*pickle.loads(task))
    _cache.job, _cache.worker = job, worker
    return pickle.dumps(outcome)


def connect(address: str) -> Any:
    """A client of the scheduler at this address."""
    try:
        import distributed
    except ImportError:
        raise ClusterError("a scheduler needs Dask: install lattepy's extra [cluster]") from None
    outcome: SimpleQueue[Any] = SimpleQueue()

    def attempt() -> None:
        try:
            outcome.put(distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.put(error)

    # Dask's own time-out does not cover a port that accepts and then says nothing.
    threading.Thread(target=attempt, daemon=True).start()
    try:
        client = outcome.get(timeout=CONNECT_SECONDS + 1)
    except Empty:
        client = TimeoutError()
    if isinstance(client, Exception):
        reason = "no answer" if isinstance(client, OSError) else client
        raise ClusterError(f"cannot reach the Dask scheduler at {address}: {reason}")
    return client


def disconnect(client: Any, patient: bool) -> None:
    with suppress(OSError, asyncio.TimeoutError):  # the scheduler may be gone
        client.close(timeout=5 if patient else 0.3)


class Cluster:
    least_budget, most_budget = 100_000_000, 1_000_000_000

    def __init__(self, job: Job, client: Any) -> None:
        self.job, self.client = pickle.dumps(job), client
        self.tasks: dict[Any, tuple[int, bytes]] = {}
        self.finished: SimpleQueue[Any] = SimpleQueue()
        self.threads, self.counted, self.retries = 1, -float("inf"), 0

    def slots(self) -> int:
        if time.monotonic() - self.counted > CENSUS_SECONDS:
            try:
                counts = self.client.nthreads(callback_timeout=10 * CONNECT_SECONDS)
            except Exception as error:
                raise ClusterError("lost the connection to the Dask scheduler") from error
            self.threads, self.counted = max(sum(counts.values()), 1), time.monotonic()
        return 2 * self.threads  # each thread has its next slice at hand

    def submit(self, ticket: int, agenda: Agenda, budget: int) -> None:
        self.send(ticket, pickle.dumps((agenda, budget)))

    def send(self, ticket: int, task: bytes) -> None:
        try:
            future = self.client.submit(lattepy_slice, VERSION, self.job, task, pure=False)
        except Exception as error:
            raise ClusterError("lost the connection to the Dask scheduler") from error
        self.tasks[future] = ticket, task
        future.add_done_callback(self.finished.put)

    def wait(self, seconds: float) -> tuple[int, Outcome] | None:
        from distributed import KilledWorker

        try:
            future = self.finished.get(timeout=seconds)
        except Empty:
            return None
        ticket, task = self.tasks.pop(future)
        if future.cancelled():
            raise ClusterError("lost the connection to the Dask scheduler")
        try:
            return ticket, pickle.loads(future.result())
        except (LattepyError, NotGeneric):
            raise
        except Exception as error:
            self.retries += 1
            if not isinstance(error, KilledWorker) or self.retries > MOST_RETRIES:
                raise ClusterError(f"a Dask worker failed: {error!r}") from error
        self.send(ticket, task)
        return None

    def close(self) -> None:
        self.tasks.clear()  # Dask drops the work of futures that nobody holds
