"""Vertices and triangulation in one pass. kernel/vector/walk.pxi is the twin on words.

Relax row k of a polyhedron by epsilon^k, and it becomes simple. Its vertices are then the
lexicographically feasible bases, and those at one vertex of the original triangulate that
vertex's dual cone. On {y : <ray, y> >= 0} the same bases triangulate the cone of the rays.
Reverse search (Avis and Fukuda) visits them as a tree, so a path names a subtree.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd, lcm

from lattepy.errors import WordOverflow
from lattepy.geometry.body import Piece
from lattepy.geometry.simplex import Program
from lattepy.geometry.tableau import Basis, Tableau
from lattepy.geometry.vectors import Matrix, Vector, combination
from lattepy.kernel import build
from lattepy.light import NamedTuple

MOST_SHRINK = 1024


class System(NamedTuple):
    """A piece, ready for the walk.

    The constants' common scale is kept apart, so that a dilation never enters the pivots: the
    true apex of a basis is stretch / shrink times its vertex (dual) or times `apex` (primal).
    """

    dual: bool
    sign: int
    rows: Matrix  # those tight at the root come last
    lines: Matrix  # the root's tableau: the rows, the objective, the unit vectors
    det: int
    stretch: int
    shrink: int
    apex: Vector

    @property
    def dimension(self) -> int:
        return len(self.rows[0]) - 1

    def apex_period(self) -> int:
        return self.shrink // gcd(self.shrink, self.stretch * gcd(*self.apex))

    def root(self, forms: Matrix = ()) -> tuple[Matrix, int, Vector, int]:
        """The arguments of the root's tableau, with a line added for each linear form."""
        count = len(self.rows)
        units = self.lines[count + 1 :]
        tight = [-1, *range(count - self.dimension, count)]
        return [*self.lines, *(combination(form, units) for form in forms)], count, tight, self.det

    def unit_lines(self, basis: Basis) -> list[Vector]:
        return [basis.row(len(self.rows) + 1 + k) for k in range(self.dimension)]

    def apex_at(self, basis: Basis) -> tuple[list[int], int]:
        """The numerators and the denominator of the true apex."""
        if not self.dual:
            return [self.stretch * x for x in self.apex], self.shrink
        return [self.stretch * line[0] for line in self.unit_lines(basis)], self.shrink * basis.det


def _contents(rows: Matrix) -> tuple[list[int], int]:
    """What to divide each row's coefficients by, and the constants' common denominator then.

    A primitive normal has the least index, but each new denominator enlarges every constant.
    """
    contents = [gcd(*row[1:]) for row in rows]
    denominators = [k // gcd(k, row[0]) for k, row in zip(contents, rows)]
    common = 1
    for denominator, _ in Counter(denominators).most_common():
        if common == 1 or lcm(common, denominator) <= MOST_SHRINK:
            common = lcm(common, denominator)
    return [k // q * gcd(q, common) for k, q in zip(contents, denominators)], common


def system_of(piece: Piece) -> System:
    contents, shrink = _contents(piece.rows)
    if piece.dual:
        scaled = [row[0] * shrink // k for k, row in zip(contents, piece.rows)]
    else:
        shrink, *scaled = piece.apex
    stretch = gcd(*scaled) or 1
    scaled = [x // stretch for x in scaled]
    constants, apex = (scaled, []) if piece.dual else ([0] * len(contents), scaled)
    rows = [[b, *(x // k for x in row[1:])] for b, k, row in zip(constants, contents, piece.rows)]
    program = Program(len(rows[0]) - 1, rows)
    tight, det, lines = program.tableau.tight[1:], program.tableau.det, program.lines()
    order = [i for i in range(len(rows)) if i not in tight] + tight
    objective = [0] + [det] * len(tight)  # the sum of the root's slacks
    lines = [*(lines[i] for i in order), objective, *lines[len(rows) :]]
    return System(
        piece.dual, piece.sign, [rows[i] for i in order], lines, det, stretch, shrink, apex
    )


def _blocks_sooner(tableau: Tableau, first: int, second: int, column: int) -> bool:
    """The lexicographic ratio test between two rows that fall along a column."""
    x, y = tableau.rows[first], tableau.rows[second]
    if difference := x[0] * y[column] - y[0] * x[column]:
        return difference > 0
    for row, j in sorted(zip(tableau.tight[1:], range(1, len(x)))):
        if row > min(first, second):
            break
        if difference := x[j] * y[column] - y[j] * x[column]:
            return difference < 0
    return first > second


def child_row(tableau: Tableau, column: int) -> int | None:
    """The row that ends the column's edge, if the least-index rule leads back along it."""
    count = len(tableau.enforced)
    cost = tableau.rows[count]
    if cost[column] <= 0:
        return None
    end = None
    for row in range(count):
        if tableau.rows[row][column] < 0 and (
            end is None or _blocks_sooner(tableau, row, end, column)
        ):
            end = row
    if end is None:
        return None
    a = tableau.rows[end]
    for j, row in enumerate(tableau.tight):
        if 0 <= row < end and cost[j] * a[column] > a[j] * cost[column]:
            return None
    return end


class ExactWalk:
    """Finds bases by their paths. Consecutive paths share the pivots of their common start."""

    def __init__(self, system: System, forms: Matrix = ()) -> None:
        self.trail = [Tableau(*system.root(forms))]
        self.path: list[int] = []

    def basis(self, path: Vector) -> Tableau:
        while self.path != list(path[: len(self.path)]):
            self.path.pop()
            self.trail.pop()
        for column in path[len(self.path) :]:
            tableau = self.trail[-1].copy()
            row = child_row(tableau, column)
            if row is None:
                raise ValueError("no such path")
            tableau.pivot(row, column)
            self.path.append(column)
            self.trail.append(tableau)
        return self.trail[-1]

    def children(self, path: Vector) -> list[list[int]]:
        tableau = self.basis(path)
        columns = range(1, len(tableau.tight))
        return [[*path, j] for j in columns if child_row(tableau, j) is not None]


def bases(system: System, forms: Matrix = ()) -> Iterator[Basis]:
    """Every basis, each valid until the next. The forms' lines follow those of the system."""
    try:
        walk = build.Walk(*system.root(forms))
    except WordOverflow:
        paths: list[list[int]] = [[]]
    else:
        yield walk
        while walk.step():
            yield walk
        paths = walk.refused
    exact = ExactWalk(system, forms)
    while paths:
        path = paths.pop()
        yield exact.basis(path)
        paths += exact.children(path)
