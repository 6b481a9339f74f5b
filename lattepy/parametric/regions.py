"""The integer points that belong to a chamber, and how the input's parameters describe them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from math import gcd

from lattepy.geometry.lattices import inverse_columns
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    ceiling,
    combination,
    dot,
    identity,
    negated,
    primitive,
    transposed,
)
from lattepy.light import NamedTuple
from lattepy.parametric.chambers import Chamber, Complex
from lattepy.parametric.family import family_of, tightened

Frame = tuple[tuple[int, ...], ...]


class Region(NamedTuple):
    """The parameters (1, q) = (1, r) * frame for the integer r that satisfy the rows."""

    frame: Frame
    rows: Matrix


def region_of(chamber: Chamber, whole: Complex) -> Region | None:
    """A chamber's integer points, if any. Each wall goes to the chamber on the centre's side."""
    freedom = whole.family.freedom
    rows = [
        tightened(wall if whole.faces_centre(wall) else (wall[0] - 1, *wall[1:]))
        for wall in chamber.walls
    ]
    if not any(wall[0] for wall in chamber.walls):  # a cone is too wide to lose a dimension
        return Region(tuple(map(tuple, identity(freedom + 1))), rows)
    points = family_of(Inequalities(freedom, rows), freedom)
    return points and Region(tuple(map(tuple, points.frame)), points.domain)


def _implies(rows: Matrix, others: Matrix) -> bool:
    """Whether the integer points that satisfy some rows clearly satisfy the others."""
    program = Program(len(rows[0]) - 1, rows, others)
    lows = (program.objective(k, -1) for k in range(len(others)))
    return all(low and low[0] > -low[1] for low in lows)


def joined(regions: Iterable[Matrix]) -> list[Matrix]:
    """The same points, with two regions in one where they share a wall and their union is convex.

    >>> joined([[(0, 1), (3, -1)], [(-4, 1), (9, -1)], [(-11, 1)]])
    [[(-11, 1)], [(0, 1), (9, -1)]]
    """
    waiting, done = list(regions), dict[int, Matrix]()
    having: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for number, rows in enumerate(waiting):
        done[number] = rows
        for wall in map(tuple, rows):
            opposite = (-1 - wall[0], *negated(wall[1:]))
            having[wall].append(number)
            for other in having[opposite]:
                if number in done and other in done:
                    ours, theirs = (
                        {*map(tuple, rows)} - {wall},
                        {*map(tuple, done[other])} - {opposite},
                    )
                    if _implies(rows, [*theirs]) and _implies(done[other], [*ours]):
                        del done[number], done[other]
                        union = sorted(ours | theirs)
                        list((program := Program(len(wall) - 1, union)).drop_redundant())
                        waiting.append(list(compress(union, program.enforced)))
    return list(done.values())


def constant_floors(region: Region, fractions: Sequence[tuple[int, Vector]]) -> list[int | None]:
    """For each denominator and form on (1, r), the floor of the quotient if it never changes."""
    if not fractions:
        return []
    program = Program(len(region.frame) - 1, region.rows, [form for _, form in fractions])
    floors: list[int | None] = []
    for k, (denominator, _) in enumerate(fractions):
        low = program.objective(k, -1)
        high = low and program.objective(k, 1)
        if low and high:
            least, most = ceiling(*low) // denominator, high[0] // high[1] // denominator
            floors.append(least if least == most else None)
        else:
            floors.append(None)
    return floors


class Lattice:
    """The parameters (1, p) = (1, r) * frame, for a frame in Hermite's form.

    Each r_i is a rational form in those p that the frame's rows lead with.
    """

    def __init__(self, frame: Matrix) -> None:
        leads = [next(j for j, x in enumerate(row) if x) for row in frame]
        forms, det = inverse_columns([[x * (j in leads) for j, x in enumerate(r)] for r in frame])
        common = gcd(det, *chain(*forms))
        self.frame, self.denominator = frame, det // common
        self.forms = [[x // common for x in form] for form in forms]  # on (1, p), over that
        self.congruences: list[tuple[Vector, int]] = []
        for row, lead, form in zip(frame, leads, forms):
            if row[lead] > 1:
                modulus, *lowest = primitive([det, *form])
                self.congruences.append(([x % modulus for x in lowest], modulus))
        self.equations = [
            primitive(combination([self.denominator, -1], [unit, self.pulled_back(column)]))
            for j, (unit, column) in enumerate(zip(identity(len(frame[0])), transposed(frame)))
            if j not in leads
        ]

    def pulled_back(self, form: Vector) -> list[int]:
        """A form on (1, r) as one on (1, p), times the denominator."""
        return combination(form, self.forms)

    def coordinates(self, point: Vector) -> Vector | None:
        """The (1, r) of the parameters (1, p), if they are in the lattice."""
        r = [dot(form, point) // self.denominator for form in self.forms]
        return r if combination(r, self.frame) == list(point) else None
