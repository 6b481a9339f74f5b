"""A periodic function as a sum of fractional parts, in the one way that a fixed basis allows.

A function on a finite group is a sum of functions on its cyclic quotients: Sylvester's waves.
A wave in x modulo m is a sum of multiples of the {(x + j) / m}, by its differences. These obey
only the relations sum_i {(x + j + i m/l) / m} = {(x + j) / (m/l)} + constant, for the primes l
in m. So those j are left out whose leading digit modulo the power of some l is l - 1.
"""

from collections import defaultdict
from functools import cache, cached_property
from itertools import product
from math import gcd, prod
from operator import add, sub

from lattepy.geometry.lattices import hermite_form
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, identity
from lattepy.parametric.chambers import Vertex

Wave = tuple[int, tuple[int, ...]]  # m, and the linear form x of the parameters


@cache
def _prime_powers(m: int) -> list[tuple[int, int]]:
    """Each prime of a small number, with its power there."""
    prime = next((p for p in range(2, m + 1) if m % p == 0), 0)
    power = prime and gcd(m, prime ** m.bit_length())
    return [(prime, power), *_prime_powers(m // power)] if prime else []


def _wave(form: Vector, modulus: int) -> Wave:
    """The quotient that a form maps onto. Its first unit modulo each prime power is made 1."""
    common = gcd(modulus, *form)
    m, form = modulus // common, [x // common for x in form]
    unit = 0
    for prime, power in _prime_powers(m):
        first = next(x for x in form if x % prime)
        unit += m // power * pow(first * (m // power), -1, power)
    return m, tuple([x * unit % m for x in form])


def _divided(wave: Wave, divisor: int) -> Wave:
    return divisor, tuple([x % divisor for x in wave[1]])


class Residues:
    """The parameters, modulo those that move a vertex by a lattice vector."""

    def __init__(self, vertex: Vertex) -> None:
        self.modulus, freedom = vertex.denominator, len(vertex.apex[0]) - 1
        multiples = [[x * self.modulus for x in row] for row in identity(freedom)]
        self.characters: Matrix = multiples
        if self.modulus > 1:
            forms = [[x % self.modulus for x in form[1:]] for form in vertex.apex]
            self.characters = hermite_form([*forms, *multiples], freedom)[0]
        self.periods = [self.modulus // row[j] for j, row in enumerate(self.characters)]
        self.order = prod(self.periods)

    @cached_property
    def points(self) -> Matrix:
        """One of each residue."""
        return list(product(*map(range, self.periods)))

    def quotients(self) -> dict[Wave, int]:
        """The multiplicities with which a function's means over the fibres add up to it."""
        waves = {_wave(combination(n, self.characters), self.modulus) for n in self.points}
        multiplicities = dict.fromkeys(sorted(waves, reverse=True), 1)
        for wave, multiplicity in multiplicities.items():
            for divisor in range(1, wave[0] // 2 + 1) if multiplicity else ():
                if wave[0] % divisor == 0:
                    multiplicities[_divided(wave, divisor)] -= multiplicity
        return multiplicities

    def waves(self, table: Matrix) -> tuple[Vector, dict[tuple[Wave, int], Vector]]:
        """For a vector at each point: their sum, and the order times the coefficient of each
        {(x + j) / m} less its mean."""
        zero = [0] * len(table[0])
        lower: dict[Wave, list[Vector]] = defaultdict(list)
        found: dict[tuple[Wave, int], Vector] = {}
        for wave, multiplicity in self.quotients().items():
            m, form = wave
            fibres = [zero] * m
            for point, vector in zip(self.points, table) if multiplicity else ():
                x = dot(form, point) % m
                fibres[x] = list(map(add, fibres[x], vector))
            jumps: list[Vector] = [
                [(x - y) * m * multiplicity for x, y in zip(fibres[-j - 1], fibres[-j])]
                for j in range(m)
            ]
            for j, vector in enumerate(lower[wave]):
                jumps[j % m] = list(map(add, jumps[j % m], vector))
            for prime, power in _prime_powers(m):
                for j in range(m // prime):
                    coset = range(j, m, m // prime)
                    moved = jumps[max(coset, key=lambda i: i % power)]
                    lower[_divided(wave, m // prime)].append(moved)
                    for i in coset:
                        jumps[i] = list(map(sub, jumps[i], moved))
            found |= {(wave, j): vector for j, vector in enumerate(jumps) if m > 1 and any(vector)}
        return [sum(column) for column in zip(*table)], found
