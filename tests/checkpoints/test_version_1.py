"""Unfinished runs that releases saved, with LATTEPY_KERNEL=portable, and their results.

Those of commands.json are from 9fa0bef, and each other table is named for its release.
Every release must finish them, by the method that began them. Never write these files again.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.execution.checkpoint import Checkpoint
from tests.structured import table

HERE = Path(__file__).parent
COMMANDS = {
    name: command
    for table in sorted(HERE.glob("commands*.json"))
    for name, command in json.loads(table.read_text()).items()
}


@pytest.mark.parametrize("name", COMMANDS)
def test_the_work_is_kept(folder, name):
    arguments, expected = COMMANDS[name]["arguments"], COMMANDS[name]["result"]
    for word in (f"{name}.checkpoint", *arguments.split()):
        if (file := HERE / word.rpartition("=")[2]).is_file():
            shutil.copy(file, folder.path)
    before = json.loads((HERE / f"{name}.checkpoint").read_text())["jobs"]
    assert any(job["units"] for job in before.values())
    line = (
        f"{COMMANDS[name].get('tool', 'count')} --json --checkpoint={name}.checkpoint {arguments}"
    )
    result = json.loads(folder.run(line, env=os.environ | {"LATTEPY_KERNEL": "portable"}).stdout)
    assert {key: result[key] for key in expected} == expected
    after = json.loads((folder / f"{name}.checkpoint").read_text())["jobs"]
    assert after.keys() == before.keys()  # no job was begun afresh
    assert not any(job["units"] for job in after.values())


@pytest.mark.parametrize("saved_work", [0, 1])
def test_a_sweep_that_was_only_being_tried_gives_way(monkeypatch, tmp_path, saved_work):
    """a972861 noted its try of a sweep, which would take years, and saved no job of it."""
    monkeypatch.setattr(Checkpoint, "unclaimed_work", saved_work)
    options = Options(checkpoint=shutil.copy(HERE / "losing-sweep.checkpoint", tmp_path))
    count = Polyhedron.from_file(HERE / "generic").count(options=options)
    assert count == 23329847484809102831278921735811


def test_a_sweep_that_was_only_being_tried_may_still_win(monkeypatch, tmp_path):
    """The note says that a rival seemed to need next to no work."""
    monkeypatch.setattr(Checkpoint, "recall", lambda self, subject: [1])
    tables, monitor = Polyhedron.from_inequalities(*table([4] * 6, [4] * 6)), Monitor()
    count = tables.count(options=Options(checkpoint=tmp_path / "saved"), monitor=monitor)
    assert (count, monitor.methods) == (1047649905, ["sweep"])  # OEIS A257493
