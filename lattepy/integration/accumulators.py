"""One worker's sum of terms: on the kernel if there are primes and the numbers fit, else exact."""

from collections.abc import Sequence
from itertools import groupby

from lattepy.cones.triangulation import System
from lattepy.execution.units import Sums
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, combination
from lattepy.integration import costs
from lattepy.integration.arithmetic import RESIDUE, Arithmetic, fraction_sums
from lattepy.integration.formulas import over_cone, over_simplex
from lattepy.integration.integrand import Part
from lattepy.kernel import build
from lattepy.light import Any


class Accumulator:
    kernel: build.Integrator | None = None

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.fractions: list[tuple[int, int]] = []  # for each term in turn, one for each part

    def collect(self) -> Sums:
        """The sum since the last call."""
        sums: Sums = {}
        for integrand, group in groupby(enumerate(self.parts), lambda each: each[1].integrand):
            terms = [x for k, _ in group for x in self.fractions[k :: len(self.parts)]]
            sums |= fraction_sums(terms, integrand)
        self.fractions = []
        if self.kernel:
            residues: Any = self.kernel.collect()
            sums[0, RESIDUE] = residues
        return sums


class ConeAccumulator(Accumulator):
    """Adds the terms of cones. While there is room, it keeps them for partial_fractions.py."""

    kernel: build.ConeIntegrator | None

    def __init__(self, arithmetic: Arithmetic, system: System, generic: Vector, room: int) -> None:
        super().__init__(arithmetic.parts)
        self.system, self.generic, self.room = system, generic, room
        self.apart: Sums = {}
        if arithmetic.residues:
            self.kernel = arithmetic.residues.on_cones(self.parts, system, generic)

    def add_basis(self, basis: Basis) -> None:
        self.add(basis, combination(self.generic, self.system.unit_lines(basis)))

    def add_exact_basis(self, basis: Basis) -> None:
        """Add the cone of a tableau that carries the generic form, after the system's lines."""
        self.add(basis, basis.row(len(self.system.lines)))

    def add(self, basis: Basis, line: Vector) -> None:
        for n, q in over_cone(self.parts, self.system, basis, line):
            if self.room > 0:
                self.apart.setdefault((q, -basis.det), [0])[0] += n
                self.room -= costs.TERM_BYTES + q.bit_length() // 2
            else:
                self.fractions.append((n, q))

    def collect(self) -> Sums:
        apart, self.apart = self.apart, {}
        return super().collect() | apart


class SimplexAccumulator(Accumulator):
    kernel: build.SimplexIntegrator | None

    def __init__(self, arithmetic: Arithmetic, vertices: Matrix) -> None:
        super().__init__(arithmetic.parts)
        self.vertices = vertices
        if arithmetic.residues:
            self.kernel = arithmetic.residues.on_simplices(self.parts, vertices)
        constant = not any(part.forms for part in self.parts)
        self.ignores_corners = constant and all(vertex[0] == 1 for vertex in vertices)

    def add(self, corners: Vector, det: int) -> None:
        self.fractions += over_simplex(self.parts, [self.vertices[i] for i in corners], det)

    def add_basis(self, basis: Basis) -> None:
        self.add(basis.tight[1:], basis.det)

    add_exact_basis = add_basis

    def add_listed(self, listed: bytes, dets: list[int]) -> None:
        """The bytes are C ints: the numbers of each simplex's vertices."""
        corners, size = memoryview(listed).cast("i"), len(self.vertices[0])
        if self.kernel:
            self.kernel.add_listed(listed, dets)
        elif self.ignores_corners:
            self.add(corners[:size], sum(dets))
        else:
            for k, det in enumerate(dets):
                self.add(corners[k * size : (k + 1) * size], det)
