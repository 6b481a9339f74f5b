"""How checkpoints hold the jobs of cones; formats/checkpoint.md specifies it.

Every list here is a stored format. The classes may change, and these lists may not.
"""

from lattepy.cones.cone import Cone, cone_from
from lattepy.cones.stream import ConeUnit, Listed, SingleBasis, Subtree
from lattepy.cones.triangulation import System
from lattepy.execution.units import Codec
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.counting.barvinok.job import CountingJob

SUBTREE, BASIS, CONE, LISTED = range(4)


def system_data(s: System) -> list[Any]:
    return [s.dual, s.sign, s.rows, s.lines, s.det, s.stretch, s.shrink, s.apex]


def _cone_data(cone: Cone) -> list[Any]:
    apexes = [[apex.bounds, apex.denominator, apex.strict] for apex in cone.apexes]
    forms = [[form.values, form.origins, form.modulus] for form in cone.forms]
    family = [cone.family.period, cone.family.first, cone.family.slope]
    return [
        cone.dual,
        cone.sign,
        cone.det,
        cone.lattice,
        apexes,
        forms,
        family,
        cone.depth,
        cone.part,
    ]


def cone_unit_data(unit: ConeUnit) -> list[Any]:
    if isinstance(unit, Cone):
        return [CONE, _cone_data(unit)]
    if isinstance(unit, Listed):
        return [LISTED, unit.system, unit.rows]
    return [SUBTREE if isinstance(unit, Subtree) else BASIS, unit.system, unit.path]


def cone_unit_from(data: list[Any]) -> ConeUnit:
    if data[0] == CONE:
        return cone_from(data[1])
    if data[0] == LISTED:
        return Listed(system=data[1], rows=data[2])
    return (Subtree if data[0] == SUBTREE else SingleBasis)(system=data[1], path=data[2])


def counting_codec(job: "CountingJob") -> Codec:
    rule, settings, question = job.plan.rule, job.settings, job.question
    identity = [
        job.method,
        [*map(system_data, job.systems)],
        [rule.maxdet, rule.bias, rule.power, rule.explicit_shift]
        + [rule.by_cost] * rule.characters,
        [
            settings.exact,
            settings.generic,
            settings.modulus,
            settings.dilations,
            settings.interior,
            settings.homogenized,
        ],
        [question.dilations, question.interior, question.integral],
        job.primes,
        job.polynomial,
        job.bound,
    ]
    return Codec("CountingJob", identity, cone_unit_data, cone_unit_from)
