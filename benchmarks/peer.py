"""Runs in the peers' environment: solves problem.json, and prints the time and the answer."""

import json
import re
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import Any


def barvinok(library: Any, problem: dict[str, Any]) -> str:
    names = [f"x{k}" for k in range(problem["dimension"])]
    constraints = [
        " + ".join([str(b), *(f"{c}*{x}" for c, x in zip(a, names) if c)]) + f" {relation} 0"
        for key, relation in (("rows", ">="), ("equations", "="))
        for b, *a in problem[key]
    ]
    count = library.BasicSet(f"{{ [{', '.join(names)}] : {' and '.join(constraints)} }}").card()
    return re.search(r"\d+", str(count))[0]


def normaliz(library: Any, problem: dict[str, Any]) -> str:
    library.NmzSetNumberOfNormalizThreads(1)
    rows = {
        key: [[*a, b] for b, *a in problem.get(key, ())]
        for key in ("rows", "equations", "vertices")
    }
    if rows["vertices"]:
        cone = library.Cone(polytope=[point[:-1] for point in rows["vertices"]])
        polynomial, denominator = cone.HilbertQuasiPolynomial()
        return "".join(f" + {Fraction(c, denominator)} * t^{k}" for k, c in enumerate(polynomial))
    given = {"inhom_inequalities": rows["rows"], "inhom_equations": rows["equations"]}
    return str(library.Cone(**{k: v for k, v in given.items() if v}).NumberLatticePoints())


if __name__ == "__main__":
    module, solve = {"barvinok": ("islpy", barvinok), "Normaliz": ("PyNormaliz", normaliz)}[
        sys.argv[1]
    ]
    loaded, data = __import__(module), json.loads(Path("problem.json").read_text())
    start = time.perf_counter()
    answer = solve(loaded, data)
    print(time.perf_counter() - start, answer)
