"""The stream of low-index cones: on the kernel where numbers fit, and in Python where not."""

from collections.abc import Callable, Sequence
from math import inf

from lattepy.cones.cone import Cone, cone_from, polarized, rounded
from lattepy.cones.decomposition import Rule, children
from lattepy.cones.roots import Cargo, Roots, compiled_roots
from lattepy.cones.triangulation import ExactWalk, System
from lattepy.errors import LimitError, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Statistics
from lattepy.geometry.vectors import Vector
from lattepy.kernel import build
from lattepy.light import NamedTuple
from lattepy.limits import MOST_SLOW_POINTS


class Subtree(NamedTuple):
    """A basis of a system's walk, and all below it. The path lists pivot columns from the root."""

    system: int
    path: Vector


class SingleBasis(NamedTuple):
    system: int
    path: Vector


ConeUnit = Subtree | SingleBasis | Cone


def whole_walks(systems: Sequence[System]) -> list[ConeUnit]:
    return [Subtree(number, []) for number in reversed(range(len(systems)))]


class ConeStream:
    """Feeds the cones below some units to a kernel evaluator, or else to `evaluate`."""

    def __init__(
        self,
        systems: Sequence[System],
        rule: Rule,
        cargo: Cargo,
        evaluator: build.Evaluator,
        evaluate: Callable[[Cone], None],
    ) -> None:
        self.systems, self.rule, self.cargo = systems, rule, cargo
        self.evaluator, self.evaluate = evaluator, evaluate
        maxdet = inf if rule.maxdet is None or rule.maxdet >> 64 else rule.maxdet
        self.kernel = build.Decomposer(evaluator, maxdet, rule.bias, rule.power)
        self.step_work = 20_000 + 3000 * systems[0].dimension ** 2
        self.current = -1

    def advance(self, agenda: Agenda, budget: int) -> Statistics:
        """Work until the budget is spent."""
        kernel = self.kernel
        kernel.work = kernel.simplicial = kernel.leaves = kernel.points = kernel.depth = 0
        while agenda and kernel.work <= budget:
            agenda.push(self.work_on(agenda.pop(), budget - kernel.work))
            while kernel.refused:
                agenda.push(self.step(cone_from(kernel.refused.pop())))
            agenda.push(map(cone_from, reversed(kernel.postponed)))
            kernel.postponed.clear()
            kernel.work += 1
        return Statistics(
            kernel.simplicial, kernel.leaves, kernel.points, kernel.depth, 0, kernel.work
        )

    def work_on(self, unit: ConeUnit, budget: int) -> list[ConeUnit]:
        if isinstance(unit, Cone):
            return [] if self.kernel.decompose(unit, budget) else self.step(unit)
        self.select(unit.system)
        return (
            self.traverse(unit.path, budget) if isinstance(unit, Subtree) else self.root(unit.path)
        )

    def select(self, number: int) -> None:
        if number != self.current:
            system, explicit = self.systems[number], self.rule.explicit_shift
            self.current = number
            self.roots, self.walk = Roots(system, self.cargo, explicit), ExactWalk(system)
            self.compiled = None if explicit else compiled_roots(system, self.cargo, self.evaluator)

    def traverse(self, path: Vector, budget: int) -> list[ConeUnit]:
        if self.compiled and self.kernel.traverse(self.compiled, path, budget):
            walk = self.compiled.walk
            paths = reversed(walk.refused + walk.postponed)
            units: list[ConeUnit] = [Subtree(self.current, path) for path in paths]
            units += [SingleBasis(self.current, path) for path in self.kernel.refused_bases]
            walk.refused, walk.postponed, self.kernel.refused_bases = [], [], []
            return units
        self.kernel.work += 5000 * len(self.roots.system.rows)
        below = reversed(self.walk.children(path))
        return [*(Subtree(self.current, child) for child in below), *self.root(path)]

    def root(self, path: Vector) -> list[ConeUnit]:
        self.kernel.simplicial += 1
        self.kernel.work += self.step_work
        return [self.unit(cone) for cone in self.roots.cones(self.walk.basis(path))]

    def unit(self, cone: Cone) -> Cone:
        """An explicitly shifted apex stays exact until its cone is a leaf."""
        exact = self.rule.explicit_shift and not self.rule.is_leaf(cone)
        return cone if exact else rounded(cone)

    def step(self, cone: Cone) -> list[ConeUnit]:
        """One step of the decomposition, for numbers of any size."""
        self.kernel.work += self.step_work
        if not self.rule.is_leaf(cone):
            following = [polarized(cone)] if self.rule.turns(cone) else children(cone)
            return [self.unit(each) for each in following]
        if any(cone.part):
            raise VerificationError("the kernel refused a part of a cone that it had divided")
        if cone.det > MOST_SLOW_POINTS:
            raise LimitError(
                f"a cone has about 2^{cone.det.bit_length()} points in its parallelepiped, "
                "too many to list; decompose it with a smaller maxdet"
            )
        self.evaluate(cone)
        self.kernel.work += cone.det * len(cone.apexes) * self.step_work // 30
        if cone.family.first == 1:
            self.kernel.leaves += 1
            self.kernel.points += cone.det
            self.kernel.depth = max(self.kernel.depth, cone.depth)
        return []
