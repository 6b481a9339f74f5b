"""Hulls, redundancy and long tableaux, against cddlib, closed forms and their Python twins."""

import random
from fractions import Fraction
from itertools import combinations, permutations, product
from math import cos, factorial, inf, prod, sin, tau

import pytest

from lattepy import Polyhedron
from lattepy.execution.runner import completed
from lattepy.geometry import hull_methods, lattices
from lattepy.geometry.body import Body
from lattepy.geometry.hull import (
    Conversion,
    extreme_generators,
    extreme_rays,
    irredundant_rows,
    small_boundary,
)
from lattepy.geometry.lattices import determinant
from lattepy.geometry.polyhedron import Generators, Inequalities
from lattepy.geometry.reduction import Reduction, inequalities_of, pruned, reduce
from lattepy.geometry.simplex import Program, Sieve, homogeneous
from lattepy.geometry.tableau import Tableau
from lattepy.geometry.vectors import (
    combination,
    distinct_directions,
    dot,
    identity,
    negated,
    primitive,
    sign,
)
from lattepy.kernel import exact


def degenerate_points(seed: int, flat: bool = False) -> list[tuple[int, ...]]:
    """Points of a small grid, so repeated and coplanar; some stretched, and then moved a little."""
    rng = random.Random(seed)
    d = rng.randint(1, 5)
    scale, noise = rng.choice([(1, 0), (1, 0), (2**30, 1), (10**20, 1), (2**500, 1), (2**1500, 0)])
    corners = [[0] * d, *identity(d)]
    grid = corners + [[rng.randint(0, 2 + 4 // d) for _ in range(d)] for _ in range(10 + 100 // d)]
    offset = rng.choice([0, 0, 10**25])
    points = [
        (q, *(q * (scale * x + offset) + noise * rng.choice([-1, 0, 0, 0, 0, 1]) for x in point))
        for point, q in zip(grid, rng.choices([1, 1, 1, 3], k=len(grid)))
    ]
    if flat:
        forms = [[rng.randint(-3, 3) for _ in range(d + 1)] for _ in range(2)]
        points = [(p[0], *(dot(form, p) for form in forms), *p[1:]) for p in points]
    rng.shuffle(points)
    return points


def ended(kind, rows):
    """In small turns, so that every place at which it can stop is tried."""
    hull = kind(rows)
    while not hull.advance(hull.work, inf):
        pass
    return hull


def cddlib_vertices(points):
    cdd, gmp = pytest.importorskip("cdd"), pytest.importorskip("cdd.gmp")
    rows = [[Fraction(x, p[0]) for x in p] for p in points]
    redundant = gmp.redundant_rows(gmp.matrix_from_array(rows, rep_type=cdd.RepType.GENERATOR))
    return [p for i, p in enumerate(points) if i not in redundant]


@pytest.mark.parametrize("seed", range(40))
def test_facets_match_cddlib(seed):
    pytest.importorskip("cdd.gmp")
    points = degenerate_points(seed)
    expected = extreme_rays(points, use_cddlib=True)
    assert extreme_rays(points) == expected
    for kind in (exact.Boundary, exact.DoubleDescription):
        assert sorted(ended(kind, points).facets()) == expected


@pytest.mark.parametrize("seed", range(40))
def test_vertices_match_cddlib_in_lower_dimensions_too(seed):
    points = degenerate_points(seed, flat=seed % 2)
    distinct = distinct_directions(points)
    expected = cddlib_vertices(distinct)
    assert extreme_generators(distinct) == expected
    assert pruned(Generators(len(points[0]) - 1, points)).rows == expected
    for kind in (exact.Boundary, exact.DoubleDescription):
        found = [primitive(points[i]) for i in ended(kind, points).extreme_rows()]
        assert sorted(found) == sorted(expected)


def facets_by_brute_force(points):
    """The minors of each d points, where all the others lie on one side."""
    found, size = set(), len(points[0])
    for corners in combinations(points, size - 1):
        normal = [determinant([unit, *corners]) for unit in identity(size)]
        signs = {sign(dot(normal, point)) for point in points} - {0}
        if len(signs) == 1:
            found.add(primitive(normal if signs == {1} else negated(normal)))
    return sorted(found)


def test_facets_match_brute_force():
    for seed in range(100, 120):
        points = degenerate_points(seed)[:12]
        expected = facets_by_brute_force(points)
        for kind in (exact.Boundary, exact.DoubleDescription):
            assert sorted(ended(kind, points).facets()) == expected


def test_the_simplices_of_a_boundary_have_the_volume_that_descent_finds():
    for seed in range(100, 120):
        points = degenerate_points(seed)[:20]
        hull, d = small_boundary(points, inf), len(points[0]) - 1
        corners = hull.simplices()
        simplices = [(0, *corners[k : k + d]) for k in range(0, len(corners), d)]
        heights = hull.heights(points[0])
        assert heights == [abs(determinant([points[i] for i in s])) for s in simplices]
        volume = sum(Fraction(h, prod(points[i][0] for i in s)) for s, h in zip(simplices, heights))
        assert volume == factorial(d) * Polyhedron(Generators(d, points)).volume(method="descent")


def test_redundant_inequalities_are_those_that_linear_programs_find():
    """Polyhedra that may be unbounded or contain lines, with many rows through each vertex."""
    for seed in range(60):
        rng = random.Random(seed)
        d, free, low = rng.randint(1, 6), rng.randrange(2), rng.choice([0, -2])
        rows = distinct_directions(
            [rng.randint(1, 3), *(rng.randint(low, 2) for _ in range(d)), *[0] * free]
            for _ in range(120)
        )
        rows = [row for row in rows if any(row[1:])]
        assert irredundant_rows(d + free, rows) == completed(Sieve(d + free, rows, len(rows)))


@pytest.mark.parametrize("d", [9, 24])
def test_a_reduction_can_be_paused(d):
    """In the higher dimension the rows are many, and a hull competes."""
    pairs = [[1, *(-x - y for x, y in zip(*pair))] for pair in combinations(identity(d), 2)]
    rows = [*pairs, *([0, *e] for e in identity(d))]
    reduction = Reduction(Inequalities(d, [*rows, [d] + [-1] * d]))
    turns = 0
    while not reduction.advance(50_000, inf):
        turns += 1
    assert turns > 3 and reduction.result.body.facets() == [*map(tuple, rows)]


def test_a_cone_with_a_line_is_left_to_the_double_description():
    points = [(1, *p, 0) for p in product(range(3), repeat=2)]
    prism = inequalities_of(Generators(3, points, [(0, 0, 0, 1)]))
    assert prism.rows == [(0, 0, 1, 0), (0, 1, 0, 0), (2, -1, 0, 0), (2, 0, -1, 0)]
    assert small_boundary([*points, (0, 0, 0, 1), (0, 0, 0, -1)], inf) is None


CROSS = [(1, *(s * x for x in e)) for e in identity(30) for s in (9, -9, 1, -2, 3, -4, 5, 6)]


def moment_curve(count, d):
    return [tuple(t**k for k in range(d + 1)) for t in range(count)]


def test_each_method_wins_where_the_others_are_hopeless():
    cube = [(1, *corner) for corner in product((0, 1), repeat=10)]
    for rows, facets, kind in (
        (cube, 20, hull_methods.ByDoubleDescription),
        (moment_curve(150, 4), 150 * 147 // 2, hull_methods.ByQuickhull),
    ):
        conversion = Conversion(rows)
        assert len(completed(conversion)) == facets
        assert type(conversion.hull.result) is kind
    assert extreme_generators(CROSS) == [p for p in CROSS if abs(sum(p[1:])) == 9]


def test_few_vertices_among_many_facets_are_found_by_the_primal_dual_method():
    rng = random.Random(1)
    points = sorted((1, *(rng.randrange(3) for _ in range(12))) for _ in range(16))
    conversion = Conversion(completed(Conversion(points)))
    assert completed(conversion) == points
    assert type(conversion.hull.result) is hull_methods.PrimalDual


@pytest.mark.parametrize("seed", range(6))
def test_a_reduction_keeps_the_vertices_that_its_hull_has_found(seed):
    """Of a box among implied rows, far from the origin or near it, and dilated or not."""
    rng, far, factor = random.Random(seed), 10 ** (9 * (seed % 2)), 1 + seed // 2
    normals = [*product((-1, 0, 1), repeat=3)]
    rows = [[2 * sum(map(abs, a)) - far * sum(a), *(3 * x for x in a)] for a in normals]
    rows = [[factor * b, *a] for b, *a in rng.sample(rows, len(rows))]
    body = reduce(Inequalities(3, rows)).body
    assert body.converted == [Body(3, body.facets()).vertices()]


def test_the_primal_dual_method_matches_the_double_description(monkeypatch):
    monkeypatch.setattr(hull_methods, "MOST_FACETS", 100)
    monkeypatch.setattr(hull_methods, "INNER_GROWTH", 100)
    for seed in (0, 2, 3, 4, 6, 7, 8, 10):  # the others have very long numbers
        rows = distinct_directions(degenerate_points(seed))
        found, other = (
            completed(hull_methods.PrimalDual(rows)),
            ended(exact.DoubleDescription, rows),
        )
        assert sorted(found.facets()) == sorted(other.facets()), seed
        assert found.extreme_rows() == sorted(other.extreme_rows()), seed


@pytest.mark.parametrize("more", [[(0, 0, 0, 1), (0, 0, 0, -1)], []], ids=["a line", "flat"])
def test_the_primal_dual_method_needs_a_solid_pointed_cone(more):
    method = hull_methods.PrimalDual([(1, *p, 0) for p in product(range(7), repeat=2)] + more)
    assert not method.advance(inf, inf) and method.left == inf


def test_the_work_on_sparse_rows_does_not_depend_on_the_order_of_the_variables():
    d, works = 18, []
    band = [[1, *(-(j <= k < j + 3) for k in range(d))] for j in range(d - 2)]
    for places in (range(d), random.Random(1).sample(range(d), d)):
        rows = [[b, *(a[k] for k in places)] for b, *a in band + homogeneous(identity(d))]
        moved = [[b + dot(a, range(d)), *a] for b, *a in rows] if works else rows
        works.append(completed(hull_methods.ByDoubleDescription(moved)).spent)
    assert works[1] < 1.2 * works[0]


def test_a_paused_conversion_keeps_its_work():
    whole, body = Conversion(moment_curve(200, 4)), Body(4, None, moment_curve(200, 4))
    completed(whole)
    turns = 0
    while not body.conversion.advance(10**6, inf):
        assert body.known_facets is None
        turns += 1
    assert turns > 5 and body.conversion.spent < 1.5 * whole.spent
    assert body.known_facets == whole.result


def test_a_conversion_whose_first_step_is_longer_than_a_turn_ends():
    conversion = Conversion([(1, *corner) for corner in product(range(20), repeat=3)])
    assert any(conversion.advance(conversion.turn, inf) for _ in range(1000))
    assert len(conversion.result) == 6


def test_a_conversion_waits_for_memory_and_gives_up_without_it(monkeypatch):
    monkeypatch.setattr(hull_methods, "FREE_BYTES", 0)
    conversion = Conversion(moment_curve(60, 12))
    conversion.rival = 10**15
    while conversion.needs <= 10**6:
        assert not conversion.advance(10**6, 10**6)
    assert conversion.left < inf and conversion.held < 10**5
    conversion.rival = inf
    while conversion.left < inf:
        assert not conversion.advance(10**6, 2 * 10**6)
    assert "--memory" in str(conversion.refusal())
    assert not Conversion(CROSS).ends_within(10**7)
    assert not Conversion(CROSS).ends_within(10**15, most=1000)


def test_copies_of_a_body_share_a_finished_conversion():
    body = Body(4, None, moment_curve(30, 4))
    first, second = body.fresh(False), body.fresh(False)
    assert first.facets() and second.known_facets is None
    assert second.facets() is first.facets() and second.conversion.spent == 0


def test_a_permutohedron_has_its_faces_and_its_volume():
    body = reduce(Generators(5, [(1, *p) for p in permutations(range(5))])).body
    assert len(body.facets()) == 2**5 - 2
    sizes = sorted(mask.bit_count() for mask in body.incidences())
    assert sizes == [factorial(2) * factorial(3)] * 20 + [factorial(4)] * 10
    assert sum(
        small_boundary(body.vertices(), inf).heights(body.vertices()[0])
    ) == 5**3 * factorial(4)


def test_incidences_tell_nearly_coplanar_points_apart():
    for seed in range(20):
        points = degenerate_points(seed)
        body = Body(len(points[0]) - 1, None, points)
        assert body.incidences() == [
            sum(1 << i for i, p in enumerate(points) if dot(facet, p) == 0)
            for facet in body.facets()
        ]


def tangents(rng, d, count, bits):
    """Nearly tangent to a ball away from the origin; a polygon's rows come in order."""
    centre = [rng.randint(-300, 300) for _ in range(d)]
    normals = [[rng.gauss(0, 1) for _ in range(d)] for _ in range(count)]
    if d == 2:
        normals = [[cos(tau * k / count), sin(tau * k / count)] for k in range(count)]
    rows = []
    for normal in normals:
        length = sum(x * x for x in normal) ** 0.5
        a = [round(Fraction(x / length) * 2**bits) for x in normal]
        rows.append([100 * 2**bits - dot(a, centre), *a])
    return rows


@pytest.mark.parametrize("bits", [1, 4, 40, 300])
@pytest.mark.parametrize("d", [2, 3, 6])
def test_the_long_tableau_takes_the_pivots_of_its_twin(d, bits):
    """Short coefficients make ties. There are rows enough for groups, and some are not enforced."""
    rng = random.Random(bits)
    rows = tangents(rng, d, 150 if d < 6 else 30, bits)
    start = Program(d, rows)
    arguments = start.lines(), len(rows), start.tableau.tight, start.tableau.det
    both = fast, twin = exact.LongTableau(*arguments), Tableau(*arguments)
    for row in range(len(rows)):
        for tableau in both:
            tableau.enforce(row, True)
    for _ in range(25):
        line, sense, dropped = rng.randrange(len(rows) + d), rng.choice([1, -1]), rng.randrange(30)
        stop = line < len(rows) and rng.random() < 0.5
        for tableau in both:
            tableau.enforce(dropped, dropped in twin.tight)
        assert fast.descend(line, sense, stop) == twin.descend(line, sense, stop)
        assert (fast.tight, fast.det, fast.row(line)) == (twin.tight, twin.det, twin.row(line))
        for column, direction in product(range(1, d + 1), (1, -1)):
            assert fast.blocking_row(column, direction) == twin.blocking_row(column, direction)
    assert fast.column(1) == twin.column(1)
    assert fast.least_row(2) == twin.least_row(2)


def test_a_way_round_a_polygon_looks_at_few_rows():
    program = Program(2, tangents(random.Random(1), 2, 8000, 40))
    low, high = (Fraction(*program.extreme(8000, direction)) for direction in (-1, 1))
    assert round(high - low) == 200
    assert program.tableau.work < 8000 * 4000


def test_the_long_walk_takes_the_edges_of_its_twin():
    rng = random.Random(2)
    rows = homogeneous([(1, *p) for p in product(range(3), repeat=3)])
    start = Program(4, rows)
    lines = [*start.lines()[: len(rows)], [0, 5, 3, 2, 1]]
    arguments = lines, len(rows), start.tableau.tight, start.tableau.det
    fast, twin = exact.LongTableau(*arguments), Tableau(*arguments)
    for row in range(len(rows)):
        fast.enforce(row, True)
    found = set()
    for _ in range(200):
        ends = [twin.child_row(column) for column in range(1, 5)]
        assert [fast.child_row(column) for column in range(1, 5)] == ends
        found.update(ends)
        column = rng.randint(1, 4)
        row = rng.choice([i for i in range(len(rows)) if twin.row(i)[column]])
        fast.pivot(row, column)
        twin.pivot(row, column)
    assert len(found) > 10


def test_matrices_match_their_twins():
    rng = random.Random(4)
    for bits in (1, 2, 9, 70) * 5:
        rows = [
            [rng.choice([0, 1, -1]) * rng.getrandbits(bits) for _ in range(7)] for _ in range(5)
        ]
        rows.insert(2, combination([1, 2], rows[:2]))
        factors = [row[:6] for row in rows]
        assert exact.matrix_product(factors, rows) == [combination(x, rows) for x in factors]
        for most_bits, settled in product((0, 8, 1000), (False, True)):
            arguments = identity(7), rows, 1, most_bits, settled
            assert exact.orthogonal_part(*arguments) == lattices.orthogonal_part(*arguments)
