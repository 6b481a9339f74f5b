"""The volume of a box cut by one row, from the numerator that halving builds.

Where 0 <= y <= u and the n weights a are positive, inclusion and exclusion give the volume of the
slice <a, y> = b as the sum of c (b - k)^(n - 1) / ((n - 1)! prod(a)), over the terms c z^k with k
below b of prod(1 - z^(a u)). An inequality is such a slice, with its slack for a coordinate.
"""

from collections.abc import Callable
from fractions import Fraction
from math import factorial, gcd, isqrt, lcm, prod

from lattepy.counting.halving.cut_box import CutBox
from lattepy.counting.halving.job import (
    Coefficient,
    Extent,
    coefficient_codec,
    polynomials,
    rehearsal,
    rehearse,
    simplified,
    step_work,
)
from lattepy.execution.agenda import Agenda
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.units import Codec, Outcome, Statistics, Unit
from lattepy.light import NamedTuple

POWERS_A_STEP = 4096
POWER = 1000  # the work of one term of the sum, if its power is short


class SliceJob(NamedTuple):
    """Its sum is the volume over `factor`. A unit is a Coefficient: a part of the numerator."""

    height: int  # b
    exponents: list[int]  # the a u that are below it, the largest first
    degree: int  # n - 1
    factor: Fraction

    @property
    def method(self) -> str:
        return "inclusion and exclusion for a box cut by one row"

    def numerator(self, one: object) -> Coefficient:
        return Coefficient(self.height - 1, [(0, one)], [(-1, e) for e in self.exponents], ())

    @property
    def bits(self) -> int:
        """About how many bits a coefficient of the numerator has."""
        return len(self.exponents) // 2

    @property
    def term_work(self) -> int:
        bits = self.degree * self.height.bit_length()
        return POWER + bits * isqrt(bits) // 128

    def rehearse(self, owner: Candidate) -> Steps:
        """Tell a candidate the work and the memory of this job, and wait until it may start."""
        c = self.numerator(Extent(1))
        return rehearse(owner, c, self.bits, self.term_work * _terms_at_most(c))

    def units(self) -> list[Unit]:
        return [self.numerator(polynomials()([1]))]

    def worker(self) -> "SliceJob":
        return self

    def codec(self) -> Codec:
        return coefficient_codec("Slice", [self.height, self.exponents, self.degree])

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        total = work = 0
        while agenda and work <= budget:
            c = agenda.pop()
            work += step_work(c, self.bits)
            if c.binomials:
                agenda.push([simplified(c)])
            elif len(c.clusters) > 1 or c.clusters[0][1].length() > POWERS_A_STEP:
                agenda.push(_halves(c))
            else:
                ((start, polynomial),) = c.clusters
                terms = [(k, x) for k, x in enumerate(polynomial.coeffs(), start) if x]
                total += int(sum([x * type(x)(self.height - k) ** self.degree for k, x in terms]))
                work += self.term_work * len(terms)
        return Outcome({(1, 1): [total]}, Statistics(work=work), agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        steps = [work for work, *_ in rehearsal(unit, self.bits)]
        return sum(steps) + self.term_work * _terms_at_most(unit), []


def _terms_at_most(c: Coefficient) -> int:
    """A bound on the terms of the numerator. A product of k equal binomials has only k + 1."""
    spread = prod(c.binomials.count(each) + 1 for each in set(c.binomials))
    return min(sum([p.length() for _, p in c.clusters]) * spread, c.power + 1)


def _halves(c: Coefficient) -> list[Coefficient]:
    """Two parts whose sum is the numerator."""
    if (middle := len(c.clusters) // 2) > 0:
        parts = [c.clusters[:middle], c.clusters[middle:]]
    else:
        ((start, p),) = c.clusters
        middle = p.length() // 2
        parts = [[(start, p.truncate(middle))], [(start + middle, p.right_shift(middle))]]
    return [c._replace(clusters=clusters) for clusters in parts]


def slice_job(cut: CutBox) -> SliceJob:
    """The job for a cut box. All its terms run from their least values, or all from their greatest.

    An open side decides between the two. With none, the end that is nearer to the slice is taken.
    """
    factor, terms = Fraction(1, cut.lattice_index), []
    for a, (low, high) in zip(cut.weights, cut.sides):
        if a:
            terms.append([None if x is None else a * x for x in (low, high)[:: 1 if a > 0 else -1]])
        else:
            assert low is not None and high is not None, "the body is bounded"
            factor *= high - low
    lows, highs = zip(*terms)
    height = min(
        sign * Fraction(sum(ends)) for sign, ends in ((-1, lows), (1, highs)) if None not in ends
    )
    widths = [y - x for x, y in terms if x is not None and y is not None and y - x < height]
    scale = lcm(height.denominator, *(width.denominator for width in widths))
    unit = Fraction(gcd(*(int(x * scale) for x in (height, *widths))), scale)
    degree = len(terms) - 1
    factor *= unit**degree / (factorial(degree) * prod(abs(a) for a in cut.weights if a))
    exponents = sorted([int(width / unit) for width in widths], reverse=True)
    return SliceJob(int(height / unit), exponents, degree, factor)
