"""top-ehrhart-knapsack beside LattE's at its best. The status tells whether targets were met."""

import random
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Bench, best_of, print_head, print_row, verdict
from lattepy.io.matrices import row_text

RATIO, SLOW = 10, 5  # on three knapsacks that take LattE so many seconds
BEST = "--gcd-polynomial 0"
AT, PRIME = 10**9 + 7, 2**61 - 1


def drawn(count: int, digits: int) -> list[int]:
    rng = random.Random(1)
    return [rng.randrange(10 ** (digits - 1), 10**digits) for _ in range(count)]


KNAPSACKS: list[tuple[str, Sequence[int], int]] = [
    ("1 to 10", range(1, 11), 10),
    ("1 to 20", range(1, 21), 18),
    ("1 to 30", range(1, 31), 26),
    ("1 to 50", range(1, 51), 39),
    ("20 parts of 3 digits", drawn(20, 3), 18),
    ("10 parts of 15 digits", drawn(10, 15), 9),
    ("30 parts of 15 digits", drawn(30, 15), 25),
    ("50 parts of 15 digits", drawn(50, 15), 36),
]


@cache
def fractional_part(text: str) -> str:
    value = eval(re.sub(r"\d+", r"F(\g<0>)", text), {"F": Fraction, "t": AT}) % 1
    return f"({value.numerator}/{value.denominator})"


def residue(expression: str) -> int:
    """At t = AT, modulo a prime. LattE's brackets are too deep for Python's parser."""
    expression = re.sub(r"MOD\(\s*([^,]*),\s*1\s*\)", lambda m: fractional_part(m[1]), expression)
    stack, total, product, operator, factor = [], 0, 1, "*", 0
    for token in re.findall(r"\^\(\d+\)|\^?\d+|\S", f"({expression})"):
        if token[0] == "^":
            factor = pow(factor, int(token.strip("^()")), PRIME)
        elif token.isdigit():
            factor = int(token)
        elif token == "(":
            stack.append((total, product, operator))
            total, product, operator, factor = 0, 1, "*", 0
        else:
            product = product * (factor if operator == "*" else pow(factor, -1, PRIME)) % PRIME
            if token == ")":
                factor, (total, product, operator) = total + product, stack.pop()
            elif token in "+-":
                total, product, operator = total + product, int(f"{token}1"), "*"
            else:
                operator = token
    return factor % PRIME


def main(bench: Bench) -> int:
    print_head("Parts", "K", "lattepy", "LattE", "Ratio", "Characters", "LattE's", "")
    results, slow = [], 0
    for title, parts, count in (row for row in KNAPSACKS if bench.only.search(row[0])):
        with TemporaryDirectory() as scratch:
            (path := Path(scratch, "parts")).write_text(f"{len(parts)}\n{row_text(parts)}\n")
            line = f"top-ehrhart-knapsack -f {path} --all-k {count}"
            attempts = partial(bench.ours, line), partial(bench.latte, f"{line} {BEST}", 120)
            ours, theirs = best_of(attempts, 2)
        mine, other = (re.findall(r"coeff\w+:=([^;]*);", run.output) for run in (ours, theirs))
        lengths, ratio = (
            [sum(map(len, each)) for each in (mine, other)],
            theirs.seconds / ours.seconds,
        )
        same = len(mine) == count and [*map(residue, mine)] == [*map(residue, other)]
        slow += theirs.seconds > SLOW
        met = lengths[0] <= lengths[1] and (ratio >= RATIO or theirs.seconds <= SLOW)
        results.append(verdict(met, same) if theirs.answer else "NO PEER'S ANSWER")
        print_row(
            title, count, ours, theirs, f"{ratio:.0f}", *map("{:,}".format, lengths), results[-1]
        )
    return int(set(results) != {"met"} or (slow < 3 and not bench.only.pattern))
