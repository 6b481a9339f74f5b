import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lattepy.kernel import build

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "formats" / "samples"


def command(tool, *words):
    return [sys.executable, str(ROOT / "bin" / tool), *map(str, words)]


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
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            command(*line.split()), cwd=self.path, text=True, **pipes | settings
        )


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
