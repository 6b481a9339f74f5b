"""usage: python -m benchmarks --instances=FOLDER --peers=ENVIRONMENT TABLE"""

import argparse
import importlib
import re
import signal
import sys
from pathlib import Path

from benchmarks.measure import Bench

parser = argparse.ArgumentParser(description="Print a table of measurements in Markdown.")
parser.add_argument("table", help="a module of this package that has main(bench)")
parser.add_argument("--instances", type=Path, required=True, help="the folder of instances")
parser.add_argument("--peers", type=Path, required=True, help="the peers' Python environment")
parser.add_argument("--only", default="", type=re.compile, help="the rows that match this")
arguments = parser.parse_args()
bench = Bench(arguments.instances.absolute(), arguments.peers.absolute(), arguments.only)
signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that no peer is left running
sys.exit(importlib.import_module(f"benchmarks.{arguments.table}").main(bench))
