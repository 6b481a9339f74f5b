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
    dot,
    identity,
    matrix_product,
    transposed,
)
from lattepy.light import NamedTuple

WIDTH_BITS = 10  # a facet of infinite width weighs this much less than any other

Rows = frozenset[int]  # some of a family's rows, by number


class Family(NamedTuple):
    """For each integer q, the polytope of the y with <normals[i], y> + <offsets[i], (1, q)> >= 0.

    The (y, q) form a full-dimensional polyhedron. The input's parameters are (1, q) * frame.
    The polytope is a product, and a normal has only the coordinates of its own factor.
    """

    normals: Matrix
    offsets: Matrix
    domain: Matrix  # the rows on (1, q) alone
    frame: Matrix  # in Hermite's form
    factors: list[Rows]
    embedding: Matrix  # (1, q, the first factor's y) * embedding is what a weight sees of (1, x, p)

    def dimension(self, rows: Rows) -> int:
        """The dimension of the factor that these rows belong to."""
        return len(self.normals[next(iter(rows))])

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


def _factors(fibre: Matrix, facets: int, weighed: Matrix) -> list[Matrix]:
    """The lattice as a direct sum whose parts share no facet, and in which the `weighed` forms see
    only the first part. A vector has its values on the facets, and then its coordinates.

    Hermite's form is unique, so it shows each such sum.
    """
    groups: list[tuple[set[int], list[Vector]]] = []
    for vector in hermite_form(fibre, facets)[0]:
        support, members = {i for i in range(facets) if vector[i]}, [vector]
        support |= {-1 for form in weighed if dot(form, vector[facets + 1 :])}
        for group in [group for group in groups if group[0] & support]:
            groups.remove(group)
            support, members = support | group[0], group[1] + members
        groups.append((support, members))
    groups.sort(key=lambda group: min(group[0]))
    factors = []
    for basis in [members for _, members in groups] if groups[1:] else [fibre]:
        values = [vector[:facets] for vector in basis]
        is_skew = len(basis) > 1 and bit_size(values) > SKEW_BITS
        factors.append(matrix_product(reducing_transformation(values), basis) if is_skew else basis)
    return factors


def family_of(polyhedron: Inequalities, parameters: int, weighed: Matrix = ()) -> Family | None:
    """The polyhedron's family, or None if it is clear that no parameters give a lattice point.

    A weight is a function of the linear forms `weighed`, and of the parameters.
    """
    body = _lattice_body(polyhedron)
    if body is None:
        return None
    facets, frame = body
    # A lattice vector is written as its height, parameters, values on the facets, and itself.
    first, k, m = polyhedron.dimension + 1 - parameters, parameters + 1, len(facets)
    vectors = [[x[0], *x[first:], *(row[i] for row in facets), *x] for i, x in enumerate(frame)]
    across, along = hermite_form(vectors, k)
    if along and not Body(len(along), _recession_cone([x[k : k + m] for x in along])).bounded:
        raise UnboundedError("The polyhedron is unbounded when its parameters are fixed.")
    factors = _factors([x[k:] for x in along], m, weighed) if along else []
    own = {
        i: (number, normal)
        for number, basis in enumerate(factors)
        for i, normal in enumerate(transposed(basis)[:m])
        if any(normal)
    }
    offsets, rows = transposed([x[k : k + m] for x in across]), sorted(own)
    return Family(
        [own[i][1] for i in rows],
        [offsets[i] for i in rows],
        [offset for i, offset in enumerate(offsets) if i not in own],
        [x[:k] for x in across],
        [Rows(j for j, i in enumerate(rows) if own[i][0] == n) for n in range(len(factors))],
        [x[k + m :] for x in across] + [x[m:] for basis in factors[:1] for x in basis],
    )


def with_a_factor(family: Family) -> Family:
    """A point becomes the interval from 0 to 1/2, so that there is always a vertex cone."""
    if family.factors:
        return family
    zero = (0,) * family.freedom
    return family._replace(
        normals=[(1,), (-2,)],
        offsets=[(0, *zero), (1, *zero)],
        factors=[Rows({0, 1})],
        embedding=[*family.embedding, [0] * len(family.embedding[0])],
    )


def _recession_cone(fibre: Matrix) -> Matrix:
    """A body with the same rays as each polytope of the family."""
    return [(1, *normal) for normal in distinct_directions(transposed(fibre))]
