"""Many tiny calls: of LattE, and of lattepy both cold and under latte-warm, whose start is counted.

If OLDER names the built source tree of an earlier release, the cold start is compared with it.
"""

import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.loopback import ROOT
from benchmarks.measure import CORES, OURS, Bench, Run, print_head, print_row, run_once, verdict
from benchmarks.targets import medians

COUNT = "count triangle"
INTEGRAL = "integrate --valuation=integrate --monomials=degree-2 triangle"
SAGE = """
import sys
sys.modules["sage_wheels"] = None  # hides the LattE that this Sage ships, so PATH decides
import sage.all__sagemath_polyhedra as sage
x, y = sage.QQ["x,y"].gens()
triangles = [sage.Polyhedron(vertices=[(0, 0), (k, 1), (2, 7)]) for k in range(1, 101)]
print(sum(t.ehrhart_polynomial(engine="latte")(2) + t.integrate(x * y) for t in triangles))
"""
SHARE = 0.5  # of LattE's time
NOISE = 1.02  # of a median of this many cold starts:
COLD_STARTS = 101


def caller(bench: Bench, script: str, tools: Path, before: Sequence[str] = ()) -> Run:
    """A shell command, with these tools on PATH. What it prints is its answer."""
    with TemporaryDirectory() as scratch:
        bench.stage(INTEGRAL.split(), Path(scratch))
        command = [*before, "sh", "-ec", f'found=$({script}); echo "Answer: ${{found:?}}"']
        return run_once(command, Path(scratch), CORES[-1:], 300, tools)


def callers(bench: Bench) -> Iterator[str]:
    def repeated(line: str, pattern: str) -> str:
        loop = f"for k in $(seq 200); do {line} 2>/dev/null; done"
        return f"{loop} | grep {pattern} | uniq -c | tr -d ' '"

    peers = shlex.quote(str(bench.peers / "bin"))
    rows = [
        ("200 counts of a triangle", repeated(COUNT, "'^[0-9]'"), SHARE),
        ("200 integrals over a triangle", repeated(INTEGRAL, "Answer"), SHARE),
        (
            "barvikron, g([4,3,2], [5,4], [5,4])",
            f'{peers}/barvikron "[4,3,2]" "[5,4]" "[5,4]" --latte "$(command -v count)"',
            None,
        ),
        (
            "Sage, 100 Ehrhart polynomials and 100 integrals",
            f"{peers}/python -c {shlex.quote(SAGE)}",
            None,
        ),
    ]
    (latte,) = bench.peers.glob("lib/*/site-packages/sage_wheels/bin")
    ways = [(latte, []), (OURS, []), (OURS, [str(OURS / "latte-warm")])]
    print_head("Caller", "LattE", "Cold", "latte-warm", "Share of LattE's time", "Target", "")
    for name, script, target in (row for row in rows if bench.only.search(row[0])):
        theirs, cold, warm = medians([partial(caller, bench, script, *way) for way in ways], 3)
        share = warm.seconds / theirs.seconds
        agreed = warm.answer is not None and theirs.answer == cold.answer == warm.answer
        result = verdict(target is None or share <= target, agreed)
        shown = result if target or not agreed else ""
        print_row(name, theirs, cold, warm, f"{share:.2f}", target or "", shown)
        yield result


def cold_start(bench: Bench, tree: Path, line: str, cache: str) -> Run:
    """Both trees get the same interpreter and the same cache of bytecode."""
    name, *words = line.split()
    variables = [f"PYTHONPATH={tree}", f"PYTHONPYCACHEPREFIX={cache}", "PYTHONDONTWRITEBYTECODE="]
    with TemporaryDirectory() as scratch:
        words = bench.stage(words, Path(scratch))
        command = ["env", *variables, sys.executable, str(tree / "bin" / name), *words]
        return run_once(command, Path(scratch), CORES[-1:], 60, OURS)


def cold_starts(bench: Bench, older: Path) -> Iterator[str]:
    print_head("Cold start", "Earlier release", "This one", "Ratio", "Target", "")
    for line in (line for line in (COUNT, INTEGRAL) if bench.only.search(f"cold {line}")):
        with TemporaryDirectory() as cache:
            attempts = [partial(cold_start, bench, tree, line, cache) for tree in (older, ROOT)]
            before, now = medians(attempts, COLD_STARTS)
        ratio = now.seconds / before.seconds
        result = verdict(ratio <= NOISE, now.answer is not None and now.answer == before.answer)
        print_row(f"`{line}`", before, now, f"{ratio:.2f}", f"1, within {NOISE - 1:.0%}", result)
        yield result


def main(bench: Bench) -> int:
    results = list(callers(bench))
    if older := os.environ.get("OLDER"):
        print()
        results += cold_starts(bench, Path(older).absolute())
    return int(set(results) != {"met"})
