"""Unfinished runs that 9fa0bef saved, with LATTEPY_KERNEL=portable, and the results that it gave.

Every release must finish them, by the method that began them. Never write these files again.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
COMMANDS = json.loads((HERE / "commands.json").read_text())


@pytest.mark.parametrize("name", COMMANDS)
def test_the_work_is_kept(folder, name):
    arguments, expected = COMMANDS[name]["arguments"], COMMANDS[name]["result"]
    for file in (f"{name}.checkpoint", arguments.split()[-1].rpartition("=")[2]):
        shutil.copy(HERE / file, folder.path)
    before = json.loads((HERE / f"{name}.checkpoint").read_text())["jobs"]
    assert any(job["units"] for job in before.values())
    line = f"count --json --checkpoint={name}.checkpoint {arguments}"
    result = json.loads(folder.run(line, env=os.environ | {"LATTEPY_KERNEL": "portable"}).stdout)
    assert {key: result[key] for key in expected} == expected
    after = json.loads((folder / f"{name}.checkpoint").read_text())["jobs"]
    assert after.keys() == before.keys()  # no job was begun afresh
    assert not any(job["units"] for job in after.values())
