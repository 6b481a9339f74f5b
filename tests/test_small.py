"""The short path for small polytopes, against the general path, brute force and cddlib."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import islice, product
from math import comb, floor

import pytest
from flint import fmpz_mat

from lattepy import Monitor, NotIntegralError, Polyhedron, small
from lattepy.geometry.vectors import dot, identity, matrix_product
from lattepy.kernel.hull_search import is_full_polytope
from lattepy.small import small_polytope


def shear(rng, d, steps):
    """A unimodular matrix."""
    rows = identity(d)
    for _ in range(steps * (d > 1)):
        (i, j), factor = rng.sample(range(d), 2), rng.randint(-3, 3)
        rows[i] = [x + factor * y for x, y in zip(rows[i], rows[j])]
    return rows


def cloud(rng):
    """Repeated and inner points; some rational, flat, skew or far away."""
    d, q = rng.randint(1, 4), rng.choice([1, 1, 1, 2, 3])
    count = rng.choice([d + 1, d + 3, 8 * d])
    points = [[rng.randint(-2, 2) for _ in range(d)] for _ in range(count)]
    flat = [[rng.randint(-2, 2) for _ in range(d + 1)] for _ in range(rng.choice([0, 0, 1, 2]))]
    points = [[*p, *(dot(form, [1, *p]) for form in flat)] for p in points]
    points = matrix_product(points, shear(rng, len(points[0]), rng.choice([0, 0, 12])))
    offset = rng.choice([0, 0, 0, 10**9])
    return Polyhedron.from_vertices([[Fraction(x, q) + offset for x in p] for p in points])


def system(rng):
    """Some with equations, stated or hidden."""
    d = rng.randint(1, 4)
    rows = [[2] + [-1] * d, *([1, *e] for e in identity(d))]
    rows += [[rng.randint(0, 3), *(rng.randint(-1, 2) for _ in range(d))] for _ in range(2)]
    equation = [rng.randint(-1, 1), *(rng.randint(-2, 2) for _ in range(d))]
    if rng.random() < 0.2:
        rows += [equation, [-x for x in equation]]
    return Polyhedron.from_inequalities(rows, [equation] * (rng.random() < 0.3))


def short(polyhedron):
    return small_polytope(polyhedron._description)


def outcome(question, *arguments, **keywords):
    try:
        return question(*arguments, **keywords)
    except NotIntegralError as error:
        return str(error)


@pytest.mark.parametrize("make", [cloud, system])
def test_every_answer_is_that_of_the_general_path(make, monkeypatch):
    answered = 0
    for seed in range(60):
        polytope, interior = make(random.Random(seed)), seed % 3 == 0
        if (ours := short(polytope)) is None:
            assert polytope.dimension <= 0
            continue
        assert ours.volume() == polytope.volume(monitor=Monitor())
        for name in ("count", "h_star", "ehrhart_polynomial"):
            if (found := outcome(getattr(ours, name), interior)) is not None:
                general = outcome(getattr(polytope, name), interior=interior, monitor=Monitor())
                assert repr(found) == repr(general)
                answered += 1
        with monkeypatch.context() as patch:
            patch.setattr(small, "MOST_ROWS", 0)
            listed = sorted(Polyhedron(polytope._description).points(interior=interior))
        assert sorted(ours.points(interior)) == listed
    assert answered > 130


def test_points_are_those_of_a_box_within_cddlibs_facets():
    gmp = pytest.importorskip("cdd.gmp")
    from cdd import RepType

    for seed in range(30):
        rng = random.Random(seed)
        d = rng.randint(1, 3)
        points = [
            [Fraction(rng.randint(-7, 7), rng.randint(2, 3)) for _ in range(d)] for _ in range(8)
        ]
        matrix = gmp.matrix_from_array([[1, *p] for p in points], rep_type=RepType.GENERATOR)
        facets = gmp.copy_inequalities(gmp.polyhedron_from_matrix(matrix)).array
        box = product(*(range(floor(min(xs)), floor(max(xs)) + 1) for xs in zip(*points)))
        slacks = {x: min(dot(row, [1, *x]) for row in facets) for x in box}
        for given in (Polyhedron.from_vertices(points), Polyhedron.from_inequalities(facets)):
            assert sorted(short(given).points(False)) == [x for x in slacks if slacks[x] >= 0]
            assert sorted(short(given).points(True)) == [x for x in slacks if slacks[x] > 0]


def test_closed_forms():
    cube = short(Polyhedron.from_vertices(list(product((0, 1), repeat=5))))
    assert cube.h_star(False) == [1, 26, 66, 26, 1]
    assert cube.ehrhart_polynomial(False) == [comb(5, k) for k in range(6)]
    cross = short(Polyhedron.from_inequalities([[1, *s] for s in product((1, -1), repeat=5)]))
    assert cross.h_star(False) == [comb(5, k) for k in range(6)]
    assert cross.volume() == Fraction(32, 120)
    reeve = short(Polyhedron.from_vertices([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 10**12)]))
    assert reeve.h_star(False) == [1, 0, 10**12 - 1]


def test_a_skew_polytope_is_searched_in_a_reduced_basis():
    skew = shear(random.Random(1), 4, 40)
    corners = matrix_product(list(product((0, 1), repeat=4)), skew)
    assert sorted(short(Polyhedron.from_vertices(corners)).points(False)) == sorted(
        map(tuple, corners)
    )


def test_a_long_segment_is_listed_lazily():
    points = short(Polyhedron.from_vertices([(0, 0), (0, 10**15), (1, 0)])).points(False)
    assert list(islice(points, 3000)) == [(0, y) for y in range(3000)]


@pytest.mark.parametrize(
    "polyhedron",
    [
        Polyhedron.from_vertices([(0, 0), (1, 0)], rays=[(0, 1)]),
        Polyhedron.from_vertices([(0, 0), (1, 0)], lines=[(0, 1)]),
        Polyhedron.from_inequalities([(0, 1, 0), (0, 0, 1), (3, -1, 0)]),
        Polyhedron.from_inequalities([(0, 1, 0), (3, -1, 0)]),
        Polyhedron.from_inequalities([(-1, 1), (0, -1)]),
        Polyhedron.from_vertices([], dimension=2),
        Polyhedron.from_vertices([(1, 2), (1, 2)]),
        Polyhedron.from_vertices([(k, k * k) for k in range(small.MOST_ROWS + 1)]),
        Polyhedron.from_inequalities(
            [[1, *(-x for x in e)] for e in identity(9)], nonnegative=True
        ),
    ],
)
def test_what_is_unbounded_trivial_or_large_is_left_to_the_general_path(polyhedron):
    assert short(polyhedron) is None


@pytest.mark.parametrize("side", [10**6, 2**59, 2**60, 2**62, 10**30])
def test_long_numbers_fall_back(side):
    triangle = Polyhedron.from_vertices([(0, 0), (side, 0), (0, side)])
    assert short(triangle).count(False) is short(triangle).points(False) is None
    assert short(triangle).volume() == Fraction(side * side, 2)
    assert triangle.count() == comb(side + 2, 2)
    far = Polyhedron.from_vertices([(side - 2, 1, 0), (side - Fraction(1, 2), 1, 0)])
    assert list(far.points()) == [(side - 2, 1, 0), (side - 1, 1, 0)]
    assert far.h_star() == Polyhedron.from_vertices([(0,), (Fraction(3, 2),)]).h_star()


def test_a_spent_budget_gives_no_partial_answer(monkeypatch):
    cube = Polyhedron.from_vertices(list(product((0, 2), repeat=4)))
    outcomes = set()
    for work in range(0, 8000, 100):
        monkeypatch.setattr(small, "WORK", work)
        ours = short(cube)
        points = ours.points(False)
        found = ours.count(False), points and len(list(points)), ours.volume(), ours.h_star(False)
        for value, right in zip(found, (81, 81, 16, [1, 76, 230, 76, 1])):
            assert value in (None, right)
        outcomes.add(found.count(None))
    assert {0, 4} <= outcomes


def test_threads_can_share_one_polytope():
    ours = short(Polyhedron.from_vertices(list(product((0, 2), repeat=4))))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(ours.count, [False, True] * 200)) == {81, 1}


def test_the_kernel_tells_full_polytopes_as_flints_rank_does():
    rng, verdicts = random.Random(0), set()
    for _ in range(300):
        width, scale = rng.randint(2, 5), rng.choice([1, 1, 10**30])
        rows = [[rng.randint(0, 9), *(rng.randint(-1, 1) * scale for _ in range(width - 1))]]
        rows += [[1, *(rng.randint(-1, 1) for _ in range(width - 1))] for _ in range(width)]
        rng.shuffle(rows)
        full = fmpz_mat(rows).rank() == width and all(row[0] for row in rows)
        assert is_full_polytope(rows) == full
        verdicts.add(full)
    assert verdicts == {False, True}


def test_a_polyhedron_keeps_a_copy_of_plain_rows():
    points, rows = [[0], [2]], [[0, 1], [2, -1]]
    segments = Polyhedron.from_vertices(points), Polyhedron.from_inequalities(rows)
    points[1][0] = rows[1][0] = 5
    assert [segment.count() for segment in segments] == [3, 3]
