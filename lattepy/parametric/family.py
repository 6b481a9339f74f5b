"""From a polyhedron whose last variables are parameters to a family without equations."""

from math import gcd

from lattepy.errors import UnboundedError
from lattepy.geometry.body import Body
from lattepy.geometry.lattices import directions_in, hermite_form
from lattepy.geometry.lll import reducing_transformation, reduction
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import SKEW_BITS, reduce
from lattepy.geometry.simplex import Program, homogeneous
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    bit_size,
    ceiling,
    distinct_directions,
    identity,
    matrix_product,
    transposed,
)
from lattepy.light import NamedTuple

WIDTH_BITS = 10  # a facet of infinite width weighs this much less than any other


class Family(NamedTuple):
    """For each integer q, the polytope of the y with <normals[i], y> + <offsets[i], (1, q)> >= 0.

    The (y, q) form a full-dimensional polyhedron. The input's parameters are (1, q) * frame.
    """

    normals: Matrix
    offsets: Matrix
    domain: Matrix  # the rows on (1, q) alone
    frame: Matrix  # in Hermite's form

    @property
    def dimension(self) -> int:
        return len(self.normals[0]) if self.normals else 0

    @property
    def freedom(self) -> int:
        """The length of q."""
        return len(self.frame) - 1


def tightened(row: Vector) -> tuple[int, ...]:
    """The inequality with the same integer solutions whose hyperplane holds some of them.

    >>> tightened((-1, 4, 6))
    (-1, 2, 3)
    """
    divisor = gcd(*row[1:]) or 1
    return tuple([x // divisor for x in row])


def _integer_equations(body: Inequalities, probe: bool) -> Matrix:
    """Some forms that have at most one integer value on a thin body, less that value.

    They are sought among the coordinates of a basis that is reduced for the facets' widths. With
    `probe`, a form with two values is tried at each.
    """
    if not any(row[0] for row in body.rows):
        return []
    program = Program(body.dimension, body.rows)
    widths = [program.extreme(i, 1) for i in range(len(body.rows))]
    widest = max([ceiling(*width) for width in widths if width], default=0) << WIDTH_BITS
    if not widest:
        return []
    weights = [widest // ceiling(*width) if width else 1 for width in widths]
    columns = [[w * x for w, x in zip(weights, column)] for column in transposed(body.rows)[1:]]
    forms = transposed(directions_in(reduction(columns)[1], identity(body.dimension)))
    program, equations = Program(body.dimension, body.rows, homogeneous(forms)), []
    for k, form in enumerate(forms):
        low, high = program.objective(k, -1), program.objective(k, 1)
        if low and high and (spread := high[0] // high[1] - ceiling(*low)) <= probe:
            slices = [(-ceiling(*low) - step, *form) for step in range(max(spread, 0) + 1)]
            if len(slices) > 1:
                slices = [s for s in slices if _lattice_body(body._replace(equations=[s]), False)]
            if len(slices) < 2:
                equations += slices or [(1, *[0] * body.dimension)]
    return equations


def _lattice_body(polyhedron: Inequalities, probe: bool = True) -> tuple[Matrix, Matrix] | None:
    """Tightened facets and their frame. Tightening may reveal equations, and those allow more."""
    frame: Matrix = identity(polyhedron.dimension + 1)
    while True:
        reduced = reduce(polyhedron._replace(rows=[*map(tightened, polyhedron.rows)]))
        if reduced is None or reduced.period > 1:
            return None
        assert isinstance(reduced.body, Body)
        facets, frame = reduced.body.facets(), matrix_product(reduced.frame, frame)
        polyhedron = Inequalities(len(frame) - 1, facets)
        if all(gcd(*row[1:]) == 1 for row in facets):
            polyhedron = polyhedron._replace(equations=_integer_equations(polyhedron, probe))
            if not polyhedron.equations:
                return facets, frame


def family_of(polyhedron: Inequalities, parameters: int) -> Family | None:
    """None means that no parameters give a lattice point, though not only None does."""
    body = _lattice_body(polyhedron)
    if body is None:
        return None
    facets, frame = body
    # A lattice vector is written as its height, its parameters, and its value on each facet.
    first = polyhedron.dimension + 1 - parameters
    vectors = [[x[0], *x[first:], *(row[i] for row in facets)] for i, x in enumerate(frame)]
    across, along = hermite_form(vectors, parameters + 1)
    fibre: Matrix = [x[parameters + 1 :] for x in along]
    if fibre and not Body(len(fibre), _recession_cone(fibre)).bounded:
        raise UnboundedError("The polyhedron is unbounded when its parameters are fixed.")
    if len(fibre) > 1 and bit_size(fibre) > SKEW_BITS:
        fibre = matrix_product(reducing_transformation(fibre), fibre)
    normals = transposed(fibre) or [()] * len(facets)
    offsets = transposed([x[parameters + 1 :] for x in across])
    return Family(
        [normal for normal in normals if any(normal)],
        [offset for normal, offset in zip(normals, offsets) if any(normal)],
        [offset for normal, offset in zip(normals, offsets) if not any(normal)],
        [x[: parameters + 1] for x in across],
    )


def _recession_cone(fibre: Matrix) -> Matrix:
    """A body with the same rays as each polytope of the family."""
    return [(1, *normal) for normal in distinct_directions(transposed(fibre))]
