"""The input of Lasserre's recursion, which finds a volume from the rows alone.

The kernel takes sparse rows in a box, and puts the origin at the box's lower corner. Only rows
that miss the origin are followed. So the box is first turned to put a good corner there.
"""

from collections import deque
from fractions import Fraction
from math import gcd, lcm, sqrt

from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import Vector, identity, matrix_product, primitive, transposed
from lattepy.integration.problem import Integral
from lattepy.light import NamedTuple

MARGIN = 3  # a corner that is so many times further from the rows than another is not tried
SHORT = 16  # among longer directions, few bounds are whole under any dilation

Row = tuple[int, list[tuple[int, int]]]  # a constant, and (variable, coefficient) in order


class BoxedSystem(NamedTuple):
    """Rows in the box 0 <= x <= widths. The body's volume is `scale` times theirs."""

    widths: Vector
    rows: list[Row]
    scale: Fraction

    def value(self, row: Row, corner: Vector) -> int:
        """A corner has 1 for each variable that is at its upper bound, and else 0."""
        return row[0] + sum([a * self.widths[j] for j, a in row[1] if corner[j]])

    def distance(self, row: Row, corner: Vector) -> float:
        """A measure that is 0 if the row is tight at the corner, and rises steeply from there.

        A row in one variable counts for less, since any corner is on as many of the box's sides.
        """
        span = sum([abs(a) * self.widths[j] for j, a in row[1]])
        return sqrt(abs(self.value(row, corner)) / span) / (1 if row[1][1:] else 2)

    def corner(self, start: int) -> list[int]:
        """A corner that is on many rows, or near them, with the first variable at this end.

        The others follow breadth first, each to suit the rows that it completes.
        """
        rows_of: list[list[int]] = [[] for _ in self.widths]
        for i, (_, terms) in enumerate(self.rows):
            for j, _ in terms:
                rows_of[j].append(i)
        missing = [len(terms) for _, terms in self.rows]
        corner, unseen = [start] * len(rows_of), dict.fromkeys(reversed(range(len(rows_of))), True)
        queue: deque[int] = deque()
        while queue or unseen:
            j, completed = queue.popleft() if queue else unseen.popitem()[0], []
            for i in rows_of[j]:
                row = self.rows[i]
                if missing[i] == len(row[1]):
                    queue += [k for k, _ in row[1] if unseen.pop(k, False)]
                missing[i] -= 1
                completed += [row] * (missing[i] == 0)
            if any(terms[1:] for _, terms in completed):
                before, corner[j] = (
                    sum([self.distance(row, corner) for row in completed]),
                    1 - start,
                )
                if sum([self.distance(row, corner) for row in completed]) >= before:
                    corner[j] = start
        return corner

    def from_both_ends(self) -> "list[BoxedSystem | None]":
        """Seen from the corner for each start, unless the other is the same or much better."""
        first, second = corners = [self.corner(0), self.corner(1)]
        x, y = (sum([self.distance(row, each) for row in self.rows]) for each in corners)
        return [
            self.seen_from(first) if x <= MARGIN * y + 1 else None,
            self.seen_from(second) if y <= MARGIN * x + 1 and second != first else None,
        ]

    def seen_from(self, corner: Vector) -> "BoxedSystem":
        """Reflected, so that this corner is the origin."""
        rows: list[Row] = [
            (self.value(row, corner), [(j, -a if corner[j] else a) for j, a in row[1]])
            for row in self.rows
        ]
        return self._replace(rows=rows)


def _in_given_coordinates(integral: Integral) -> Body:
    """The body, but without a change of basis that long coefficients have brought about.

    They may all have been in redundant rows, and the input's own coordinates are the sparse ones.
    """
    body, given, frame = integral.body, integral.description, integral.frame
    d = body.dimension
    if frame is None or not isinstance(given, Inequalities) or given.dimension > d:
        return body
    if [[*row[1:]] for row in frame[1:]] == [[*row] for row in identity(d)]:
        return body
    images = (
        tuple(primitive(row)) for row in matrix_product(given.rows, transposed(frame)) if any(row)
    )
    originals = dict(zip(images, (row for row in given.rows if any(row))))
    return Body(d, [primitive(originals[tuple(facet)]) for facet in body.facets()])


def boxed_system(integral: Integral) -> BoxedSystem:
    """The body, dilated so that its rows' directions are primitive and the box fits closely."""
    body = _in_given_coordinates(integral)
    d, facets = body.dimension, body.facets()
    lengths = [gcd(*row[1:]) for row in facets]
    short = all(max(map(abs, row[1:])) < SHORT * k for row, k in zip(facets, lengths))
    stretch = lcm(*lengths) if short else 1
    if stretch > 1:
        body = Body(d, [primitive([stretch * b, *a]) for b, *a in facets])
    lows, highs = zip(*body.box())
    rows = []
    for b, *a in body.facets():
        terms = [(j, x) for j, x in enumerate(a) if x]
        rows.append((b + sum([x * lows[j] for j, x in terms]), terms))
    widths = [high - low for low, high in zip(lows, highs)]
    unit = gcd(*widths, *(b for b, _ in rows))
    scaled: list[Row] = sorted([(b // unit, terms) for b, terms in rows], key=lambda row: row[1])
    return BoxedSystem([w // unit for w in widths], scaled, Fraction(unit, stretch) ** d)
