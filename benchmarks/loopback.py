"""A Dask cluster of real processes on this machine."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from typing import NamedTuple

ROOT = Path(__file__).parent.parent


class Loopback(NamedTuple):
    address: str
    scheduler: int  # its process


@contextmanager
def dask_cluster(workers: int, threads: int = 1) -> Iterator[Loopback]:
    from distributed import Client

    with TemporaryDirectory() as folder, ExitStack() as processes:
        file = str(Path(folder, "scheduler.json"))
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        worker = ["worker", f"--nthreads={threads}", "--no-nanny", f"--local-directory={folder}"]
        if threads > 1:  # a thread that waits for the interpreter wakes at this interval
            worker.append("--preload=import sys; sys.setswitchinterval(1)")
        environment = os.environ | {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
        started = []
        for words in (["scheduler", "--port=0"], *[worker] * workers):
            command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", file]
            process = subprocess.Popen(
                command, cwd=ROOT, env=environment, stderr=subprocess.DEVNULL
            )
            started.append(processes.enter_context(process))
            processes.callback(process.kill)
        with Client(scheduler_file=file, timeout=120) as client:
            client.wait_for_workers(workers, timeout=120)
            address = client.scheduler.address
        sleep(1)
        yield Loopback(address, started[0].pid)
