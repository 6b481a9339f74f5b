"""The searches for lattice points, and the streams of points and terms."""

import json
import random
from fractions import Fraction
from itertools import product

import pytest

from lattepy import Options, Polyhedron, VerificationError
from lattepy.counting.barvinok import generating
from lattepy.counting.enumeration import facets as enumeration
from lattepy.counting.enumeration import listing
from lattepy.counting.enumeration.branching import BranchWorker, segment_batches, split
from lattepy.counting.enumeration.facets import EnumerationJob, ExactEnumerator
from lattepy.counting.enumeration.symmetry import HalfJob, halved
from lattepy.counting.enumeration.vertices import ExactHullSearch, hull_job
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Generators, Inequalities
from lattepy.geometry.reduction import inequalities_of, reduce
from lattepy.geometry.vectors import combination, dot, identity
from lattepy.io.expressions import function_text, term_text
from tests.faults import FAULTS, inject
from tests.oracles import knapsack_count, sample, simplex


def counted(job, worker, budget):
    agenda, total = Agenda.of(job.units()), 0
    while agenda:
        total += job.counts(worker.advance(agenda, budget).sums)[0]
    return total


def points_of(job):
    rows = [row[1:] for row in job.frame]
    return sorted(
        tuple(combination([1, k], [start, step]))
        for batch in segment_batches(job)
        for start, step, length in split(batch, rows)
        for k in range(length)
    )


def cross_polytope(d, radius=1):
    return [[side * radius * x for x in e] for e in identity(d) for side in (1, -1)]


@pytest.mark.parametrize("bits", [47, 60, 130, 500, 1500])
def test_long_rows_that_nearly_meet_lattice_points(bits, monkeypatch):
    """Short rows times 2^bits, each entry off by at most 1: doubles cannot tell the difference."""
    monkeypatch.delattr(enumeration, "ExactEnumerator")
    decided_by_the_last_bit = 0
    for seed in range(24):
        rng, d = random.Random(seed), 1 + seed % 3
        short = [[rng.randint(2, 9), *(rng.randint(-3, 3) for _ in range(d))] for _ in range(5)]
        rows = [[(x << bits) + rng.randint(-1, 1) for x in row] for row in short]
        box = [[4, *e] for e in cross_polytope(d)]
        grid = [(1, *y) for y in product(range(-4, 5), repeat=d)]
        inside = [y[1:] for y in grid if all(dot(row, y) >= 0 for row in rows)]
        job = EnumerationJob(
            rows + box, [20 << bits] * 5 + [8] * 2 * d, [(-4, 4)] * d, identity(d + 1)
        )
        assert points_of(job) == inside, seed
        assert counted(job, job.worker(), 0) == len(inside)
        if d < 3:
            assert counted(job, BranchWorker(ExactEnumerator(job.rows, False)), 0) == len(inside)
        decided_by_the_last_bit += sum(all(dot(r, y) >= 0 for r in short) for y in grid) - len(
            inside
        )
    assert decided_by_the_last_bit > 50


@pytest.mark.parametrize("interior", [False, True])
def test_points_in_a_hull_match_brute_force(interior):
    seen = 0
    for seed in range(70):
        polytope = sample(seed)
        given = Polyhedron.from_vertices(polytope.vertices, dimension=polytope.dimension)
        reduced = reduce(given._description)
        if reduced and reduced.body.dimension and reduced.period == 1:
            job, expected = (
                hull_job(reduced.body.vertices(), interior),
                polytope.points(1, interior),
            )
            found = [tuple(combination([1, *y], reduced.frame)[1:]) for y in points_of(job)]
            assert sorted(found) == expected, seed
            twin = BranchWorker(ExactHullSearch(job.vertices, interior, False))
            assert counted(job, twin, 0) == counted(job, job.worker(), 0) == len(expected)
            seen += len(expected)
    assert seen > 100


@pytest.mark.parametrize("bits", [0, 70, 300])
def test_degenerate_hulls_match_their_facets(bits):
    """Twice the hull of corners of a cube, then moved by far less than doubles can see."""
    for seed in range(6):
        rng, d = random.Random(seed), 4 + seed % 2
        corners = rng.sample(list(product((0, 2), repeat=d)), d + 8)
        rows = [
            [1 << bits, *((x << bits) + bool(bits) * rng.randint(-1, 1) for x in p)]
            for p in corners
        ]
        facets, equations = inequalities_of(Generators(d, rows))[1:]
        assert not equations
        slacks = {y: min(dot(row, (1, *y)) for row in facets) for y in product(range(3), repeat=d)}
        for interior in (False, True):
            expected = [y for y, slack in slacks.items() if slack >= interior]
            assert points_of(hull_job(rows, interior)) == expected, seed


def test_a_hull_too_wide_for_the_kernel():
    job = hull_job([[1, 0, 0], [1, 2**70, 0], [1, 0, 2]], False)
    assert isinstance(job.worker().search, ExactHullSearch)
    assert counted(job, job.worker(), 0) == 2**70 + 2**69 + 3


def test_a_hull_of_a_billion_facets_is_listed():
    vertices = cross_polytope(30)
    polytope = Polyhedron.from_vertices(vertices)
    assert sorted(polytope.points()) == sorted([(0,) * 30, *map(tuple, vertices)])
    assert len(list(polytope.dilated(2).points(interior=True))) == 61


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lost_or_doubled_branch_of_a_hull(monkeypatch, fault):
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="lost or done twice"):
        Runner(Options()).run(hull_job([[1, *p] for p in cross_polytope(6, 2)], False))


def test_a_hull_resumes_from_its_stored_branches():
    job = hull_job([[1, *p] for p in cross_polytope(6, 2)], False)
    first, codec = job.worker().advance(Agenda.of(job.units()), 20_000), job.codec()
    stored = json.loads(json.dumps([*map(codec.encode, first.agenda.units())]))
    rest = job.worker().advance(Agenda.of(map(codec.decode, stored)), 10**9)
    assert 0 < job.counts(first.sums)[0] == 85 - job.counts(rest.sums)[0] < 85


@pytest.mark.parametrize("shift", [0, -(10**18), 2**63, -(2**124), 10**37 + 5, 2**127, -(10**60)])
def test_listed_points_of_any_size(folder, shift):
    """The triangle, moved and then sheared into three variables."""
    corners = [(x + shift, y, 7 - y * (shift // 9)) for x, y in ((0, 0), (300, 0), (0, 200))]
    expected = [
        (x + shift, y, 7 - y * (shift // 9))
        for x in range(301)
        for y in range((600 - 2 * x) // 3 + 1)
    ]
    assert sorted(Polyhedron.from_vertices(corners).points()) == expected
    content = "3 4\n" + "".join(f"1 {x} {y} {z}\n" for x, y, z in corners)
    lines = folder.run("count --vrep --list-points -", input=content).stdout.splitlines()
    assert sorted(lines) == sorted(" ".join(map(str, point)) for point in expected)
    if shift in (0, 2**127):
        report = json.loads(folder.run("count --vrep --list-points --json -", input=content).stdout)
        assert report["points"] == [line.split() for line in lines]


def test_a_long_segment_is_listed_lazily():
    points = Polyhedron.from_vertices([(0,), (10**14,)]).points()
    first = [next(points)[0] for _ in range(3 * listing.POINTS_AT_A_TIME)]
    assert len(set(first)) == max(first) - min(first) + 1 == len(first)


@pytest.mark.parametrize(
    "options",
    [Options(), Options("primal", maxdet=30), Options("dual", True), Options("enumerate")],
)
def test_the_kernel_writes_terms_as_python_does(options):
    polytopes = [next(sample(seed).polyhedra()) for seed in range(25)]
    polytopes.append(Polyhedron.from_inequalities(simplex(3, 1, 50)).dilated(Fraction(7, 2)))
    for far in (10**17, -(10**30), 10**50):
        polytopes.append(Polyhedron.from_vertices([(far, 0), (far + 13, 2), (far, -7)]))
    for polytope in polytopes:
        batches = generating.function_batches(polytope._shape(options), Runner(options))
        terms = map(term_text, polytope.generating_function(options=options))
        assert "".join(function_text(batches)) == ("\n + ".join(terms) or "0") + "\n"


def test_a_very_skew_lattice_gets_a_small_box():
    rng, change = random.Random(2), identity(4)
    for _ in range(150):
        i, j = rng.sample(range(4), 2)
        change[i] = [x + 2 * y for x, y in zip(change[i], change[j])]
    rows = [[k, *(sign * x for x in row)] for row in change for k, sign in ((0, 1), (3, -1))]
    assert all(
        high - low < 9 for low, high in enumeration.enumeration_job(Body(4, rows), False).box
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_loose_box_holds_the_tight_one(seed):
    rng, d = random.Random(seed), 8
    weights = [rng.randint(5, 30) for _ in range(d + 1)]
    total = 70 + 25 * seed
    knapsack = Inequalities(d + 1, identity(d + 2)[1:], [[total, *(-a for a in weights)]])
    job = enumeration.enumeration_job(reduce(knapsack).body, False)
    tight = Body(d, job.rows).box()
    assert all(a <= low and high <= b for (a, b), (low, high) in zip(job.box, tight))
    assert sum(b - a for a, b in job.box) > sum(high - low for low, high in tight) + 2 * d
    assert counted(job, job.worker(), 10**7) == knapsack_count(total, weights)


@pytest.mark.parametrize("interior", [False, True])
def test_half_of_a_symmetric_body_gives_its_count(interior):
    """Slabs about a point of the lattice, of half of it, or of a third, which is no centre."""
    halves = 0
    for seed in range(90):
        rng, d, q = random.Random(seed), 1 + seed % 4, 1 + seed % 3
        centre, rows = [rng.randint(-2, 2) for _ in range(d)], []
        for a in [*identity(d), *([rng.randint(-3, 3) or 1 for _ in range(d)] for _ in range(2))]:
            radius = rng.randint(1, 2 * q * sum(map(abs, a)))
            rows += [[radius - s * dot(a, centre), *(s * q * x for x in a)] for s in (1, -1)]
        grid = product(range(-4, 5), repeat=d)
        expected = sum(all(dot(row, (1, *y)) >= interior for row in rows) for y in grid)
        job = halved(enumeration.enumeration_job(Body(d, rows), interior))
        halves += isinstance(job, HalfJob)
        assert job.counts(Runner(Options(threads=1)).run(job)) == [expected], seed
    assert 60 <= halves < 85
