"""Runs in the peers' environment: solves problem.json, and prints the time and the answer."""

import json
import re
import sys
import time
from fractions import Fraction
from importlib import import_module
from math import factorial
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
    cone = library.Cone(**{k: v for k, v in given.items() if v})
    cone.Compute("NumberLatticePoints", *problem.get("settings", ()))
    return str(cone.NumberLatticePoints())


def graded_cone(library: Any, problem: dict[str, Any]) -> Any:
    library.NmzSetNumberOfNormalizThreads(1)
    given = {"cone" if "lines" in problem else "inequalities": problem["rows"]}
    if problem.get("equations"):
        given["equations"] = problem["equations"]
    return library.Cone(grading=[[1] + [0] * problem["dimension"]], **given)


def normaliz_points(library: Any, problem: dict[str, Any]) -> str:
    """A grading is its quickest way to take points."""
    if "lines" not in problem:
        return normaliz(library, problem)
    cone = graded_cone(library, problem)
    cone.Compute("NumberLatticePoints", "NoGradingDenom", *problem["settings"])
    return str(cone.NumberLatticePoints())


def normaliz_volume(library: Any, problem: dict[str, Any]) -> str:
    cone = graded_cone(library, problem)
    cone.Compute("Multiplicity", "NoGradingDenom", *problem["settings"])
    volume = cone.Multiplicity()
    return str(Fraction(volume) / factorial(cone.Rank() - 1))


def qhull(library: Any, problem: dict[str, Any]) -> str:
    return str(library.ConvexHull(problem["points"]).volume)


PEERS = {
    "barvinok": ("islpy", barvinok),
    "Normaliz": ("PyNormaliz", normaliz),
    "Normaliz-points": ("PyNormaliz", normaliz_points),
    "Normaliz-volume": ("PyNormaliz", normaliz_volume),
    "Qhull": ("scipy.spatial", qhull),
}

if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    module, solve = PEERS[sys.argv[1]]
    loaded, data = import_module(module), json.loads(Path("problem.json").read_text())
    if "points" in data:  # an array is Qhull's natural input
        data["points"] = import_module("numpy").array(data["points"])
    start = time.perf_counter()
    answer = solve(loaded, data)
    print(time.perf_counter() - start, answer)
