"""Both descriptions of a polyhedron without redundancy, in its own coordinates."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from lattepy.geometry.body import Body
from lattepy.geometry.hull import extreme_generators
from lattepy.geometry.lattices import directions_in, integer_kernel
from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.rationals import Rational
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.geometry.simplex import Program, homogeneous
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    distinct_directions,
    dot,
    identity,
    matrix_product,
    negated,
    primitive,
    transposed,
)
from lattepy.light import cached_property

Row = tuple[int, ...]

FEW_VARIABLES = 4  # in these, a hull has few enough facets to test membership with


def echelon(rows: Matrix) -> dict[int, Row]:
    """The one basis of the rows' span in which each has a positive last entry where the others
    have 0, by the place of that entry.

    >>> echelon([(2, 2, 4), (1, 0, 1)])
    {2: (1, 0, 1), 1: (-1, 1, 0)}
    """
    basis: dict[int, Row] = {}
    for given in rows:
        if any(row := modulo(basis, given)):
            last = max(k for k, x in enumerate(row) if x)
            new = {last: row if row[last] > 0 else negated(row)}
            basis = {k: modulo(new, other) for k, other in basis.items()} | new
    return basis


def modulo(basis: dict[int, Row], row: Vector) -> Row:
    """The primitive direction of the row plus the element of the span that clears the pivots."""
    for k, other in basis.items():
        if factor := row[k]:
            row = primitive([other[k] * x - factor * y for x, y in zip(row, other)])
    return primitive(row)


def _sorted(rows: Iterable[Vector]) -> list[Row]:
    return sorted(distinct_directions(rows))


class Minimal:
    """A polyhedron's irredundant lists, each found when it is asked for.

    Rows are homogeneous and primitive, the constant first.
    """

    def __init__(
        self, given: Description, reduction: Callable[[], Reduced | None] | None = None
    ) -> None:
        """`reduction` finds the reduced form, if the caller has a way to share that."""
        self.given, self.reduction, self.length = given, reduction, given.dimension + 1

    @cached_property
    def reduced(self) -> Reduced | None:
        return self.reduction() if self.reduction else reduce(self.given)

    @property
    def dimension(self) -> int:
        return self.reduced.body.dimension if self.reduced else -1

    @cached_property
    def equations(self) -> dict[int, Row]:
        if self.reduced is None or len(self.reduced.frame) == self.length:
            return {}
        return echelon(integer_kernel(self.reduced.frame, self.length))

    @cached_property
    def inequalities(self) -> list[Row]:
        """Some of the given rows in their order, or else rows without the equations' pivots."""
        if self.reduced is None:
            return [(-1, *[0] * self.given.dimension)]
        body, frame = self.reduced.fresh()
        assert isinstance(body, Body)
        if not body.dimension or not (facets := body.facets()):
            return []
        if isinstance(self.given, Inequalities):
            on_body = map(primitive, matrix_product(self.given.rows, transposed(frame)))
            wanted, kept = set(map(primitive, facets)), dict[Row, Row]()
            for facet, row in zip(on_body, self.given.rows):
                if facet in wanted:
                    kept.setdefault(facet, primitive(row))
            return list(kept.values())
        free = [k for k in range(self.length) if k not in self.equations]
        columns = transposed(frame)
        rows = directions_in([columns[k] for k in free], facets)
        units = identity(self.length)
        return _sorted(matrix_product(rows, [units[k] for k in free]) if self.equations else rows)

    @cached_property
    def lines(self) -> dict[int, Row]:
        given = self.given
        if self.reduced is None:
            return {}
        if isinstance(given, Inequalities):
            height = [1] + [0] * given.dimension
            return echelon(integer_kernel([height, *given.equations, *given.rows], self.length))
        rays = distinct_directions(row for row in given.rows if not row[0])
        both_ways = [*rays, *given.lines, *map(negated, given.lines)]
        if not both_ways:
            return {}
        reversible = Program(self.length, homogeneous(both_ways)).hidden_equations()
        return echelon([both_ways[k] for k in reversible])

    @cached_property
    def generators(self) -> list[Row]:
        """The vertices (q, p) and the extreme rays (0, r), with 0 in the lines' pivots."""
        given, reduced = self.given, self.reduced
        if reduced is None:
            return []
        if isinstance(given, Generators) and (given.lines or not all(r[0] for r in given.rows)):
            return _sorted(extreme_generators(_sorted(modulo(self.lines, r) for r in given.rows)))
        if isinstance(given, Inequalities) and self.lines:
            units = identity(self.length)
            section = [*given.equations, *(units[k] for k in self.lines)]
            reduced = reduce(given._replace(equations=section))
        assert reduced is not None
        body, frame = reduced.fresh()
        assert isinstance(body, Body)
        return _sorted(matrix_product(body.vertices(), frame) if body.dimension else frame)

    @cached_property
    def vertices(self) -> list[tuple[Rational, ...]]:
        return sorted(
            tuple([Fraction(x, q) if x % q else x // q for x in p])
            for q, *p in self.generators
            if q
        )

    def points(self, interior: bool = False) -> Iterator[Row]:
        from lattepy.counting.enumeration.listing import points

        return points(self.reduced and self.reduced.fresh(), interior, self.given)

    def contains(self, point: Vector, interior: bool) -> bool:
        """Whether the point (q, p) lies in the polyhedron, or in its relative interior."""
        given = self.given
        if isinstance(given, Generators) and given.dimension > FEW_VARIABLES:
            return _in_hull(given, point, interior)
        _, rows, equations = self.irredundant() if interior else self.as_inequalities()
        on_hull = not any(dot(row, point) for row in equations)
        return on_hull and all(dot(row, point) >= interior for row in rows)

    def irredundant(self) -> Inequalities:
        return Inequalities(self.given.dimension, self.inequalities, [*self.equations.values()])

    def as_inequalities(self) -> Inequalities:
        return self.given if isinstance(self.given, Inequalities) else self.irredundant()


def _in_hull(given: Generators, point: Vector, interior: bool) -> bool:
    """Whether the point lies in the hull of the generators, by Farkas's lemma.

    No form that is nonnegative on the hull may be negative at the point. For the interior, one that
    vanishes at the point must vanish everywhere.
    """
    rows = [negated(point), *given.rows, *given.lines, *map(negated, given.lines)]
    zero = Program(len(point), homogeneous(rows)).hidden_equations()
    return len(zero) == len(rows) if interior else 0 in zero
