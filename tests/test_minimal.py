"""Vertices, facets, membership, centroids and measures, against cddlib and closed forms."""

import pickle
import random
from fractions import Fraction
from itertools import product
from math import factorial, inf, sqrt

import numpy
import pytest
import sympy
from scipy.spatial import ConvexHull

from lattepy import InputError, Monitor, Polyhedron, Surd, UnboundedError
from lattepy.geometry.rationals import cleared
from lattepy.geometry.vectors import dot, primitive


def random_rows(draw, count, length, size=3):
    return [[draw.randint(-size, size) for _ in range(length)] for _ in range(count)]


def random_polyhedron(seed):
    """Of any dimension up to 6, with rays and lines or without; and its rows for cddlib."""
    draw = random.Random(seed)
    d, size = draw.randint(1, 6), draw.choice([1, 3, 3, 10**12])
    if seed % 2:
        rows = [[abs(b), *a] for b, *a in random_rows(draw, draw.randint(1, 3 * d), d + 1, size)]
        rows += [[-x for x in rows[0]]] * (seed % 3 == 0) + [rows[-1]]
        equations = random_rows(draw, draw.choice([0, 0, 1, 2]), d + 1, size)
        return Polyhedron.from_inequalities(rows, equations), rows, equations
    points = random_rows(draw, draw.randint(1, 2 * d + 1), d, size)
    points = [[Fraction(x, draw.choice([1, 1, 2, 3])) for x in p] for p in points]
    rays, lines = (random_rows(draw, draw.choice(k), d, 1) for k in ([0, 0, 2, 5], [0, 0, 0, 1]))
    rows = [[1, *p] for p in points] + [[0, *r] for r in rays]
    return Polyhedron.from_vertices(points, rays, lines), rows, [[0, *line] for line in lines]


def canonical(rows, linear):
    """The span of the linear rows, and the directions of the others' parts orthogonal to it."""
    basis = []

    def rest(row):
        for other in basis:
            row = [dot(other, other) * x - dot(row, other) * y for x, y in zip(row, other)]
        return primitive(row)

    for row in sympy.Matrix(linear).rref()[0].tolist() if linear else ():
        basis.append(rest(cleared([Fraction(x.p, x.q) for x in row])[0]))
    return basis, sorted(rest(cleared(row)[0]) for row in rows)


@pytest.mark.parametrize("seed", range(120))
def test_both_descriptions_match_cddlib(seed):
    cdd = pytest.importorskip("cdd.gmp")
    polyhedron, rows, linear = random_polyhedron(seed)
    one = [1] + [0] * polyhedron.ambient_dimension
    kind = cdd.RepType.INEQUALITY if seed % 2 else cdd.RepType.GENERATOR
    given = cdd.matrix_from_array(
        [*linear, *rows, *[one] * (seed % 2)], lin_set=range(len(linear)), rep_type=kind
    )
    other = cdd.copy_output(cdd.polyhedron_from_matrix(given))
    if not other.array:
        assert (polyhedron.vertices(), polyhedron.rays(), polyhedron.lines()) == ([], [], [])
        assert Polyhedron.from_inequalities(polyhedron.inequalities()).dimension == -1
        return
    theirs = []
    for matrix in (given, other) if seed % 2 else (other, given):
        cdd.matrix_canonicalize(matrix)
        parts = [], []
        for k, row in enumerate(matrix.array):
            parts[k in matrix.lin_set].append(row)
        theirs.append(parts)
    trivial = canonical([one], theirs[0][1])[1]
    equations, facets = canonical(*theirs[0])
    ours = canonical(polyhedron.inequalities(), polyhedron.equations())
    assert ours == (equations, [row for row in facets if row not in trivial])
    generators = [[1, *v] for v in polyhedron.vertices()] + [[0, *r] for r in polyhedron.rays()]
    assert canonical(generators, [[0, *v] for v in polyhedron.lines()]) == canonical(*theirs[1])


@pytest.mark.parametrize("seed", range(0, 120, 2))
def test_membership_is_the_same_in_both_descriptions(seed):
    hull, draw = random_polyhedron(seed)[0], random.Random(seed)
    d, vertices = hull.ambient_dimension, hull.vertices()
    rows, equations = hull.inequalities(), hull.equations()
    twin = Polyhedron.from_inequalities(rows + equations, equations, dimension=d)
    assert (twin.vertices(), twin.rays(), twin.lines()) == (vertices, hull.rays(), hull.lines())
    for low in (1, 0, 0, -1, -1):
        weights = [draw.randint(low, 2) for _ in vertices]
        point = [Fraction(dot(weights, column), sum(weights) or 1) for column in zip(*vertices)]
        for ray in hull.rays() + hull.lines():
            point = [x + low * r for x, r in zip(point, ray)]
        least = min([dot(row, [1, *point]) for row in rows], default=1)
        on_hull = not any(dot(row, [1, *point]) for row in equations)
        for each in (hull, twin):
            assert (point in each) == (on_hull and least >= 0)
            assert each.contains(point, interior=True) == (on_hull and least > 0)


def test_given_rows_are_kept():
    rows = [(0, 0, 0, 2), (0, 1, 0, 0), (5, -1, 0, 0), (0, 0, 1, 0), (1, -1, -1, 0)]
    simplex = Polyhedron.from_inequalities(rows, [(2, -2, -2, -2)])
    assert simplex.inequalities() == [(0, 0, 0, 1), (0, 1, 0, 0), (0, 0, 1, 0)]
    assert simplex.equations() == [(-1, 1, 1, 1)]


def test_extreme_cases():
    space, point = Polyhedron.from_inequalities(dimension=2), Polyhedron.from_vertices([()])
    assert (space.vertices(), space.lines(), space.inequalities()) == (
        [(0, 0)],
        [(0, 1), (1, 0)],
        [],
    )
    assert (point.vertices(), point.inequalities(), point.centroid(), () in point) == (
        [()],
        [],
        (),
        1,
    )
    for d in (2, 7):
        empty = Polyhedron.from_vertices([], rays=[[1] * d])
        assert not empty.contains([0] * d) and not empty.contains([1] * d, interior=True)
        assert empty.vertices() == empty.rays() == empty.equations() == []


def test_a_hull_of_a_billion_facets_needs_none_of_them():
    points = numpy.vstack([numpy.eye(30), -numpy.eye(30), numpy.zeros((1, 30))])
    cross = Polyhedron.from_vertices(points)
    assert len(cross.vertices()) == 60
    assert [Fraction(1, 30)] * 30 in cross and [Fraction(1, 29)] * 30 not in cross
    cone = Polyhedron.from_vertices([[0] * 31], rays=[[1, *p] for p in points])
    assert (len(cone.rays()), cone.lines()) == (60, [])


@pytest.mark.parametrize("seed", range(10))
def test_an_intersection_has_the_common_points(seed):
    draw = random.Random(seed)
    first, second = (Polyhedron.from_vertices(random_rows(draw, n, 3)) for n in (12, 3 + seed))
    half = Polyhedron.from_inequalities([(1, 1, 1, 1)])
    common = set(first.points()) & set(second.points())
    assert set((first & second).points()) == common
    assert set(half.intersection(first, second).points()) == {p for p in common if sum(p) >= -1}
    assert pickle.loads(pickle.dumps(first)).vertices() == first.vertices()


@pytest.mark.parametrize("seed", range(12))
def test_centroids_of_simplices_and_pyramids(seed):
    draw = random.Random(seed)
    d = 2 + seed % 4
    corners = [[Fraction(x, 3) for x in p] for p in random_rows(draw, 1 + seed % (d + 1), d, 50)]
    mean = tuple(sum(column) / len(corners) for column in zip(*corners))
    assert Polyhedron.from_vertices(corners).centroid() == mean
    sides, apex = [draw.randint(1, 9) for _ in range(d - 1)], [*random_rows(draw, 1, d - 1)[0], 5]
    base = [(*p, 0) for p in product(*((0, side) for side in sides))]
    middle = [Fraction(side, 2) for side in [*sides, 0]]
    expected = tuple((d * x + y) / (d + 1) for x, y in zip(middle, apex))
    assert Polyhedron.from_vertices([*base, apex]).centroid() == expected


def test_the_centroid_of_a_cloud_matches_the_shoelace_formula():
    cloud = random_rows(random.Random(1), 200, 2, 1000)
    ring = [cloud[k] for k in ConvexHull(cloud).vertices]
    edges = [(p, q, p[0] * q[1] - p[1] * q[0]) for p, q in zip(ring, ring[1:] + ring[:1])]
    sums = [sum((p[k] + q[k]) * cross for p, q, cross in edges) for k in (0, 1)]
    area = sum(cross for _, _, cross in edges)
    assert Polyhedron.from_vertices(cloud).centroid() == tuple(Fraction(s, 3 * area) for s in sums)


def test_what_has_no_centroid():
    with pytest.raises(InputError, match="empty"):
        Polyhedron.from_vertices([], dimension=2).centroid()
    with pytest.raises(UnboundedError):
        Polyhedron.from_inequalities([(0, 1)]).centroid()


def test_many_integrals_take_one_pass():
    cube, monitor = Polyhedron.from_constraints(bounds=(0, 1), dimension=3), Monitor()
    exponents = list(product(range(3), repeat=3))
    values = cube.integrals([0, *({m: 1} for m in exponents)], method="cones", monitor=monitor)
    assert values == [0, *(Fraction(1, (i + 1) * (j + 1) * (k + 1)) for i, j, k in exponents)]
    assert monitor.statistics.simplicial_cones == 8
    assert cube.integrals([]) == []


@pytest.mark.parametrize("seed", range(12))
def test_the_euclidean_volume_of_a_simplex_is_the_root_of_a_gram_determinant(seed):
    draw = random.Random(seed)
    k = 1 + seed % 4
    corners = [[Fraction(x, 1 + seed % 3) for x in p] for p in random_rows(draw, k + 1, 4, 9)]
    edges = sympy.Matrix([[x - y for x, y in zip(p, corners[0])] for p in corners[1:]])
    expected = sympy.sqrt((edges * edges.T).det()) / factorial(k)
    simplex = Polyhedron.from_vertices(corners)
    volume = simplex.volume(measure="euclidean")
    assert sympy.sympify(volume) == expected
    assert float(volume) == pytest.approx(float(expected), rel=1e-15)
    assert sympy.sympify(simplex.integral(-3, measure="euclidean")) == -3 * expected
    assert simplex.volume(measure="ambient") == (expected if k == 4 else 0)


def test_a_flat_cloud():
    cloud = Polyhedron.from_vertices([(x, y, 1 - x - y) for x in range(11) for y in range(11)])
    volumes = [cloud.volume(measure=each) for each in ("lattice", "ambient", "euclidean")]
    assert volumes == [100, 0, Surd(100, 3)]
    assert Polyhedron.from_vertices([], dimension=2).volume(measure="euclidean") == 0


def test_surds_compare_exactly():
    root, prime = Surd(1, 2), 10**9 + 7
    assert -inf < Surd(-1, 3) < Surd(-1, 2) < 0 < root < sqrt(2) < Fraction(3, 2) < inf
    assert str(Surd(1, 10**5000 + 1)) == f"sqrt(1{'0' * 4999}1)"
    assert root != sqrt(2) == float(root)
    assert len({Surd(prime, 2), Surd(1, 2 * prime**2), Surd(2, prime**2), 2 * prime}) == 2
    assert pickle.loads(pickle.dumps(root)) == eval(repr(root)) == root
