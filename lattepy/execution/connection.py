"""Reaching a Dask scheduler, and making sure that its cluster can do our work."""

import asyncio
import json
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from lattepy.errors import ClusterError
from lattepy.light import Any
from lattepy.version import VERSION

CONNECT_SECONDS = 3  # unless the user has configured Dask's time-out; its own default is 30
CONNECT_SETTING = "distributed.comm.timeouts.connect"
# Remote calls go through `eval`, since a worker dies of a function that it cannot unpickle.
THEIR_VERSION = "__import__('lattepy').__version__"
LOST = "lost the connection to the Dask scheduler"
ADVICE = f"install lattepy {VERSION} on the scheduler and on every worker"


def connect_seconds() -> float:
    from dask import config
    from dask.utils import parse_timedelta

    setting = config.get(CONNECT_SETTING)
    default = config.get(CONNECT_SETTING, None, config.merge(*config.defaults))
    written = config.get(CONNECT_SETTING, None, config.collect())
    return float(parse_timedelta(setting)) if written or setting != default else CONNECT_SECONDS


def ask(client: Any, request: Callable[[], Any], seconds: float | None = None) -> Any:
    """Call one of the client's methods with a time-out. A remote ImportError is an answer."""
    from dask import config
    from dask.utils import parse_timedelta

    async def asking() -> Any:
        return await request()  # in Dask's thread, the methods are coroutines

    try:
        timeout = seconds or parse_timedelta(config.get("distributed.comm.timeouts.tcp"))
        return client.sync(asking, callback_timeout=timeout)
    except ImportError as error:
        return error
    except Exception as error:
        raise ClusterError(LOST) from error


def _address_in(path: str, seconds: float) -> str:
    """A scheduler that has just been started may not have written its file yet."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            with open(path, "rb") as file:
                address = json.load(file)["address"]
            if isinstance(address, str):
                return address
        except OSError as error:
            reason = error.strerror
        except (ValueError, LookupError, TypeError, RecursionError):
            reason = "it holds no address"
        else:
            reason = "its address is not a string"
        if time.monotonic() > deadline:
            raise ClusterError(f"cannot read the scheduler file {path}: {reason}")
        time.sleep(0.05)


def _client(address: str, seconds: float) -> Any:
    from distributed import Client

    outcome: SimpleQueue[Any] = SimpleQueue()

    def attempt() -> None:
        try:
            outcome.put(Client(address, timeout=seconds, set_as_default=False))
        except Exception as error:
            outcome.put(error)

    # Dask's own time-out does not cover a port that accepts and then says nothing.
    threading.Thread(target=attempt, daemon=True).start()
    try:
        client = outcome.get(timeout=seconds + 1)
    except Empty:
        client = TimeoutError()
    if isinstance(client, Exception):
        reason = f"no answer in {seconds:g} s" if isinstance(client, OSError) else client
        raise ClusterError(f"cannot reach the Dask scheduler at {address}: {reason}")
    return client


def check_version(who: str, answer: object) -> None:
    """The answer is the value of THEIR_VERSION, or what it raised."""
    if isinstance(answer, ImportError):
        raise ClusterError(f"{who} cannot import lattepy ({answer}); {ADVICE}")
    if isinstance(answer, str) and answer != VERSION:
        raise ClusterError(f"{who} has lattepy version {answer}; {ADVICE}")


def _check_cluster(client: Any) -> None:
    """A worker that is slow to answer, or that comes later, is checked by its slices."""
    answer = ask(client, lambda: client.run_on_scheduler(eval, THEIR_VERSION))
    check_version("the Dask scheduler", answer)
    try:
        answers = ask(client, lambda: client.run(eval, THEIR_VERSION, on_error="return"), 2)
    except ClusterError:
        return
    for address, answer in answers.items():
        check_version(f"the Dask worker at {address}", answer)


def connect(scheduler: str) -> Any:
    """A client of the scheduler at this address, or of the one that wrote this file."""
    try:
        import distributed  # noqa: F401

        seconds = connect_seconds()
    except ImportError:
        raise ClusterError("a scheduler needs Dask: install lattepy's extra [cluster]") from None
    except (ValueError, KeyError, TypeError) as error:
        raise ClusterError(f"Dask's configuration is not valid: {error}") from None
    is_file = ":" not in scheduler or os.path.exists(scheduler)
    client = _client(_address_in(scheduler, seconds) if is_file else scheduler, seconds)
    try:
        _check_cluster(client)
    except BaseException:
        disconnect(client, patient=False)
        raise
    return client


def disconnect(client: Any, patient: bool) -> None:
    with suppress(OSError, asyncio.TimeoutError):  # the scheduler may be gone
        client.close(timeout=5 if patient else 0.3)
