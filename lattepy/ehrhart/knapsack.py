"""The top coefficients of the number of x >= 0 with <parts, x> = t.

After Baldoni, Berline, De Loera, Dutra, Koeppe and Vergne. The count is minus the sum of the
residues of z^(-t-1) / prod(1 - z^a) at the roots of unity. A root that is a pole of all but r
factors reaches only the coefficients after the first r. Such roots are f-th roots of unity, f
being the gcd of all but r parts; their sum is a table if f is small, and else a sum over cones.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import factorial, gcd, prod

from lattepy.ehrhart.dilation import Dilation
from lattepy.ehrhart.periodic import Periodic, shortened
from lattepy.ehrhart.step_polynomial import StepPolynomial, StepSum
from lattepy.ehrhart.todd import todd_denominator, todd_numerators
from lattepy.ehrhart.waves import wave
from lattepy.errors import LimitError, NotGeneric
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws
from lattepy.geometry.vectors import Matrix, Vector, dot, negated
from lattepy.light import TYPE_CHECKING
from lattepy.limits import MOST_TERMS

if TYPE_CHECKING:
    from lattepy.ehrhart.orthants import Orthant, ShiftedCone

CONE_LENGTH = 3  # a cone's text is about as long as this many entries of a table, for each ray


def gcds(parts: Vector, most_omitted: int) -> dict[int, int]:
    """The gcd of each choice of all but a few parts, with the number that it does not divide.

    >>> gcds([6, 10, 15, 30], 1)
    {1: 0, 2: 1, 3: 1, 5: 1}
    """
    found = {0: 0}
    for a in parts:
        grown = {f: omitted + 1 for f, omitted in found.items() if omitted < most_omitted}
        for f, omitted in found.items():
            common = gcd(f, a)
            grown[common] = min(omitted, grown.get(common, omitted))
        found = grown
        if len(found) > MOST_TERMS:
            raise LimitError(f"the parts have more than {MOST_TERMS} different gcds")
    return dict(sorted(found.items()))


def _missing(taken: Mapping[int, int], f: int) -> int:
    """How often the f-th roots are yet to be added, if the m-th ones count taken[m] times."""
    return 1 - sum([times for m, times in taken.items() if m % f == 0])


class Pole:
    """The f-th roots of unity, as far as the first `count` coefficients go."""

    def __init__(self, parts: Vector, f: int, count: int, runner: Runner) -> None:
        self.f, self.count, self.runner = f, count, runner
        self.multiples = [a for a in parts if a % f == 0]
        self.others = [a for a in parts if a % f]
        self.divisor = prod(negated(self.multiples))

    @cached_property
    def orthant(self) -> "Orthant":
        """The y >= 0 with <others, y> = t modulo f."""
        from lattepy.ehrhart.orthants import Orthant
        from lattepy.geometry.lattices import affine_lattice

        rank = len(self.others)
        frame = affine_lattice([[-1, *(a % self.f for a in self.others), self.f]], rank + 1)
        assert frame is not None, "the parts have no common factor"
        shift, *basis = (row[1:-1] for row in frame)
        return Orthant(basis, shift, 1, real=False)

    @cached_property
    def cones(self) -> "list[ShiftedCone] | None":
        """The orthant's unimodular cones, or None if a table is shorter."""
        most = min(self.f, MOST_TERMS) // (CONE_LENGTH * len(self.others) or 2)
        cones = list(islice(self.orthant.cones(self.runner), most + 1)) if most > 1 else None
        if cones and len(cones) <= most:
            return cones
        if self.f > MOST_TERMS:
            raise LimitError(
                f"a coefficient would have more than {MOST_TERMS} terms; ask for fewer coefficients"
            )
        return None

    @cached_property
    def todd(self) -> list[int]:
        depth = self.count - 1 - (0 if self.cones else len(self.others))
        return todd_numerators(self.multiples, depth)

    @cached_property
    def table(self) -> tuple[Matrix, int]:
        return wave(self.others, self.f, self.count - len(self.others))

    def add_table(self, total: Periodic, k: int, factor: Fraction) -> None:
        """Add the k-th term of the Laurent series, at the roots that no smaller pole has."""
        (table, denominator), n, f = self.table, k - len(self.others), self.f
        top, scale = todd_denominator(n), factor / (denominator * self.divisor)
        weights = [
            self.todd[n - j] * (top // todd_denominator(n - j) // factorial(j)) * f ** (n - j)
            for j in range(n + 1)
        ]
        values = [scale.numerator * dot(weights, row) for row in table]
        total.add_table(values, scale.denominator * top * f**n)

    def add_cones(self, total: StepSum, k: int, factor: Fraction) -> None:
        """Add the k-th term of the Laurent series, at all the f-th roots."""
        from lattepy.ehrhart.orthants import add_cone, add_cone_with_poles

        scale, orthant = factor * self.f / self.divisor, self.orthant
        factors = {k - n: scale * self.todd[n] / todd_denominator(n) for n in range(k + 1)}
        form, draw, bound = orthant.in_basis(self.others), Draws(self.runner.options.seed), 8
        while True:
            generic, own = [draw(bound) for _ in form], StepSum(1)
            try:
                for cone in self.cones or ():
                    if all(dot(form, ray) for ray in cone.rays):
                        add_cone(own, cone, [(form, factors)])
                    else:
                        add_cone_with_poles(own, cone, form, generic, factors)
            except NotGeneric:
                bound *= 32
            else:
                return total.include(own)


class Knapsack:
    """Positive parts, of which the first `count` coefficients are wanted.

    The gcds are found in polynomial time for a fixed count, or with `all_gcds` among all there are.
    """

    def __init__(self, parts: Vector, count: int, runner: Runner, all_gcds: bool = False) -> None:
        self.degree, self.count, self.runner = len(parts) - 1, count, runner
        self.common = gcd(*parts)
        parts = [a // self.common for a in parts]
        orders = gcds(parts, self.degree if all_gcds else count - 1)
        self.poles = [Pole(parts, f, count, runner) for f, r in orders.items() if r < count]

    def multiplicities(self) -> dict[int, int]:
        """Moebius inversion: how often to take all f-th roots, so that each root counts once."""
        result: dict[int, int] = {}
        for pole in reversed(self.poles):
            result[pole.f * self.common] = _missing(result, pole.f * self.common)
        return result

    def reduced_coefficient(self, k: int) -> StepPolynomial:
        """The coefficient of t^(degree - k), for the parts without their common factor."""
        power, tables, total = self.degree - k, Periodic(), StepSum(1)
        factor = Fraction((-1) ** (power + 1), factorial(power))
        by_cones: dict[int, int] = {}  # each takes in the roots of its divisors too
        for pole in reversed(self.poles):
            if len(pole.others) > k:
                continue
            times = _missing(by_cones, pole.f)
            if times and pole.cones:
                by_cones[pole.f] = times
                pole.add_cones(total, k, times * factor)
            elif times:
                pole.add_table(tables, k, times * factor)
        tables.move_to(total)
        return shortened(total) if by_cones else total.collected()

    def coefficients(self, places: Sequence[int]) -> Iterator[tuple[int, StepPolynomial]]:
        """The coefficients so many places below the leading one, each with its power of t."""
        self.runner.announce("the poles of a knapsack")
        dilation = Dilation(Fraction(1, self.common))
        for k in places:
            power = self.degree - k
            yield power, dilation.coefficient(power, self.reduced_coefficient(k))
