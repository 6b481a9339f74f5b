"""Exact linear programming: on the kernel's pivots until they overflow, then on Python's."""

from lattepy.geometry.tableau import Tableau
from lattepy.geometry.vectors import Matrix, Vector, identity
from lattepy.kernel import build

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
        except OverflowError:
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
        except OverflowError:
            self.widen().pivot(row, column)

    def widen(self) -> Tableau:
        self.tableau = Tableau(self.lines(), self.count, self.tableau.tight, self.tableau.det)
        self.tableau.enforced = self.enforced
        return self.tableau


class Program(Elimination):
    """The polyhedron b + <a, x> >= 0, held at one of its minimal faces if it is `feasible`."""

    def __init__(self, dimension: int, rows: Matrix, objectives: Matrix = ()) -> None:
        super().__init__(dimension, rows, objectives)
        constants = self.tableau.column(0)[: self.count]
        for row, constant in enumerate(constants):
            self.enforce(row, constant >= 0)
        violated = sorted((c, row) for row, c in enumerate(constants) if c < 0)
        self.feasible = all(self.satisfy(row) for _, row in violated)

    def enforce(self, row: int, enforced: bool) -> None:
        self.enforced[row] = enforced
        self.tableau.enforce(row, enforced)

    def descend(self, row: int, sign: int, stop_at_zero: bool) -> int:
        try:
            return self.tableau.descend(row, sign, stop_at_zero)
        except OverflowError:
            return self.widen().descend(row, sign, stop_at_zero)

    def satisfy(self, row: int) -> bool:
        if self.tableau.row(row)[0] < 0 and (column := self.descend(row, -1, True)):
            self.pivot(row, column)
        self.enforce(row, True)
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
        return self.descend(row, 1, True) > 0

    def irredundant(self) -> list[int]:
        """Drop redundant rows one by one, and return those that remain."""
        for row in range(self.count):
            self.enforce(row, self.can_be_violated(row))
        return [row for row in range(self.count) if self.enforced[row]]


def homogeneous(vectors: Matrix) -> list[Vector]:
    """The rows of the cone {x : <v, x> >= 0}."""
    return [(0, *vector) for vector in vectors]


def extreme_generators(vectors: Matrix) -> list[Vector]:
    """The extreme rays among distinct directions that generate a pointed cone."""
    if len(vectors) <= 1:
        return list(vectors)
    return [vectors[i] for i in Program(len(vectors[0]), homogeneous(vectors)).irredundant()]
