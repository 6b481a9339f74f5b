"""The documents against the product."""

import doctest
import os
import re
import subprocess
import sys

import pytest

from lattepy.cli.executables import MODULES, tool_named
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("formats/*.md"))]


def shell(folder, line):
    path = os.pathsep.join([str(ROOT / "bin"), os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    result = subprocess.run(
        line, shell=True, cwd=folder.path, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result


def transcripts():
    """For each first command, the commands and the lines below each; see examples/README.md."""
    found = {}
    for path in ROOT.glob("tests/examples/*.txt"):
        for transcript in re.split(r"\n\n+(?=\$ )", path.read_text()):
            steps = [step.splitlines() for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]]
            found[steps[0][0]] = steps
    return found


@pytest.mark.parametrize(
    "example", [line for name in MODULES for line, _ in tool_named(name).examples]
)
def test_the_examples_of_the_man_pages(folder, example):
    steps = transcripts().get(example, [])
    assert any(re.search(r"\d", line) for _, *shown in steps for line in shown), "no result shown"
    for line, *shown in steps:
        result = shell(folder, line)
        output = " ".join(" ".join(x for x in shown if not x.startswith("! ")).split())
        pattern = ".*".join(map(re.escape, output.split("...")))
        assert re.fullmatch(pattern, " ".join(result.stdout.split())), result.stdout
        assert {x[2:] for x in shown if x.startswith("! ")} <= set(result.stderr.splitlines())


def test_the_commands_of_the_readme(folder):
    sessions = re.findall(r"^    \$ (.*)\n((?:    [^$\n].*\n)*)", PAGES[0].read_text(), re.M)
    assert sessions
    for line, shown in sessions:
        assert shell(folder, f"{line} 2>&1").stdout.split() == shown.split()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples(page):
    failed, tried = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert tried > failed == 0


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
                assert anchor in [heading.replace(" ", "-") for heading in headings], (page, anchor)


def test_the_compatibility_table_has_every_tool_and_option():
    listed = set(re.findall(r"`([^`]+)`", (ROOT / "docs/compatibility.md").read_text()))
    options = (o for name in MODULES for group in tool_named(name).groups.values() for o in group)
    names = {name for option in options for name in option.names.split()}
    assert (names | set(os.listdir(ROOT / "bin"))) - listed == set()
