"""A box cut by one row, in any basis: counts against brute force, volumes against cones."""

import random
from fractions import Fraction
from math import comb, factorial

import pytest

from lattepy import Options, Polyhedron
from lattepy.counting.halving import slices
from lattepy.counting.halving.cut_box import cut_box
from lattepy.counting.halving.job import halving_job, halving_job_of_facets
from lattepy.counting.sparse.source import bounded_source
from lattepy.execution.runner import Runner
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from tests.structured import box_rows, shuffled, table
from tests.test_presolving import brute_force


def random_cut(seed):
    """Rows, equations and a box: any signs, rational bounds, one or two sides or an equation."""
    rng = random.Random(seed)
    n = rng.randint(2, 4)
    box = [(low := rng.randint(-3, 2), low + rng.randint(2, 4)) for _ in range(n)]
    form = [rng.choice([-7, -3, -2, -1, 0, 1, 1, 2, 4, 6]) for _ in range(n - 2)] + [-2, 3]
    value = sum(a * rng.randint(low + 1, high - 1) for a, (low, high) in zip(form, box))
    rows = [
        [k * b - (k > 1), *(k * x for x in a)]
        for b, *a in box_rows(box)
        for k in [rng.choice([1, 1, 2, 3])]
    ]
    if seed % 3 == 0:
        return rows, [[-value, *form]], box
    rows.append([value + rng.randint(0, 3), *(-a for a in form)])
    return rows + [[rng.randint(1, 5) - value, *form]] * (seed % 3 - 1), [], box


def sheared(rows, equations, seed):
    """The same polytope in another basis of the lattice."""
    rng, parts = random.Random(seed), [[list(row) for row in part] for part in (rows, equations)]
    for _ in range(6):
        (i, j), factor = rng.sample(range(1, len(rows[0])), 2), rng.randint(-2, 2)
        for row in (*parts[0], *parts[1]):
            row[i] += factor * row[j]
    return parts


def body_of(rows, equations):
    return reduce(Inequalities(len(rows[0]) - 1, rows, equations)).body


def count_of(job):
    return job.counts(Runner(Options(threads=1)).run(job, here=True))[0]


def volume_of(body):
    job = slices.slice_job(cut_box(body.dimension, body.facets()))
    return job.factor * Runner(Options(threads=1)).run(job, here=True)[1, 1][0]


@pytest.mark.parametrize("interior", [False, True])
def test_counts_match_brute_force_in_any_basis(interior):
    on_rows = on_facets = 0
    for seed in range(100):
        rows, equations, box = random_cut(seed)
        expected = len(brute_force(rows, equations, box, 1, interior))
        if job := halving_job(bounded_source(Inequalities(len(box), rows, equations)), interior):
            on_rows += 1
            assert count_of(job) == expected, seed
        body = body_of(*sheared(rows, equations, seed))
        if job := halving_job_of_facets(body.dimension, body.facets(), interior):
            on_facets += 1
            assert count_of(job) == expected, seed
    assert min(on_rows, on_facets) > 20


def test_a_table_of_two_rows_is_counted_by_halving():
    columns = [10**6] * 12
    rows, equations = shuffled(*table([10**6, 11 * 10**6], columns), 1)
    job = halving_job(bounded_source(Inequalities(24, rows, equations)), False)
    assert count_of(job) == comb(10**6 + 11, 11)


@pytest.mark.parametrize("powers", [2, 4096])
def test_volumes_match_the_cones(monkeypatch, powers):
    monkeypatch.setattr(slices, "POWERS_A_STEP", powers)
    cuts = 0
    for seed in range(60):
        rows, equations, _ = random_cut(seed)
        rows, equations = sheared(rows, equations, seed)
        for row in (*rows, *equations):
            row[1] *= 1 + seed % 4  # so the facets' forms may span only a sublattice
        body = body_of(rows, equations)
        if cut_box(body.dimension, body.facets()):
            cuts += 1
            expected = Polyhedron.from_inequalities(body.facets()).volume(method="cones")
            assert volume_of(body) == expected, seed
    assert cuts > 35


def test_a_hypersimplex_has_an_eulerian_number_for_its_volume():
    n, k = 40, 17
    eulerian = sum((-1) ** j * comb(n, j) * (k - j) ** (n - 1) for j in range(k))
    body = body_of(box_rows([(0, 10**30)] * n), [[k * 10**30, *[-1] * n]])
    assert volume_of(body) == Fraction(eulerian * 10 ** (30 * (n - 1)), factorial(n - 1))
