"""Where a body comes from, for the methods that work in the input's own coordinates."""

from collections.abc import Collection

from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import Reduced
from lattepy.geometry.vectors import Matrix
from lattepy.light import NamedTuple


class Origin(NamedTuple):
    polyhedron: Inequalities
    frame: Matrix  # of its Reduced
    coordinates: Collection[int]  # of the reduced body, from 1, of which this is the factor


def origin_of(description: object, reduced: Reduced) -> Origin | None:
    if not isinstance(description, Inequalities):
        return None
    return Origin(description, reduced.frame, range(1, len(reduced.frame)))
