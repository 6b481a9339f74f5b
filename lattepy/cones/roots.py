"""The cone that each basis of a walk stands for. kernel/vector/roots.pxi is the twin on words."""

from collections.abc import Iterator
from math import gcd

from lattepy.cones.cone import Apex, Cone, Family, Form
from lattepy.cones.triangulation import System
from lattepy.errors import WordOverflow
from lattepy.geometry.hull import extreme_rays
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, primitive, transposed
from lattepy.kernel import build
from lattepy.light import NamedTuple

MOST_APEXES = 256  # that one cone carries


class RootSettings(NamedTuple):
    """The linear forms and the apexes that each root cone of a computation is given."""

    exact: Matrix = ()  # linear forms, to be known exactly
    generic: Vector = ()  # a linear form, to be known modulo `modulus`
    modulus: int = 0
    dilations: int = 1  # the vertex is wanted times 1, 2, ... up to this
    interior: bool = False
    homogenized: bool = False


class Roots:
    """Turns the bases of one system into cones."""

    def __init__(self, system: System, settings: RootSettings, explicit_shift: bool) -> None:
        self.system, self.settings, self.explicit_shift = system, settings, explicit_shift
        self.shifted: dict[int, tuple[Vector, int]] = {}

    def cones(self, basis: Basis) -> Iterator[Cone]:
        """The basis's cone, at one apex for each residue of the dilation."""
        system, settings = self.system, self.settings
        lattice = [line[1:] for line in system.unit_lines(basis)]
        generators: Matrix = [system.rows[row][1:] for row in basis.tight[1:]]
        # Points and forms are dual to one another, so the two sides exchange these maps.
        columns: Matrix = transposed(lattice)
        to_points, to_forms = (generators, columns) if system.dual else (columns, generators)
        vertex, denominator = system.apex_at(basis)
        period = min(denominator // gcd(denominator, *vertex), settings.dilations)
        strict = self.strict_facets(basis)
        forms = [Form([dot(form, x) for x in to_forms], (), 0) for form in settings.exact]
        slope = 0
        if settings.modulus:
            values = [dot(settings.generic, x) % settings.modulus for x in to_forms]
            forms.append(Form(values, (), settings.modulus))
            (slope,) = forms[-1].divided([dot(settings.generic, vertex)], denominator)
        for first in range(1, period + 1, MOST_APEXES):
            apexes = []
            for r in range(first, min(first + MOST_APEXES, period + 1)):
                point: tuple[Vector, int] = [r * x for x in vertex], denominator
                if self.explicit_shift:
                    point = self.shift(point, r, generators, lattice)
                apexes.append(Apex([dot(x, point[0]) for x in to_points], point[1], strict))
            placed = [form._replace(origins=[0] * len(apexes)) for form in forms]
            family = Family(period, first, slope)
            yield Cone(system.dual, system.sign, basis.det, lattice, apexes, placed, family)

    def strict_facets(self, basis: Basis) -> list[bool]:
        """Half-open cones that tile a primal cone: each drops the facets facing a generic ray.

        That ray is the objective, a sum of rays, perturbed by the unit vectors in turn.
        """
        if self.system.dual:
            return [self.settings.interior] * self.system.dimension
        lines = [basis.row(len(self.system.rows)), *self.system.unit_lines(basis)]
        signs = [next(filter(None, column)) for column in transposed(lines)[1:]]
        return [(x < 0) != self.settings.interior for x in signs]

    def shift(
        self, apex: tuple[Vector, int], dilation: int, generators: Matrix, lattice: Matrix
    ) -> tuple[Vector, int]:
        """Shift each simplicial cone of a dual system by itself, and a primal system as one."""
        from lattepy.cones.shift import shifted_apex

        manner = self.settings.interior, self.settings.homogenized
        if self.system.dual:
            return shifted_apex([*map(primitive, transposed(lattice))], generators, apex, *manner)
        if dilation not in self.shifted:
            rays = [row[1:] for row in self.system.rows]
            self.shifted[dilation] = shifted_apex(rays, extreme_rays(rays), apex, *manner)
        return self.shifted[dilation]


def compiled_roots(
    system: System, settings: RootSettings, evaluator: build.Evaluator, listed: bool = False
) -> build.Roots | None:
    """The same on the kernel, for a walk or for listed bases, if the system fits in words."""
    if system.dual:
        carried, generic, exact = settings.exact, settings.generic, [row[0] for row in system.rows]
    else:
        rays = [row[1:] for row in system.rows]
        carried = [system.apex]
        generic = combination(settings.generic, transposed(rays)) if settings.modulus else []
        exact = [dot(form, ray) for form in settings.exact for ray in rays]
    try:
        if listed:
            walk: build.Walk = build.Tour(system.rows, [*system.carried_forms(), *carried])
        else:
            walk = build.Walk(*system.root(carried))
        return build.Roots(
            evaluator, system, walk, generic, exact, settings.dilations, settings.interior
        )
    except WordOverflow:
        return None
