"""Corners of the methods that the usual seeded inputs do not reach, against brute force."""

import random
from fractions import Fraction
from itertools import product

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.counting import costs
from lattepy.counting.enumeration.facets import enumeration_job
from lattepy.counting.enumeration.symmetry import HalfJob, halved
from lattepy.counting.halving.job import halving_job
from lattepy.counting.sparse.implied import Search
from lattepy.counting.sparse.source import bounded_source
from lattepy.counting.sparse.system import Constraint
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import negated
from tests.oracles import slack
from tests.structured import box_rows
from tests.test_halving import count_of
from tests.test_presolving import brute_force, presolved_points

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


@pytest.mark.parametrize("low", [Fraction(1, 2), Fraction(2, 3)])
def test_volumes_of_clouds_whose_points_have_unlike_denominators(low):
    corners = [*product([low - 1, Fraction(6, 5)], repeat=3)]
    within = [(Fraction(1, k), Fraction(1, 7), Fraction(1, 3)) for k in range(2, 70)]
    for points in (corners, corners + within):
        cloud = Polyhedron.from_vertices(points)
        assert (
            cloud.volume(method="triangulation", monitor=Monitor()) == (Fraction(11, 5) - low) ** 3
        )
