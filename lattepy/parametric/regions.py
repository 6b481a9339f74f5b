"""The integer points that belong to a chamber, and how the input's parameters describe them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from math import gcd, lcm

from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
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
    """Each wall goes to the chamber on the centre's side. None if no integer point is left."""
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
            least, most = -(-low[0] // low[1]) // denominator, high[0] // high[1] // denominator
            floors.append(least if least == most else None)
        else:
            floors.append(None)
    return floors


class Lattice:
    """The parameters (1, p) = (1, r) * frame, for a frame in Hermite's form.

    Each r_i is a rational form in those p that the frame's rows lead with.
    """

    def __init__(self, frame: Matrix) -> None:
        self.frame, size = frame, len(frame[0])
        self.leads = [next(j for j, x in enumerate(row) if x) for row in frame]
        self.congruences: list[tuple[Vector, int]] = []
        self.forms: Matrix = []  # on (1, p), over the denominator
        self.denominator = 1
        for row, lead in zip(frame, self.leads):
            form, modulus = self.excess(lead), self.denominator * row[lead]
            common = gcd(modulus, *form)
            form, modulus = [x // common for x in form], modulus // common
            if row[lead] > 1:
                self.congruences.append(([x % modulus for x in form], modulus))
            old, self.denominator = self.denominator, lcm(self.denominator, modulus)
            self.forms = [[x * (self.denominator // old) for x in f] for f in self.forms]
            self.forms.append([x * (self.denominator // modulus) for x in form])
        self.equations = [primitive(self.excess(j)) for j in range(size) if j not in self.leads]

    def excess(self, column: int) -> list[int]:
        """A parameter less what the coordinates found so far add to it, times the denominator."""
        known = self.pulled_back(transposed(self.frame)[column]) or [0] * len(self.frame[0])
        return [self.denominator * (j == column) - x for j, x in enumerate(known)]

    def pulled_back(self, form: Vector) -> list[int]:
        """A form on (1, r) as one on (1, p), times the denominator."""
        return combination(form, self.forms)

    def coordinates(self, point: Vector) -> Vector | None:
        """The (1, r) of the parameters (1, p), if they are in the lattice."""
        r = [dot(form, point) // self.denominator for form in self.forms]
        return r if combination(r, self.frame) == list(point) else None
