"""The four algorithms, as choices at two stages of one pipeline."""

from math import inf

from lattepy.cones.decomposition import Rule
from lattepy.cones.triangulation import System, system_of
from lattepy.errors import OptionError
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Shape
from lattepy.geometry.vectors import bit_size
from lattepy.light import NamedTuple
from lattepy.options import Options

WALK_BITS = 64  # in a product of d entries
TWIN_MAXDET = 100  # where Python stops, in a dual decomposition by cost


class Plan(NamedTuple):
    """Which cones are triangulated, and how they are decomposed."""

    triangulate_dual: bool
    homogenized: bool
    rule: Rule

    def systems(self, shape: Shape) -> list[System]:
        pieces = shape.homogenized_pieces if self.homogenized else shape.vertex_pieces
        return [system_of(piece) for piece in pieces(self.triangulate_dual)]

    def without_characters(self) -> "Plan":
        """In place of the automatic plan, the one that earlier releases' checkpoints hold."""
        if not (self.rule.by_cost and self.rule.bias):
            return self
        return self._replace(rule=self.rule._replace(characters=False, by_cost=False))

    def __str__(self) -> str:
        cones = "the homogenized cone" if self.homogenized else "vertex cones"
        side = "dual" if self.triangulate_dual else "primal"
        if self.rule.explicit_shift:
            cones += " shifted explicitly"
        if self.rule.maxdet is None:
            sums = ", character sums" * self.rule.characters
            return f"{cones}, {side} triangulation, no decomposition{sums}"
        if self.rule.characters:
            kind = "cone-by-cone dual or primal" if self.rule.bias else "dual"
            stop = "stopping by cost" if self.rule.by_cost else f"maxdet {self.rule.maxdet}"
            return f"{cones}, {side} triangulation, {kind} decomposition, character sums, {stop}"
        kinds = {0: "dual", inf: "irrational primal"}
        kind = kinds.get(self.rule.bias, "cone-by-cone dual or primal")
        return f"{cones}, {side} triangulation, {kind} decomposition, maxdet {self.rule.maxdet}"


def named_plan(options: Options) -> Plan:
    """The plan that the options ask for by name."""
    if options.algorithm == "sweep":
        raise OptionError("the sweep serves only counts, Ehrhart functions and optima")
    if options.algorithm == "characters":
        return Plan(True, options.homogenize, _character_rule(options))
    maxdet = (options.maxdet or 1) if options.decompose else None
    primal = options.algorithm != "dual"
    rule = Rule(maxdet, inf if primal else 0, 1, primal and options.shift == "explicit")
    return Plan(options.algorithm != "all-primal", options.homogenize, rule)


def _character_rule(options: Options) -> Rule:
    if options.shift == "explicit":
        raise OptionError("character sums stay in the dual, so they take no irrational shift")
    if options.decompose and options.maxdet is None:
        return Rule(TWIN_MAXDET, 0, characters=True, by_cost=True)
    return Rule(options.maxdet if options.decompose else None, 0, characters=True)


def automatic_rule(bound: int, many_apexes: bool) -> Rule:
    """Each cone is listed, summed, turned or split as the cost model advises.

    The numbers serve where there is no model: a point costs more with each prime and each apex,
    while a cone costs about the same. Checkpoints hold them.
    """
    primes = bound.bit_length() // 48 + 1
    maxdet = max((300 if many_apexes else 4000) // (1 + primes), 20)
    return Rule(maxdet, bias=50, power=2, characters=True, by_cost=True)


def facets_are_small(body: Body) -> bool:
    """Whether pivots on the facets are quick: they are few, or likely to fit in the kernel."""
    facets, d = body.facets(), body.dimension
    return len(facets) <= 8 * d or bit_size(facets) * d <= WALK_BITS


def has_few_facets(body: Body) -> bool:
    """Whether the facets are given, or else are few and no dearer than each vertex's edges."""
    if body.given_by_facets:
        return True
    count = len(body.vertices())
    work = 4_000_000 + 2000 * count * count * body.dimension
    found = body.conversion.ends_within(work, most=8 * count)
    return found and len(body.facets()) <= 3 * count and facets_are_small(body)
