"""The sum of Lawrence's terms for a volume, where each vertex has a denominator of its own.

A cone's term is n / (det s), where s is the product of the generic form's values on its edges.
Most of a term's length is s, and all of s cancels in the sum. A sum of fractions finds that out
late, by long greatest common divisors. Here it is left out from the start.

Call a prime shared if it divides both the det and the s of some cone. Take any other prime p, and
join the cones along the edges whose values it divides. A cone whose det it divides stays alone. In
the sum over any other group, as a function of the form, the poles of the joining edges cancel, so
p is not in that sum's denominator. So split each term into two fractions: one over the shared
primes and those of its det, and one over the rest. The second ones add up to an integer, which a
sum in fixed point determines.
"""

from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import gcd, invert, lcm, mpz

from lattepy.errors import VerificationError
from lattepy.integration.fraction_sum import fraction_sum

SPARE_BITS = 40  # a wrong sum comes near enough to an integer with a chance of 2^-SPARE_BITS
MOST_SHARED_BITS = 100_000  # beyond, the splitting takes longer than the plain sum


def sum_over_cones(terms: Sequence[tuple[int, int, int]], constant: int) -> Fraction:
    """The terms of all cones, each as n, det s and det; s may have factors of the constant too."""
    shared = mpz(constant)
    for _, denominator, det in terms:
        shared = lcm(shared, gcd(denominator // det, det))
        if shared.bit_length() > MOST_SHARED_BITS:
            return fraction_sum((n, denominator) for n, denominator, _ in terms)
    fractions, fixed, point = [], 0, len(terms).bit_length() + SPARE_BITS + 1
    for n, denominator, det in terms:
        rest = mpz(denominator // det)
        common = gcd(rest, shared)  # which has all the primes that the rest shares with det
        while common > 1:
            rest //= common
            common = gcd(rest, common * common)
        own = denominator // rest
        numerator = n * invert(rest, own) % own if own > 1 else 0
        fractions.append((int(numerator), int(own)))
        fixed += ((n - numerator * rest) // own << point) // rest  # too low by less than 1
    whole, excess = divmod(fixed + len(terms), 1 << point)
    if excess > len(terms):
        raise VerificationError("the terms do not add up to a volume; it is withheld")
    return fraction_sum([*fractions, (int(whole), 1)])
