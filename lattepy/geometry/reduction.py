"""From any description to a full-dimensional body in the lattice of its affine hull."""

from functools import partial
from math import gcd

from lattepy.errors import UnboundedError
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import completed
from lattepy.geometry.body import Body, UnboundedBody
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.hull import (
    FEW_ROWS,
    Facets,
    extreme_generators,
    extreme_rays,
    irredundant_rows,
)
from lattepy.geometry.lattices import affine_lattice, directions_in, integer_kernel
from lattepy.geometry.lll import reducing_transformation
from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.simplex import Program, scattered, sifted
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    bit_size,
    distinct_directions,
    identity,
    matrix_product,
    negated,
    primitive,
    transposed,
)
from lattepy.light import NamedTuple

Shape = Body | ConeList

SKEW_BITS = 10  # larger coefficients are worth a change of basis
FAR_BITS = 20  # larger constants are worth a change of origin
FIRST_ENTRY_WORK = 500  # for each entry, to solve the equations and find a point


class Reduced(NamedTuple):
    """A polyhedron as the image of a body: (s, y) goes to (t, x) = (s, y) * frame.

    The frame is a basis of the lattice points of the homogenized affine hull. So the body is
    the polyhedron times `period`, and only dilates by multiples of that meet the lattice.
    """

    body: Shape
    frame: Matrix

    @property
    def period(self) -> int:
        return self.frame[0][0]

    def fresh(self, use_cddlib: bool = False) -> "Reduced":
        """A copy that shares no computed state, so computations cannot disturb one another."""
        body = self.body
        return Reduced(body.fresh(use_cddlib) if isinstance(body, Body) else body, self.frame)


def require_bounded(shape: Shape) -> None:
    if not shape.bounded:
        raise UnboundedError


def reduce(polyhedron: Description) -> Reduced | None:
    """The body and its frame, or None if the polyhedron is empty."""
    if isinstance(polyhedron, Generators):
        if not any(row[0] for row in polyhedron.rows):
            return None
        if not polyhedron.lines and all(row[0] for row in polyhedron.rows):
            return _reduce_points(polyhedron)
        if any(any(row) for row in (*polyhedron.rows, *polyhedron.lines) if row[0] == 0):
            return _reduce_unbounded(polyhedron)
    reduced: Reduced | None = completed(Reduction(inequalities_of(polyhedron)))
    return reduced


def pruned(polyhedron: Description) -> Description:
    """Without the points that are no vertices, which `reduce` would use to choose its frame."""
    if isinstance(polyhedron, Inequalities) or polyhedron.lines:
        return polyhedron
    if not all(row[0] for row in polyhedron.rows):
        return polyhedron
    return polyhedron._replace(rows=extreme_generators(distinct_directions(polyhedron.rows)))


def inequalities_of(polyhedron: Description) -> Inequalities:
    """The same polyhedron by inequalities, in the same coordinates."""
    if isinstance(polyhedron, Inequalities):
        return polyhedron
    length = polyhedron.dimension + 1
    equations = integer_kernel([*polyhedron.rows, *polyhedron.lines], length)
    both_ways = [*polyhedron.lines, *equations]
    generators = distinct_directions([*polyhedron.rows, *both_ways, *map(negated, both_ways)])
    facets = extreme_rays(generators)
    return Inequalities(polyhedron.dimension, facets, equations)


class _Restriction:
    """Inequalities, and the frame of the coordinates that they are written in."""

    def __init__(self, dimension: int, rows: Matrix) -> None:
        self.frame: Matrix = identity(dimension + 1)
        self.rows: Matrix = distinct_directions(rows)
        self.moved = False

    @property
    def dimension(self) -> int:
        return len(self.frame) - 1

    def change(self, frame: Matrix) -> None:
        self.rows = distinct_directions(matrix_product(self.rows, transposed(frame)))
        self.frame = matrix_product(frame, self.frame) if self.moved else frame
        self.moved = True

    def impose(self, equations: Matrix) -> Program | None:
        """Restrict to the equations' lattice, in a good basis. None means that nothing is left."""
        if equations:
            frame = affine_lattice(equations, self.dimension)
            if frame is None:
                return None
            self.change(frame)
        if any(row[0] < 0 and not any(row[1:]) for row in self.rows):
            return None
        self.rows = [row for row in self.rows if any(row[1:])]
        columns = transposed(self.rows)[1:]
        if len(columns) > 1 and bit_size(columns) > SKEW_BITS:
            self.change(_linear_frame(reducing_transformation(columns)))
        program = Program(self.dimension, self.rows)
        return program if program.feasible else None


def _linear_frame(basis: Matrix) -> Matrix:
    return [[1] + [0] * len(basis), *([0, *row] for row in basis)]


def _is_bounded(system: _Restriction) -> bool:
    return Program(system.dimension, scattered(system.rows)).is_bounded()


class Reduction(Candidate):
    """What `reduce` does to inequalities. It can be paused after each row that it tests."""

    name = "the reduction"

    def __init__(self, polyhedron: Inequalities) -> None:
        self.polyhedron = polyhedron

    def steps(self) -> Steps:
        """A dilation is taken out first and put back last, so that it never slows the pivots."""
        d, parts = self.polyhedron.dimension, self.polyhedron[1:]
        yield from self.afford(sum(map(len, parts)) * d * (FIRST_ENTRY_WORK + d))
        dilation = gcd(*(row[0] for part in parts for row in part)) or 1
        rows, equations = ([[b // dilation, *a] for b, *a in part] for part in parts)
        system = _Restriction(d, rows)
        program = system.impose(equations)
        hidden = []
        for row, is_zero, work in program.test_for_equations() if program else ():
            hidden += [system.rows[row]] * is_zero
            yield work
        if (program := system.impose(hidden) if hidden else program) is None:
            return None
        (q, *p), d = program.vertex(), system.dimension
        many = len(system.rows) > FEW_ROWS * (d + 1)
        deferred = many and d > 3 and not _is_bounded(system)
        search, start = Facets(d, system.rows), [0] * d
        if not many:
            system.rows = yield from sifted(program, system.rows, self)
        elif not deferred:
            system.rows = yield from self.delegate(search)
        if bit_size([[row[0] for row in system.rows]]) > FAR_BITS:
            start = [x // q for x in p]
            system.change([[1, *start], *identity(d + 1)[1:]])
        (period, *origin), *basis = system.frame
        common = gcd(period, dilation)
        stretch = dilation // common
        facets = [primitive([b * stretch, *a]) for b, *a in system.rows]
        frame = [[period // common, *(x * stretch for x in origin)], *basis]
        if deferred:
            return Reduced(UnboundedBody(d, partial(irredundant_rows, d, facets)), frame)
        body = Body(d, facets)
        if search.vertices:
            body.converted.append(_moved(search.vertices, start, stretch))
        return Reduced(body, frame)


def _moved(vertices: Matrix, origin: Vector, stretch: int) -> Matrix:
    """The vertices as seen from another origin, dilated and sorted."""
    return sorted(
        primitive([q, *(stretch * (x - q * y) for x, y in zip(p, origin))]) for q, *p in vertices
    )


def in_own_lattice(vectors: Matrix, dimension: int) -> tuple[Matrix, Matrix]:
    """The frame of the generators' span, and their distinct directions in it."""
    are_primitive = all(row[0] == 1 for row in vectors)
    vectors = (
        [*dict.fromkeys(map(tuple, vectors))] if are_primitive else distinct_directions(vectors)
    )
    frame = affine_lattice(integer_kernel(vectors, dimension + 1), dimension)
    assert frame is not None, "the points solve their own equations"
    return frame, vectors if len(frame) > dimension else directions_in(frame, vectors)


def spanned(cloud: Generators) -> Reduced:
    """A body whose `vertices` are all the distinct points, in a basis that is not reduced.

    That is enough for an integral, which among many points takes less time than `reduce`.
    """
    frame, points = in_own_lattice(cloud.rows, cloud.dimension)
    return Reduced(Body(len(frame) - 1, None, points), frame)


def _reduce_unbounded(polyhedron: Generators) -> Reduced:
    both_ways = [*polyhedron.lines, *map(negated, polyhedron.lines)]
    frame, generators = in_own_lattice([*polyhedron.rows, *both_ways], polyhedron.dimension)
    return Reduced(UnboundedBody(len(frame) - 1, partial(_finite_facets, generators)), frame)


def _finite_facets(generators: Matrix) -> Matrix:
    return [row for row in extreme_rays(generators) if any(row[1:])]


def _reduce_points(polytope: Generators) -> Reduced:
    frame, points = in_own_lattice(polytope.rows, polytope.dimension)
    dimension = len(frame) - 1
    if dimension > 0 and bit_size(points) > SKEW_BITS:
        q, *first = points[0]
        from_first = [negated(first), *([q * x for x in row] for row in identity(dimension))]
        chords = list(map(primitive, matrix_product(points[1:], from_first)))
        forms = reducing_transformation(transposed(chords))
        change = [
            [1, *(x // q for x in first)],
            *_linear_frame(transposed(directions_in(forms, identity(dimension))))[1:],
        ]
        points, frame = directions_in(change, points), matrix_product(change, frame)
    return Reduced(Body(dimension, None, extreme_generators(points)), frame)
