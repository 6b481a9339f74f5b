"""Systems in 0/1 variables beside the model counter Ganak. The status tells whether we kept up."""

import json
import tempfile
from collections import defaultdict, deque
from functools import partial
from itertools import combinations, product
from pathlib import Path

from benchmarks.measure import (
    CORES,
    OURS,
    Bench,
    Run,
    best_of,
    methods_of,
    print_head,
    print_row,
    run_once,
    verdict,
)
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import Vector, negated
from lattepy.io.matrices import read_table
from lattepy.io.text import read_text

INSTANCES = (
    ("sparse", "queens-9x9"),
    ("outside", "misc/enigma"),
    ("outside", "misc/colour4-FullIns3"),
    ("outside", "misc/downsets-pigs"),
    ("outside", "misc/downsets-andes"),
)
TIMEOUT = 60


class Clauses:
    """A formula with one model for each 0/1 point. Each added variable is a function of those."""

    def __init__(self, polyhedron: Inequalities) -> None:
        self.variables = polyhedron.dimension
        self.clauses: list[list[int]] = []
        for row in polyhedron.rows:
            self.require(row, equal=False)
        for row in polyhedron.equations:
            self.require(row, equal=True)

    def require(self, row: Vector, equal: bool) -> None:
        """The row says that the weights of the true literals add up to `most`, or to no more."""
        weights = {-v if a > 0 else v: abs(a) for v, a in enumerate(row) if v and a}
        most, total = row[0] + sum(a for a in row[1:] if a > 0), sum(weights.values())
        if set(weights.values()) != {1} or 1 < most < total - 1:
            self.compare(weights, most, equal)
        elif equal:
            self.require(row, False)
            self.require(negated(row), False)
        else:
            self.clauses += [[-x for x in some] for some in combinations(weights, most + 1)]

    def compare(self, weights: dict[int, int], most: int, equal: bool) -> None:
        """By adders. With a constant added, the sum is 2^top - 1 where it was `most`."""
        top = max(sum(weights.values()), most).bit_length()
        self.clauses.append([true := self.fresh()])
        columns: dict[int, deque[int]] = defaultdict(deque)
        for literal, weight in [*weights.items(), (true, 2**top - 1 - most)]:
            for place in range(top):
                columns[place].extend([literal] * (weight >> place & 1))
        for place in range(top):
            column = columns[place]
            while len(column) > 1:
                digit, carry = self.add([column.popleft() for _ in range(min(len(column), 3))])
                column.append(digit)
                columns[place + 1].append(carry)
            if equal:
                self.clauses.append(list(column) or [-true])
        self.clauses += [[-carry] for carry in columns[top]]

    def add(self, bits: list[int]) -> tuple[int, int]:
        digit, carry = self.fresh(), self.fresh()
        for values in product((0, 1), repeat=len(bits)):
            unless = [-bit if value else bit for bit, value in zip(bits, values)]
            self.clauses.append([*unless, digit if sum(values) % 2 else -digit])
            self.clauses.append([*unless, carry if sum(values) > 1 else -carry])
        return digit, carry

    def fresh(self) -> int:
        self.variables += 1
        return self.variables


def ganak(bench: Bench, name: str) -> Run:
    """Python's start-up and writing the clauses are not counted."""
    polyhedron = read_table(read_text(str(bench.folder / name))).description()
    assert isinstance(polyhedron, Inequalities)
    formula = Clauses(polyhedron)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "clauses.json").write_text(json.dumps([formula.variables, formula.clauses]))
        command = [str(bench.peers / "bin/python"), str(Path(__file__).with_name("ganak_peer.py"))]
        run = run_once(command, Path(scratch), CORES[-1:], TIMEOUT, OURS)
    if run.answer is None:
        return run
    seconds, answer = run.output.splitlines()[-1].split()
    return run._replace(seconds=float(seconds), answer=answer)


def main(bench: Bench) -> int:
    print_head("Input", "Time", "Method", "Ganak + our start-up", "")
    results = set()
    for folder, name in INSTANCES:
        if bench.only.search(name):
            here = bench.beside(folder)
            ours = [partial(here.ours, f"count {each}", TIMEOUT) for each in (name, "triangle")]
            run, start_up, rival = best_of([*ours, partial(ganak, here, name)], 2)
            rival = rival._replace(seconds=rival.seconds + start_up.seconds)
            same = run.answer is not None and rival.answer in (run.answer, None)
            results.add(result := verdict(run.seconds <= rival.seconds, same))
            print_row(name, run, methods_of(run), rival, result)
    return int(not results <= {"met"})
