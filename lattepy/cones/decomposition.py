"""Barvinok's signed decomposition, in the dual or the primal. kernel/ has the twin on words."""

from collections.abc import Iterator
from itertools import combinations
from math import log2

from lattepy.cones.cone import Apex, Cone, Form, polar_index
from lattepy.geometry.lll import reduced_rows
from lattepy.geometry.vectors import Vector, dot, pivoted, sign
from lattepy.light import NamedTuple

SHORT_ROWS = 6  # sums and differences are tried among this many basis vectors


class Rule(NamedTuple):
    """Where the decomposition stops, and on which side it runs.

    The primal is preferred while its index is at most bias * (the dual index)^power. So a bias
    of 0 means dual until the polar is a leaf, and an infinite one means primal throughout.

    With `characters`, a dual cone of index up to maxdet is a leaf. With `by_cost`, the kernel's
    cost model decides instead, a bias of 0 only keeps it in the dual, and maxdet is left for the
    cones that Python takes.
    """

    maxdet: int | None  # None: nothing is decomposed
    bias: float
    power: float = 1
    explicit_shift: bool = False
    characters: bool = False
    by_cost: bool = False

    def allows(self, index: int) -> bool:
        return self.maxdet is None or index <= self.maxdet

    def is_leaf(self, cone: Cone) -> bool:
        """Whether the cone is evaluated as it is. At index 1 the two sides are the same."""
        return cone.det == 1 or ((self.characters or not cone.dual) and self.allows(cone.det))

    def prefers_primal(self, primal: int, dual: int) -> bool:
        return self.bias > 0 and log2(primal) <= log2(self.bias) + self.power * log2(dual)

    def turns(self, cone: Cone) -> bool:
        """Whether to go on from the other side. The factor 2 keeps a cone from turning back."""
        polar = polar_index(cone)
        if cone.dual:
            return self.allows(polar) or self.prefers_primal(polar, cone.det)
        return self.bias > 0 and not self.prefers_primal(cone.det // 2, polar)


def splitting_vector(cone: Cone) -> list[int]:
    """A nonzero a in the cone's reduced lattice, with |a_i| <= index/2 and some a_i > 0.

    Among short vectors it has the least sum of |a_i|^(7/8), an estimate of the work below.
    """
    index, half = cone.det, cone.det // 2
    candidates = list(cone.lattice)
    for x, y in combinations(cone.lattice[:SHORT_ROWS], 2):
        candidates += [u + v for u, v in zip(x, y)], [u - v for u, v in zip(x, y)]
    centred = [[(x + half) % index - half for x in candidate] for candidate in candidates]
    centred = [a for a in centred if any(a)]
    excess = max(min(max(map(abs, a)) for a in centred).bit_length() - 64, 0)
    best = min(centred, key=lambda a: sum([min(abs(x) >> excess, 1 << 128) ** 0.875 for x in a]))
    return best if max(best) > 0 else [-x for x in best]


def children(cone: Cone) -> Iterator[Cone]:
    """Signed cones of at most half the index whose generating functions sum to the cone's.

    Child j has w = sum a_i g_i / index in place of generator j.
    """
    cone = cone._replace(lattice=reduced_rows(cone.lattice))
    a, index = splitting_vector(cone), cone.det
    move_apex, move_form = (_dual_apex, _dual_form) if cone.dual else (_primal_apex, _primal_form)
    for j, a_j in enumerate(a):
        if a_j:
            yield Cone(
                cone.dual,
                cone.sign * sign(a_j),
                abs(a_j),
                [pivoted(row, a, j, index) for row in cone.lattice],
                [move_apex(apex, a, j, index) for apex in cone.apexes],
                [move_form(form, a, j, index) for form in cone.forms],
                cone.family,
                cone.depth + 1,
            )


def _primal_apex(apex: Apex, a: Vector, j: int, index: int) -> Apex:
    """The symbolic irrational shift.

    Move the apex by -epsilon^i along ray i if that facet is closed, and by +epsilon^i if it is
    strict. The cone keeps its lattice points and none lies on a child's facet, so cones of
    lower dimension can be ignored. Each child's facets end up closed or strict in turn.
    """
    bounds = pivoted([x * index for x in apex.bounds], a, j, index)
    strict = [
        side if i < j or a_i == 0 else apex.strict[j] != (a_i * a[j] > 0)
        for i, (side, a_i) in enumerate(zip(apex.strict, a))
    ]
    strict[j] = apex.strict[j] != (a[j] < 0)
    return Apex(bounds, apex.denominator * index, strict)


def _primal_form(form: Form, a: Vector, j: int, index: int) -> Form:
    values = list(form.values)
    (values[j],) = form.at([a], index)
    return form._replace(values=values)


def _dual_apex(apex: Apex, a: Vector, j: int, index: int) -> Apex:
    """Dual cones of lower dimension have polars that contain lines, so closed cones need no shift.

    Strict facets, which describe an interior, are moved inwards by epsilon^i.
    """
    bounds, strict = [x * index for x in apex.bounds], list(apex.strict)
    bounds[j] = dot(a, apex.bounds)
    strict[j] = next((a_i > 0 for a_i, side in zip(a, apex.strict) if side and a_i), False)
    return Apex(bounds, apex.denominator * index, strict)


def _dual_form(form: Form, a: Vector, j: int, index: int) -> Form:
    """A form is a vector of the dual space, so it is pivoted as the lattice is."""
    return form._replace(
        values=form.divided(pivoted([x * index for x in form.values], a, j, index), index)
    )
