"""What runs on a Dask worker."""

import pickle
import threading
from functools import lru_cache

from lattepy.execution.units import Job

_fetching = threading.Lock()
_thread = threading.local()


@lru_cache(maxsize=4)  # several clients may share a cluster
def _job(key: str) -> Job:
    from distributed import get_worker
    from distributed.utils import sync

    here = get_worker()
    job: Job = pickle.loads(sync(here.loop, here.scheduler.get_metadata, keys=[key]))
    return job


def advance(task: bytes) -> bytes:
    """One slice. A process fetches the job once, and a thread keeps its worker for the next."""
    key, agenda, budget = pickle.loads(task)
    last_key, worker = vars(_thread).pop(
        "kept", ("", None)
    )  # one that fails may hold part of a sum
    if last_key != key:
        with _fetching:
            job = _job(key)
        worker = job.worker()
    outcome = worker.advance(agenda, budget)
    _thread.kept = key, worker
    return pickle.dumps(outcome)
