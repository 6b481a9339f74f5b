"""How the terms of an integral are added: as fractions, or modulo primes.

If L is a common denominator of the vertices, then a polynomial of degree M with integer
coefficients integrates to an integer over L^(M + d) (M + d)!. Residues determine that integer.
They are the quicker way unless L is long, as it is when each vertex has its own denominator.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import factorial, gcd, lcm, prod

from lattepy.errors import NotGeneric, VerificationError
from lattepy.execution.units import Sums
from lattepy.geometry.body import Box
from lattepy.geometry.vectors import Vector, ceiling, dot
from lattepy.integration import costs
from lattepy.integration.fraction_sum import fraction_sum
from lattepy.integration.integrand import Part
from lattepy.integration.problem import Problem
from lattepy.light import NamedTuple

SPARE_BITS = 20  # a wrong sum lands below the bound with a chance of 2^-SPARE_BITS at most

# The keys of a job's sums are (q, FRACTION) for a numerator over q, (0, RESIDUE) for a sum
# modulo the primes, and (q, VERTEX) for a multiple q of some vertices' denominators.
FRACTION, RESIDUE, VERTEX = range(3)


class TooFewPrimes(Exception):
    """The vertices have denominators that were not foreseen."""

    def __init__(self, common: int) -> None:
        self.common = common


class Size(NamedTuple):
    """The integral is at most `bound` in magnitude, and an integer over `scale` L^`order`."""

    bound: int
    scale: int
    order: int

    def over(self, common: int) -> tuple[int, int]:
        """Its denominator, and a bound on its numerator."""
        denominator = self.scale * common**self.order
        return denominator, denominator * self.bound


class Arithmetic(NamedTuple):
    parts: Sequence[Part]
    exact_work: int = 0  # of a term
    work: float = 0  # of all terms
    primes: Vector = ()  # none for fractions, and then the rest is not used
    modular_work: int = 0
    size: Size = Size(0, 0, 0)
    common: int | None = None  # L, or None if the sums will tell it

    def plain(self) -> list[object]:
        return [[part.plain() for part in self.parts], self.primes]

    def total(self, sums: Sums) -> Fraction:
        exact = fraction_sum((x, q) for (q, kind), (x,) in sums.items() if kind == FRACTION)
        if not self.primes:
            return exact
        common = self.common or lcm(*(q for q, kind in sums if kind == VERTEX))
        modulus, (denominator, bound) = prod(self.primes), self.size.over(common)
        if modulus >> SPARE_BITS <= 2 * bound:
            raise TooFewPrimes(common)
        residue = sums[0, RESIDUE][0] + exact.numerator * inverse(exact.denominator, modulus)
        numerator = (residue * denominator + bound) % modulus - bound
        if numerator > bound:
            raise VerificationError("the terms do not add up to an integral; it is withheld")
        return Fraction(numerator, denominator)


def inverse(number: int, modulus: int) -> int:
    try:
        return pow(number, -1, modulus)
    except ValueError:
        raise NotGeneric("a denominator vanishes modulo a prime") from None


def _size(parts: Sequence[Part], box: Box) -> Size:
    order = max(part.degree for part in parts) + len(box)
    scale = factorial(order) * lcm(*(part.denominator for part in parts))
    reach, highest = [1, *(max(-low, high) for low, high in box)], 0
    for part in parts:
        norm = max([1, *(dot(map(abs, form), reach) for form in part.forms)])
        highest += ceiling(sum(map(abs, part.terms.values())) * norm**part.degree, part.denominator)
    return Size(highest * prod(high - low for low, high in box), scale, order)


def _short_multiple(numbers: Iterable[int], bits: int) -> int | None:
    common = 1
    for number in numbers:
        common = lcm(common, number)
        if common >> bits:
            return None
    return common


def arithmetic_for(
    problem: Problem, on_cones: bool, count: float, denominators: set[int], attempt: int
) -> Arithmetic:
    """The cheaper way for this many terms. Each attempt has primes of its own."""
    parts, body, d = problem.parts, problem.body, problem.body.dimension
    typical = sum(map(int.bit_length, denominators)) // len(denominators) - 1
    exact_work = costs.exact_term(parts, d, on_cones, typical)
    fractions = Arithmetic(parts, exact_work, count * exact_work)
    order = max(part.degree for part in parts) + d
    common = _short_multiple(denominators, 48 * costs.MOST_PRIMES // order)
    if fractions.work < costs.MODULAR_START or common is None:
        return fractions
    size, known = _size(parts, problem.box), body.known_vertices is not None
    denominator, bound = size.over(common)
    bits = bound.bit_length() + SPARE_BITS + 2
    if not known:  # leave room for the denominators that have not been seen
        bits += order * (common.bit_length() // 2 + 4)
    entries = len(body.facets()) if on_cones else min(len(body.vertices()), int(count) + d)
    entries *= 1 if on_cones or problem.is_volume else d + 1
    modular_work = costs.modular_term(parts, d, on_cones, bits // 48 + 1)
    work = costs.modular_start(parts, entries, bits // 48 + 1) + count * modular_work
    if work > fractions.work or modular_work > costs.LONGEST_TERM:
        return fractions
    from lattepy.cones.modular import primes_beyond

    primes = primes_beyond(bits, attempt * len(primes_beyond(bits)))
    if gcd(denominator, prod(primes)) > 1:
        return fractions
    return Arithmetic(
        parts, exact_work, work, primes, modular_work, size, common if known else None
    )
