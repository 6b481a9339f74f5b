"""Records the LattE on PATH, and checks that it reads the cone files that lattepy writes."""

import json
import os
import shutil
import subprocess
import sys

from tests.conftest import command
from tests.regress.observe import COMMANDS, RECORDED, observe


def latte(name, tool):
    path = os.environ["PATH"].partition(os.pathsep)[2]  # conftest has put our own folder first
    return [shutil.which(tool, path=path) or sys.exit(f"{tool} is not on PATH")]


def record(line):
    first, _, second = line.partition(" && ")
    seen, written = observe(latte, first)
    if not second:
        return {"seen": seen}
    then, _ = observe(latte, second, written)
    _, ours = observe(lambda name, _: command(name), first)
    if observe(latte, second, ours)[0] != then:
        sys.exit(f"LattE does not read our file alike: {line}")
    return {"seen": seen, "written": written, "then": then}


if __name__ == "__main__":
    banner = subprocess.run(latte("", "count"), capture_output=True, text=True).stderr.partition(
        "\n"
    )[0]
    if "LattE integrale" not in banner:
        sys.exit("the first count on PATH is not LattE's")
    runs = {line: record(line) for line in COMMANDS}
    RECORDED.write_text(json.dumps({"version": banner.split()[-1], "runs": runs}, indent=1) + "\n")
    print(f"recorded {len(runs)} commands")
