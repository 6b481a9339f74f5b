"""Primes for the kernel, and power series modulo their product."""

from math import gcd

from lattepy.geometry.vectors import Vector, dot

PRIME_BITS = 48
WITNESSES = (2, 3, 5, 7, 11, 13, 17)  # decide primality below 3.4e14 > 2^48 (Jaeschke 1993)
SMALL_FACTORS = 16294579238595022365  # the odd primes up to 53, multiplied

_primes: tuple[int, ...] = ()


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, for odd n between 53 and 2^48."""
    if gcd(n, SMALL_FACTORS) > 1:
        return False
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for witness in WITNESSES:
        x = pow(witness, n >> twos, n)
        if x != 1 and all(pow(x, 1 << k, n) != n - 1 for k in range(twos)):
            return False
    return True


def primes_beyond(bits: int, skip: int = 0) -> tuple[int, ...]:
    """The largest primes below 2^48 after `skip` of them, enough for a product above 2^bits."""
    global _primes
    count = bits * 1001 // (1000 * PRIME_BITS) + 1  # each is within 2^-0.04 of 2^48
    found = list(_primes)
    candidate = found[-1] if found else 2**PRIME_BITS + 1
    while len(found) < skip + count:
        candidate -= 2
        if _is_prime(candidate):
            found.append(candidate)
    _primes = tuple(found)
    return tuple(found[skip : skip + count])


def multiplied(x: Vector, y: Vector, modulus: int) -> list[int]:
    """The product of two series, to the length of the first."""
    return [dot(x[k::-1], y) % modulus for k in range(len(x))]


def inverted(x: Vector, modulus: int) -> list[int]:
    """The reciprocal of a series that starts with 1.

    >>> inverted([1, 1, 0, 0], 7)
    [1, 6, 1, 6]
    """
    result = [1]
    for k in range(1, len(x)):
        result.append(-dot(x[k:0:-1], result) % modulus)
    return result
