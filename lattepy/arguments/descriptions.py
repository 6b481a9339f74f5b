"""The rows and points that `Polyhedron`'s constructors are given, as descriptions in integers."""

from collections.abc import Callable
from functools import cache

from lattepy.arguments import PLAIN, Rows, given_dimension, matrices, truth
from lattepy.errors import InputError
from lattepy.geometry.polyhedron import Generators, Inequalities
from lattepy.geometry.rationals import cleared
from lattepy.geometry.vectors import identity
from lattepy.light import Any
from lattepy.limits import MOST_DIMENSIONS


def _integer_rows(rows: Any, start: tuple[int, ...] = ()) -> list[list[int]] | None:
    """Each row after `start`, if they are of one length and hold Python's or NumPy's ints."""
    if type(rows) not in PLAIN:
        if type(rows).__name__ != "ndarray" or rows.ndim != 2 or rows.dtype.kind not in "iu":
            return None
        rows = rows.tolist()
    return _row_copier()(rows, start)


@cache
def _row_copier() -> Callable[[Any, tuple[int, ...]], list[list[int]] | None]:
    """Imported once, on demand: an import statement in each call would slow small counts."""
    from lattepy.kernel.scanner import copied_rows

    return copied_rows


def _only_rows(dimension: object, floats: object, first: object, second: object = ()) -> bool:
    """Whether a constructor's other arguments are left out, as on most small polytopes."""
    plain = dimension is floats is None and type(first) is type(second) is tuple
    return plain and not first and not second


def inequalities(
    rows: Rows, equations: Rows, nonnegative: bool, dimension: int | None, floats: str | None
) -> Inequalities:
    """The description that the arguments of `Polyhedron.from_inequalities` give."""
    if _only_rows(dimension, floats, equations) and (plain := _integer_rows(rows)):
        length, parts = len(plain[0]), [plain, []]
    else:
        d = given_dimension(dimension)
        length, given = matrices(None if d is None else d + 1, rows, equations, floats=floats)
        parts = [[cleared(row)[0] for row in part] for part in given]
    if not 0 < length <= MOST_DIMENSIONS + 1:
        raise InputError(f"a row has a constant and up to {MOST_DIMENSIONS} coefficients")
    signs = identity(length)[1:] if truth(nonnegative, "nonnegative") else []
    return Inequalities(length - 1, parts[0] + signs, parts[1])


def generators(
    points: Rows, rays: Rows, lines: Rows, dimension: int | None, floats: str | None
) -> Generators:
    """The description that the arguments of `Polyhedron.from_vertices` give."""
    if _only_rows(dimension, floats, rays, lines) and (plain := _integer_rows(points, (1,))):
        return Generators(len(plain[0]) - 1, plain, [])
    length, parts = matrices(given_dimension(dimension), points, rays, lines, floats=floats)
    vertices, directions, both_ways = (
        [cleared([height, *row])[0] for row in part] for height, part in zip((1, 0, 0), parts)
    )
    return Generators(length, vertices + directions, both_ways)
