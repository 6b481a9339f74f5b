"""Exact linear programming: on words until they overflow, then on numbers of any size."""

from collections.abc import Iterable, Iterator
from itertools import compress, filterfalse, islice

from lattepy.errors import WordOverflow
from lattepy.execution.portfolio import DOUBT, Candidate, Steps
from lattepy.geometry.vectors import Matrix, Vector, identity
from lattepy.kernel import build
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.kernel.exact import LongTableau

MANY_ROWS = 16  # for each dimension
TALL = 400  # rows, and twice many: better off where a pivot does not touch them all
ENTRY_WORK = 200  # to set up a program, for each entry of its rows

Ratio = tuple[int, int]  # a numerator and a positive denominator


def long_tableau(rows: Matrix, constraints: int, tight: Vector, det: int) -> "LongTableau":
    from lattepy.kernel.exact import LongTableau

    return LongTableau(rows, constraints, tight, det)


class Elimination:
    """Gauss-Jordan elimination, which makes a maximal independent set of rows (b, a) tight.

    The tableau holds the rows, then the coordinates, then the given objectives.
    """

    tableau: "LongTableau | build.Tableau"

    def __init__(self, dimension: int, rows: Matrix, objectives: Matrix = ()) -> None:
        self.dimension, self.count = dimension, len(rows)
        self.enforced = [False] * self.count
        lines = [*rows, *identity(dimension + 1)[1:], *objectives]
        self.height = len(lines)
        tall = self.count >= max(TALL, 2 * MANY_ROWS * dimension)
        kind = long_tableau if tall else build.Tableau
        try:
            self.tableau = kind(lines, self.count, [-1] * (dimension + 1), 1)
        except WordOverflow:
            self.tableau = long_tableau(lines, self.count, [-1] * (dimension + 1), 1)
        self.rank = 0
        for column in range(1, dimension + 1):
            if (row := self.tableau.least_row(column)) >= 0:
                self.pivot(row, column)
                self.rank += 1

    def lines(self) -> list[Vector]:
        return [self.tableau.row(i) for i in range(self.height)]

    def coordinates(self) -> list[Vector]:
        return [self.tableau.row(self.count + k) for k in range(self.dimension)]

    def pivot(self, row: int, column: int) -> None:
        try:
            self.tableau.pivot(row, column)
        except WordOverflow:
            self.widen().pivot(row, column)

    def widen(self) -> "LongTableau":
        self.tableau = long_tableau(self.lines(), self.count, self.tableau.tight, self.tableau.det)
        for row, enforced in enumerate(self.enforced):
            self.tableau.enforce(row, enforced)
        return self.tableau


class Program(Elimination):
    """The polyhedron b + <a, x> >= 0, held at one of its minimal faces if it is `feasible`."""

    def __init__(self, dimension: int, rows: Matrix, objectives: Matrix = ()) -> None:
        super().__init__(dimension, rows, objectives)
        self.feasible = True
        waiting = list(range(self.count))
        while waiting and self.feasible:
            constants = self.tableau.column(0)
            for row in waiting:
                self.enforce(row, constants[row] >= 0)
            if waiting := [row for row in waiting if constants[row] < 0]:
                self.feasible = self.satisfy(min(waiting, key=constants.__getitem__))

    def enforce(self, row: int, enforced: bool) -> None:
        self.enforced[row] = enforced
        self.tableau.enforce(row, enforced)

    def descend(self, row: int, sign: int, stop_at_zero: bool) -> int:
        try:
            return self.tableau.descend(row, sign, stop_at_zero)
        except WordOverflow:
            return self.widen().descend(row, sign, stop_at_zero)

    def satisfy(self, row: int) -> bool:
        """Raise a violated row to zero, if the enforced ones allow it."""
        if column := self.descend(row, -1, True):
            self.pivot(row, column)
        return self.tableau.row(row)[0] >= 0

    def extreme(self, line: int, direction: int) -> Ratio | None:
        """The maximum (direction 1) or minimum (-1) of a line of the tableau, if it has one."""
        entries = self.tableau.row(line)
        if self.rank < self.dimension and any(
            x for x, row in zip(entries[1:], self.tableau.tight[1:]) if row < 0
        ):
            return None
        if self.descend(line, -direction, False):
            return None
        return self.tableau.row(line)[0], self.tableau.det

    def objective(self, k: int, direction: int) -> Ratio | None:
        return self.extreme(self.count + self.dimension + k, direction)

    def vertex(self) -> list[int]:
        """The current point, as (q, p)."""
        return [self.tableau.det, *(row[0] for row in self.coordinates())]

    def is_bounded(self) -> bool:
        """The tight rows' slacks are coordinates, and are not negative."""
        tight = self.tableau.tight[1:]
        return self.rank == self.dimension and all(self.extreme(row, 1) for row in tight)

    def hidden_equations(self) -> list[int]:
        """The rows that are zero all over the polyhedron."""
        return [row for row, is_zero, _ in self.test_for_equations() if is_zero]

    def test_for_equations(self) -> Iterator[tuple[int, bool, int]]:
        """Each row that needs a test, whether it is zero all over, and the work of its test."""
        positive = {row for row, constant in enumerate(self.tableau.column(0)) if constant}
        for row in filterfalse(positive.__contains__, range(self.count)):
            before = self.tableau.work
            if column := self.descend(row, -1, True):
                rates = self.tableau.column(column)
                positive.update(i for i in compress(range(self.count), rates) if rates[i] > 0)
            yield row, not column, self.work_since(before) + 50 * self.count

    def work_since(self, before: int) -> int:
        """The tableau's new work, with that of the Python around it. Widening resets its count."""
        return 4000 + max(self.tableau.work - before, 0)

    def can_be_violated(self, row: int) -> bool:
        """Whether the other enforced rows let this one become negative."""
        self.enforce(row, False)
        tight = self.tableau.tight
        if row in tight:
            blocker = self.tableau.blocking_row(tight.index(row), -1)
            if blocker < 0 or self.tableau.row(blocker)[0] > 0:
                return True
            self.pivot(blocker, tight.index(row))
        if column := self.descend(row, 1, True):
            self.pivot(row, column)
        return column > 0

    def drop_redundant(self) -> Iterator[int]:
        """Stop enforcing the redundant rows, one by one, and yield the work of each test.

        Among many rows a tight one goes next, since it seldom needs a pivot.
        """
        untested = dict.fromkeys(reversed(range(self.count)))
        many = self.count > MANY_ROWS * self.dimension
        while untested:
            row = next(filter(untested.__contains__, self.tableau.tight if many else ()), None)
            if row is None:
                row = untested.popitem()[0]
            untested.pop(row, None)
            before = self.tableau.work
            self.enforce(row, self.can_be_violated(row))
            yield self.work_since(before)


class Sieve(Candidate):
    """Finds the facets of a full-dimensional polyhedron by a linear program for each of its rows.

    A row that is redundant among some rows is so among all. So they are taken a batch at a
    time, and the tableau stays small if the facets are few.
    """

    def __init__(self, dimension: int, rows: Iterable[Vector], count: int) -> None:
        self.dimension, self.rows, self.waiting = dimension, iter(rows), count

    def steps(self) -> Steps:
        kept: list[Vector] = []
        size = MANY_ROWS * (self.dimension + 1)
        while fresh := list(islice(self.rows, size)):
            batch = kept + fresh
            yield from self.afford(ENTRY_WORK * len(batch) * self.dimension)
            self.waiting -= len(fresh)
            later = self.waiting * len(batch) / len(fresh)
            kept = yield from sifted(Program(self.dimension, batch), batch, self, later)
            size = max(size, len(kept)) * (8 if 10 * len(kept) > 9 * len(batch) else 1)
        return kept


def sifted(program: Program, rows: Matrix, owner: Candidate, later: float = 0) -> Steps:
    """The program's rows that are facets, found in the turns of a candidate with more to test."""
    total = 0
    for tested, work in enumerate(program.drop_redundant(), 1):
        total += work
        waiting = len(rows) - tested + later
        owner.left = min(total * waiting / tested, DOUBT * (owner.spent + work))
        yield work
    return list(compress(rows, program.enforced))


def scattered(rows: Matrix) -> list[Vector]:
    """The rows, shuffled. Among sorted ones, Bland's rule can take thousands of pivots."""
    return [rows[i] for i in sorted(range(len(rows)), key=lambda i: i**3 * 40503 % 65537)]


def homogeneous(vectors: Matrix) -> list[Vector]:
    """The rows of the cone {x : <v, x> >= 0}."""
    return [(0, *vector) for vector in vectors]
