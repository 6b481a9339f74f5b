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

    def __init__(self, denominators: Sequence[int]) -> None:
        self.denominators = denominators


class Arithmetic(NamedTuple):
    parts: Sequence[Part]
    primes: Vector = ()  # none for fractions
    exact_work: int = 0  # of a term
    modular_work: int = 0
    work: float = 0  # of all terms

    def plain(self) -> list[object]:
        return [[part.plain() for part in self.parts], self.primes]

    def total(self, sums: Sums, problem: Problem) -> Fraction:
        exact = fraction_sum((x, q) for (q, kind), (x,) in sums.items() if kind == FRACTION)
        if not self.primes:
            return exact
        if (vertices := problem.body.known_vertices) is not None:
            denominators = [vertex[0] for vertex in vertices]
        else:
            denominators = [q for q, kind in sums if kind == VERTEX]
        modulus, (denominator, bound) = prod(self.primes), _size(problem, lcm(*denominators))
        if modulus >> SPARE_BITS <= 2 * bound:
            raise TooFewPrimes(denominators)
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


def _size(problem: Problem, common: int) -> tuple[int, int]:
    """A denominator of the integral, and a bound on the numerator over it."""
    parts, box = problem.parts, problem.body.box()
    order = max(part.degree for part in parts) + len(box)
    denominator = common**order * factorial(order) * lcm(*(part.denominator for part in parts))
    reach, highest = [1, *(max(-low, high) for low, high in box)], 0
    for part in parts:
        norm = max([1, *(dot(map(abs, form), reach) for form in part.forms)])
        highest += ceiling(sum(map(abs, part.terms.values())) * norm**part.degree, part.denominator)
    return denominator, denominator * highest * prod(high - low for low, high in box)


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
    fractions = Arithmetic(parts, (), exact_work, 0, count * exact_work)
    if fractions.work < costs.MODULAR_START:
        return fractions
    order = max(part.degree for part in parts) + d
    common = _short_multiple(denominators, 48 * costs.MOST_PRIMES // order)
    if common is None:
        return fractions
    denominator, bound = _size(problem, common)
    bits = bound.bit_length() + SPARE_BITS + 2
    if body.known_vertices is None:  # leave room for those that have not been seen
        bits += order * (common.bit_length() // 2 + 4)
    primes = bits // 48 + 1
    entries = len(body.facets()) if on_cones else len(body.vertices())
    entries *= 1 if on_cones or problem.is_volume else d + 1
    modular_work = costs.modular_term(parts, d, on_cones, primes)
    work = costs.modular_start(parts, entries, primes) + count * modular_work
    if work > fractions.work or modular_work > costs.LONGEST_TERM:
        return fractions
    from lattepy.cones.modular import primes_beyond

    chosen = primes_beyond(bits, attempt * len(primes_beyond(bits)))
    if gcd(denominator, prod(chosen)) > 1:
        return fractions
    return Arithmetic(parts, chosen, exact_work, modular_work, work)
