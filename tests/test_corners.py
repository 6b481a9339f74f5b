"""Corners of the methods that the usual seeded inputs do not reach, against brute force."""

import random
from fractions import Fraction
from itertools import product
from math import prod

import pytest

from lattepy import Options, Polyhedron
from lattepy.counting import costs, methods
from lattepy.counting.enumeration import method as enumeration
from lattepy.counting.enumeration.facets import enumeration_job
from lattepy.counting.enumeration.symmetry import HalfJob, halved
from lattepy.counting.enumeration.vertices import ExactHullSearch
from lattepy.counting.halving.cut_box import cut_box
from lattepy.counting.halving.job import halving_job, halving_job_of_facets
from lattepy.counting.origin import origin_of
from lattepy.counting.sparse.implied import Search
from lattepy.counting.sparse.source import bounded_source, source_of
from lattepy.counting.sparse.system import Constraint
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.products import factors
from lattepy.geometry.reduction import reduce
from lattepy.geometry.vectors import negated
from tests.oracles import slack
from tests.structured import box_rows
from tests.test_halving import count_of
from tests.test_integration_methods import SUMMING, force  # noqa: F401
from tests.test_presolving import brute_force, points_of, presolved_points

SWEEP = Options("sweep", threads=1)


def test_halving_with_gaps_between_clusters_and_with_ranges_that_bind():
    halvings = 0
    for seed in range(25):
        rng = random.Random(seed)
        box = [(0, rng.randint(1, 3)) for _ in range(4)]
        form = [rng.choice([1, 300, 1000]) + rng.randint(0, 99) for _ in box]
        limit = sum(a * high for a, (_, high) in zip(form, box)) // 2
        rows = [*box_rows(box), [limit, *negated(form)]]
        if job := halving_job(bounded_source(Inequalities(4, rows)), False):
            halvings += 1
            assert count_of(job) == len(brute_force(rows, [], box)), seed
    assert halvings > 15


@pytest.mark.parametrize(
    ("box", "slabs", "is_halved"),
    [
        ([(0, 4), (-8, -2)], [], True),
        ([(1, 4), (-8, -2), (5, 7)], [], True),
        ([(0, 4), (0, 4)], [(4, 4)], True),  # the centre is on the rows
        ([(0, 4), (0, 4)], [(1, 7), (0, 8), (1, 20)], True),  # only the tightest rows count
        ([(0, 4), (0, 4)], [(1, 5)], False),
        ([(0, 4), (0, 4)], [(1, 7), (3, 7)], False),
    ],
)
def test_only_a_centre_of_all_the_rows_halves_an_enumeration(box, slabs, is_halved):
    cuts = [row for low, high in slabs for row in ([-low, 1, 1], [high, -1, -1])]
    rows = [*box_rows(box), *cuts]
    job = enumeration_job(Body(len(box), box_rows(box)), False)
    job = halved(job._replace(rows=rows, largest_slacks=[20] * len(rows), box=box))
    assert isinstance(job, HalfJob) == is_halved
    assert count_of(job) == len(brute_force(rows, [], box))


@pytest.mark.parametrize(("a", "b", "c"), [(4, 6, 2), (6, -9, 3), (4, 6, 1)])
def test_equations_that_gain_a_common_factor_as_others_are_solved(a, b, c):
    box = [(-6, 6), (-6, 6), (-12, 12)]
    for equations in ([[0, 2, 0, -1], [-c, 0, b, a // 2]], [[0, 3, 0, -1], [-c, 0, b, 1]]):
        assert presolved_points(box_rows(box), equations) == brute_force(
            box_rows(box), equations, box
        )


def test_an_implied_equation_needs_both_of_its_sides():
    def row(b, equal=False):
        return Constraint(b, ((0, 1), (1, 1)), equal)

    opposite = Constraint(0, ((0, -1), (1, -1)), False)
    proves = Search([]).proves
    assert proves([row(0), opposite], row(0, True)) and proves([row(0)], row(1))
    assert not proves([row(0)], row(0, True)) and not proves([opposite], row(0, True))
    assert not proves([row(1)], row(0)) and not proves([opposite], row(0))


def blocks(seed):
    """Two independent blocks. Rows have common factors, and equations may be hidden."""
    rng, box = random.Random(seed), [(-2, 2), (0, 3), (-1, 2), (0, 2)]
    rows, equations = box_rows(box), []
    for support in ((0, 1), (2, 3)):
        k, kind = rng.choice([1, 2, 3]), rng.randrange(4)
        row = [rng.randint(0, 4), *(k * rng.choice([1, -1, 2]) * (v in support) for v in range(4))]
        rows += [[row], [row], [row, list(negated(row))], []][kind]
        equations += [row] * (kind == 3)
    return rows, equations, box


def inside(rows, equations, box):
    """The relative interior. Rows that vanish at all the vertices are equations."""
    vertices = Polyhedron.from_inequalities(rows, equations).vertices()
    flat = [r for r in rows if not any(slack(r, v) for v in vertices)]
    return brute_force([r for r in rows if r not in flat], [*equations, *flat], box, margin=1)


@pytest.mark.parametrize("dear", [0, 10**30], ids=["from the rows", "from the reduction"])
@pytest.mark.parametrize("options", [SWEEP, Options("enumerate", threads=1), Options(threads=1)])
def test_blocks_with_hidden_equations(monkeypatch, dear, options):
    monkeypatch.setattr(costs, "DEAR_REDUCTION", dear)
    for seed in range(16):
        rows, equations, box = blocks(seed)
        expected = brute_force(rows, equations, box), inside(rows, equations, box)
        for interior, points in enumerate(expected):
            polytope = Polyhedron.from_inequalities(rows, equations)
            assert polytope.count(interior=interior, options=options) == len(points), seed


def test_halving_an_equation_in_0_1_variables_ends_with_many_clusters():
    rng, box = random.Random(0), [(0, 1)] * 8
    for _ in range(5):
        form = [rng.randint(1, 6) * 500 + rng.randint(0, 2) for _ in box]
        equations = [[-sum(form[:4]), *form]]
        job = halving_job(bounded_source(Inequalities(8, box_rows(box), equations)), False)
        assert count_of(job) == len(brute_force(box_rows(box), equations, box))


def test_an_equation_is_not_implied_by_a_path_of_others():
    box = [(0, 3)] * 3
    for constant in (-1, 0, 1):
        equations = [[0, 1, -1, 0], [0, 0, 1, -1], [constant, 1, 0, -1]]
        assert len(presolved_points(box_rows(box), equations)) == (0 if constant else 4)


@pytest.mark.parametrize("t", [1, 4])
def test_extents_that_only_a_linear_program_finds(t):
    rows = [[7, -2, -1], [1, 1, -2], [8, 2, 3], [5, -1, 3]]
    presolved = source_of(Body(2, rows), None).presolve(t, False)
    found = sorted(tuple(presolved.point(y)) for y in points_of(presolved.system))
    assert found == brute_force(rows, [], [(-5, 5)] * 2, t)


def test_each_factor_takes_its_own_rows_of_the_input_and_knows_which_are_flat():
    """Three variables are tied by a hidden equation, one only by being fixed, and two by a row."""
    box, hidden = [(0, 3), (1, 4), (0, 2), (0, 4), (-1, 2), (2, 2)], [5, -1, -1, -1, 0, 0, 0]
    rows = [*box_rows(box), hidden, negated(hidden), [6, 0, 0, 0, -1, -1, -1]]
    reduced = reduce(given := Inequalities(6, rows))
    counts = []
    for coordinates, part in factors(reduced.body).items():
        source = source_of(part, origin_of(given, reduced)._replace(coordinates=coordinates))
        assert source.variables in ([0, 1, 2], [3, 4, 5]) and sum(source.flat) == 2
        systems = (source.presolve(source.scale, interior).system for interior in (False, True))
        counts.append([len(list(points_of(system))) for system in systems])
    expected = [len(brute_force(rows, [], box)), len(inside(rows, [], box))]
    assert len(counts) == 2 and list(map(prod, zip(*counts))) == expected


def test_dilates_are_not_enumerated_on_the_rows_of_the_input(monkeypatch):
    monkeypatch.setattr(methods, "named", lambda _: [enumeration.Propagation])
    monkeypatch.setattr(enumeration, "PROPAGATION_DIMENSION", 0)
    box = [(0, 1)] * 4
    rows = [*box_rows(box), [2, -1, -1, -1, 0], [2, 0, -1, -1, -1]]
    counts = Polyhedron.from_inequalities(rows).ehrhart_taylor(2, options=Options("enumerate"))
    assert counts[1:] == [len(brute_force(rows, [], box, t)) for t in (1, 2)]


def test_a_search_in_python_resumes_a_range_of_one_value():
    triangle = ExactHullSearch([[1, 0, 0], [1, 4, 0], [1, 0, 4]], False, False)
    assert triangle.search([3], 1, 1, 0) == 1
    assert triangle.search([3], 2, 2, 0) == 0
    assert triangle.search([3], -5, 5, 0) == 2


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("k", [15 * 10**8, 19 * 10**8, 22 * 10**8, 26 * 10**8])
def test_swept_sums_about_the_end_of_a_word(k, sign):
    box = [(k, k + 1), (sign * k, sign * k + 1)]
    rows = [*box_rows(box), [k + sign * k + 1, -1, -1]]
    total = Polyhedron.from_inequalities(rows).sum({(1, 1): 1}, options=SWEEP)
    assert total == sum(x * y for x, y in brute_force(rows, [], box))


@pytest.mark.parametrize("kind", SUMMING)
@pytest.mark.parametrize("modular", [False, True])
def test_integrals_below_zero_and_with_unlike_denominators(force, kind, modular):  # noqa: F811
    force(kind, modular)
    for sides in [[(-9, 1)] * 3, [(Fraction(-1, q), Fraction(1, q + 4)) for q in (2, 3, 7)]]:
        box = Polyhedron.from_vertices(list(product(*sides)))
        (low, high), *others = sides
        area = prod(b - a for a, b in others)
        assert box.volume() == (high - low) * area
        assert box.integral({(400, 0, 0): 401}) == (high**401 - low**401) * area


def test_facets_that_span_half_the_lattice_are_not_halved():
    rows = [[5, 1, 1], [5, -1, -1], [5, 1, -1], [5, -1, 1], [9, 3, 1]]
    assert cut_box(2, rows).lattice_index == 2
    assert halving_job_of_facets(2, rows, False) is None
