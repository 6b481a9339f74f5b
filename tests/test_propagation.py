"""Enumeration with propagated bounds, against brute force."""

import random
from itertools import combinations, product

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.counting.enumeration.branching import segments
from lattepy.counting.enumeration.propagation import propagating_job
from lattepy.counting.sparse.source import bounded_source, source_of
from lattepy.execution.agenda import Agenda
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from tests.structured import box_rows, queens, shuffled, solutions, sparse_system
from tests.test_presolving import brute_force, linked_system

ENUMERATE = Options("enumerate")
NAME = "enumeration with propagated bounds"


def job_for(rows, equations, interior=False):
    source = bounded_source(Inequalities(len(rows[0]) - 1, rows, equations))
    return source and propagating_job(source, interior)


def count_of(job, budget):
    worker, agenda, total = job.worker(), Agenda.of(job.units()), 0
    while agenda:
        total += job.counts(worker.advance(agenda, budget).sums)[0]
    return total


def points_of(job, frame=()):
    return sorted(
        tuple(x + k * dx for x, dx in zip(start, step))
        for start, step, length in segments(job, frame)
        for k in range(length)
    )


@pytest.mark.parametrize("budget", [0, 300, 10**9])
def test_random_systems_match_brute_force(monkeypatch, budget):
    monkeypatch.setattr("lattepy.counting.enumeration.branching.LISTING_SLICE", budget)
    used = 0
    for seed in range(100):
        if job := job_for(*sparse_system(seed)[:2]):
            used += 1
            assert count_of(job, budget) == len(solutions(seed)), seed
            assert points_of(job) == solutions(seed), seed
    assert used > 70


def test_points_are_listed_in_the_variables_that_presolving_removed():
    used = 0
    for seed in range(150):
        rows, equations, box = linked_system(seed)
        for interior in (False, True):
            if job := job_for(rows, equations, interior):
                used += 1
                assert points_of(job) == brute_force(rows, equations, box, 1, interior), seed
    assert used > 50


@pytest.mark.parametrize("budget", [2000, 10**9])
def test_crowded_rows_are_set_aside_and_taken_up_again(budget):
    for seed in range(6):
        rng, box = random.Random(seed), [(0, 2)] * 3 + [(0, 1)] * 6
        forms = [rng.choices([0, 0, 1, 1, -1, 2], k=9) for _ in range(90)]
        tops = [sum(a * box[v][a > 0] for v, a in enumerate(form)) for form in forms]
        rows = [[top - 1 - top // 7, *(-a for a in form)] for top, form in zip(tops, forms)]
        rows = [row for row in rows if row[0] > 2] + box_rows(box)
        assert count_of(job_for(rows, []), budget) == len(brute_force(rows, [], box)) > 0, seed


def test_a_body_without_its_input_is_searched_on_its_facets():
    used = 0
    for seed in range(40):
        rows, equations, box = sparse_system(seed)
        reduced = reduce(Inequalities(len(box), rows, equations))
        if reduced and reduced.period == 1 and reduced.body.dimension:
            job = propagating_job(source_of(reduced.body, None), False)
            used += job is not None
            assert not job or points_of(job, reduced.frame) == solutions(seed), seed
    assert used > 25


def test_queens_on_pairs_of_squares_match_the_published_number():
    cells = list(product(range(7), repeat=2))
    rows = [
        [1, *(-(cell in (p, q)) for cell in cells)]
        for p, q in combinations(cells, 2)
        if (d := sorted([abs(p[0] - q[0]), abs(p[1] - q[1])]))[0] in (0, d[1])
    ]
    job = job_for(*shuffled(rows + box_rows([(0, 1)] * 49), [], 0))
    assert len(job.rows) < 50
    assert count_of(job, 10**6) == 16870  # OEIS A287227


def test_queens_take_it_however_they_are_written():
    for seed in range(2):
        monitor, board = Monitor(), Polyhedron.from_inequalities(*shuffled(*queens(9), seed))
        assert board.count(options=ENUMERATE, monitor=monitor) == 352  # OEIS A000170
        assert monitor.methods == [NAME]


def test_rows_too_long_for_words_leave_it_out():
    weights = [2**70 + k for k in range(14)]
    rows = [[2**71 + 4, *(-w for w in weights)], *box_rows([(0, 1)] * 14)]
    assert job_for(rows, []) is None
    assert Polyhedron.from_inequalities(rows).count(options=ENUMERATE) == 21


def test_bounds_that_could_creep_for_long_leave_it_out():
    """With z = 0 the rows say x < y < x, which propagation refutes one value at a time."""
    for width, applies in ((10**3, True), (10**9, False)):
        rows = [[-1, -1, 1, 0, 0, 0], [-1, 1, -1, 3, 0, 0], [1, 0, 0, -1, -1, -1]]
        job = job_for(rows + box_rows([(0, width)] * 2 + [(0, 1)] * 3), [])
        assert (job and count_of(job, 10**6)) == (2 * width - 1 if applies else None)
