"""Koeppe's explicit shift keeps a cone's lattice points and leaves none on a subcone's facet."""

import random
from itertools import product

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.cones.cone import polarized
from lattepy.cones.decomposition import children
from lattepy.cones.roots import Roots, RootSettings
from lattepy.cones.shift import shifted_apex
from lattepy.cones.triangulation import bases, system_of
from lattepy.geometry.body import cone_piece
from lattepy.geometry.hull import extreme_generators, extreme_rays
from lattepy.geometry.lattices import determinant
from lattepy.geometry.vectors import distinct_directions, dot


def random_cone(seed):
    """Rays, normals and an apex (q, p). About half of the cones are not simplicial."""
    rng, d = random.Random(seed), 1 + seed % 3
    while True:
        count = d + seed % 2 * 3
        rays = [
            [rng.randint(1, 5), *(rng.randint(-5, 5) for _ in range(d - 1))] for _ in range(count)
        ]
        if determinant(rays[:d]):
            rays = extreme_generators(distinct_directions(rays))
            return (
                rays,
                extreme_rays(rays),
                [rng.randint(1, 4), *(rng.randint(-5, 5) for _ in range(d))],
            )


def lattice_points(normals, numerators, denominator, interior=False):
    return [
        point
        for point in product(range(-6, 7), repeat=len(numerators))
        if all(denominator * dot(n, point) >= dot(n, numerators) + interior for n in normals)
    ]


@pytest.mark.parametrize("interior", [False, True])
def test_the_lattice_points_stay(interior):
    for seed in range(40):
        rays, normals, (q, *p) = random_cone(seed)
        shifted = shifted_apex(rays, normals, (p, q), interior, near_apex=False)
        assert lattice_points(normals, *shifted) == lattice_points(normals, p, q, interior), seed


def subcones(cone):
    yield cone
    for child in children(cone) if cone.det > 1 else ():
        yield from subcones(child)


@pytest.mark.parametrize("dual", [False, True])
def test_no_subcone_has_a_lattice_point_on_a_facet(dual):
    """Lattice points have integer coordinates, so no bound may be an integer."""
    checked = 0
    for seed in range(40):
        rays, normals, apex = random_cone(seed)
        system = system_of(cone_piece(dual, normals if dual else rays, apex))
        roots = Roots(system, RootSettings(), explicit_shift=True)
        for root in (root for basis in bases(system) for root in roots.cones(basis)):
            for cone in subcones(polarized(root) if dual else root):
                ((bounds, denominator, _),) = cone.apexes
                assert all(bound % denominator for bound in bounds), seed
                checked += 1
    assert checked > 300


@pytest.mark.parametrize("algorithm", ["dual", "primal", "all-primal"])
def test_only_primal_decompositions_are_shifted(algorithm):
    monitor, triangle = Monitor(), Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)])
    assert triangle.count(options=Options(algorithm, shift="explicit"), monitor=monitor) == 7
    assert ("shifted explicitly" in monitor.methods[0]) == (algorithm != "dual")
