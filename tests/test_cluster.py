"""A real Dask scheduler and real worker processes, on loopback."""

import json
import socket
import subprocess
import sys

import pytest

from tests.long_runs import SECONDS, SECONDS_COUNT, SLOWLY, YEARS, wait_until

distributed = pytest.importorskip("distributed")


class Cluster:
    def __init__(self, folder):
        self.file, self.processes = str(folder / "scheduler.json"), []

    def start(self, *words):
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", self.file]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def busy_workers(self):
        return sum(map(bool, self.client.processing().values()))


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.scheduler = cluster.start("scheduler", "--port=0")
        cluster.workers = [cluster.start("worker", "--nthreads=1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=cluster.file, timeout=120) as cluster.client:
            cluster.client.wait_for_workers(2, timeout=120)
            cluster.flag = f"--scheduler={cluster.client.scheduler.address}"
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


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


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(folder, listening):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        result = folder.run(
            f"count --scheduler=tcp://127.0.0.1:{ours.getsockname()[1]} triangle", status=1
        )
    assert "cannot reach the Dask scheduler" in result.stderr
