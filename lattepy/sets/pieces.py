"""Counts, sums, volumes and integrals of many convex pieces, each by its own best method."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from lattepy.api import Polyhedron
from lattepy.errors import UnboundedError
from lattepy.execution.agenda import Agenda
from lattepy.execution.monitor import Monitor
from lattepy.execution.runner import Runner
from lattepy.execution.units import Codec, Outcome, Statistics, Sums
from lattepy.geometry.lattices import directions_in, integer_kernel
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.simplex import Program, homogeneous
from lattepy.geometry.vectors import Matrix, identity, negated
from lattepy.options import Options

OVERHEAD = 500_000  # the work of a piece outside the kernel, which threads cannot share
LEAST_SHARED = 2 * OVERHEAD  # less work in the kernel gains nothing from threads
LARGE = 100_000_000  # a piece with more work can keep all threads busy by itself
SAMPLE = 8  # pieces that are done before their mean work is trusted
FINITE, UNBOUNDED, PUT_OFF = range(3)  # the kinds of a job's sums


class Piece(NamedTuple):
    """A polyhedron with a weight: none, monomials, or products of powers of forms."""

    polyhedron: Inequalities
    monomials: tuple[tuple[tuple[int, ...], int | Fraction], ...] | None = None
    products: tuple[Any, ...] | None = None


class Infinite(NamedTuple):
    """The measure of a piece or a region, with a variable that is unbounded in it."""

    variable: int


Value = int | Fraction | Infinite


class Measure(NamedTuple):
    """Lattice points, or volume in all variables, by a method that may be named."""

    volume: bool = False
    method: str | None = None

    def of(self, piece: Piece, options: Options, monitor: Monitor) -> Value:
        polyhedron = Polyhedron(piece.polyhedron)
        how: dict[str, Any] = {"options": options, "monitor": monitor}
        weight: Any = piece.products if piece.monomials is None else dict(piece.monomials)
        try:
            if not self.volume:
                return polyhedron.count(**how) if weight is None else polyhedron.sum(weight, **how)
            if polyhedron.dimension < polyhedron.ambient_dimension:
                return 0
            if weight is None:
                return polyhedron.volume(method=self.method, **how)
            return polyhedron.integral(weight, method=self.method, **how)
        except UnboundedError:
            walls, directions = recession(piece.polyhedron)
            if self.volume or _has_lattice_point(walls, directions, options):
                return Infinite(first_moved(directions))
            return 0


def recession(polyhedron: Inequalities) -> tuple[Matrix, Matrix]:
    """The rows that are constant on the recession cone, and a basis of the cone's span."""
    d, rows, equations = polyhedron
    rows = [row for row in (*rows, *equations, *map(negated, equations)) if any(row[1:])]
    flat = Program(d, homogeneous([row[1:] for row in rows])).hidden_equations() if rows else []
    return [rows[i] for i in flat], integer_kernel([rows[i][1:] for i in flat], d)


def first_moved(directions: Matrix) -> int:
    """The first variable that changes along one of the directions."""
    return next(k for k, column in enumerate(zip(*directions)) if any(column))


def _has_lattice_point(walls: Matrix, directions: Matrix, options: Options) -> bool:
    """Whether an unbounded polyhedron has a lattice point, from its `recession`.

    Far out in the recession cone only the walls matter, and they bound the quotient by its span.
    """
    if not walls:
        return True
    d = len(directions[0])
    basis = [identity(d + 1)[0], *homogeneous(integer_kernel(directions, d))]
    quotient = Inequalities(len(basis) - 1, directions_in(basis, walls))
    return Polyhedron(quotient).count(options=options) > 0


class _Large(Exception):
    """A piece is too long for a work unit."""


class _Trial(Monitor):
    """Ends a piece that lasts until its first report of progress."""

    wants_progress = True

    def progress(self, done: Statistics, seconds_left: float | None) -> None:
        raise _Large


class PieceJob(NamedTuple):
    """A unit is the index of a piece. A large piece is put off, for all threads to share."""

    pieces: Sequence[Piece]
    measure: Measure
    options: Options
    mean_work: float

    @property
    def method(self) -> str:
        return "pieces as work units"

    def units(self) -> list[int]:
        return list(range(len(self.pieces)))

    def worker(self) -> "PieceJob":
        return self

    def codec(self) -> Codec:
        return Codec("pieces", [self.pieces, self.measure.volume], int, int)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        sums: Sums = {}
        monitor = _Trial()
        while agenda and (not sums or monitor.statistics.work + OVERHEAD * len(sums) < budget):
            index = agenda.pop()
            try:
                value = self.measure.of(self.pieces[index], self.options, monitor)
            except _Large:
                sums[index, PUT_OFF] = [1]
                break
            if isinstance(value, Infinite):
                sums[index, UNBOUNDED] = [value.variable]
            else:
                sums[index, FINITE] = [value]
        return Outcome(sums, monitor.statistics.plus(Statistics(work=OVERHEAD * len(sums))), agenda)

    def probe(self, unit: int, draw: Callable[[int], int]) -> tuple[float, list[tuple[int, float]]]:
        return self.mean_work + OVERHEAD, []


def measured(pieces: Sequence[Piece], measure: Measure, runner: Runner) -> dict[Piece, Value]:
    """Each piece's measure. Threads share the pieces of middling work; others go one by one."""
    values: dict[Piece, Value] = {}
    monitor, waiting = runner.monitor, list(dict.fromkeys(pieces))
    before, shared = monitor.statistics.work, False
    while waiting:
        mean = (monitor.statistics.work - before) / max(len(values), 1)
        middling = len(values) >= SAMPLE and LEAST_SHARED < mean < LARGE
        may_share = not shared and len(waiting) > 1
        if may_share and (runner.client or (middling and runner.threads() > 1)):
            alone = runner.options._replace(threads=1, scheduler=None)
            sums = runner.run(PieceJob(waiting, measure, alone, mean))
            for (index, kind), (number,) in sums.items():
                if kind != PUT_OFF:
                    values[waiting[index]] = Infinite(number) if kind == UNBOUNDED else number
            waiting, shared = [piece for piece in waiting if piece not in values], True
        else:
            piece = waiting.pop()
            values[piece] = measure.of(piece, runner.options, monitor)
            runner.tick(Statistics(), len(values) / len(pieces))
    return values
