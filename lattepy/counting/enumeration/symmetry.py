"""A body with a centre of symmetry is counted from the half of its points after that centre."""

from lattepy.counting.enumeration.branching import Branch, BranchWorker, branch_codec
from lattepy.counting.enumeration.facets import EnumerationJob
from lattepy.execution.units import Codec, Sums, Unit
from lattepy.geometry.simplex import Elimination
from lattepy.geometry.vectors import Vector, dot, negated
from lattepy.light import NamedTuple


class HalfJob(NamedTuple):
    """The points of the whole job come in pairs y and mirror - y. It searches the later of each."""

    whole: EnumerationJob
    mirror: Vector

    @property
    def method(self) -> str:
        return self.whole.method

    def units(self) -> list[Unit]:
        """A point is later by its last coordinate that differs from the centre's."""
        units: list[Unit] = []
        fixed: list[int] = []
        for twice, (_, high) in zip(self.mirror[::-1], self.whole.box[::-1]):
            if twice // 2 < high:
                units.append(Branch(fixed, twice // 2 + 1, high))
            if twice % 2:
                break
            fixed = [twice // 2, *fixed]
        return units

    def worker(self) -> BranchWorker:
        return self.whole.worker()

    def codec(self) -> Codec:
        return branch_codec("HalfJob", [self.whole.codec().identity, self.mirror])

    def counts(self, sums: Sums) -> list[int]:
        has_centre = not any(x % 2 for x in self.mirror) and all(
            dot(row, (2, *self.mirror)) >= 0 for row in self.whole.rows
        )
        return [2 * self.whole.counts(sums)[0] + has_centre]


def halved(job: EnumerationJob) -> HalfJob | EnumerationJob:
    """Half of the job, if y -> mirror - y exchanges its rows for some integer vector `mirror`."""
    constants = {tuple(a): b for b, *a in sorted(job.rows, key=lambda row: -row[0])}
    if not all(negated(a) in constants for a in constants):
        return job
    equations = [(b - constants[negated(a)], *a) for a, b in constants.items()]
    solved = Elimination(len(job.box), equations)
    mirror = [row[0] // solved.tableau.det for row in solved.coordinates()]
    is_in_box = all(2 * low <= x <= 2 * high for x, (low, high) in zip(mirror, job.box))
    if is_in_box and not any(dot(row, (1, *mirror)) for row in equations):
        return HalfJob(job, mirror)
    return job
