"""usage: requirements.py EXTRA. Prints the dependencies in setup.cfg, with those of one extra."""

import sys
from configparser import ConfigParser
from pathlib import Path

settings = ConfigParser()
settings.read(Path(__file__).parent.parent / "setup.cfg")
print(settings["options"]["install_requires"])
print(settings["options.extras_require"][sys.argv[1]])
