"""How the terms of an integral are added: as fractions, or modulo primes where that is quicker."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from lattepy.execution.units import Sums
from lattepy.integration import costs
from lattepy.integration.fraction_sum import fraction_sum
from lattepy.integration.integrand import Part
from lattepy.integration.problem import Integral
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.integration.residues import Residues

# The keys of a job's sums are (q, FRACTION + KINDS k) for a numerator over q of integrand k,
# (0, RESIDUE) for the integrands' sums modulo the primes, and (q, VERTEX) for a multiple q of some
# vertices' denominators. A cone's term of a volume that is kept apart has the key (q, -det).
FRACTION, RESIDUE, VERTEX, KINDS = range(4)


def fraction_sums(fractions: Sequence[tuple[int, int]], integrand: int = 0) -> Sums:
    """Terms of one integrand, as a job's sums."""
    total = fraction_sum(fractions)
    return (
        {(total.denominator, FRACTION + KINDS * integrand): [total.numerator]} if fractions else {}
    )


def fraction_totals(sums: Sums, integrands: int = 1) -> list[Fraction]:
    """For each integrand, the sum of its fractions."""
    terms: list[list[tuple[int, int]]] = [[] for _ in range(integrands)]
    for (q, kind), numerators in sums.items():
        if kind >= 0 and kind % KINDS == FRACTION:
            terms[kind // KINDS].append((numerators[0], q))
    return [*map(fraction_sum, terms)]


class Arithmetic:
    """How a job adds its terms. With residues, only those beyond the kernel are fractions."""

    def __init__(
        self, parts: Sequence[Part], exact_work: int = 0, residues: "Residues | None" = None
    ) -> None:
        self.parts, self.residues, self.exact_work = parts, residues, exact_work
        self.term_work = residues.term_work if residues else exact_work

    def plain(self) -> list[object]:
        return [[part.plain() for part in self.parts], self.residues and self.residues.primes]

    def totals(self, sums: Sums) -> list[Fraction]:
        """The integrals."""
        exact = fraction_totals(sums, self.parts[-1].integrand + 1)
        if self.residues is None:
            return exact
        common = self.residues.common or lcm(*(q for q, kind in sums if kind == VERTEX))
        return [self.residues.integral(*each, common) for each in zip(sums[0, RESIDUE], exact)]


def arithmetic_for(
    integral: Integral, on_cones: bool, count: float, denominators: set[int], attempt: int = 0
) -> Arithmetic:
    """The cheaper arithmetic for this many terms, on vertices with these denominators."""
    typical = sum(map(int.bit_length, denominators)) // len(denominators) - 1
    exact_work = costs.exact_term(integral.parts, integral.body.dimension, on_cones, typical)
    residues = None
    if count * exact_work > costs.MODULAR_START:
        from lattepy.integration.residues import residues_for

        residues = residues_for(integral, on_cones, count, denominators, attempt, exact_work)
    return Arithmetic(integral.parts, exact_work, residues)
