"""A real Dask scheduler and real worker processes, on loopback."""

import json
import os
import pickle
import socket
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple

import pytest

from lattepy.errors import ClusterError
from lattepy.execution import cluster as pool
from lattepy.execution.agenda import Agenda
from lattepy.execution.connection import connect_seconds
from lattepy.execution.runner import Runner
from lattepy.execution.units import Outcome, Statistics
from lattepy.options import Options
from tests.conftest import ROOT
from tests.long_runs import SECONDS, SECONDS_COUNT, SLOWLY, YEARS, wait_until

distributed = pytest.importorskip("distributed")

# A program that spoils an installation, and what the error then says.
SPOILERS = {
    "sys.modules['lattepy'] = None": "cannot import lattepy",
    "lattepy.__version__ = '0.1'": "has lattepy version 0.1",
}
REPAIR = "import sys; lattepy = sys.modules['lattepy'] = sys.kept; lattepy.__version__ = sys.ours"
KEEP = "import sys, lattepy; sys.kept, sys.ours = lattepy, lattepy.__version__; "


class Cluster:
    def __init__(self, folder):
        self.file, self.processes = str(folder / "scheduler.json"), []

    def start(self, *words):
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", self.file]
        # Dask then gives up on a task as soon as one worker has died of it.
        environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stderr=subprocess.DEVNULL)
        self.processes.append(process)
        return process

    def busy_workers(self):
        return sum(map(bool, self.client.processing().values()))

    def run(self, job):
        with Runner(Options(scheduler=self.file)) as runner:
            return runner.run(job)


@contextmanager
def running(folder, workers):
    cluster = Cluster(folder)
    try:
        cluster.scheduler = cluster.start("scheduler", "--port=0")
        worker = [
            "worker",
            "--nthreads=1",
            "--no-nanny",
            "--memory-limit=3GiB",
            f"--local-directory={folder}",
        ]
        cluster.workers = [cluster.start(*worker) for _ in range(workers)]
        with distributed.Client(scheduler_file=cluster.file, timeout=120) as cluster.client:
            cluster.client.wait_for_workers(workers, timeout=120)
            cluster.flag = f"--scheduler={cluster.client.scheduler.address}"
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path_factory):
    with running(tmp_path_factory.mktemp("dask"), 2) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def lasting(tmp_path_factory):
    """For the tests that kill nothing of it."""
    with running(tmp_path_factory.mktemp("dask"), 1) as cluster:
        yield cluster


class Steps(NamedTuple):
    """A job and its worker. It adds up 1 to `last`, in one slice each."""

    last: int
    fuses: str = ""  # a folder: while it has files, a worker takes one and dies at step 2
    ballast: bytes = b""
    method: str = "steps"

    def units(self):
        return [self.last]

    def worker(self):
        return self

    def advance(self, agenda, budget):
        step = agenda.pop()
        for name in os.listdir(self.fuses) if self.fuses and step == 2 else ():
            os.remove(os.path.join(self.fuses, name))
            os._exit(1)
        agenda.push([step - 1] * (step > 1))
        return Outcome({(0, 0): [step]}, Statistics(), agenda)


def test_no_unit_is_lost_or_repeated_when_a_worker_dies(folder, cluster):
    folder.write("long", SECONDS)
    with folder.start(f"count {SLOWLY} --json {cluster.flag} long") as process:
        wait_until(lambda: cluster.busy_workers() == 2)
        cluster.workers[0].kill()
        remote = json.loads(process.communicate(timeout=300)[0])
    local = json.loads(folder.run(f"count {SLOWLY} --json long").stdout)
    assert remote["count"] == local["count"] == str(SECONDS_COUNT)
    assert remote["statistics"]["cones"] == local["statistics"]["cones"]
    assert (
        folder.run(f"count --dual --ehrhart-taylor=2 {cluster.flag} knapsack").stdout
        == "1\n5t^1\n14t^2\n"
    )
    assert (
        "integral"
        in folder.run(f"count --dual --ehrhart-p {cluster.flag} knapsack", status=1).stderr
    )


def test_a_slice_that_kills_its_worker_is_retried_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "MOST_RETRIES", 1)
    fuses = tmp_path / "fuses"
    fuses.mkdir()
    with running(tmp_path, 3) as cluster:
        (fuses / "first").touch()
        assert cluster.run(Steps(4, str(fuses))) == {(0, 0): [10]}
        assert len(cluster.client.nthreads()) == 2
        (fuses / "second").touch()
        (fuses / "third").touch()
        with pytest.raises(ClusterError, match="workers keep dying"):
            cluster.run(Steps(4, str(fuses)))


def test_the_job_is_sent_once(lasting, monkeypatch):
    sizes, write = [], distributed.comm.tcp.TCP.write

    async def measured(*arguments, **settings):
        sizes.append(await write(*arguments, **settings))
        return sizes[-1]

    monkeypatch.setattr(distributed.comm.tcp.TCP, "write", measured)
    assert lasting.run(Steps(20, ballast=os.urandom(10**6))) == {(0, 0): [210]}
    assert 10**6 < sum(sizes) < 2 * 10**6


def test_a_worker_keeps_to_its_own_memory_limit(lasting):
    from lattepy.execution.machine import available_memory

    assert lasting.client.submit(available_memory).result() == min(3 * 2**30, available_memory())


def test_workers_forget_a_job_that_has_ended(lasting):
    held = "len(__import__('lattepy.execution.remote').execution.remote._held)"
    assert lasting.run(Steps(20)) == {(0, 0): [210]}
    assert any(lasting.client.run(eval, held).values())
    wait_until(lambda: not any(lasting.client.run(eval, held).values()))


def test_a_killed_client_leaves_nothing_on_the_scheduler(folder, lasting):
    def held():
        kept = lambda dask_scheduler: [*dask_scheduler.task_metadata, *dask_scheduler.tasks]  # noqa: E731
        return lasting.client.run_on_scheduler(kept)

    folder.write("years", YEARS)
    with folder.start(f"count --irr {lasting.flag} years") as process:
        try:
            wait_until(lambda: len(held()) > 3)
        finally:
            process.kill()
    wait_until(lambda: not held())


def test_slices_grow_with_the_cluster(lasting, monkeypatch):
    def slices_a_second(threads):
        monkeypatch.setattr(pool, "ask", lambda *_: {"worker": threads})
        cluster = pool.Cluster(Steps(1), lasting.client)
        cluster.sent = dict.fromkeys(range(cluster.slots()))
        cluster.submit(0, Agenda(), cluster.least_budget)
        budget = pickle.loads(cluster.unsent[0].task)[-1]
        assert budget <= cluster.most_budget
        return threads / (budget / 10**9)

    assert slices_a_second(2) == 20
    assert slices_a_second(200) == slices_a_second(20_000) < 200


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("where", ["scheduler", "worker", "worker, later"])
def test_a_wrong_installation_is_named(lasting, spoiler, where):
    run = lasting.client.run_on_scheduler if where == "scheduler" else lasting.client.run
    message = f"Dask {where.partition(',')[0]} .*{SPOILERS[spoiler]}.*install lattepy"
    try:
        if where != "worker, later":
            run(exec, KEEP + spoiler)
        with pytest.raises(ClusterError, match=message):  # noqa: SIM117
            with Runner(Options(scheduler=lasting.file)) as runner:
                assert where == "worker, later"
                run(exec, KEEP + spoiler)
                runner.run(Steps(3))
    finally:
        run(exec, REPAIR)
    assert lasting.run(Steps(3)) == {(0, 0): [6]}


def test_a_sweep_stays_here_and_says_so(folder, lasting):
    result = folder.run(f"count --sweep --scheduler={lasting.file} triangle")
    assert result.stdout == "7\n"
    assert "a cluster cannot help" in result.stderr


def test_a_scheduler_file(folder, lasting):
    assert folder.run(f"count --scheduler={lasting.file} triangle").stdout == "7\n"


@pytest.mark.parametrize("content", [None, "", "[1]", "{}", '{"address": 5}', "\xff{"])
def test_a_bad_scheduler_file(tmp_path, content):
    import dask

    if content is not None:
        (tmp_path / "file").write_text(content, "latin-1")
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "10ms"}),
        pytest.raises(ClusterError, match="cannot read the scheduler file"),
    ):
        Runner(Options(scheduler=str(tmp_path / "file")))


def test_a_scheduler_that_dies_is_an_error(folder, cluster):
    folder.write("years", YEARS)
    with folder.start(f"count --irr {cluster.flag} years") as process:
        try:
            wait_until(cluster.busy_workers)
            cluster.client.close()
            cluster.scheduler.kill()
            _, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, "Traceback" in errors) == (1, False)
    assert "lost the connection" in errors


@pytest.mark.parametrize(("listening", "setting"), [(False, None), (True, None), (True, "0.5s")])
def test_an_unreachable_scheduler(folder, listening, setting):
    variables = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": setting} if setting else {}
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        line = f"count --scheduler=tcp://127.0.0.1:{ours.getsockname()[1]} triangle"
        errors = folder.run(line, status=1, env=os.environ | variables).stderr
    assert "cannot reach the Dask scheduler" in errors
    assert f"no answer in {'0.5' if setting else '3'} s" in errors


def test_dasks_own_default_counts_once_the_user_has_written_it(monkeypatch):
    assert connect_seconds() == 3
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "30s")
    assert connect_seconds() == 30
