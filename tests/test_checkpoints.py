import json
import os
import shutil
import signal
import stat
from fractions import Fraction

import pytest

from lattepy import CheckpointError, Monitor, Options, Polyhedron
from lattepy.execution.threads import Threads
from tests.conftest import SAMPLES
from tests.long_runs import SECONDS, SECONDS_COUNT, SLOWLY, saved_work, wait_until
from tests.oracles import simplex

POLYTOPE = Polyhedron.from_inequalities(simplex(5, 1, 12)).dilated(40)


class Resumed(Monitor):
    inherited = None

    def resumed(self, done):
        self.inherited = done


@pytest.mark.parametrize(
    "options", [Options(), Options("enumerate"), Options("dual"), Options("primal", True, 2000)]
)
def test_threads_change_neither_the_count_nor_the_work(monkeypatch, options):
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
    monkeypatch.setattr("lattepy.execution.runner.LOCAL_TRY", 1)
    monkeypatch.setattr("lattepy.counting.costs.TRIAL", 0)
    monkeypatch.setattr(Threads, "least_budget", 100_000)
    polytope = POLYTOPE.dilated(Fraction(1, 8) if options.algorithm == "enumerate" else 1)
    reports, close, started = set(), Threads.close, []
    monkeypatch.setattr(Threads, "close", lambda pool: (started.append(pool.threads), close(pool)))
    for threads in (1, 2, 7):
        monitor = Monitor()
        count = polytope.count(options=options._replace(threads=threads), monitor=monitor)
        reports.add((count, monitor.statistics._replace(work=0)))
    assert len(reports) == 1
    assert [len(threads) > 1 for threads in started] == [True, True]


def test_a_run_survives_being_killed_again_and_again(folder):
    folder.write("long", SECONDS)
    line = f"count {SLOWLY} --json --checkpoint=saved long --checkpoint-interval"
    for threads in (1, 3, 2):
        before = saved_work(folder / "saved")
        with folder.start(f"{line}=0.02 --threads={threads}") as process:
            wait_until(lambda before=before: saved_work(folder / "saved") > before)
            process.kill()
        assert process.returncode == -signal.SIGKILL
    resumed, straight = (
        json.loads(folder.run(words).stdout)
        for words in (f"{line}=9", f"count {SLOWLY} --json long")
    )
    assert resumed["count"] == straight["count"] == str(SECONDS_COUNT)
    assert resumed["statistics"]["cones"] == straight["statistics"]["cones"]


def lattice_simplex():
    return Polyhedron.from_vertices([row[1:] for row in simplex(6, 2, 9)])


@pytest.mark.parametrize(
    "compute",
    [
        lambda **how: Polyhedron.from_inequalities(simplex(6, 1, 40)).dilated(10**30).count(**how),
        lambda **how: lattice_simplex().ehrhart_polynomial(**how),
        lambda **how: (
            Polyhedron.from_inequalities(simplex(3, 1, 10**16)).dilated(10**9).count(**how)
        ),
    ],
)
def test_stopping_after_every_few_slices(tmp_path, monkeypatch, compute):
    class Stopping(Resumed):
        wants_progress = True

        def progress(self, done, seconds_left):
            if done.work:
                raise TimeoutError

    monkeypatch.setattr("lattepy.execution.runner.REPORT_SECONDS", 0)
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
    options, stops = Options(checkpoint=tmp_path / "saved", threads=2), 0
    for _ in range(3):
        try:
            compute(options=options, monitor=Stopping())
        except TimeoutError:
            stops += 1
    monitor = Resumed()
    assert compute(options=options, monitor=monitor) == compute()
    assert stops
    assert monitor.inherited.work > 0


def test_a_checkpoint_of_format_version_1_resumes(tmp_path):
    """Every release must finish the work in this file, which was left part way."""
    shutil.copy(SAMPLES / "knapsack.checkpoint", tmp_path / "saved")
    monitor, knapsack = (
        Resumed(),
        Polyhedron.from_file(SAMPLES / "knapsack"),
    )
    assert (
        knapsack.count(options=Options("dual", checkpoint=tmp_path / "saved"), monitor=monitor) == 5
    )
    assert 0 < monitor.inherited.cones < monitor.statistics.cones


@pytest.mark.parametrize(
    ("spoil", "words", "message"),
    [
        (lambda text: text, "triangle", "another input"),
        (lambda text: text, "--maxdet=2 knapsack", "other options"),
        (lambda text: text, "--ehrhart-taylor=1 knapsack", "other options"),
        (lambda text: text[: len(text) // 2], "knapsack", "damaged"),
        (
            lambda text: text.replace('"sums": [[1, 1, [', '"sums": [[1, 1, [1'),
            "knapsack",
            "damaged",
        ),
        (lambda text: text.replace('"version": 1', '"version": 2'), "knapsack", "version 2"),
        (lambda text: "my notes", "knapsack", "not a checkpoint"),
        (lambda text: "[" * 100000, "knapsack", "not a checkpoint"),
        (lambda text: "", "knapsack", "not a checkpoint"),
    ],
)
def test_foreign_and_damaged_files_are_refused_and_kept(folder, spoil, words, message):
    content = spoil((folder / "knapsack.checkpoint").read_text())
    folder.write("saved", content)
    assert message in folder.run(f"count --dual --checkpoint=saved {words}", status=1).stderr
    assert ((folder / "saved").read_text(), folder.new_files()) == (content, set())


def test_an_unwritable_checkpoint_fails_at_the_start(tmp_path):
    with pytest.raises(CheckpointError, match="cannot be written"):
        POLYTOPE.count(options=Options(checkpoint=tmp_path / "missing" / "saved"))


def test_the_file_is_synced_before_the_rename_and_its_folder_after(tmp_path, monkeypatch):
    events, replace = [], os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: events.append(stat.S_ISDIR(os.fstat(fd).st_mode)))
    monkeypatch.setattr(os, "replace", lambda *paths: (events.append("rename"), replace(*paths)))
    POLYTOPE.count(options=Options(checkpoint=tmp_path / "saved"))
    assert events[-3:] == [False, "rename", True]
