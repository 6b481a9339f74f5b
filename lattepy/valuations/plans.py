"""The four algorithms, as choices at two stages of one pipeline."""

from typing import NamedTuple

from lattepy.cones.decomposition import Rule
from lattepy.cones.triangulation import System, system_of
from lattepy.geometry.reduction import Shape
from lattepy.options import Options


class Plan(NamedTuple):
    """Which cones are triangulated, and how they are decomposed."""

    triangulate_dual: bool
    homogenized: bool
    rule: Rule

    def systems(self, shape: Shape) -> list[System]:
        pieces = shape.homogenized_pieces if self.homogenized else shape.vertex_pieces
        return [system_of(piece) for piece in pieces(self.triangulate_dual)]

    def __str__(self) -> str:
        cones = "the homogenized cone" if self.homogenized else "vertex cones"
        side = "dual" if self.triangulate_dual else "primal"
        if self.rule.maxdet is None:
            return f"{cones}, {side} triangulation, no decomposition"
        kinds = {0: "dual", None: "irrational primal"}
        kind = kinds.get(self.rule.primal_bias, "cone-by-cone dual or primal")
        return f"{cones}, {side} triangulation, {kind} decomposition, maxdet {self.rule.maxdet}"


def named_plan(options: Options) -> Plan:
    """The plan that the options ask for by name."""
    maxdet = (options.maxdet or 1) if options.decompose else None
    rule = Rule(maxdet, 0 if options.algorithm == "dual" else None, options.shift == "explicit")
    return Plan(options.algorithm != "all-primal", options.homogenize, rule)
