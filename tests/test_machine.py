"""The limits of a container, read from a copy of what Linux shows of them."""

import os
import resource
import subprocess
import sys

import pytest

from lattepy.execution import machine

MB = 2**20
NO_LIMIT = 9223372036854771712  # of memory, in version 1


@pytest.fixture
def linux(tmp_path, monkeypatch):
    def describe(groups, mounts, files):
        top = tmp_path / "a b"
        escaped = str(top).replace(" ", r"\040")
        table = [
            f"33 32 0:30 {root} {escaped}/{name} rw,relatime shared:9 - {kind} cgroup rw,{name}"
            for name, (kind, root) in mounts.items()
        ]
        (tmp_path / "mountinfo").write_text("\n".join(["2 1 8:1 / / rw - ext4 sda rw", *table, ""]))
        (tmp_path / "cgroup").write_text(groups)
        for name, content in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{content}\n")

    monkeypatch.setattr(machine, "PROCESS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    return describe


@pytest.mark.parametrize(
    ("outer", "inner", "cores"),
    [
        ("max", "max", 64),
        (250000, "max", 3),
        (800000, 400000, 4),
        ("max", 1000, 1),
        (10**8, "max", 64),
    ],
)
def test_the_tightest_quota_of_version_2(linux, outer, inner, cores):
    files = {
        "all/job/cpu.max": f"{outer} 100000",
        "all/job/step:1/cpu.max": f"{inner} 100000",
        "all/other/cpu.max": "1000 100000",
    }
    linux("0::/job/step:1\n", {"all": ("cgroup2", "/")}, files)
    assert machine.available_cores() == cores


def test_the_memory_of_version_2(linux):
    files = {"all/job/memory.max": 300 * MB, "all/job/step/memory.max": "max"}
    linux("0::/job/step\n", {"all": ("cgroup2", "/")}, files)
    assert machine.available_memory() == 300 * MB


def test_version_1_in_a_container_that_sees_only_its_own_group(linux):
    groups = "4:memory:/docker/x/inner\n3:cpuset:/\n1:cpu,cpuacct:/docker/x/inner\n0::/\n"
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": 100000,
        "cpu,cpuacct/cpu.cfs_period_us": 50000,
        "cpu,cpuacct/inner/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/inner/cpu.cfs_period_us": 100000,
        "memory/memory.limit_in_bytes": NO_LIMIT,
        "memory/inner/memory.limit_in_bytes": 200 * MB,
    }
    linux(groups, dict.fromkeys(["cpu,cpuacct", "memory"], ("cgroup", "/docker/x")), files)
    assert (machine.available_cores(), machine.available_memory()) == (2, 200 * MB)


def test_the_mount_of_another_group_does_not_count(linux):
    linux("0::/ours\n", {"all": ("cgroup2", "/theirs")}, {"all/cpu.max": "1000 100000"})
    assert machine.available_cores() == 64


def test_a_group_outside_the_namespace_takes_no_quota_from_inside(linux):
    files = {"all/cpu.max": "300000 100000", "all/ours/cpu.max": "100000 100000"}
    linux("0::/../ours\n", {"all": ("cgroup2", "/")}, files)
    assert machine.available_cores() == 64
    linux("0::/../ours\n", {"all": ("cgroup2", "/..")}, files)
    assert machine.available_cores() == 1
    linux("0::/ours\n", {"all": ("cgroup2", "/..")}, files)
    assert machine.available_cores() == 3


def test_memory_that_is_throttled_is_not_available(linux):
    files = {"all/job/memory.max": 900 * MB, "all/job/memory.high": 400 * MB}
    linux("0::/job\n", {"all": ("cgroup2", "/")}, files)
    assert machine.available_memory() == 400 * MB


def test_a_system_without_cgroups(linux):
    assert machine.available_cores() == 64
    assert 100 * MB < machine.available_memory() < 2**50


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these limits")
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_resource_limit(kind):
    code = "from lattepy.execution.machine import *; print(available_memory())"
    shown = subprocess.check_output(
        [sys.executable, "-c", code], preexec_fn=lambda: resource.setrlimit(kind, (500 * MB,) * 2)
    )
    assert int(shown) == 500 * MB
