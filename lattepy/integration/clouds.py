"""Many points in few variables, for which `reduce` would take longer than the integral.

No method of integration needs a reduced basis, or minds points that are no vertices.
"""

from lattepy.geometry.body import Body
from lattepy.geometry.lattices import affine_lattice, directions_in, integer_kernel
from lattepy.geometry.polyhedron import Generators
from lattepy.geometry.reduction import Reduced
from lattepy.geometry.vectors import Matrix, distinct_directions


def spanned(cloud: Generators) -> Reduced:
    """A body whose `vertices` are all the distinct points."""
    integral = all(row[0] == 1 for row in cloud.rows)
    points: Matrix = (
        [*dict.fromkeys(map(tuple, cloud.rows))] if integral else distinct_directions(cloud.rows)
    )
    frame = affine_lattice(integer_kernel(points, cloud.dimension + 1), cloud.dimension)
    assert frame is not None, "the points solve their own equations"
    if len(frame) <= cloud.dimension:
        points = directions_in(frame, points)
    return Reduced(Body(len(frame) - 1, None, points), frame)
