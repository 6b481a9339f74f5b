"""Polyhedra given by LattE's intermediate inputs: lists of cones instead of one body."""

from collections.abc import Sequence
from functools import cached_property

from lattepy.errors import InputError, OptionError, UnboundedError
from lattepy.geometry.body import Box, Piece, box_around, cone_piece
from lattepy.geometry.hull import extreme_generators, extreme_rays
from lattepy.geometry.polyhedron import Generators
from lattepy.geometry.simplex import Program, homogeneous
from lattepy.geometry.vectors import Matrix, Vector, distinct_directions, negated
from lattepy.light import NamedTuple


class ListedCone(NamedTuple):
    """A cone at the apex (q, p), by its rays or, failing those, its inner facet normals."""

    coefficient: int
    apex: Vector
    rays: Matrix
    normals: Matrix
    place: str = ""  # where it was read, for messages

    def generators(self, dual: bool) -> Matrix:
        """The irredundant normals (dual) or rays of a pointed, full-dimensional cone."""
        given = distinct_directions(self.rays or self.normals)
        program = Program(len(self.apex) - 1, homogeneous(given))
        if program.rank < program.dimension or program.hidden_equations():
            raise InputError(f"{self.place}: the cone must be pointed and full-dimensional")
        return extreme_rays(given) if dual == bool(self.rays) else extreme_generators(given)

    def piece(self, dual: bool) -> Piece:
        return cone_piece(dual, self.generators(dual), self.apex, self.coefficient)


class ConeList:
    """Signed cones that add up to a polyhedron's vertex cones, or to the cone over it.

    Their generating functions are added as they are. Homogenized cones have their height first.
    """

    def __init__(self, cones: Sequence[ListedCone], homogenized: bool) -> None:
        self.cones, self.homogenized = cones, homogenized
        self.dimension = len(cones[0].apex) - 1 - homogenized

    @cached_property
    def hull(self) -> Matrix:
        """Points (q, p) among which are all the vertices."""
        if not self.homogenized:
            return [cone.apex for cone in self.cones]
        points = [ray for cone in self.cones for ray in cone.generators(False) if ray[0] > 0]
        return points or [self.cones[0].apex[:-1]]

    @cached_property
    def bounded(self) -> bool:
        """False if the cones show a ray. Where they cannot, a count fails its check instead."""
        if self.homogenized:
            return len(self.cones) > 1 or all(ray[0] > 0 for ray in self.cones[0].generators(False))
        if any(cone.coefficient != 1 for cone in self.cones):
            return True
        normals = distinct_directions(row for cone in self.cones for row in cone.generators(True))
        program = Program(self.dimension, homogeneous(normals))
        return len(program.hidden_equations()) == len(normals)

    def box(self) -> Box:
        return box_around(self.hull)

    def dilated(self, numerator: int, denominator: int) -> "ConeList":
        """The cones of the dilate by a positive factor."""

        def scaled(rows: Matrix, first: int, others: int) -> Matrix:
            return [[row[0] * first, *(x * others for x in row[1:])] for row in rows]

        cones = [
            cone._replace(
                rays=scaled(cone.rays, denominator, numerator),
                normals=scaled(cone.normals, numerator, denominator),
            )
            if self.homogenized
            else cone._replace(apex=scaled([cone.apex], denominator, numerator)[0])
            for cone in self.cones
        ]
        return ConeList(cones, self.homogenized)

    def polytope(self) -> Generators:
        """The polytope itself, for the computations that do not add up cones."""
        if not self.bounded:
            raise UnboundedError
        if self.homogenized and len(self.cones) > 1:
            raise OptionError("this needs cones that subdivide the cone over a polytope")
        return Generators(self.dimension, self.hull)

    def vertex_pieces(self, dual: bool) -> list[Piece]:
        if self.homogenized:
            raise OptionError("this needs vertex cones, but the input is a homogenized cone")
        return [cone.piece(dual) for cone in self.cones]

    def homogenized_pieces(self, dual: bool) -> list[Piece]:
        if not self.homogenized:
            raise OptionError("vertex cones cannot be homogenized")
        return [cone.piece(dual) for cone in self.cones]


def polar_cones(cones: Sequence[ListedCone]) -> list[ListedCone]:
    """Exchange rays and outer normals."""
    return [
        cone._replace(rays=list(map(negated, cone.normals)), normals=list(map(negated, cone.rays)))
        for cone in cones
    ]
