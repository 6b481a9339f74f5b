"""Removing variables by equations in two of them, with the map back to the input.

The integer solutions of a x + b y = c lie on a line, so x and y are affine functions of one
integer. Every variable of the input thus stays a function of at most one that is left, and a
product over the input's variables is still a product over those.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from lattepy.counting.sparse.system import (
    OPEN,
    Infeasible,
    Interval,
    Row,
    System,
    divided,
    meet,
    presolved,
)
from lattepy.light import NamedTuple

MOST_ROUNDS = 12  # each passes over all rows, and may leave new equations in two variables


class Image(NamedTuple):
    """offset + factor * y[variable]. With the factor 0, the variable may be none of the system."""

    offset: int
    factor: int
    variable: int

    def after(self, inner: "Image") -> "Image":
        """This function, with `inner` in the place of its variable."""
        offset, factor, _ = self
        return Image(offset + factor * inner.offset, factor * inner.factor, inner.variable)


class Presolved(NamedTuple):
    """A system whose integer points y correspond one to one to those of the input."""

    system: System
    images: Mapping[int, Image]  # of each variable of the input, in their order

    def point(self, y: Mapping[int, int]) -> list[int]:
        """The point of the input for a point of the system."""
        return [offset + (factor and factor * y[v]) for offset, factor, v in self.images.values()]

    def gains(self, form: Sequence[int]) -> dict[int, int]:
        """A linear form of the input in the system's variables, but for a constant."""
        gains = dict.fromkeys(self.system.box, 0)
        for variable, (_, factor, v) in self.images.items():
            if factor:
                gains[v] += factor * form[variable]
        return gains


def translated(system: System, origin: Mapping[int, int]) -> Presolved:
    """For a system in the input's own variables, which are counted from the origin."""
    return Presolved(
        system, {v: Image(x, int(v in system.box), v) for v, x in sorted(origin.items())}
    )


def _line(a: int, b: int, c: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The solutions of a x + b y = c, as the offset and the factor of x and of y.

    >>> _line(2, 3, 7)
    ((2, 3), (1, -2))
    """
    common = gcd(a, b) if b > 0 else -gcd(a, b)
    if c % common:
        raise Infeasible
    a, b, c = a // common, b // common, c // common
    x = c * pow(a, -1, b) % b
    return (x, b), ((c - a * x) // b, -a)


def _solutions(equations: Iterable[Row], variables: Iterable[int]) -> dict[int, Image]:
    """Solves a spanning forest of the equations, always renaming the smaller of two trees."""
    images = {v: Image(0, 1, v) for v in variables}
    trees = {v: [v] for v in images}
    for ((u, a), (v, b)), (c, _) in equations:
        x, y = images[u], images[v]
        if x.variable == y.variable:
            continue
        if len(trees[x.variable]) < len(trees[y.variable]):
            x, y, a, b = y, x, b, a
        assert c is not None
        line = _line(a * x.factor, b * y.factor, c - a * x.offset - b * y.offset)
        for root, (offset, factor) in zip((x.variable, y.variable), line):
            if (inner := Image(offset, factor, x.variable)) != (0, 1, root):
                images.update({w: images[w].after(inner) for w in trees[root]})
        trees[x.variable] += trees.pop(y.variable)
    return images


def _rewritten(row: Row, images: Mapping[int, Image]) -> Row:
    constant = 0
    terms: dict[int, int] = {}
    for variable, a in row.terms:
        offset, factor, v = images[variable]
        constant += a * offset
        terms[v] = terms.get(v, 0) + a * factor
    kept = sorted([term for term in terms.items() if term[1]])
    return Row(tuple(kept), divided(row.interval, constant, 1))


def without_short_equations(start: Presolved) -> Presolved:
    """The same points in fewer variables. It may raise Infeasible."""
    system, images = start
    for _ in range(MOST_ROUNDS):
        short = [r for r in system.rows if len(r.terms) == 2 and r.interval[0] == r.interval[1]]
        if not short:
            break
        solved = _solutions(short, system.box)
        hints: dict[int, Interval] = {}
        for variable, (offset, factor, v) in solved.items():
            hints[v] = meet(hints.get(v, OPEN), divided(system.box[variable], offset, factor))
        bounds = [Row(((v, 1),), interval) for v, interval in system.given.items()]
        rows = [_rewritten(row, solved) for row in (*system.rows, *bounds)]
        result = presolved(rows, dict(sorted(hints.items())))
        assert not isinstance(result, list), "the hints are a box"
        system, moved = translated(*result)
        solved = {v: image.after(moved[image.variable]) for v, image in solved.items()}
        images = {v: x.after(solved[x.variable]) if x.factor else x for v, x in images.items()}
    return Presolved(system, images)
