import json

import pytest

from tests.conftest import command
from tests.regress.observe import COMMANDS, RECORDED, observe


def ours(name, tool):
    return command(name)


@pytest.mark.parametrize("line", COMMANDS)
def test_callers_see_what_they_saw_of_latte(line):
    recorded = json.loads(RECORDED.read_text())["runs"][line]
    first, _, second = line.partition(" && ")
    seen, written = observe(ours, first)
    assert seen == recorded["seen"]
    for files in (written, recorded["written"]) if second else ():
        assert observe(ours, second, files)[0] == recorded["then"]
