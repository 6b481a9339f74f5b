"""The constants by which a method is chosen. Work is counted in rough nanoseconds."""

from collections.abc import Sequence

from lattepy.integration.integrand import Part

# The choice.
IMPORT = 3_000_000  # of the code for hulls, or for a job
AFTER_CONVERSION = 4  # a method that waits for one seldom takes less than this times as long
FINGERPRINT = 500_000  # to look for a job in a checkpoint
HANDICAP = 100  # times the work in a checkpoint is expected of a method that did none of it
SURVEY = 1_000_000  # the start of a walk, which shows its denominators
SURVEYED = 12  # bases at least
UNSEEN = 100  # times as many bases are expected of a walk that goes on after it
LONG_WAY = 300_000  # from one sampled basis to the next; beyond it, the sample takes a further step
WAY_PER_STEP = 3  # for this many pivots of the way
GENERIC_BITS = 24  # of a vertex's denominator, for it to be the vertex's own
FOR_EVER = 1e18
PRODUCT_DIMENSION = 5  # below it, looking for factors cannot pay
HULL_DIMENSION = 10  # beyond it, Quickhull is no better than a walk

# The methods' steps.
ENTRY = 1000  # of a matrix, to prepare it in Python
ENTRY_BYTES = 24  # to hold it in the kernel
CORNER_ROW = 10_000  # for each row, to find the corners of a box that are on many
WALK_BITS = 44  # a determinant this long is likely to outgrow the kernel's words
EXACT_STEP = 20_000  # of a walk in Python, without its pivots
UNIT = 5000  # to pop or push one
PULLED = 15  # to add the volume of a simplex of the pulling triangulation
LISTED = 200  # to list it
LEAST_FACE = 1000  # to measure one of dimension 0, in a geometric progression
LONGEST_FACE = 5e9  # the work on one face before units are made of its facets

# Arithmetic. A bank is eight primes.
PRODUCT = 3  # of residues in a bank
INVERSE = 1500
MODULAR_START = 500_000
PRIME = 100_000  # to find it
RESIDUE = 80  # to load one
LONG_RESIDUE = 15  # and for each prime more, if the number is as long as their product
LONGEST_TERM = 2e7  # in residues, since a term cannot be interrupted
MOST_PRIMES = 1000
EXACT_PRODUCT = 200
MANY_CONES = 300  # fewer terms are not worth splitting into partial fractions
TERM_BYTES = 500  # to keep one apart until then, beside its digits
EXACT_TERM = 5000
FRACTION_WORD = 6000  # to add a term whose denominator is new, for each of its words


def exact_pivot(entries: int, bits: int) -> int:
    words = bits // 64
    return entries * (20 + 30 * words + 3 * words * words)


def _products(part: Part, d: int, on_cones: bool) -> int:
    """The number of multiplications in one term of a part."""
    if not part.forms:
        return 1
    reading = len(part.forms) * d * (d + 1)
    if on_cones and len(part.forms) == 1:
        return reading + 60 * len(part.terms)
    passes = 2 * d + part.degree if on_cones else d + 1
    return reading + passes * (part.pairing.links + 2 * len(part.pairing.divisors))


def modular_term(parts: Sequence[Part], d: int, on_cones: bool, primes: int) -> int:
    work = 10 * d + PRODUCT * sum(_products(part, d, on_cones) for part in parts)
    if on_cones:
        work += d * d + 20 * d + INVERSE * any(part.forms for part in parts)
    return work * -(-primes // 8)


def modular_start(parts: Sequence[Part], entries: int, primes: int) -> int:
    """`entries` counts the numbers of the polytope that are loaded."""
    entries += sum(len(part.pairing.divisors) for part in parts if part.forms)
    long_entries = 6 + sum(len(part.terms) for part in parts)  # as long as the modulus
    return MODULAR_START + primes * (
        PRIME + RESIDUE * entries + LONG_RESIDUE * primes * long_entries
    )


def exact_term(parts: Sequence[Part], d: int, on_cones: bool, bits: int) -> int:
    """`bits` is the length of a typical vertex's denominator."""
    work = on_cones * d * d * EXACT_PRODUCT
    for part in parts:
        words = (d + part.degree) * (bits + 30 * on_cones) // 64
        products = _products(part, d, on_cones)
        if len(part.forms) > 1 and part.pairing.use_kernel:
            work += (PRODUCT * products + RESIDUE * 8 * d * len(part.forms)) * (2 + words // 3)
        else:
            work += EXACT_PRODUCT * products
        work += EXACT_TERM + FRACTION_WORD * words
    return work
