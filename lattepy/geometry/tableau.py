"""What a simplex tableau does.

kernel/vector/tableau.pxi does it on words, and kernel/exact/tableau.pxi on numbers of any size.
"""

from lattepy.geometry.vectors import Matrix, Vector, pivoted
from lattepy.light import Protocol

MOST_STALLS = 64  # degenerate pivots in a row before Bland's rule takes over


class Basis(Protocol):
    """What all tableaux show of their state."""

    @property
    def tight(self) -> list[int]: ...
    @property
    def det(self) -> int: ...
    def row(self, row: int) -> Vector: ...


class Tableau:
    """Affine functions, written in the slacks of the constraints that are tight at a vertex.

    Row (c, x_1, ..., x_d) is the function (c + sum x_j s_j) / det, where s_j is the slack of
    row tight[j], or a free variable while tight[j] is -1. The first `constraints` rows can be
    enforced to stay nonnegative; the others are carried along.
    """

    def __init__(self, rows: Matrix, constraints: int, tight: Vector, det: int) -> None:
        self.rows = list(rows)
        self.enforced = [False] * constraints
        self.tight = list(tight)
        self.det = det

    def row(self, row: int) -> Vector:
        return self.rows[row]

    def column(self, column: int) -> list[int]:
        return [row[column] for row in self.rows]

    def enforce(self, row: int, enforced: bool) -> None:
        self.enforced[row] = enforced

    def pivot(self, row: int, column: int) -> None:
        """Make a row tight in place of the column's."""
        a = self.rows[row]
        same_det = abs(a[column]) == self.det
        self.rows = [
            x if same_det and not x[column] else pivoted(x, a, column, self.det) for x in self.rows
        ]
        self.det, self.tight[column] = abs(a[column]), row

    def least_row(self, column: int) -> int:
        """The first constraint with the least entry in the column that is not 0, or -1."""
        sizes = list(map(abs, self.column(column)[: len(self.enforced)]))
        return sizes.index(min(filter(None, sizes))) if any(sizes) else -1

    def blocking_row(self, column: int, direction: int) -> int:
        """The enforced row that first reaches zero as the column's slack moves, or -1."""
        best, constant, rate = -1, 0, 0
        for i, (x, enforced) in enumerate(zip(self.rows, self.enforced)):
            falls = enforced and direction * x[column] < 0
            if falls and (best < 0 or x[0] * rate < constant * abs(x[column])):
                best, constant, rate = i, x[0], abs(x[column])
        return best

    def descend(self, row: int, sign: int, stop_at_zero: bool) -> int:
        """Minimize sign * row by the simplex method.

        Return 0 at the minimum. Otherwise return the column along which the function falls
        for ever or, with `stop_at_zero`, is about to become negative.
        """
        stalls = 0
        while True:
            x = self.rows[row]
            ranks = self.tight if stalls > MOST_STALLS else [sign * entry for entry in x]
            improving = [j for j in range(1, len(x)) if sign * x[j] < 0]
            if not improving:
                return 0
            column = min(improving, key=ranks.__getitem__)
            blocker = self.blocking_row(column, 1)
            if blocker < 0:
                return column
            b = self.rows[blocker]
            if stop_at_zero and sign * x[0] * -b[column] < b[0] * abs(x[column]):
                return column
            stalls = stalls + 1 if b[0] == 0 else 0
            self.pivot(blocker, column)

    def blocks_sooner(self, first: int, second: int, column: int) -> bool:
        """The ratio test between two rows that fall along a column, row k relaxed by epsilon^k."""
        x, y = self.rows[first], self.rows[second]
        if difference := x[0] * y[column] - y[0] * x[column]:
            return difference > 0
        for row, j in sorted(zip(self.tight[1:], range(1, len(x)))):
            if row > min(first, second):
                break
            if difference := x[j] * y[column] - y[j] * x[column]:
                return difference < 0
        return first > second

    def child_row(self, column: int) -> int | None:
        """The row that ends the column's edge, if the least-index rule leads back along it.

        The row after the constraints is the objective; see cones/triangulation.py.
        """
        count = len(self.enforced)
        cost = self.rows[count]
        if cost[column] <= 0:
            return None
        end = None
        for row in range(count):
            if self.rows[row][column] < 0 and (end is None or self.blocks_sooner(row, end, column)):
                end = row
        if end is None:
            return None
        a = self.rows[end]
        for j, row in enumerate(self.tight):
            if 0 <= row < end and cost[j] * a[column] > a[j] * cost[column]:
                return None
        return end
