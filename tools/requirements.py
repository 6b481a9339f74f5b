"""usage: requirements.py GROUP ... | oldest

Prints the requirements of each group: `build`, `install` or an extra. With `oldest` it prints
those of all groups, each pinned to its lower bound.
"""

import re
import sys
from ast import literal_eval
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).parent.parent

settings = ConfigParser()
settings.read(ROOT / "setup.cfg")
groups = {name: lines.split() for name, lines in settings["options.extras_require"].items()}
groups["install"] = settings["options"]["install_requires"].split()
(build,) = re.findall(r"(?m)^requires = (.*)", (ROOT / "pyproject.toml").read_text())
groups["build"] = literal_eval(build)

if sys.argv[1:] == ["oldest"]:
    for requirement in sorted({each for group in groups.values() for each in group}):
        if ">=" not in requirement:
            sys.exit(f"{requirement} has no lower bound")
        print(requirement.replace(">=", "=="))
else:
    print(*(each for name in sys.argv[1:] for each in groups[name]), sep="\n")
