"""The residues of the parameters at a vertex, and a function of them as a sum of waves.

A function on a finite group is a sum of functions on its cyclic quotients: Sylvester's waves.
"""

from collections import defaultdict
from functools import cached_property, lru_cache
from itertools import product
from math import gcd, prod

from lattepy.ehrhart.periodic import Periodic, Wave, modulo, prime_powers
from lattepy.ehrhart.step_polynomial import FractionalPart
from lattepy.geometry.lattices import hermite_form
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, identity, matrix_product
from lattepy.parametric.chambers import Vertex

SMALL_ORDER = 9  # up to which a matrix is quicker than a pass over each column of a table

Characters = tuple[tuple[int, ...], ...]


def _wave(form: Vector, modulus: int) -> Wave:
    """The quotient that a form maps onto. Its first unit modulo each prime power is made 1."""
    common = gcd(modulus, *form)
    m, form = modulus // common, [x // common for x in form]
    unit = 0
    for prime, power in prime_powers(m):
        first = next(x for x in form if x % prime)
        unit += m // power * pow(first * (m // power), -1, power)
    return m, tuple([x * unit % m for x in form])


def characters_of(vertex: Vertex) -> tuple[int, Characters]:
    """A modulus, and in Hermite's form the forms on the parameters that say how far a vertex has
    moved, up to a lattice vector."""
    apex, modulus, _ = vertex
    forms = frozenset([tuple([x % modulus for x in form[1:]]) for form in apex])
    return modulus, _basis(forms, modulus, len(apex[0]) - 1)


@lru_cache(maxsize=256)
def _basis(forms: frozenset[Vector], modulus: int, length: int) -> Characters:
    multiples = [[x * modulus for x in row] for row in identity(length)]
    return tuple(map(tuple, hermite_form([*forms, *multiples], length)[0]))


class Residues:
    """The parameters, modulo those at which all of some characters vanish."""

    def __init__(self, modulus: int, characters: Matrix) -> None:
        self.modulus, self.characters = modulus, characters
        self.periods = [modulus // row[j] for j, row in enumerate(characters)]
        self.order = prod(self.periods)

    @cached_property
    def points(self) -> Matrix:
        """A point of each residue."""
        return list(product(*map(range, self.periods)))

    @cached_property
    def quotients(self) -> dict[Wave, int]:
        """The multiplicities with which a function's means over the fibres add up to it. The
        mean of the whole is left out."""
        waves = {_wave(combination(n, self.characters), self.modulus) for n in self.points}
        multiplicities = dict.fromkeys(sorted(waves, reverse=True), 1)
        for wave, multiplicity in multiplicities.items():
            for divisor in range(1, wave[0] // 2 + 1) if multiplicity else ():
                if wave[0] % divisor == 0:
                    multiplicities[modulo(wave, divisor)] -= multiplicity
        return {wave: times for wave, times in multiplicities.items() if times and wave[0] > 1}

    def waves(self, table: Matrix) -> dict[FractionalPart, list[int]]:
        """For a vector at each point: the order times the coefficient of each fractional part,
        when that is taken less its mean."""
        if self.order > SMALL_ORDER:
            return self.transformed(table)
        vectors = matrix_product([*self.transformation.values()], table)
        return {part: vector for part, vector in zip(self.transformation, vectors) if any(vector)}

    @cached_property
    def transformation(self) -> dict[FractionalPart, list[int]]:
        """The matrix that gives `waves`, for the vertices that share these residues."""
        return self.transformed(identity(self.order))

    def transformed(self, table: Matrix) -> dict[FractionalPart, list[int]]:
        columns = {k: column for k, column in enumerate(zip(*table)) if len(set(column)) > 1}
        functions = {k: Periodic() for k in columns}
        for (m, form), multiplicity in self.quotients.items():
            fibres = [dot(form, point) % m for point in self.points]
            for k, column in columns.items():
                sums = [0] * m
                for fibre, x in zip(fibres, column):
                    sums[fibre] += x
                functions[k].add_table([m * multiplicity * x for x in sums], 1, form)
        found: dict[FractionalPart, list[int]] = defaultdict(lambda: [0] * len(table[0]))
        for k, function in functions.items():
            for part, x, _ in function.parts():
                found[part][k] = x
        return dict(sorted(found.items(), reverse=True))
