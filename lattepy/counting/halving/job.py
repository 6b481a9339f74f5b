"""One row besides the bounds, by Bostan and Mori's halving.

The solutions of sum a x = n with 0 <= x <= u are the coefficient of z^n in
prod(1 - z^(a (u + 1))) / prod(1 - z^a). Multiplying both by 1 + z^a for each odd a leaves a
function of z^2 below. So only every other coefficient above matters, and n is halved.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import inf, prod
from operator import itemgetter

from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.system import Constraint, Infeasible, System, on_its_box, reach
from lattepy.execution.agenda import Agenda
from lattepy.execution.portfolio import DOUBT, Candidate, Steps
from lattepy.execution.units import Codec, Job, Outcome, Statistics, Sums, Unit
from lattepy.geometry.vectors import Matrix
from lattepy.light import Any, NamedTuple

Binomial = tuple[int, int]  # (s, e) for 1 + s z^e
Cluster = tuple[int, Any]  # a power of z times a dense polynomial; numerators are sums of these

GAP = 64  # of zeros, which is cheaper to keep than a further cluster
CLUSTER, COEFFICIENT, BITS_A_NANOSECOND = 3000, 30, 16  # the work of a step, for each of these
START = 30_000_000  # the work to load FLINT
REHEARSED = 5000  # the least work to foresee a step
LONGEST_STEP = 1e9  # since a step cannot be interrupted


class Coefficient(NamedTuple):
    """Of z^power in the clusters times the binomials, over prod(1 - z^a) for the parts a."""

    power: int
    clusters: Sequence[Cluster]
    binomials: Sequence[Binomial]
    parts: Sequence[int]
    halves: bool = False  # if so, the denominator is that of z^2, and the halving is due


def coefficient_for(system: System, one: Any) -> Coefficient:
    """The count of a system of one row. Each variable runs from the end where its term is least."""
    ((terms, (low, high)),), box = system.rows, system.box
    least, most = reach(terms, box)
    low, high = least if low is None else max(low, least), most if high is None else min(high, most)
    power = min(high - least, most - low)  # by symmetry either end serves
    items = [(abs(a), box[v][1] - box[v][0]) for v, a in terms] + [(1, high - low)]  # and a slack
    binomials = [(1, a) if u == 1 else (-1, a * (u + 1)) for a, u in items if u]
    return Coefficient(
        power,
        [(0, one)] if low <= high else [],
        sorted([b for b in binomials if b[1] <= power], key=lambda b: -b[1]),
        [a for a, u in items if u > 1 and a <= power],
    )


def _total(clusters: list[Cluster]) -> Cluster:
    """The sum of sorted clusters. Adding each to a growing sum would take quadratic time."""
    if len(clusters) == 1:
        return clusters[0]
    middle = len(clusters) // 2
    (first, left), (start, right) = _total(clusters[:middle]), _total(clusters[middle:])
    return first, left + right.left_shift(start - first)


def _gathered(clusters: list[Cluster], power: int) -> list[Cluster]:
    """The clusters sorted, with neighbours added, and with nothing beyond the power."""
    groups: list[list[Cluster]] = []
    end = -GAP - 1
    for start, polynomial in sorted(clusters, key=itemgetter(0)):
        if start > power:
            break
        if (stop := start + polynomial.length()) > power + 1:
            polynomial = polynomial.truncate(power + 1 - start)
        if start > end + GAP:
            groups.append([])
        groups[-1].append((start, polynomial))
        end = max(end, stop)
    return list(map(_total, groups))


def _every_other(polynomial: Any, first: int) -> Any:
    if isinstance(polynomial, Extent):
        return Extent((polynomial.size + 1) // 2)
    return type(polynomial)(polynomial.coeffs()[first::2])


def simplified(c: Coefficient) -> Coefficient:
    """The same number, one step nearer to a power of 0 or no denominator."""
    if c.binomials:
        *rest, (sign, exponent) = c.binomials
        moved = [(k + exponent, p if sign > 0 else -p) for k, p in c.clusters]
        return c._replace(clusters=_gathered([*c.clusters, *moved], c.power), binomials=rest)
    if not c.halves:
        odd = sorted([(1, a) for a in c.parts if a % 2], reverse=True)
        return c._replace(
            binomials=odd, parts=[a if a % 2 else a // 2 for a in c.parts], halves=True
        )
    power, parity = divmod(c.power, 2)
    kept = [((k - parity + 1) // 2, _every_other(p, (k + parity) % 2)) for k, p in c.clusters]
    return Coefficient(power, _gathered(kept, power), (), [a for a in c.parts if a <= power])


def is_plain(c: Coefficient) -> bool:
    return not (c.binomials or c.parts or c.halves)


class Extent(NamedTuple):
    """Stands in for a polynomial, to find the work without doing it."""

    size: int

    def length(self) -> int:
        return self.size

    def truncate(self, size: int) -> "Extent":
        return Extent(size)

    def left_shift(self, shift: int) -> "Extent":
        return Extent(self.size + shift)

    def __add__(self, other: Any) -> "Extent":
        return Extent(max(self.size, other.size))

    def __neg__(self) -> "Extent":
        return self


def step_work(c: Coefficient, bits: int) -> int:
    length = sum([polynomial.length() for _, polynomial in c.clusters])
    each = COEFFICIENT + bits // BITS_A_NANOSECOND
    return CLUSTER * (1 + len(c.clusters)) + length * each * (1 if c.binomials else 2)


def rehearsal(c: Coefficient, bits: int) -> Iterator[tuple[int, int, int]]:
    """The work, the bytes and the number of clusters of each step."""
    c = c._replace(clusters=[(k, Extent(p.length())) for k, p in c.clusters])
    while not is_plain(c):
        c = simplified(c)
        length = sum([extent.size + GAP for _, extent in c.clusters])
        yield step_work(c, bits), length * (8 if bits < 62 else 64 + bits // 8) * 5, len(c.clusters)


def rehearse(owner: Candidate, c: Coefficient, bits: int, later: float = 0) -> Steps:
    """Tell a candidate its work and its memory, and wait until it may start. It may give up."""
    total, largest = START + later, 0
    for work, size, clusters in rehearsal(c, bits):
        total, largest = total + work, max(largest, size)
        owner.left = max(total, DOUBT * owner.spent)
        yield inf if work > LONGEST_STEP else REHEARSED + CLUSTER * clusters
    owner.left, owner.needs = total, largest
    yield 0
    yield from owner.afford(START)


@cache
def polynomials() -> Any:
    """FLINT's class of polynomials, which is slow to import."""
    from flint import fmpz_poly

    return fmpz_poly


def coefficient_codec(kind: str, identity: Any) -> Codec:
    """For a job whose units are coefficients; formats/checkpoint.md specifies it."""

    def encode(c: Coefficient) -> list[Any]:
        clusters = [[k, [*map(int, p.coeffs())]] for k, p in c.clusters]
        return [c.power, clusters, c.binomials, c.parts, c.halves]

    def decode(data: list[Any]) -> Coefficient:
        power, clusters, binomials, parts, halves = data
        clusters = [(k, polynomials()(p)) for k, p in clusters]
        return Coefficient(power, clusters, binomials, parts=parts, halves=halves)

    return Codec(kind, identity, encode, decode)


class HalvingJob(NamedTuple):
    """Counts the points of a system of one row. Its one unit is a Coefficient."""

    system: System

    @property
    def method(self) -> str:
        return "halving the power in a generating function"

    @property
    def bits(self) -> int:
        """About how many bits a coefficient of the numerator has."""
        (row,), box = self.system.rows, self.system.box
        return sum((box[v][1] - box[v][0]).bit_length() for v, _ in row.terms) // 2

    def units(self) -> list[Unit]:
        return [coefficient_for(self.system, polynomials()([1]))]

    def worker(self) -> "HalvingJob":
        return self

    def codec(self) -> Codec:
        (row,), box = self.system.rows, self.system.box
        return coefficient_codec("Halving", [row.terms, row.interval, list(box.items())])

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        total, work, bits = 0, 0, self.bits
        while agenda and work <= budget:
            c = agenda.pop()
            work += step_work(c, bits)
            if is_plain(c):
                total += sum(int(p[c.power - k]) for k, p in c.clusters if c.power - k < p.length())
            else:
                agenda.push([simplified(c)])
        return Outcome({(1, 1): [total]}, Statistics(work=work), agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        return sum(work for work, *_ in rehearsal(unit, self.bits)), []

    def counts(self, sums: Sums) -> list[int]:
        (row,), box = self.system.rows, self.system.box
        others = box.keys() - dict(row.terms).keys()
        return [sums[1, 1][0] * prod(box[v][1] - box[v][0] + 1 for v in others)]


def halving_job(
    source: Source, interior: bool, has_begun: Callable[[Job], bool] | None = None
) -> HalvingJob | None:
    """None unless presolving leaves one row. The job as released is taken if it has begun."""
    try:
        if has_begun:
            system = source.presolve(source.scale, interior, as_released=True).system
            if len(system.rows) == 1 and has_begun(job := HalvingJob(system)):
                return job
        system = on_its_box(source.presolve(source.scale, interior).system)
    except Infeasible:
        return None
    return HalvingJob(system) if len(system.rows) == 1 else None


def halving_job_of_facets(dimension: int, facets: Matrix, interior: bool) -> HalvingJob | None:
    """For a body that has one row besides the bounds in some basis of its lattice, or else None."""
    from lattepy.counting.halving.cut_box import cut_box

    if (cut := cut_box(dimension, facets)) is None or cut.lattice_index > 1:
        return None
    constraints = [Constraint(0, tuple([term for term in enumerate(cut.weights) if term[1]]), True)]
    for v, side in enumerate(cut.sides):
        for sign, end in zip((1, -1), side):
            if end is not None:
                terms = ((v, sign * end.denominator),)
                constraints.append(Constraint(-sign * end.numerator, terms, False))
    return halving_job(Source(constraints, None), interior)
