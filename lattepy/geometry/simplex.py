"""Exact linear programming: on the kernel's pivots until they overflow, then on Python's."""

from lattepy.errors import WordOverflow
from lattepy.geometry.tableau import Tableau
from lattepy.geometry.vectors import Matrix, Vector, identity, primitive
from lattepy.kernel import build

MANY_ROWS = 16  # for each dimension

Ratio = tuple[int, int]  # a numerator and a positive denominator


class Elimination:
    """Gauss-Jordan elimination, which makes a maximal independent set of rows (b, a) tight.

    The tableau holds the rows, then the coordinates, then the given objectives.
    """

    tableau: "Tableau | build.Tableau"

    def __init__(self, dimension: int, rows: Matrix, objectives: Matrix = ()) -> None:
        self.dimension, self.count = dimension, len(rows)
        self.enforced = [False] * self.count
        lines = [*rows, *identity(dimension + 1)[1:], *objectives]
        self.height = len(lines)
        try:
            self.tableau = build.Tableau(lines, self.count, [-1] * (dimension + 1), 1)
        except WordOverflow:
            self.tableau = Tableau(lines, self.count, [-1] * (dimension + 1), 1)
        self.rank = 0
        for column in range(1, dimension + 1):
            sizes = list(map(abs, self.tableau.column(column)[: self.count]))
            if any(sizes):
                self.pivot(sizes.index(min(filter(None, sizes))), column)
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

    def widen(self) -> Tableau:
        self.tableau = Tableau(self.lines(), self.count, self.tableau.tight, self.tableau.det)
        self.tableau.enforced = self.enforced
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

    def hidden_equations(self) -> list[int]:
        """The rows that are zero all over the polyhedron."""
        positive = {row for row, constant in enumerate(self.tableau.column(0)) if constant}
        equations = []
        for row in range(self.count):
            if row in positive:
                continue
            if column := self.descend(row, -1, True):
                positive.update(i for i, x in enumerate(self.tableau.column(column)) if x > 0)
            else:
                equations.append(row)
        return equations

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

    def irredundant(self) -> list[int]:
        """Drop redundant rows one by one, and return those that remain.

        Among many rows, the one with the least slack goes next, since few pivots reach it.
        """
        untested = dict.fromkeys(range(self.count))
        many = self.count > MANY_ROWS * self.dimension
        while untested:
            row = (
                min(untested, key=self.tableau.column(0).__getitem__)
                if many
                else next(iter(untested))
            )
            del untested[row]
            self.enforce(row, self.can_be_violated(row))
        return [row for row in range(self.count) if self.enforced[row]]


def irredundant_rows(dimension: int, rows: Matrix) -> list[Vector]:
    """The facets of a full-dimensional polyhedron.

    A row that is redundant among some rows is so among all. So they are taken a batch at a
    time, and the tableau stays small if the facets are few.
    """
    kept: list[Vector] = []
    done, size = 0, MANY_ROWS * (dimension + 1)
    while done < len(rows):
        batch, done = [*kept, *rows[done : done + size]], done + size
        kept = [batch[i] for i in Program(dimension, batch).irredundant()]
        size = max(size, len(kept)) * (8 if 10 * len(kept) > 9 * len(batch) else 1)
    return kept


def homogeneous(vectors: Matrix) -> list[Vector]:
    """The rows of the cone {x : <v, x> >= 0}."""
    return [(0, *vector) for vector in vectors]


def extreme_generators(vectors: Matrix) -> list[Vector]:
    """The extreme rays among distinct directions that generate a pointed cone.

    They are the facets of the dual cone. Cutting off its apex makes the pivots move.
    """
    if len(vectors) <= 1:
        return list(vectors)
    cut = (-1, *primitive([sum(column) for column in zip(*vectors)]))
    facets = irredundant_rows(len(vectors[0]), [cut, *homogeneous(vectors)])
    return [row[1:] for row in facets if row[0] == 0]
