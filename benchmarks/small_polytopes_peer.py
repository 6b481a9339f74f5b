"""usage: small_polytopes_peer.py LIBRARY QUESTION THREADS [SETTING ...]

Asks the question of each polytope in polytopes.json, and prints the time and then the answers.
It runs in the environment of either library. The time includes each constructor, but no import.
"""

import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import factorial
from pathlib import Path
from typing import Any

Vertices = list[list[int]]
Ask = Callable[[Vertices], Any]
Convert = Callable[[Any, int], Any]  # with the dimension, to what all libraries can print


def lattepy(question: str) -> tuple[Ask, Convert]:
    from lattepy import Polyhedron

    method = getattr(Polyhedron, question)
    if question == "points":
        return lambda p: list(method(Polyhedron.from_vertices(p))), lambda x, d: sorted(x)
    convert = (lambda x, d: int(x * factorial(d))) if question == "volume" else lambda x, d: x
    return lambda p: method(Polyhedron.from_vertices(p)), convert


def normaliz(question: str, *settings: str) -> tuple[Ask, Convert]:
    import PyNormaliz

    PyNormaliz.NmzSetNumberOfNormalizThreads(1)
    goal, convert = {
        "count": ("NumberLatticePoints", lambda x, d: x),
        "points": ("Deg1Elements", lambda x, d: sorted(point[:-1] for point in x)),
        "h_star": ("HilbertSeries", lambda x, d: x[0]),
        "volume": ("Multiplicity", lambda x, d: x[0]),
    }[question]

    def ask(vertices: Vertices) -> Any:
        cone = PyNormaliz.Cone(polytope=vertices, CreateAsLongLong=True)
        cone.Compute(goal, "NoGradingDenom", *settings)
        return PyNormaliz.NmzResult(cone.cone, goal)

    return ask, convert


if __name__ == "__main__":
    library, question, threads, *settings = sys.argv[1:]
    ask, convert = {"lattepy": lattepy, "Normaliz": normaliz}[library](question, *settings)
    polytopes, step = json.loads(Path("polytopes.json").read_text()), int(threads)
    ask(polytopes[0])
    answers: list[Any] = [None] * len(polytopes)

    def ask_share(k: int) -> None:
        answers[k::step] = map(ask, polytopes[k::step])

    with ThreadPoolExecutor(step) as pool:
        start = time.perf_counter()
        list(pool.map(ask_share, range(step)))
        print(time.perf_counter() - start)
    print(json.dumps([convert(x, len(p[0])) for x, p in zip(answers, polytopes)]))
