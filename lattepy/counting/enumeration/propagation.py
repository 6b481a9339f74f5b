"""Enumeration in the input's own variables, by passing bounds through sparse rows.

Where variables have few values and rows exclude much, as in puzzles and designs, that prunes
about as well as linear programs, at a thousandth of their price.
"""

from collections.abc import Callable, Sequence

from lattepy.counting.enumeration.branching import Branch, BranchWorker, branch_codec
from lattepy.counting.sparse.cliques import with_cliques
from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.substitution import (
    Image,
    Presolved,
    without_short_equations,
)
from lattepy.counting.sparse.system import Infeasible, System, Terms, on_its_box
from lattepy.errors import WordOverflow
from lattepy.execution.units import Codec, Job, Sums, Unit
from lattepy.geometry.vectors import Matrix, Vector, matrix_product
from lattepy.kernel.propagation import Propagator
from lattepy.light import NamedTuple

NARROW = 64  # where most ranges are wider, segments are long and linear programs pay
MOST_STEPS = 2**22  # the sum of the widths. Bounds may creep over it by ones, with no pause.


class PropagationJob(NamedTuple):
    rows: Sequence[tuple[int, Terms]]  # b + terms >= 0
    equations: int  # so many of the first rows have their opposites among the others
    widths: Vector  # each variable runs from 0
    images: Sequence[Image]  # of the source's variables
    in_input: bool  # whether those are the input's, and not the body's

    @property
    def method(self) -> str:
        return "enumeration with propagated bounds"

    @property
    def box(self) -> Matrix:
        return [(0, width) for width in self.widths]

    def placement(self, frame: Matrix) -> Matrix:
        rows = [[1, *(image.offset for image in self.images)]]
        for k in range(len(self.widths)):
            rows.append([0, *(factor * (v == k) for _, factor, v in self.images)])
        return rows if self.in_input else matrix_product(rows, frame)

    def units(self) -> list[Unit]:
        """The search chooses its variables, so this range only covers whichever comes first."""
        return [Branch([], 0, max(self.widths))]

    def worker(self, listing: bool = False) -> BranchWorker:
        """It may raise WordOverflow."""
        search = Propagator(self.rows, self.equations, self.widths, listing)
        return BranchWorker(search, search.known_after)

    def codec(self) -> Codec:
        return branch_codec("PropagationJob", [self.rows, self.equations, self.widths])

    def counts(self, sums: Sums) -> list[int]:
        return sums.get((1, 1), [0])


def _job(presolved: Presolved, in_input: bool) -> PropagationJob:
    (rows, _, box), images = presolved
    place = {variable: k for k, variable in enumerate(box)}
    equations: list[tuple[int, Terms]] = []
    inequalities: list[tuple[int, Terms]] = []
    for terms, (low, high) in rows:
        least = sum([a * box[v][0] for v, a in terms])
        if low is not None:
            part = equations if low == high else inequalities
            part.append((least - low, tuple([(place[v], a) for v, a in terms])))
        if high is not None:
            inequalities.append((high - least, tuple([(place[v], -a) for v, a in terms])))
    return PropagationJob(
        equations + inequalities,
        len(equations),
        [high - low for low, high in box.values()],
        [
            x.after(Image(box[x.variable][0], 1, place[x.variable])) if x.factor else x
            for x in images.values()
        ],
        in_input,
    )


def _by_weight(system: System) -> System:
    """In the order that breaks the search's ties: first what weighs most in the most rows."""
    rows, given, box = system
    weights = dict.fromkeys(box, 0.0)
    for terms, _ in rows:
        shares = [abs(a) * (box[v][1] - box[v][0]) for v, a in terms]
        largest = max(shares)
        for (v, _), share in zip(terms, shares):
            weights[v] += share / largest
    rows = sorted(rows, key=lambda row: -sum([weights[v] for v, _ in row.terms]) / len(row.terms))
    return System(rows, given, {v: box[v] for v in sorted(box, key=lambda v: -weights[v])})


def propagating_job(
    source: Source, interior: bool, has_begun: Callable[[Job], bool] | None = None
) -> PropagationJob | None:
    """None if presolving leaves nothing to search, or the ranges are wide, or the rows are long.

    Implied rows stay, since they may prune. The job as released is taken if it has begun.
    """
    try:
        start = source.presolve(source.scale, interior, as_released=True)
        if has_begun and has_begun(job := _job(start, source.is_input)):
            return job
        system, images = without_short_equations(start)
        system = _by_weight(with_cliques(on_its_box(system)))
        job = _job(Presolved(system, images), source.is_input)
        widths = sorted(job.widths)
        if not 0 < sum(widths) <= MOST_STEPS or widths[len(widths) // 2] > NARROW:
            return None
        job.worker()
    except (Infeasible, WordOverflow):
        return None
    return job
