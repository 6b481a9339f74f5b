"""Seeded words around one matrix, and what cddlib makes of them.

Run as a module, this records the verdicts of the lcdd_gmp on PATH.
"""

import json
import random
import subprocess
from pathlib import Path

VERDICTS = Path(__file__).parent / "headers.json"
SEEDS = range(600)
# As inequalities or as generators this is the orthant, and lcdd's answer mentions just those
# variables whose rows are not in the linearity list.
MATRIX = "5 5 integer\n0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n1 0 0 0 0\n"
WORDS = (
    *("H-representation", "V-representation", "V-representation:", "v-representation", "hull"),
    *("hulls", "Hull", "nonnegative", "*", "#", "%", "*V-representation", "cube", "of", "end", "7"),
)
LISTS = ("linearity", "linearity", "equality", "partial_enum", "linearity:", "Linearity")


def phrase(rng):
    if rng.random() < 0.6:
        return rng.choice(WORDS)
    rows = rng.sample("1234", rng.randint(1, 3))
    length = len(rows) - rng.choice((0, 0, 0, 1))
    gap = rng.choice((" ", " ", " ", "  ", ", ", "\n"))
    return f"{rng.choice(LISTS)} {gap.join([str(length), *rows])}" + rng.choice(("\n", " too\n"))


def file_text(seed):
    rng = random.Random(seed)
    before, after = (
        "".join(phrase(rng) + rng.choice((" ", "\n", "\n ")) for _ in range(rng.randint(0, most)))
        for most in (5, 3)
    )
    if set(before.rpartition("\n")[2]) & set("*#%"):
        before += "\n"
    gaps = [rng.choice(" \n\n") for _ in range(2)]
    return f"{before}begin{gaps[0]}{MATRIX}end{gaps[1]}{after}\n\n"


def verdict(vertices, linearity):
    return "HV"[vertices] + "".join(str(row + 1) for row in sorted(linearity))


def by_lcdd(content):
    """None where it fails."""
    run = subprocess.run(["lcdd_gmp"], input=content, capture_output=True, text=True)
    header, _, matrix = run.stdout.partition("begin\n")
    if run.returncode or not matrix:
        return None
    rows = [line.split()[1:] for line in matrix.partition("end")[0].splitlines()[1:]]
    unmentioned = [j for j in range(4) if all(row[j] == "0" for row in rows)]
    return verdict("H-representation" in header, unmentioned)


if __name__ == "__main__":
    verdicts = [by_lcdd(file_text(seed)) for seed in SEEDS]
    VERDICTS.write_text(json.dumps(verdicts) + "\n")
    print(f"recorded {sum(map(bool, verdicts))} verdicts")
