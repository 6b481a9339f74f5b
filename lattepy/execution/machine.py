"""How much of the machine this process may use. A container or a batch job often gets only part."""

import os
import resource
import sys
from collections.abc import Iterator
from functools import lru_cache
from time import monotonic

PROCESS = "/proc/self"


def _text(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _unescaped(path: str) -> str:
    first, *pieces = path.split("\\")
    return first + "".join(chr(int(piece[:3], 8)) + piece[3:] for piece in pieces)


def _descent(root: str, group: str) -> list[str] | None:
    """The known steps from a mount's root down to a group; None if the mount does not show it.

    Both start at the root of the cgroup namespace, and begin with /.. if they are outside it.
    """
    top, steps = ([name for name in path.split("/") if name] for path in (root, group))
    if steps[: len(top)] == top and ".." not in steps[len(top) :]:
        return steps[len(top) :]
    return [] if set(top) == {".."} and steps.count("..") < len(top) else None


def _cgroups(controller: str) -> Iterator[str]:
    """The folders of this process's cgroups and of those above them, whose limits also bind it.

    Version 1 has a hierarchy for each controller. Version 2 has one, which names no controller.
    Importing `re` to read these files would add a tenth to a short run.
    """
    memberships = (line.split(":", 2) for line in _text(PROCESS, "cgroup").split("\n") if line)
    groups = {name: path for _, names, path in memberships for name in names.split(",")}
    for line in _text(PROCESS, "mountinfo").split("\n"):
        match line.split(" "):
            case [_, _, _, root, top, *_, "-", "cgroup2", _, _]:
                group = groups.get("")
            case [_, _, _, root, top, *_, "-", "cgroup", _, names]:
                group = groups.get(controller) if controller in names.split(",") else None
            case _:
                continue
        if group is not None and (steps := _descent(_unescaped(root), group)) is not None:
            for depth in range(len(steps) + 1):
                yield os.path.join(_unescaped(top), *steps[:depth])


def _numbers(folder: str, *names: str) -> list[int]:
    """The limits in these files. No limit is written as `max` or as -1."""
    return [int(word) for name in names for word in _text(folder, name).split() if word.isdigit()]


def available_cores() -> int:
    """The cores that this process may run on, or its quota of processor time, rounded up."""
    pinned = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if pinned else os.cpu_count() or 1]
    for folder in _cgroups("cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota and period:
                limits.append(-(-quota // period))
    return min(limits)


def _dask_limits() -> list[int]:
    """In a task on a Dask worker, that worker's limit for each of its threads."""
    if "distributed" not in sys.modules:
        return []
    try:
        worker = sys.modules["distributed"].get_worker()
    except ValueError:
        return []
    limit = worker.memory_manager.memory_limit
    return [limit // worker.state.nthreads] if limit else []


def resident_memory() -> int:
    """The bytes that this process holds, or the most that it has held where that is not shown."""
    if pages := _text(PROCESS, "statm").split():
        return int(pages[1]) * resource.getpagesize()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


@lru_cache(maxsize=1)
def _cgroup_memory(process: str, second: int) -> list[int]:
    """The cgroups' limits. Reading them takes as long as a small count, so once a second."""
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    return [limit for folder in _cgroups("memory") for limit in _numbers(folder, *names)]


def available_memory() -> int:
    """The least of the machine's memory and the limits on this process, in bytes."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_dask_limits()]
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            limits.append(limit)
    return min(limits + _cgroup_memory(PROCESS, int(monotonic())))
