"""Runs in the peers' environment: prints barvinok's seconds and formula for problem.json."""

import json
import time
from pathlib import Path

import islpy

problem = json.loads(Path("problem.json").read_text())
variables = [f"x{k}" for k in range(problem["dimension"] - problem["parameters"])]
parameters = [f"p{k}" for k in range(problem["parameters"])]
constraints = [
    " + ".join([str(b), *(f"{c}*{x}" for c, x in zip(a, variables + parameters) if c)]) + relation
    for key, relation in (("rows", " >= 0"), ("equations", " = 0"))
    for b, *a in problem[key]
]
text = f"[{', '.join(parameters)}] -> {{ [{', '.join(variables)}] : {' and '.join(constraints)} }}"
start = time.perf_counter()
formula = str(islpy.BasicSet(text).card())
print(time.perf_counter() - start, formula)
