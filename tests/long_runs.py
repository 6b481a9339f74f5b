"""Instances that keep a process busy, and ways to wait for it."""

import json
import time

from tests.oracles import knapsack_count, simplex

WEIGHTS, TOTAL = (
    (1009, 1511, 2003, 2503, 3001, 3511, 4001, 4507, 5003, 5501, 6007, 7001, 8009),
    300_000,
)
SECONDS = f"1 {len(WEIGHTS) + 1} {-TOTAL} {' '.join(map(str, WEIGHTS))} linearity 1 1"
SECONDS_COUNT = knapsack_count(TOTAL, WEIGHTS)
SLOWLY = "+ --dual --polynomial"  # the flags that make it take seconds
YEARS = "10 10\n" + "\n".join(" ".join(map(str, row)) for row in simplex(9, 1))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the process never got there"
        time.sleep(0.005)


def saved_work(path):
    if not path.exists():
        return 0
    return sum(job["statistics"][-1] for job in json.loads(path.read_text())["jobs"].values())
