"""A short path into the kernel for small polytopes, where choosing a method costs more than any.

The vertices go straight to the kernel's hull and to its search over vertices, each with a budget
about as large as the fixed cost of the general path. An answer of None leaves the question, and
any error, to that path.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import chain
from math import factorial, gcd, inf, lcm, prod

from lattepy.errors import NotIntegralError, VerificationError, WordOverflow
from lattepy.geometry.polyhedron import Description, Inequalities
from lattepy.geometry.rationals import Rational
from lattepy.geometry.reduction import in_own_lattice
from lattepy.geometry.vectors import Matrix, Vector, bit_size, combination, identity, negated
from lattepy.kernel.exact import Boundary, DoubleDescription
from lattepy.kernel.hull_search import HullSearch, is_full_polytope
from lattepy.kernel.writer import Points
from lattepy.light import NamedTuple

MOST_ROWS, MOST_VARIABLES, MOST_DILATES = 200, 20, 100
WORK = 40_000  # times the square of the rows' length: the budget of each step
LONGEST = 8  # longer rows get no more, since the general path's fixed cost hardly grows
MANY_POINTS = 6  # for each dimension: it pays to drop those that are no vertices
LINE_WORK = 200  # to find the ends of a line of lattice points
FEW_LINES = 2000  # of lattice points across the box: a better basis could not save much
THIN = 8  # a box is poorly filled if it is this much larger than the normalized volume
FRAME_BITS = 56  # so that no coordinate of a point passes the writer's 126 bits
POINTS_AT_A_TIME = 1024


class Hull(NamedTuple):
    points: Matrix  # the vertices, and perhaps other lattice points
    volume: Rational  # times the dimension's factorial
    period: int  # the common denominator of the vertices


def small_polytope(description: object) -> "Small | None":
    """The polytope for the short path, if it is small, bounded and more than a point."""
    if not isinstance(description, Description):
        return None
    d, rows, both_ways = description
    if d > MOST_VARIABLES or len(rows) + len(both_ways) > MOST_ROWS:
        return None
    if isinstance(description, Inequalities):
        rows = _generators([*both_ways, *map(negated, both_ways), *rows, [1] + [0] * d])
    elif both_ways:
        return None
    if rows and d and is_full_polytope(rows):
        return Small(rows, None)
    if not rows or any(row[0] <= 0 for row in rows):
        return None
    frame, points = in_own_lattice(rows, d)
    return Small(points, frame) if len(frame) > 1 else None


def _budget(rows: Matrix) -> int:
    return WORK * min(len(rows[0]), LONGEST) ** 2


def _generators(rows: Matrix) -> Matrix:
    """The extreme rays of the rows' cone; none if it has a line, or if they are not soon found."""
    cone, width = DoubleDescription(rows), len(rows[0])
    return cone.facets() if cone.rank == width and cone.advance(_budget(rows), MOST_ROWS) else []


class Small:
    """The hull of points (q, p) that span their space, placed by a frame as a `Reduced` is.

    Threads may share it, since each question makes its own objects of the kernel.
    """

    def __init__(self, points: Matrix, frame: Matrix | None, is_reduced: bool = False) -> None:
        self.generators, self.frame, self.is_reduced = points, frame, is_reduced
        self.dimension, self.stride = len(points[0]) - 1, frame[0][0] if frame else 1
        self.budget = _budget(points)
        self.known_hull: Hull | None = None
        self.known_h_star: list[int] | None = None

    def count(self, interior: bool) -> int | None:
        if self.stride > 1:
            return 0
        found = self.search([-1 if interior else 1])
        return found and found[0][0]

    def points(self, interior: bool) -> Iterator[tuple[int, ...]] | None:
        if self.stride > 1:
            return iter(())
        if (found := self.search([-1 if interior else 1], listing=True)) is None:
            return None
        (count,), segments, frame = found
        writer = Points(frame)
        writer.load(segments)
        if count <= POINTS_AT_A_TIME:
            return iter(writer.tuples(count))
        return chain.from_iterable(iter(lambda: writer.tuples(POINTS_AT_A_TIME), []))

    def volume(self) -> Fraction | None:
        hull, d = self.hull(), self.dimension
        return hull and Fraction(hull.volume, factorial(d) * self.stride**d)

    def h_star(self, interior: bool) -> list[int] | None:
        if self.stride > MOST_DILATES or (own := self.own_h_star()) is None:
            return None
        spread = [0] * (len(own) * self.stride + 1)
        spread[:: self.stride] = [0, *reversed(own)] if interior else [*own, 0]
        while not spread[-1]:
            spread.pop()
        return spread

    def ehrhart_polynomial(self, interior: bool) -> list[Fraction] | None:
        if self.stride > 1 or ((hull := self.hull()) and hull.period > 1):
            raise NotIntegralError
        if (own := self.own_h_star()) is None:
            return None
        d = self.dimension
        sign, whole = (-1 if interior else 1), factorial(d)
        scaled = combination(own, _binomials(d))
        return [Fraction(x * sign ** (d - k), whole) for k, x in enumerate(scaled)]

    def own_h_star(self) -> list[int] | None:
        """The h*-vector before the frame, with its zeros: q (d + 1) entries, for the period q.

        The first dilates give the first entries. By reciprocity their interiors give the last
        ones, backwards. The sum is the normalized volume times q^(d + 1), which gives the middle.
        """
        if self.known_h_star is None and (hull := self.hull()):
            q, order = hull.period, self.dimension + 1
            if q * order > MOST_DILATES:
                return None
            closed, inner = (q * order - 2) // 2, (q * order - 1) // 2
            found = self.search([*range(1, closed + 1), *range(-1, -inner - 1, -1)])
            if found is None:
                return None
            first, last = [1, *found[0][:closed]], found[0][closed:]
            for series in (first, last):  # times (1 - z^q)^order
                for k in [*range(len(series) - 1, q - 1, -1)] * order:
                    series[k] -= series[k - q]
            entries = [*first, int(hull.volume * q**order) - sum(first) - sum(last), *last[::-1]]
            if min(entries) < 0:
                raise VerificationError("the h*-vector has a negative entry")
            self.known_h_star = entries
        return self.known_h_star

    def hull(self) -> Hull | None:
        """The hull, from the simplices of its boundary, each joined to the first point."""
        if self.known_hull is None:
            points, d = self.generators, self.dimension
            boundary = Boundary(points)
            if not boundary.advance(self.budget, inf):
                return None
            dets, heights = boundary.heights(points[0]), [point[0] for point in points]
            volume: Rational = sum(dets)
            if (period := lcm(*heights)) > 1 or len(points) > MANY_POINTS * d:
                points = [points[k] for k in boundary.extreme_rows()]
            if period > 1:
                corners = map([period // q for q in heights].__getitem__, boundary.simplices())
                total = sum(map(prod, zip(dets, *[corners] * d)))
                volume = Fraction(total, heights[0] * period**d)
                period = lcm(*[point[0] // gcd(*point) for point in points])
            self.known_hull = Hull(points, volume, period)
        return self.known_hull

    def search(
        self, factors: Vector, listing: bool = False
    ) -> tuple[list[int], bytes, Matrix] | None:
        """The counts of `HullSearch.count_dilates`; for a listing, its segments and their frame.

        The search visits each line of lattice points in the widest direction that meets a dilate.
        """
        d, points = self.dimension, self.generators
        if len(points) > MANY_POINTS * d and (hull := self.hull()):
            points = hull.points
        try:
            search = HullSearch(points, False, listing)
            axes, (widest, *others) = search.sort_axes(), search.widths
            growth = abs(factors[-1]) ** (d - 1) if factors else 0
            if prod(others) * growth > FEW_LINES and (hull := self.hull()):
                if (
                    not self.is_reduced
                    and prod([w - 1 for w in search.widths]) > THIN * hull.volume
                ):
                    return self.in_reduced_basis(hull).search(factors, listing)
                if LINE_WORK * growth * hull.volume > self.budget * widest * factorial(d):
                    return None
            counts = search.count_dilates(factors, self.budget)
        except WordOverflow:
            return None
        if counts is None or not listing:
            return None if counts is None else (counts, b"", ())
        if self.frame and bit_size(self.frame) > FRAME_BITS:
            return None
        origin, *basis = [row[1:] for row in self.frame] if self.frame else _own_frame(d)
        return counts, search.take_segments(), [origin, *[basis[k] for k in axes]]

    def in_reduced_basis(self, hull: Hull) -> "Small":
        from lattepy.counting.enumeration.vertices import hull_job

        job = hull_job(hull.points, False)
        other = Small(job.vertices, job.placement(self.frame) if self.frame else job.frame, True)
        other.known_hull = hull._replace(points=job.vertices)
        return other


@cache
def _own_frame(d: int) -> Matrix:
    return [row[1:] for row in identity(d + 1)]


@cache
def _binomials(d: int) -> Matrix:
    """Row i has the coefficients in t of d! binomial(t + d - i, d), which multiplies h*_i."""
    rows = []
    for i in range(d + 1):
        row = [1]
        for root in range(1 - i, d + 1 - i):
            row = [root * x + y for x, y in zip([*row, 0], [0, *row])]
        rows.append(row)
    return rows
