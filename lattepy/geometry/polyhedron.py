"""The two descriptions of a polyhedron. Rows are homogeneous, the constant first."""

from lattepy.geometry.vectors import Matrix
from lattepy.light import NamedTuple


class Inequalities(NamedTuple):
    """The x with b + <a, x> >= 0 for each row (b, a), and = 0 for each equation."""

    dimension: int
    rows: Matrix
    equations: Matrix = ()


class Generators(NamedTuple):
    """The convex hull of the points p/q for rows (q, p), plus rays (0, r) and lines (0, l)."""

    dimension: int
    rows: Matrix
    lines: Matrix = ()


Description = Inequalities | Generators


def dilated(polyhedron: Description, numerator: int, denominator: int = 1) -> Description:
    """The polyhedron times a rational. For the factor 0 it must not be empty."""
    if isinstance(polyhedron, Generators):
        rows = [
            [q * denominator, *(x * numerator for x in p)] if q else [q, *p]
            for q, *p in polyhedron.rows
        ]
        return polyhedron._replace(rows=rows)
    inequalities, equations = (
        [[b * numerator, *(x * denominator for x in a)] for b, *a in part]
        for part in (polyhedron.rows, polyhedron.equations)
    )
    return Inequalities(polyhedron.dimension, inequalities, equations)
