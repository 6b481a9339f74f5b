import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lattepy.kernel import build

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "formats" / "samples"

# The tests of the executables as such, which run both cold and through latte-warm.
BOTH_WAYS = re.compile(r"test_(callers|interrupts|main|regress|\w*tools?)")
launchers = None  # their folder, during a warm test

# For the first line of the scripts in bin/.
os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])


def command(tool, *words):
    program = [launchers / tool] if launchers else [sys.executable, ROOT / "bin" / tool]
    return list(map(str, [*program, *words]))


def pytest_generate_tests(metafunc):
    module = metafunc.definition.path.stem
    starts_a_tool = "folder" in metafunc.fixturenames or module == "test_regress"
    if BOTH_WAYS.fullmatch(module) and starts_a_tool and sys.platform == "linux":
        metafunc.parametrize("way", ["cold", "warm"], indirect=True)


@pytest.fixture(scope="session")
def warm_launchers():
    """One server for all tests, so that whatever a call leaves in a fork meets the later calls."""
    line = [sys.executable, ROOT / "bin/latte-warm", "sh", "-c", "command -v count; exec cat"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as session:
        folder = Path(os.fsdecode(session.stdout.readline().strip())).parent
        assert folder.parent.name.startswith("latte-warm-")
        yield folder


@pytest.fixture(autouse=True)
def way(request):
    global launchers
    warm = getattr(request, "param", None) == "warm"
    launchers = request.getfixturevalue("warm_launchers") if warm else None
    yield
    launchers = None


@pytest.fixture(autouse=True)
def general_path(request, monkeypatch):
    """Most tests are of the general methods, which the short path would hide."""
    if request.path.stem not in ("test_small", "test_api", "test_docs"):
        monkeypatch.setattr("lattepy.small.MOST_ROWS", -1)


@pytest.fixture
def word_bits():
    """Narrows the kernel's words, to force the paths for overflow."""
    yield build.set_word_bits
    build.set_word_bits(48)


class Folder:
    """A working folder that holds the samples of formats/."""

    def __init__(self, path):
        self.path = path
        shutil.copytree(SAMPLES, path, dirs_exist_ok=True)
        self.original = set(os.listdir(path))

    def __truediv__(self, name):
        return self.path / name

    def write(self, name, content):
        (self / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.original.add(name)

    def new_files(self):
        return set(os.listdir(self.path)) - self.original

    def run(self, line, status=0, merged=False, **settings):
        settings.setdefault("input", "")
        settings.setdefault("stdout", subprocess.PIPE)
        stderr = subprocess.STDOUT if merged else subprocess.PIPE
        result = subprocess.run(
            command(*line.split()), cwd=self.path, text=True, stderr=stderr, timeout=300, **settings
        )
        assert "Traceback" not in (result.stderr or result.stdout or "")
        assert result.returncode == status, result.stderr
        return result

    def start(self, line, **settings):
        usual = {"cwd": self.path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command(*line.split()), text=True, **usual | settings)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
