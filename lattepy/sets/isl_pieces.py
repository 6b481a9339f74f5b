"""From one of isl's sets to the rows of disjoint convex pieces.

isl's `make_disjoint` tests each pair of pieces. Most pairs lie on opposite sides of a row or of a
bound on a coordinate, which a table shows at once, so isl gets only the other pairs.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import or_
from typing import Any, NamedTuple

from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import identity, negated
from lattepy.io.numbers import SHORT_DIGITS, parse_number
from lattepy.masks import bits_of
from lattepy.sets.cells import Row
from lattepy.sets.isl_reader import islpy

TABULATED = range(12, 5000)  # pieces: fewer gain nothing, and isl's limit refuses more sooner


class Constraints(NamedTuple):
    """A convex piece. A row has the constant, the parameters, the tuple and then the floors."""

    floors: int
    rows: list[Row]
    equations: list[Row]


def disjoint_pieces(points: Any) -> Iterator[Constraints]:
    """The disjoint convex pieces of a set that has no quantifiers left."""
    quotients: dict[str, tuple[list[int], int]] = {}
    if points.n_basic_set() not in TABULATED:
        yield from (_constraints(x, quotients) for x in points.make_disjoint().get_basic_sets())
        return
    pieces = points.get_basic_sets()
    constraints = [_constraints(piece, quotients) for piece in pieces]
    for piece, whole, near in zip(pieces, constraints, _neighbours([*map(_bounds, constraints)])):
        if overlapping := [pieces[k] for k in near if not piece.is_disjoint(pieces[k])]:
            rest = piece.to_set()
            for other in overlapping:
                rest = rest.subtract(other.to_set())
            yield from (_constraints(x, quotients) for x in rest.make_disjoint().get_basic_sets())
        else:
            yield whole


def _bounds(piece: Constraints) -> dict[Row, int]:
    """By normal, the constants of a piece's rows without floors, and of the box around it."""
    rows = [*piece.rows, *piece.equations, *map(negated, piece.equations)]
    if not rows:
        return {}
    program, n = Program(len(rows[0]) - 1, rows), len(rows[0]) - 1 - piece.floors
    bounds = {row[1 : n + 1]: row[0] for row in rows if not any(row[n + 1 :])}
    for k, unit in enumerate(identity(n) if program.feasible else ()):
        for side, normal in (1, negated(unit)), (-1, tuple(unit)):
            if extreme := program.extreme(len(rows) + k, side):
                bounds[normal] = side * extreme[0] // extreme[1]
    return bounds


def _neighbours(bounds: Sequence[dict[Row, int]]) -> Iterator[list[int]]:
    """For each piece, the earlier ones that no two opposite bounds keep apart from it.

    >>> [*_neighbours([{(1,): 0, (-1,): 4}, {(1,): -5}, {(1,): -4}])]
    [[], [], [0, 1]]
    """
    having: dict[Row, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for k, each in enumerate(bounds):
        for normal, b in each.items():
            having[normal][b] |= 1 << k
    opposite = {}  # the constants in order, and as bits the pieces that have a lower one than each
    for normal, pieces in having.items():
        constants = sorted(pieces)
        lower = accumulate([pieces[b] for b in constants], or_, initial=0)
        opposite[negated(normal)] = constants, list(lower)
    for k, each in enumerate(bounds):
        near = (1 << k) - 1
        for normal in each.keys() & opposite.keys():
            constants, masks = opposite[normal]
            near &= ~masks[bisect_left(constants, -each[normal])]
        yield bits_of(near)


def _constraints(piece: Any, quotients: dict[str, tuple[list[int], int]]) -> Constraints:
    """A piece's rows, from a matrix in PolyLib's format, which is the quickest way out of isl.

    That lacks the floors' own rows. Their `quotients` recur among the pieces, and are kept by text.
    """
    isl = islpy()
    kinds = isl.dim_type
    printer = isl.Printer.to_str(piece.get_ctx()).set_output_format(isl.format.POLYLIB)
    own, floors = piece.dim(kinds.param), piece.dim(kinds.div)
    parts: tuple[list[Row], list[Row]] = [], []
    for line in printer.print_basic_set(piece).get_str().splitlines()[1:]:
        convert: Any = int if len(line) < SHORT_DIGITS else parse_number
        is_inequality, *row, constant = map(convert, line.split())
        split = len(row) - own
        parts[not is_inequality].append((constant, *row[split:], *row[:split]))
    for k in range(floors):
        text = str(argument := piece.get_div(k))
        if text not in quotients or "floor" in text or " mod " in text:
            values = [argument.get_constant_val()] + [
                argument.get_coefficient_val(kind, j)
                for kind in (kinds.param, kinds.in_, kinds.div)
                for j in range(argument.dim(kind))
            ]
            quotients[text] = cleared([0 if x.is_zero() else parse_number(str(x)) for x in values])
        form, denominator = quotients[text]
        first = 1 + own + piece.dim(kinds.set)
        row = (form + [0] * floors)[: first + floors]
        row[first + k] -= denominator
        parts[0].extend([tuple(row), (denominator - 1 - row[0], *negated(row[1:]))])
    return Constraints(floors, *parts)
