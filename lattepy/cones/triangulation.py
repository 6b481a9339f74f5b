"""Vertices and triangulation in one pass. kernel/vector/walk.pxi does it on words.

Relax row k of a polyhedron by epsilon^k, and it becomes simple. Its vertices are then the
lexicographically feasible bases, and those at one vertex of the original triangulate that
vertex's dual cone. On {y : <ray, y> >= 0} the same bases triangulate the cone of the rays.
Reverse search (Avis and Fukuda) visits them as a tree, so a path names a subtree.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from math import gcd, lcm

from lattepy.errors import WordOverflow
from lattepy.geometry.body import Piece
from lattepy.geometry.simplex import Program, long_tableau
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, combination, identity
from lattepy.kernel import build
from lattepy.light import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lattepy.kernel.exact import LongTableau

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

    def carried_forms(self) -> Matrix:
        """The objective and the unit vectors. Only a primal cone depends on the former."""
        tight = [row[1:] for row in self.rows[-self.dimension :]]
        return [combination([not self.dual] * len(tight), tight), *identity(self.dimension)]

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


class ExactWalk:
    """Finds bases by their paths. Consecutive paths share the pivots of their common start."""

    def __init__(self, system: System, forms: Matrix = ()) -> None:
        self.system, self.forms = system, forms
        self.path: list[int] = []
        self.left_rows: list[int] = []

    @cached_property
    def tableau(self) -> "LongTableau":
        tableau = long_tableau(*self.system.root(self.forms))
        for row in range(len(self.system.rows)):
            tableau.enforce(row, True)
        return tableau

    def basis(self, path: Vector) -> "LongTableau":
        """Valid until the next call."""
        tableau, path = self.tableau, list(path)
        while self.path != path[: len(self.path)]:
            tableau.pivot(self.left_rows.pop(), self.path.pop())
        for column in path[len(self.path) :]:
            row = tableau.child_row(column) if 0 < column <= self.system.dimension else None
            if row is None:
                raise ValueError("no such path")
            self.path.append(column)
            self.left_rows.append(tableau.tight[column])
            tableau.pivot(row, column)
        return tableau

    def children(self, path: Vector) -> list[list[int]]:
        tableau = self.basis(path)
        columns = range(1, self.system.dimension + 1)
        return [[*path, j] for j in columns if tableau.child_row(j) is not None]


def bases(system: System, forms: Matrix = ()) -> Iterator["build.Walk | LongTableau"]:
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
