"""The chambers of a family: the regions of parameters in which its vertices stay the same.

On a wall some vertices meet. Beyond it each meeting point splits in a way that depends only on
the rows through it, so a step to the next chamber leaves all other vertices alone.
"""

from collections.abc import Iterator
from itertools import accumulate
from math import gcd

from lattepy.cones.triangulation import bases, system_of
from lattepy.geometry.body import Piece
from lattepy.geometry.hull import irredundant_rows
from lattepy.geometry.simplex import Elimination, Program
from lattepy.geometry.vectors import Matrix, Vector, dot, identity, primitive
from lattepy.light import NamedTuple
from lattepy.parametric.family import Family, Rows

Wall = tuple[int, ...]  # a primitive form on (1, q), positive inside


class Vertex(NamedTuple):
    """The point with the coordinates <apex[i], (1, q)> / denominator."""

    apex: Matrix
    denominator: int
    walls: dict[Wall, Rows]  # it is feasible inside these; on each, those rows are tight


class Chamber(NamedTuple):
    vertices: frozenset[Rows]  # those of all factors, each by the rows that are tight at it
    walls: Matrix


def _inner_point(family: Family) -> Vector:
    """The parameters (t, t q) of a point at which no row is tight."""
    *starts, d = accumulate(map(family.dimension, family.factors), initial=0)
    size = d + family.freedom + 1
    rows = [
        *(
            [*family.offsets[i], *([0] * start + [*family.normals[i]] + [0] * d)[:d], -1]
            for start, factor in zip(starts, family.factors)
            for i in sorted(factor)
        ),
        *([*row, *[0] * d, -1] for row in family.domain),
        [1, *[0] * (size - 1), -1],
    ]
    program = Program(size, rows)
    program.extreme(len(rows) + size - 1, 1)
    return program.vertex()[: family.freedom + 1]


class Complex:
    """Finds chambers, and remembers the vertices that it meets.

    A list of points stands for the first, moved infinitesimally towards the second, and so on.
    A point on a wall belongs to the chamber that it enters on its way to the `centre`.
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        self.centre = [_inner_point(family), *identity(family.freedom + 1)[1:]]
        self.rows = [[b, *a, *offset] for (b, *offset), a in zip(family.offsets, family.normals)]
        self.vertices: dict[Rows, Vertex] = {}
        self.successors: dict[tuple[Rows, Wall], list[Rows]] = {}

    def faces_centre(self, wall: Vector) -> bool:
        return next(filter(None, (dot(wall, point) for point in self.centre))) > 0

    def is_vertex(self, tight: Rows) -> bool:
        """Whether these rows, which meet in one point for some parameters, do so for all."""
        if tight in self.vertices:
            return True
        family, d = self.family, self.family.dimension(tight)
        rows, loose = (
            self.rows,
            sorted(next(each for each in family.factors if tight <= each) - tight),
        )
        solved = Elimination(d + family.freedom, [rows[i] for i in tight], [rows[i] for i in loose])
        forms = [(line[0], *line[d + 1 :]) for line in solved.lines()]
        if solved.rank > d or any(form[0] for form in forms[: len(tight)]):
            return False
        walls: dict[Wall, Rows] = {}
        for row, slack in zip(loose, forms[len(forms) - len(loose) :]):
            if any(slack[1:]):
                wall = primitive(slack)
                walls[wall] = walls.get(wall, tight) | {row}
        apex, det = forms[len(tight) : len(tight) + d], solved.tableau.det
        common = gcd(det, *(x for form in apex for x in form))
        apex = [tuple([x // common for x in form]) for form in apex]
        self.vertices[tight] = Vertex(apex, det // common, walls)
        return True

    def split(self, tight: Rows, point: Vector) -> list[Rows]:
        """The vertices of the polyhedron of these rows alone, at the parameters (t, t q)."""
        family = self.family
        rows = [(dot(family.offsets[i], point), *family.normals[i]) for i in tight]
        if not Program(family.dimension(tight), rows).feasible:
            return []
        system = system_of(Piece(True, rows))
        apexes = map(system.apex_at, bases(system))
        corners = dict.fromkeys(primitive([q, *p]) for p, q in apexes)
        return [frozenset(i for i, row in zip(tight, rows) if not dot(row, x)) for x in corners]

    def chamber(self, vertices: frozenset[Rows]) -> Chamber:
        walls = {wall for tight in vertices for wall in self.vertices[tight].walls}
        walls.update(map(tuple, self.family.domain))
        return Chamber(vertices, irredundant_rows(self.family.freedom, sorted(walls)))

    def chamber_at(self, point: Vector) -> Chamber | None:
        """The chamber of the parameters (t, t q), unless their polytope is empty."""
        if any(dot(row, point) < 0 for row in self.family.domain):
            return None
        found: set[Rows] = set()
        for factor in self.family.factors:
            vertices = self.split(factor, point)
            for towards in self.centre:
                vertices = [
                    part
                    for tight in vertices
                    for part in ([tight] if self.is_vertex(tight) else self.split(tight, towards))
                ]
            if not vertices:
                return None
            found.update(filter(self.is_vertex, vertices))
        return self.chamber(frozenset(found))

    def beyond(self, chamber: Chamber, wall: Wall) -> frozenset[Rows]:
        """The vertices on the other side of a wall; none if the polytopes are empty there."""
        vertices: set[Rows] = set()
        for tight in chamber.vertices:
            meeting = self.vertices[tight].walls.get(wall)
            if meeting is None:
                vertices.add(tight)
                continue
            if (meeting, wall) not in self.successors:
                parts = self.split(meeting, [0, *(-x for x in wall[1:])])
                self.successors[meeting, wall] = list(filter(self.is_vertex, parts))
            if not self.successors[meeting, wall]:
                return frozenset()
            vertices.update(self.successors[meeting, wall])
        return frozenset(vertices)

    def chambers(self) -> Iterator[Chamber]:
        """All chambers. Each is reached by crossing walls away from the centre."""
        first = self.chamber_at(self.centre[0])
        assert first is not None
        boundary = set(map(tuple, self.family.domain))
        seen, waiting = {first.vertices, frozenset[Rows]()}, [first]
        while waiting:
            chamber = waiting.pop()
            yield chamber
            for wall in map(tuple, chamber.walls):
                if wall not in boundary and self.faces_centre(wall):
                    vertices = self.beyond(chamber, wall)
                    if vertices not in seen:
                        seen.add(vertices)
                        waiting.append(self.chamber(vertices))
