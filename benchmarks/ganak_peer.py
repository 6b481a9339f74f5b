"""Runs in the peers' environment: counts the models of clauses.json, and prints time and count."""

import json
import time
from pathlib import Path

from pyganak import Counter

if __name__ == "__main__":
    variables, clauses = json.loads(Path("clauses.json").read_text())
    start, counter = time.perf_counter(), Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    count = counter.count()
    print(time.perf_counter() - start, count)
