"""What runs on a Dask worker."""

import pickle
from threading import Lock, Thread
from time import monotonic, sleep

from lattepy.execution.units import Job, Worker

IDLE_SECONDS = 3  # a job with no slice for so long is forgotten, with its workers and their caches


class Held:
    """A job that this process has fetched, and its workers that no thread is using."""

    def __init__(self, job: Job) -> None:
        self.job, self.running, self.last_used = job, 0, monotonic()
        self.workers: list[Worker] = []


_lock = Lock()
_held: dict[str, Held] = {}  # several clients may share a cluster


def _fetched(key: str) -> Job:
    from distributed import get_worker
    from distributed.utils import sync

    here = get_worker()
    job: Job = pickle.loads(sync(here.loop, here.scheduler.get_metadata, keys=[key]))
    return job


def _forget_when_idle(key: str) -> None:
    """A client that is killed cannot say that its job has ended."""
    while True:
        sleep(IDLE_SECONDS / 3)
        with _lock:
            if not _held[key].running and monotonic() > _held[key].last_used + IDLE_SECONDS:
                del _held[key]
                return


def advance(task: bytes) -> bytes:
    """One slice. A worker that fails may hold part of a sum, and is not used again."""
    key, agenda, budget = pickle.loads(task)
    with _lock:
        if key not in _held:
            _held[key] = Held(_fetched(key))
            Thread(target=_forget_when_idle, args=[key], daemon=True).start()
        held = _held[key]
        held.running += 1
        worker = held.workers.pop() if held.workers else None
    try:
        worker = worker or held.job.worker()
        outcome = worker.advance(agenda, budget)
        held.workers.append(worker)
    finally:
        with _lock:
            held.running, held.last_used = held.running - 1, monotonic()
    return pickle.dumps(outcome)
