"""What a cone of low index adds to a count. The kernel's counters are the twins on words."""

from lattepy.cones.characters import character_sums
from lattepy.cones.cone import Apex, Cone
from lattepy.cones.modular import multiplied
from lattepy.cones.parallelepiped import parallelepiped_points
from lattepy.counting.barvinok.substitution import Substitution
from lattepy.execution.units import Sums
from lattepy.geometry.vectors import Matrix, Vector, dot


def _corner(apex: Apex) -> list[int]:
    """The least integer coordinates in a rounded cone."""
    return [bound + strict for bound, strict in zip(apex.bounds, apex.strict)]


def leaf_points(cone: Cone, apex: Apex) -> list[list[int]]:
    """The fundamental parallelepiped's points, in the coordinates of a rounded cone."""
    return list(parallelepiped_points(cone.lattice, cone.det, _corner(apex)))


def ray_values(cone: Cone) -> Vector:
    """The generic form's values c_i on the rays. Those of a dual cone are the unit vectors."""
    form = cone.forms[-1]
    return form.divided(form.values, cone.det) if cone.dual else form.values


def numerators(cone: Cone, substitution: Substitution, length: int) -> list[list[int]]:
    """For each apex, the series of the generating function times prod (1 - exp(c_i t))."""
    form, exponential, sums = cone.forms[-1], substitution.exponential, []
    if cone.dual:
        corners = [*map(_corner, cone.apexes)]
        rays = [[0, *exponential(-c, length)[1:]] for c in ray_values(cone)]
        series = character_sums(cone.lattice, cone.det, corners, rays, form.modulus)
        for each, origin, value in zip(series, form.origins, form.at(corners, cone.det)):
            sums.append(multiplied(each, exponential(origin + value, length), form.modulus))
        return sums
    for apex, origin in zip(cone.apexes, form.origins):
        values = form.at(leaf_points(cone, apex), cone.det)
        terms = (exponential(origin + value, length) for value in values)
        sums.append([sum(column) for column in zip(*terms)])
    return sums


def vertex_sums(cone: Cone, substitution: Substitution, length: int) -> Sums:
    """For each residue r, the share of dilation r + u as a polynomial in u, times k! at u^k."""
    modulus, (period, first, slope) = substitution.modulus, cone.family
    weights = substitution.weights(ray_values(cone))
    return {
        (period, r): [
            cone.sign * pow(slope, k, modulus) * dot(weights[k:], series) % modulus
            for k in range(length)
        ]
        for r, series in enumerate(numerators(cone, substitution, len(weights)), first)
    }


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
