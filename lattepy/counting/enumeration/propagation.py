"""Enumeration in the input's own variables, by passing bounds through sparse rows.

Where variables have few values and rows exclude much, as in puzzles and designs, that prunes
about as well as linear programs, at a thousandth of their price.
"""

from collections.abc import Mapping, Sequence

from lattepy.counting.enumeration.branching import Branch, BranchWorker, branch_codec
from lattepy.counting.sparse.system import System, Terms
from lattepy.execution.units import Codec, Sums, Unit
from lattepy.geometry.vectors import Matrix, Vector, matrix_product
from lattepy.kernel.propagation import Propagator
from lattepy.light import NamedTuple


class PropagationJob(NamedTuple):
    rows: Sequence[tuple[int, Terms]]  # b + terms >= 0
    equations: int  # so many of the first rows have their opposites among the others
    widths: Vector  # each variable runs from 0
    variables: Vector  # their numbers in the source
    corner: Mapping[int, int]  # the source's point for 0
    on_facets: bool  # whether the source is the body, and not the input

    @property
    def method(self) -> str:
        return "enumeration with propagated bounds"

    @property
    def box(self) -> Matrix:
        return [(0, width) for width in self.widths]

    def placement(self, frame: Matrix) -> Matrix:
        steps = [[0, *(int(v == variable) for v in self.corner)] for variable in self.variables]
        rows = [[1, *self.corner.values()], *steps]
        return matrix_product(rows, frame) if self.on_facets else rows

    def units(self) -> list[Unit]:
        """The search chooses its variables, so this range only covers whichever comes first."""
        return [Branch([], 0, max(self.widths))]

    def worker(self, listing: bool = False) -> BranchWorker:
        """It may raise WordOverflow."""
        return BranchWorker(Propagator(self.rows, self.equations, self.widths, listing))

    def codec(self) -> Codec:
        return branch_codec("PropagationJob", [self.rows, self.equations, self.widths])

    def counts(self, sums: Sums) -> list[int]:
        return sums.get((1, 1), [0])


def propagation_job(system: System, origin: Mapping[int, int], on_facets: bool) -> PropagationJob:
    place, box = {variable: k for k, variable in enumerate(system.box)}, system.box
    equations: list[tuple[int, Terms]] = []
    inequalities: list[tuple[int, Terms]] = []
    for terms, (low, high) in system.rows:
        least = sum([a * box[v][0] for v, a in terms])
        if low is not None:
            rows = equations if low == high else inequalities
            rows.append((least - low, tuple([(place[v], a) for v, a in terms])))
        if high is not None:
            inequalities.append((high - least, tuple([(place[v], -a) for v, a in terms])))
    return PropagationJob(
        equations + inequalities,
        len(equations),
        [high - low for low, high in box.values()],
        list(box),
        {v: x + box.get(v, (0, 0))[0] for v, x in sorted(origin.items())},
        on_facets,
    )
