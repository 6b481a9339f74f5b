"""A simulation of a large cluster, on loopback. It shows whether the threads would be kept busy.

The client, the scheduler and the workers are real, but the job only sleeps for its budget. A real
network's delays are missing; on the other hand, all the processes share this machine's cores.
"""

import random
import time
from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from benchmarks.loopback import dask_cluster
from benchmarks.measure import Bench, print_head, print_row
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.execution.units import Outcome, Statistics
from lattepy.options import Options

WORKERS, THREADS = 20, 100
SECONDS = 180  # that the job would take if every thread were always busy
BALLAST = 100_000  # bytes that stand for a large job's rows
LEAF = 1_000_000  # nanoseconds
TARGET = 0.9
SECOND = 10**9


class Sleep(NamedTuple):
    """A job and its worker. A unit is a lopsided binary tree, given by its nanoseconds of work."""

    work: int
    ballast: bytes
    method: str = "sleep"

    def units(self) -> list[int]:
        return [self.work]

    def worker(self) -> "Sleep":
        return self

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        """Depth first, as a real search goes. The sums are the time slept in each second."""
        done = 0
        while agenda and (not done or done < budget):
            size = agenda.pop()
            if size <= max(budget - done, LEAF):
                done += size
            else:
                part = 1 + int(random.Random(size).random() * (size - 1))
                agenda.push([part, size - part])
        start = time.time_ns()
        time.sleep(done / SECOND)
        end = start + done
        sums = {
            (k, 0): [min(end, (k + 1) * SECOND) - max(start, k * SECOND)]
            for k in range(start // SECOND, end // SECOND + 1)
        }
        return Outcome(sums, Statistics(cones=1, work=done), agenda)


def simulate(workers: int, threads: int, seconds: float) -> bool:
    import psutil

    total = workers * threads
    job = Sleep(int(total * seconds * SECOND), random.randbytes(BALLAST))
    with dask_cluster(workers, threads) as cluster:
        processes = [psutil.Process(), psutil.Process(cluster.scheduler)]
        with Runner(Options(scheduler=cluster.address)) as runner:
            before, start = [sum(p.cpu_times()[:2]) for p in processes], time.time()
            sums = runner.run(job)
            elapsed = time.time() - start
            loads = [(sum(p.cpu_times()[:2]) - b) / elapsed for p, b in zip(processes, before)]
    slept = Counter({second: time_slept for (second, _), (time_slept,) in sums.items()})
    assert slept.total() == job.work
    timeline = [slept[second] for second in range(min(slept), max(slept) + 1)]
    middle = [
        part
        for part, so_far in zip(timeline, accumulate(timeline))
        if 0.1 <= so_far / job.work <= 0.9
    ]
    busy = sum(middle) / len(middle) / total / SECOND
    print_row(
        f"simulation: {workers} workers of {threads} threads",
        f"{elapsed:.0f} s",
        runner.monitor.statistics.cones,
        *(f"{load:.0%}" for load in loads),
        f"{seconds / elapsed:.1%}",
        f"{busy:.1%}",
        f"{TARGET:.0%}",
        "met" if busy >= TARGET else "MISSED",
    )
    return busy >= TARGET


def main(bench: Bench) -> int:
    print_head(
        "Threads that only sleep",
        "Time",
        "Slices",
        "Client's CPU",
        "Scheduler's CPU",
        "Busy, start to end",
        "Busy, from 10% to 90% of the work",
        "Target",
        "",
    )
    rows = [(2, THREADS, SECONDS / 10), (WORKERS, THREADS, SECONDS)]
    met = [simulate(*row) for row in rows if bench.only.search(f"{row[0] * row[1]} threads")]
    return int(not all(met))
