"""A full-dimensional polyhedron in Z^d, and the cones that stand for it."""

from collections.abc import Callable
from functools import cached_property
from itertools import islice
from math import gcd

from lattepy.errors import UnboundedError
from lattepy.execution.portfolio import Steps
from lattepy.execution.runner import completed
from lattepy.geometry.hull import (
    FEW_ROWS,
    Conversion,
    extreme_generators,
    extreme_rays,
    small_boundary,
)
from lattepy.geometry.simplex import Program, Ratio
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    ceiling,
    distinct_directions,
    dot,
)
from lattepy.light import NamedTuple

Box = list[tuple[int, int]]

FEW_FACETS = 4  # for each dimension
DEAR_DIMENSION, DEAR_BITS, BOX_WORK = 16, 48, 30  # 2 d linear programs, on long numbers

LOW_DIMENSION = 7  # beyond it, few boundaries have a small triangulation


class Piece(NamedTuple):
    """A pointed polyhedron, counted `sign` times, whose vertex cones are to be triangulated.

    A dual piece is given by rows (b, a). A primal piece is one cone: its rows are (0, ray),
    and its apex is (q, p).
    """

    dual: bool
    rows: Matrix
    apex: Vector = ()
    sign: int = 1


def cone_piece(dual: bool, vectors: Matrix, apex: Vector = (), sign: int = 1) -> Piece:
    """The cone with these inner normals (dual) or rays, at the origin unless an apex is given."""
    q, *p = apex = apex or [1] + [0] * len(vectors[0])
    if dual:
        return Piece(True, [[-dot(a, p), *(q * x for x in a)] for a in vectors], (), sign)
    return Piece(False, [(0, *ray) for ray in vectors], apex, sign)


def box_around(points: Matrix) -> Box:
    return [
        (min(p[k] // p[0] for p in points), max(ceiling(p[k], p[0]) for p in points))
        for k in range(1, len(points[0]))
    ]


def chords(start: Vector, ends: Matrix) -> list[tuple[int, ...]]:
    q, *p = start
    return distinct_directions([q * x - t * y for x, y in zip(end, p)] for t, *end in ends)


def finite(extreme: Ratio | None) -> Ratio:
    if extreme is None:
        raise UnboundedError
    return extreme


class Body:
    """A full-dimensional polyhedron, given by exactly its facets or exactly its vertices.

    The other description is computed when first asked for. Only one given by facets may be
    unbounded; then its `vertices` include the rays (0, r).
    """

    homogenized = False

    def __init__(
        self,
        dimension: int,
        facets: Matrix | None = None,
        vertices: Matrix | None = None,
        use_cddlib: bool = False,
    ) -> None:
        self.dimension, self.use_cddlib = dimension, use_cddlib
        self.known_facets, self.known_vertices = facets, vertices
        self.given_by_facets = facets is not None
        self.converted: list[Matrix] = []  # the other description, if a copy has found it

    def fresh(self, use_cddlib: bool) -> "Body":
        """A copy that shares only a finished conversion, so computations cannot disturb it."""
        copy = Body(self.dimension, self.known_facets, self.known_vertices, use_cddlib)
        if self.known_facets is None or self.known_vertices is None:
            copy.converted = [] if use_cddlib else self.converted
        return copy

    @cached_property
    def conversion(self) -> "OtherDescription":
        """The search for the description that was not given. It can be paused, and is kept."""
        return OtherDescription(self)

    def facets(self) -> Matrix:
        return completed(self.conversion) if self.known_facets is None else self.known_facets

    def vertices(self) -> Matrix:
        return completed(self.conversion) if self.known_vertices is None else self.known_vertices

    def incidences(self) -> list[int]:
        """For each facet, the bit mask of the vertices on it."""
        from lattepy.kernel.exact import zero_masks

        return zero_masks(self.facets(), self.vertices())

    def homogenized_facets(self) -> Matrix:
        if self.bounded:
            return self.facets() or [[1]]
        return extreme_generators([*self.facets(), [1] + [0] * self.dimension])

    @cached_property
    def dilation(self) -> int:
        return gcd(*(row[0] for row in self.facets())) or 1

    @cached_property
    def program(self) -> Program:
        """The linear program of the facets without their dilation; the coordinates follow them."""
        return Program(self.dimension, [[b // self.dilation, *a] for b, *a in self.facets()])

    @property
    def has_line(self) -> bool:
        return self.given_by_facets and self.program.rank < self.dimension

    @cached_property
    def bounded(self) -> bool:
        if self.box_work:
            return self.program.is_bounded()
        return not self.given_by_facets or self.facet_box is not None

    @cached_property
    def box_work(self) -> int:
        """The work to find the box, if that is worth avoiding, and else 0.

        With many facets an enumeration depends on where the box has left the linear program.
        """
        d = self.dimension
        few = self.given_by_facets and d >= DEAR_DIMENSION and len(self.facets()) < FEW_FACETS * d
        return BOX_WORK * d**4 if few and self.program.tableau.det >> DEAR_BITS else 0

    @cached_property
    def facet_box(self) -> Box | None:
        box, first = [], self.program.count
        for line in range(first, first + self.dimension):
            low, high = self.program.extreme(line, -1), self.program.extreme(line, 1)
            if low is None or high is None:
                return None
            box.append(
                (self.dilation * low[0] // low[1], ceiling(self.dilation * high[0], high[1]))
            )
        return box

    def box(self) -> Box:
        """Integer bounds on each coordinate of a polytope."""
        if not self.given_by_facets:
            return box_around(self.vertices())
        if self.facet_box is None:
            raise UnboundedError
        return self.facet_box

    def facets_at(self, vertex: Vector, most: int | None = None) -> list[Vector]:
        """The inner normals of the supporting cone at a vertex, or the first `most` of them."""
        return [*islice((row[1:] for row in self.facets() if not dot(row, vertex)), most)]

    @cached_property
    def graph(self) -> dict[tuple[int, ...], tuple[int, Matrix]] | None:
        """For many vertices with a small boundary: how many facets each is on, and its edges."""
        vertices, d = self.vertices(), self.dimension
        count = len(vertices)
        if self.use_cddlib or d > LOW_DIMENSION or count <= FEW_ROWS * (d + 1) or not self.bounded:
            return None
        hull = small_boundary(vertices, 256 * count, count * d * (20_000 + 100 * count))
        if hull is None:
            return None
        graph = {}
        only_edges = d <= 3 or len(hull) == hull.facet_count()
        for vertex, (facets, others) in zip(vertices, hull.adjacent_rows()):
            edges: Matrix = chords(vertex, [vertices[k] for k in sorted(others)])
            graph[tuple(vertex)] = facets, edges if only_edges else extreme_generators(edges)
        return graph

    def edges_at(self, vertex: Vector) -> Matrix:
        """The extreme rays of the supporting cone at a vertex.

        They are sorted if its facets are known and few, and else in the order of the vertices.
        """
        if self.graph:
            facets, edges = self.graph[tuple(vertex)]
            few = self.known_facets and facets <= len(self.vertices())
            return sorted(edges, key=tuple) if few else edges
        count = len(self.vertices())
        if self.known_facets and len(normals := self.facets_at(vertex, count + 1)) <= count:
            return extreme_rays(normals, self.use_cddlib)
        return extreme_generators(chords(vertex, self.vertices()))

    def vertex_pieces(self, dual: bool) -> list[Piece]:
        """Pieces whose vertex cones are the supporting cones."""
        if dual:
            return [Piece(True, self.facets())]
        return [cone_piece(False, self.edges_at(v), v) for v in self.vertices() if v[0]]

    def homogenized_pieces(self, dual: bool) -> list[Piece]:
        """The cone over the polyhedron, with the height as its first coordinate."""
        return [cone_piece(dual, self.homogenized_facets() if dual else self.vertices())]


class OtherDescription(Conversion):
    """A body's conversion, at whose end both its facets and its vertices are known."""

    def __init__(self, body: Body) -> None:
        self.body, self.use_cddlib = body, body.use_cddlib

    @cached_property
    def rows(self) -> Matrix:  # type: ignore[override]
        return self.body.homogenized_facets() if self.body.given_by_facets else self.body.vertices()

    def steps(self) -> Steps:
        body = self.body
        found = body.known_vertices if body.given_by_facets else body.known_facets
        if found is None:
            found = body.converted[0] if body.converted else (yield from super().steps())
            body.converted[:] = [found]
        if body.given_by_facets:
            body.known_vertices = found
        else:
            body.known_facets = found
        return found


class UnboundedBody(Body):
    """An unbounded body. Its facets are found on demand, as most questions end without them."""

    def __init__(
        self, dimension: int, find_facets: Callable[[], Matrix], use_cddlib: bool = False
    ) -> None:
        super().__init__(dimension, None, None, use_cddlib)
        self.find_facets, self.given_by_facets, self.facet_box = find_facets, True, None
        self.box_work = 0

    def fresh(self, use_cddlib: bool) -> Body:
        return UnboundedBody(self.dimension, self.find_facets, use_cddlib)

    def facets(self) -> Matrix:
        if self.known_facets is None:
            self.known_facets = self.find_facets()
        return self.known_facets
