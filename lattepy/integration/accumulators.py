"""One worker's sum of terms: on the kernel if there are primes and the numbers fit, else exact."""

from math import comb, factorial, prod

from lattepy.cones.triangulation import System
from lattepy.execution.units import Sums
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.integration.arithmetic import FRACTION, RESIDUE, Arithmetic, inverse
from lattepy.integration.formulas import over_cone, over_simplex
from lattepy.integration.fraction_sum import fraction_sum
from lattepy.integration.integrand import Part
from lattepy.kernel import build
from lattepy.light import Any


def _summand(part: Part, d: int, modulus: int, on_cones: bool) -> tuple[Any, ...]:
    """A part as the kernel takes it."""
    scales = [inverse(part.denominator * factorial(part.degree + d), modulus)]
    for degree in range(part.degree, 0, -1):
        scales.append(scales[-1] * (degree + d) % modulus)
    scales.reverse()
    if not part.forms:
        return (), [()], (0, 1), [part.terms[()] * scales[0]], ()
    if on_cones and len(part.forms) == 1:
        weights = {m + d: c * factorial(m) * scales[m] % modulus for (m,), c in part.terms.items()}
        powers = [(n, [w * comb(n, k) for k in range(d + 1)]) for n, w in weights.items()]
        return part.forms, [()], (0, 1), [0], powers
    pairing = part.pairing
    levels = (pairing.weights[a:b] for a, b in zip(pairing.starts, pairing.starts[1:]))
    scaled = [weight * scale for level, scale in zip(levels, scales) for weight in level]
    return part.forms, pairing.divisors, pairing.starts, scaled, ()


class Accumulator:
    kernel: build.Integrator | None = None

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.parts, self.primes = arithmetic.parts, arithmetic.primes
        self.modulus = prod(self.primes)
        self.fractions: list[tuple[int, int]] = []

    def summands(self, d: int, on_cones: bool) -> list[tuple[Any, ...]]:
        return [_summand(part, d, self.modulus, on_cones) for part in self.parts]

    def add_basis(self, basis: Basis) -> None:
        raise NotImplementedError

    def collect(self) -> Sums:
        """The sum since the last call."""
        sums: Sums = {}
        if self.fractions:
            total, self.fractions = fraction_sum(self.fractions), []
            sums[total.denominator, FRACTION] = [total.numerator]
        if self.kernel:
            sums[0, RESIDUE] = [self.kernel.collect()]
        return sums


class ConeAccumulator(Accumulator):
    kernel: build.ConeIntegrator | None

    def __init__(self, arithmetic: Arithmetic, system: System, generic: Vector) -> None:
        super().__init__(arithmetic)
        self.system, self.generic, d = system, generic, system.dimension
        if self.primes:
            scale = -system.stretch * inverse(system.shrink, self.modulus) % self.modulus
            offsets = [scale * row[0] for row in system.rows]
            self.kernel = build.ConeIntegrator(
                self.primes, d, self.summands(d, on_cones=True), generic, offsets
            )

    def add_basis(self, basis: Basis) -> None:
        self.fractions += over_cone(self.parts, self.system, basis, self.generic)


class SimplexAccumulator(Accumulator):
    kernel: build.SimplexIntegrator | None

    def __init__(self, arithmetic: Arithmetic, vertices: Matrix) -> None:
        super().__init__(arithmetic)
        self.vertices, d = vertices, len(vertices[0]) - 1
        self.constant = not any(part.forms for part in self.parts)
        self.integral = all(vertex[0] == 1 for vertex in vertices)
        if self.primes:
            inverses = {q: inverse(q, self.modulus) for q in {vertex[0] for vertex in vertices}}
            end = 1 if self.constant else d + 1
            points = [[inverses[v[0]] * x for x in (1, *v[1:end])] for v in vertices]
            self.kernel = build.SimplexIntegrator(
                self.primes, d, self.summands(d, on_cones=False), points
            )

    def add(self, corners: Vector, det: int) -> None:
        self.fractions += over_simplex(self.parts, [self.vertices[i] for i in corners], det)

    def add_basis(self, basis: Basis) -> None:
        self.add(basis.tight[1:], basis.det)

    def add_listed(self, listed: bytes, dets: list[int]) -> None:
        """The bytes are C ints: the numbers of each simplex's vertices."""
        corners, size = memoryview(listed).cast("i"), len(self.vertices[0])
        if self.kernel:
            self.kernel.add_listed(listed, dets)
        elif self.constant and self.integral:  # then the corners do not matter
            self.add(corners[:size], sum(dets))
        else:
            for k, det in enumerate(dets):
                self.add(corners[k * size : (k + 1) * size], det)
