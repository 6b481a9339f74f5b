"""A polyhedron's cones, in the form that LattE holds them before it triangulates."""

from collections.abc import Iterator, Sequence

from lattepy.api import Polyhedron
from lattepy.errors import InputError
from lattepy.geometry.body import Body
from lattepy.geometry.cone_lists import ListedCone, polar_cones
from lattepy.geometry.lattices import directions_in
from lattepy.geometry.reduction import Reduced, Shape
from lattepy.geometry.vectors import matrix_product, transposed
from lattepy.io.cone_files import cone_text, height_moved
from lattepy.options import Options


def listed_shape(reduced: Reduced) -> Shape:
    """The shape in the input's coordinates if it is full-dimensional, else in its own lattice."""
    body, frame = reduced
    if not isinstance(body, Body) or len(frame) < len(frame[0]):
        return body
    if body.given_by_facets:
        facets = directions_in(transposed(frame), body.facets())
        return Body(body.dimension, facets, None, body.use_cddlib)
    return Body(body.dimension, None, matrix_product(body.vertices(), frame), body.use_cddlib)


def listed_cones(shape: Shape, homogenized: bool, by_facets: bool) -> Sequence[ListedCone]:
    """A shape's cones, by their facets or rays. A homogenized one has its height last."""
    if not isinstance(shape, Body):
        homogenized = shape.homogenized
        found = [(c.coefficient, c.apex, c.generators(by_facets)) for c in shape.cones]
    elif shape.has_line:
        raise InputError("The polyhedron contains a line, so it has no vertex.")
    elif homogenized:
        vectors = shape.homogenized_facets() if by_facets else shape.vertices()
        found = [(1, [1] + [0] * (shape.dimension + 1), vectors)]
    else:
        at = shape.facets_at if by_facets else shape.edges_at
        found = [(1, v, at(v)) for v in shape.vertices() if v[0] and shape.dimension]
    cones = [
        ListedCone(sign, apex, () if by_facets else vectors, vectors if by_facets else ())
        for sign, apex, vectors in found
    ]
    return [height_moved(cone, to_front=False) for cone in cones] if homogenized else cones


def printed_cones(polyhedron: Polyhedron, options: Options) -> Iterator[str]:
    """The polar cones, unless the algorithm is all-primal."""
    if reduced := polyhedron._shape(options):
        dual = options.algorithm != "all-primal"
        cones = listed_cones(listed_shape(reduced), options.homogenize, dual)
        yield from map(cone_text, polar_cones(cones) if dual else cones)
        yield "\n"
