"""What a cone of low index adds to a count. The kernel's counters are the twins on words."""

from lattepy.cones.cone import Apex, Cone
from lattepy.cones.modular import multiplied
from lattepy.cones.parallelepiped import parallelepiped_points
from lattepy.counting.barvinok.substitution import Substitution
from lattepy.execution.units import Sums
from lattepy.geometry.vectors import Matrix, dot


def leaf_points(cone: Cone, apex: Apex) -> list[list[int]]:
    """The fundamental parallelepiped's points, in the coordinates of a rounded cone."""
    corner = [bound + strict for bound, strict in zip(apex.bounds, apex.strict)]
    return list(parallelepiped_points(cone.lattice, cone.det, corner))


def vertex_sums(cone: Cone, substitution: Substitution, length: int) -> Sums:
    """For each residue r, the share of dilation r + u as a polynomial in u, times k! at u^k."""
    form, (period, first, slope) = cone.forms[-1], cone.family
    weights = substitution.weights(form.values)
    sums = {}
    for r, (apex, origin) in enumerate(zip(cone.apexes, form.origins), first):
        values = form.at(leaf_points(cone, apex), cone.det)
        series = (substitution.exponential(origin + value, len(weights)) for value in values)
        moments = [sum(column) for column in zip(*series)]
        sums[period, r] = [
            cone.sign * pow(slope, k, form.modulus) * dot(weights[k:], moments) % form.modulus
            for k in range(length)
        ]
    return sums


def height_sums(cone: Cone, substitution: Substitution, top: int) -> Sums:
    """The share of the heights 1 to `top` of a homogenized cone.

    Rays that point down are turned over, by 1/(1 - z) = -z^-1 / (1 - z^-1). Rays of height 0
    are poles, and the others are expanded as geometric series.
    """
    height, form = cone.forms
    modulus, down = form.modulus, [h < 0 for h in height.values]
    points: Matrix = [
        [x - cone.det * turned for x, turned in zip(point, down)]
        for point in leaf_points(cone, cone.apexes[0])
    ]
    weights = substitution.weights([c for c, h in zip(form.values, height.values) if h == 0])
    levels = [[0] * len(weights) for _ in range(top + 1)]

    def add(level: int, series: list[int]) -> None:
        levels[level] = [x + y for x, y in zip(levels[level], series)]

    for h, value in zip(height.at(points, cone.det), form.at(points, cone.det)):
        if height.origins[0] + h <= top:
            add(
                height.origins[0] + h,
                substitution.exponential(form.origins[0] + value, len(weights)),
            )
    for h, c in zip(height.values, form.values):
        growth = substitution.exponential(c if h > 0 else -c, len(weights))
        for level in range(abs(h), top + 1 if h else 0):
            add(level, multiplied(levels[level - abs(h)], growth, modulus))
    sign = cone.sign * (-1) ** sum(down)
    return {(top, h): [sign * dot(weights, levels[h]) % modulus] for h in range(1, top + 1)}
