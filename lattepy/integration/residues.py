"""Integrals from their residues modulo primes.

If L is a common denominator of the vertices, then a polynomial of degree M with integer
coefficients integrates to an integer over L^(M + d) (M + d)!. Residues determine that integer.
They are the quicker way unless L is long, as it is when each vertex has its own denominator.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import comb, factorial, gcd, lcm, prod

from lattepy.cones.modular import PRIME_BITS, primes_beyond
from lattepy.cones.triangulation import System
from lattepy.errors import NotGeneric, VerificationError
from lattepy.geometry.body import Box
from lattepy.geometry.vectors import Matrix, Vector, ceiling, dot
from lattepy.integration import costs
from lattepy.integration.integrand import Part
from lattepy.integration.problem import Integral, TooFewPrimes
from lattepy.kernel import build
from lattepy.light import Any, NamedTuple

SPARE_BITS = 20  # a wrong sum lands below the bound with a chance of 2^-SPARE_BITS at most


class Size(NamedTuple):
    """The integral is at most `bound` in magnitude, and an integer over `scale` L^`order`."""

    bound: int
    scale: int
    order: int

    def over(self, common: int) -> tuple[int, int]:
        """Its denominator, and a bound on its numerator."""
        denominator = self.scale * common**self.order
        return denominator, denominator * self.bound


def _size(parts: Sequence[Part], box: Box) -> Size:
    order = max(part.degree for part in parts) + len(box)
    scale = factorial(order) * lcm(*(part.denominator for part in parts))
    reach, highest = [1, *(max(-low, high) for low, high in box)], 0
    for part in parts:
        norm = max([1, *(dot(map(abs, form), reach) for form in part.forms)])
        highest += ceiling(sum(map(abs, part.terms.values())) * norm**part.degree, part.denominator)
    return Size(highest * prod(high - low for low, high in box), scale, order)


def _inverse(number: int, modulus: int) -> int:
    try:
        return pow(number, -1, modulus)
    except ValueError:
        raise NotGeneric("a denominator vanishes modulo a prime") from None


def _summand(part: Part, d: int, modulus: int, on_cones: bool, dilation: int) -> tuple[Any, ...]:
    """A part as the kernel takes it, for a kernel that sees the body times `dilation`."""
    order = part.degree + d
    scales = [_inverse(part.denominator * factorial(order) * dilation**order, modulus)]
    for degree in range(part.degree, 0, -1):
        scales.append(scales[-1] * (degree + d) * dilation % modulus)
    scales.reverse()
    forms = [[constant * dilation, *rest] for constant, *rest in part.forms]
    if not part.forms:
        return (), [()], (0, 1), [part.terms[()] * scales[0]], ()
    if on_cones and len(part.forms) == 1:
        weights = {m + d: c * factorial(m) * scales[m] % modulus for (m,), c in part.terms.items()}
        powers = [(n, [w * comb(n, k) for k in range(d + 1)]) for n, w in weights.items()]
        return forms, [()], (0, 1), [0], powers
    pairing = part.pairing
    levels = (pairing.weights[a:b] for a, b in zip(pairing.starts, pairing.starts[1:]))
    scaled = [weight * scale for level, scale in zip(levels, scales) for weight in level]
    return forms, pairing.divisors, pairing.starts, scaled, ()


def _summands(
    parts: Sequence[Part], d: int, modulus: int, on_cones: bool, dilation: int = 1
) -> list[list[Any]]:
    """The parts of each integrand."""
    groups = groupby(parts, lambda part: part.integrand)
    return [[_summand(part, d, modulus, on_cones, dilation) for part in each] for _, each in groups]


class Residues(NamedTuple):
    primes: Vector
    size: Size
    common: int | None  # L, or None if the walk is to find it
    term_work: int
    start_work: int = 0

    def on_cones(
        self, parts: Sequence[Part], system: System, generic: Vector
    ) -> build.ConeIntegrator:
        """The constants stay whole: as residues, each would be as long as the modulus."""
        d = system.dimension
        summands = _summands(parts, d, prod(self.primes), on_cones=True, dilation=system.shrink)
        offsets = [-system.stretch * row[0] for row in system.rows]
        return build.ConeIntegrator(self.primes, d, summands, generic, offsets)

    def on_simplices(self, parts: Sequence[Part], vertices: Matrix) -> build.SimplexIntegrator:
        d = len(vertices[0]) - 1
        summands = _summands(parts, d, prod(self.primes), on_cones=False)
        return build.SimplexIntegrator(self.primes, d, summands, vertices)

    def integral(self, residue: int, exact: Fraction, common: int) -> Fraction:
        """The integral whose terms are the kernel's residue and an exact sum; `common` is L."""
        modulus, (denominator, bound) = prod(self.primes), self.size.over(common)
        if modulus >> SPARE_BITS <= 2 * bound:
            raise TooFewPrimes(common)
        residue += exact.numerator * _inverse(exact.denominator, modulus)
        numerator = (residue * denominator + bound) % modulus - bound
        if numerator > bound:
            raise VerificationError("the terms do not add up to an integral; it is withheld")
        return Fraction(numerator, denominator)


def _short_multiple(numbers: Iterable[int], bits: int) -> int | None:
    common = 1
    for number in numbers:
        common = lcm(common, number)
        if common >> bits:
            return None
    return common


def residues_for(
    integral: Integral,
    on_cones: bool,
    count: float,
    denominators: set[int],
    attempt: int,
    exact_work: int,
) -> Residues | None:
    """The residues for an attempt, or None if fractions are quicker, at `exact_work` a term."""
    parts, body, d = integral.parts, integral.body, integral.body.dimension
    size, known = _size(parts, integral.box), body.known_vertices is not None
    common = _short_multiple(denominators, PRIME_BITS * costs.MOST_PRIMES // size.order)
    if common is None:
        return None
    denominator, bound = size.over(common)
    bits = bound.bit_length() + SPARE_BITS + 2
    if not known:  # leave room for the denominators that have not been seen
        bits += size.order * (common.bit_length() // 2 + 4)
    entries = len(body.facets()) if on_cones else min(len(body.vertices()), int(count) + d)
    entries *= 1 if on_cones or integral.is_volume else d + 1
    start_work = costs.modular_start(parts, entries, bits // PRIME_BITS + 1)
    term_work = costs.modular_term(parts, d, on_cones, bits // PRIME_BITS + 1)
    if start_work + count * term_work > count * exact_work or term_work > costs.LONGEST_TERM:
        return None
    primes = primes_beyond(bits, attempt * len(primes_beyond(bits)))
    if gcd(denominator, prod(primes)) > 1:
        return None
    return Residues(primes, size, common if known else None, term_work, start_work)


def each_number_of_primes(integral: Integral) -> Iterator[Residues | None]:
    """Each choice of residues that the first attempt at a sum over cones may have made."""
    yield None
    parts, size = integral.parts, _size(integral.parts, integral.box)
    for count in range(1, 2 * costs.MOST_PRIMES):
        term_work = costs.modular_term(parts, integral.body.dimension, True, count)
        yield Residues(primes_beyond(PRIME_BITS * count)[:count], size, None, term_work)
