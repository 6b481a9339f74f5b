"""The stream of low-index cones: on the kernel where numbers fit, and in Python where not."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf, log2

from lattepy.cones.cone import Cone, cone_from, polar_index, polarized, rounded
from lattepy.cones.decomposition import Rule, children
from lattepy.cones.roots import Roots, RootSettings, compiled_roots
from lattepy.cones.triangulation import ExactWalk, System
from lattepy.errors import LimitError, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Statistics
from lattepy.geometry.tableau import Basis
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


class Listed(NamedTuple):
    """Some bases of a system, by the numbers of their rows, one basis after another."""

    system: int
    rows: Vector


ConeUnit = Subtree | SingleBasis | Listed | Cone

LISTED_DIMENSION, LISTED_ROWS = 5, 40  # with more rows for each dimension, a hull beats a walk
MOST_SLOW_CHARACTERS = 100_000  # that are summed in Python
LAST_STRATUM = 2**30
LONGEST_TOUR = 64  # bases; a longer list is halved first


def whole_walks(systems: Sequence[System]) -> list[ConeUnit]:
    """A unit for all the bases of each system."""
    return [_all_bases(number, systems[number]) for number in reversed(range(len(systems)))]


def _all_bases(number: int, system: System) -> ConeUnit:
    if system.dimension <= LISTED_DIMENSION and len(system.rows) > LISTED_ROWS * system.dimension:
        from lattepy.cones.listing import listed_bases

        if rows := listed_bases(system):
            return Listed(number, rows)
    return Subtree(number, [])


def stratum(unit: ConeUnit) -> int:
    """For an estimate: bases by their depth, and after them cones by falling index.

    Mixed with the cones, which multiply faster, the walk would drop out of a sample.
    """
    if isinstance(unit, Cone):
        return LAST_STRATUM - int(3 * log2(unit.det.bit_length() + 4))
    return -len(unit.rows).bit_length() if isinstance(unit, Listed) else len(unit.path)


class ConeStream:
    """Feeds the cones below some units to a kernel evaluator, or else to `evaluate`."""

    def __init__(
        self,
        systems: Sequence[System],
        rule: Rule,
        settings: RootSettings,
        evaluator: build.Evaluator,
        evaluate: Callable[[Cone], None],
    ) -> None:
        self.systems, self.rule, self.settings = systems, rule, settings
        self.evaluator, self.evaluate = evaluator, evaluate
        maxdet = inf if rule.maxdet is None or rule.maxdet >> 64 else rule.maxdet
        self.kernel = build.Decomposer(
            evaluator, maxdet, rule.bias, rule.power, rule.characters, rule.by_cost
        )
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
            if kernel.waits:
                kernel.waits = False
                break
        return Statistics(
            kernel.simplicial, kernel.leaves, kernel.points, kernel.depth, 0, kernel.work
        )

    def work_on(self, unit: ConeUnit, budget: int) -> list[ConeUnit]:
        if isinstance(unit, Cone):
            return [] if self.kernel.decompose(unit, budget) else self.step(unit)
        self.select(unit.system)
        if isinstance(unit, Listed):
            return self.tour(unit.rows, budget)
        if isinstance(unit, Subtree):
            return self.traverse(unit.path, budget)
        return self.root(self.walk.basis(unit.path))

    def select(self, number: int) -> None:
        if number != self.current:
            system, explicit = self.systems[number], self.rule.explicit_shift
            self.current = number
            self.roots, self.walk = Roots(system, self.settings, explicit), ExactWalk(system)
            self.compiled: dict[bool, build.Roots | None] = {}

    def run_kernel(
        self, listed: bool, path: Vector, budget: int
    ) -> tuple[list[list[int]], list[list[int]], list[list[int]]] | None:
        """The paths that the walk refused, the bases whose cones were, and the paths postponed."""
        if listed not in self.compiled and not self.rule.explicit_shift:
            system = self.roots.system
            self.compiled[listed] = compiled_roots(system, self.settings, self.evaluator, listed)
        roots = self.compiled.get(listed)
        if roots is None or not self.kernel.traverse(roots, path, budget):
            return None
        left = roots.walk.refused, self.kernel.refused_bases, roots.walk.postponed
        roots.walk.refused, self.kernel.refused_bases, roots.walk.postponed = [], [], []
        return left

    def traverse(self, path: Vector, budget: int) -> list[ConeUnit]:
        if left := self.run_kernel(False, path, budget):
            refused, bases, postponed = left
            return [
                *(Subtree(self.current, path) for path in reversed(refused + postponed)),
                *(SingleBasis(self.current, path) for path in bases),
            ]
        before = self.walk.tableau.work
        below = [Subtree(self.current, child) for child in reversed(self.walk.children(path))]
        self.kernel.work += self.walk.tableau.work - before
        return [*below, *self.root(self.walk.basis(path))]

    def tour(self, rows: Vector, budget: int) -> list[ConeUnit]:
        from lattepy.cones.listing import ListedBasis

        system = self.roots.system
        d = system.dimension
        if len(rows) > LONGEST_TOUR * d:
            return self.halves(rows)
        if left := self.run_kernel(True, rows, budget):
            refused, bases, postponed = left
            singles = [Listed(self.current, basis) for basis in refused]
            cones = [cone for basis in bases for cone in self.root(ListedBasis(system, basis))]
            return [*(half for rest in postponed for half in self.halves(rest)), *singles, *cones]
        return [*self.halves(rows[d:]), *self.root(ListedBasis(system, rows[:d]))]

    def halves(self, rows: Vector) -> list[ConeUnit]:
        d = self.roots.system.dimension
        middle = len(rows) // (2 * d) * d
        return [Listed(self.current, half) for half in (rows[middle:], rows[:middle]) if half]

    def root(self, basis: Basis) -> list[ConeUnit]:
        self.kernel.simplicial += 1
        self.kernel.work += self.step_work
        return [self.unit(cone) for cone in self.roots.cones(basis)]

    def unit(self, cone: Cone) -> Cone:
        """An explicitly shifted apex stays exact until its cone is a leaf."""
        exact = self.rule.explicit_shift and not self.rule.is_leaf(cone)
        return cone if exact else rounded(cone)

    def turns(self, cone: Cone) -> bool:
        if not self.rule.characters:
            return self.rule.turns(cone)
        if not self.rule.bias:
            return False
        model = self.evaluator.model
        return model.favours_polar(cone.dual, cone.det, polar_index(cone), len(cone.apexes))

    @cached_property
    def wide_splitter(self) -> build.WideSplitter:
        return build.WideSplitter(self.systems[0].dimension)

    def split(self, cone: Cone) -> list[ConeUnit]:
        """The children of a cone that does not fit in words."""
        if not self.rule.explicit_shift and (quick := self.wide_splitter.children(cone)):
            self.kernel.work += self.step_work + 2000 * len(quick) * len(cone.apexes)
            return [*map(cone_from, quick)]
        self.kernel.work += 4 * self.step_work
        return [self.unit(each) for each in children(cone)]

    def step(self, cone: Cone) -> list[ConeUnit]:
        """One step of the decomposition, for numbers of any size."""
        if not self.rule.is_leaf(cone):
            if not self.turns(cone):
                return self.split(cone)
            self.kernel.work += self.step_work
            return [self.unit(polarized(cone))]
        if any(cone.part):
            raise VerificationError("the kernel refused a part of a cone that it had divided")
        if cone.dual and cone.det > MOST_SLOW_CHARACTERS and self.rule.maxdet:
            return self.split(cone)
        if cone.det > (MOST_SLOW_CHARACTERS if cone.dual else MOST_SLOW_POINTS):
            many = "characters" if cone.dual else "points in its parallelepiped"
            raise LimitError(
                f"a cone has about 2^{cone.det.bit_length()} {many}, "
                "too many to list; decompose it with a smaller maxdet"
            )
        self.evaluate(cone)
        self.kernel.work += (30 + cone.det * len(cone.apexes)) * self.step_work // 30
        if cone.family.first == 1:
            self.kernel.leaves += 1
            self.kernel.points += cone.det
            self.kernel.depth = max(self.kernel.depth, cone.depth)
        return []
