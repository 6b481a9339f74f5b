"""The residues of the parameters at a vertex, and a function of them as a sum of waves.

A function on a finite group is a sum of functions on its cyclic quotients: Sylvester's waves.
"""

from collections import defaultdict
from functools import cached_property
from itertools import product
from math import gcd, prod

from lattepy.ehrhart.periodic import Periodic, Wave, modulo, prime_powers
from lattepy.ehrhart.step_polynomial import FractionalPart
from lattepy.geometry.lattices import hermite_form
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, identity
from lattepy.parametric.chambers import Vertex


def _wave(form: Vector, modulus: int) -> Wave:
    """The quotient that a form maps onto. Its first unit modulo each prime power is made 1."""
    common = gcd(modulus, *form)
    m, form = modulus // common, [x // common for x in form]
    unit = 0
    for prime, power in prime_powers(m):
        first = next(x for x in form if x % prime)
        unit += m // power * pow(first * (m // power), -1, power)
    return m, tuple([x * unit % m for x in form])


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
                    multiplicities[modulo(wave, divisor)] -= multiplicity
        return multiplicities

    def waves(self, table: Matrix) -> dict[FractionalPart, list[int]]:
        """For a vector at each point: the order times the coefficient of each fractional part,
        when that is taken less its mean."""
        functions = [Periodic() for _ in table[0]]
        for (m, form), multiplicity in self.quotients().items():
            if multiplicity:
                fibres: list[list[Vector]] = [[] for _ in range(m)]
                for point, vector in zip(self.points, table):
                    fibres[dot(form, point) % m].append(vector)
                sums = [[m * multiplicity * sum(x) for x in zip(*fibre)] for fibre in fibres]
                for function, values in zip(functions, zip(*sums)):
                    function.add_table(values, 1, form)
        found: dict[FractionalPart, list[int]] = defaultdict(lambda: [0] * len(functions))
        for k, function in enumerate(functions):
            for part, x, _ in function.parts():
                found[part][k] = x
        return dict(sorted(found.items(), reverse=True))
