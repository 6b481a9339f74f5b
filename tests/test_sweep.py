"""The sweep and halving against brute force, closed forms and the cones."""

import random
from fractions import Fraction
from itertools import combinations, product
from math import comb, factorial

import pytest

from lattepy import LimitError, Monitor, NotIntegralError, OptionError, Options, Polyhedron
from lattepy.counting.barvinok.method import DualCones
from lattepy.counting.halving.job import HalvingJob
from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep import front, packed
from lattepy.counting.sweep.method import Sweep
from lattepy.counting.sweep.unimodular import regularity
from lattepy.execution.runner import Runner
from lattepy.geometry.lattices import determinant, inverse_columns
from tests.oracles import knapsack_count, sample, slack
from tests.structured import box_rows, shuffled, solutions, sparse_system, table

SWEEP = Options("sweep")


@pytest.fixture(params=["packed", "small shards", "exact"])
def tables(request, monkeypatch):
    if request.param == "small shards":
        monkeypatch.setattr(packed, "SHARD_STATES", 2)
        monkeypatch.setattr("lattepy.execution.portfolio.LEAST_TURN", 1000)
    if request.param == "exact":
        monkeypatch.setattr("lattepy.counting.sweep.packing.MOST_BITS", 0)


def test_random_systems_match_brute_force_and_the_cones(tables):
    for seed in range(160):
        polytope = Polyhedron.from_inequalities(*sparse_system(seed)[:2])
        assert polytope.count(options=SWEEP._replace(threads=3)) == len(solutions(seed)), seed
        larger = polytope.dilated(1 + seed % 4)
        by_cones = larger.count(interior=True, options=Options("dual", maxdet=200))
        assert larger.count(interior=True, options=SWEEP) == by_cones, seed


def test_long_ranges_take_running_sums(tables):
    for seed in range(30):
        rows, equations, _ = sparse_system(seed, most=4)
        rows = [[9 * b + k % 2, *a] for k, (b, *a) in enumerate(rows)]
        polytope = Polyhedron.from_inequalities(rows, [[9 * b, *a] for b, *a in equations])
        assert polytope.count(options=SWEEP) == polytope.count(options=Options("dual")), seed


def test_equal_components_with_other_gains_have_other_optima():
    rows = [[5, -2, -3, 0, 0], [5, 0, 0, -2, -3], *box_rows([(0, 2)] * 4)]
    best = Polyhedron.from_inequalities(rows).maximize([5, 1, 1, 5], options=SWEEP)
    assert best == (16, (2, 0, 1, 1))


def test_polytopes_without_structure():
    for seed in range(25):
        for polytope in sample(seed).polyhedra():
            for interior in (False, True):
                expected = [len(sample(seed).points(t, interior)) for t in (1, 2)]
                assert polytope.ehrhart_taylor(2, interior=interior, options=SWEEP)[1:] == expected


def states(polytope, options=SWEEP):
    monitor = Monitor()
    return polytope.count(options=options, monitor=monitor), monitor.statistics.enumeration_nodes


def test_symmetric_forms_survive_shuffling_and_idle_bounds():
    margins = [3, 4, 2, 3, 5, 3, 4]
    rows, equations = table(margins, margins[::-1])
    count, few = states(Polyhedron.from_inequalities(rows, equations))
    tops = box_rows([(0, min(r, c)) for r in margins for c in margins[::-1]])
    assert few < 20_000  # some 200,000 without sorting them
    for seed in range(3):
        found, work = states(Polyhedron.from_inequalities(*shuffled(rows + tops, equations, seed)))
        assert (found, work < 4 * few) == (count, True)
    assert Polyhedron.from_inequalities(*table([2] * 7, [2] * 7)).count() == 9135630  # A000681


def test_a_running_sum_takes_a_step_for_each_state():
    weights, monitor = [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (2, 3)], Monitor()
    rows = [[200, *(-w[0] for w in weights)], [201, *(-w[1] for w in weights)]]
    polytope = Polyhedron.from_inequalities(rows, nonnegative=True)
    assert polytope.count(options=SWEEP, monitor=monitor) == polytope.count(options=Options("dual"))
    assert monitor.statistics.work < 400 * monitor.statistics.enumeration_nodes


def test_long_keys_and_long_weights():
    n = 70  # x_i <= y for all i, and the x_i are kept apart by unequal bounds
    rows = [[0, *(-(k == i) for k in range(n)), 1] for i in range(n)]
    rows += box_rows([(-i, 1000) for i in range(n)] + [(0, 300)])
    expected = sum(factorial(y + n) // factorial(y) for y in range(301))
    assert Polyhedron.from_inequalities(rows).count(options=SWEEP) == expected


def test_long_coefficients_and_a_far_box_are_exact():
    rng, far = random.Random(1), 10**40
    weights = [[rng.getrandbits(90) for _ in range(9)] for _ in range(2)]
    expected = sum(
        all(2 * slack([0, *w], x) <= sum(w) for w in weights) for x in product((0, 1), repeat=9)
    )
    rows = [[sum(w) // 2 + far * sum(w), *(-a for a in w)] for w in weights]
    polytope = Polyhedron.from_inequalities(rows + box_rows([(far, far + 1)] * 9))
    assert polytope.count(options=SWEEP) == expected


def test_dilates_of_a_table():
    monitor, birkhoff = Monitor(), Polyhedron.from_inequalities(*table([1] * 4, [1] * 4))
    assert birkhoff.h_star(options=SWEEP, monitor=monitor) == [1, 14, 87, 148, 87, 14, 1]
    assert monitor.methods == ["sweeps of small dilates, and interpolation"]
    huge = birkhoff.dilated(10**30)
    for interior in (False, True):
        by_cones = huge.count(interior=interior, options=Options("dual"))
        assert huge.count(interior=interior, options=SWEEP) == by_cones


def test_dilates_of_fractional_polytopes():
    for seed in range(40):
        polytope = Polyhedron.from_inequalities(*sparse_system(seed, most=4, size=1)[:2])
        for larger in (polytope.dilated(1001), polytope.dilated(Fraction(2003, 2))):
            assert larger.count(options=SWEEP) == larger.count(options=Options("dual")), seed
        assert polytope.ehrhart_quasipolynomial(options=SWEEP) == polytope.ehrhart_quasipolynomial()


@pytest.mark.parametrize("t", [10**12, 10**12 + 1, 6 * 10**11 + 2])
def test_a_translation_hides_no_dilation(t):
    """A sweep of the dilate itself would not fit."""
    vertices = [(Fraction(1, 2), 0, 0), (2, 0, 0), (0, 1, 0), (1, 1, Fraction(3, 4))]
    far = Polyhedron.from_vertices([(t * x + 7, t * y - 10**15, t * z + 1) for x, y, z in vertices])
    rows, equations = table([t] * 3, [t] * 3)
    moved = (
        [[b - sum(k * k * x for k, x in enumerate(a)), *a] for b, *a in m]
        for m in (rows, equations)
    )
    for polytope, interior in product((far, Polyhedron.from_inequalities(*moved)), (False, True)):
        found = polytope.count(interior=interior, options=SWEEP._replace(memory=10**7))
        assert found == polytope.count(interior=interior, options=Options("dual"))


def test_a_polynomial_count_does_not_pass_for_integral_vertices():
    collapsed = Polyhedron.from_vertices([(0, 0), (1, Fraction(1, 2)), (2, 0)])
    assert len(collapsed.ehrhart_quasipolynomial(options=SWEEP)) == 1
    with pytest.raises(NotIntegralError):
        Polyhedron.from_inequalities([(0, 0, 1), (0, 1, -2), (2, -1, -2)]).ehrhart_polynomial(
            options=SWEEP
        )


def test_regularity_bounds_the_denominators_of_every_inverse():
    rng, proofs = random.Random(3), []
    for _ in range(400):
        matrix = [[rng.choice([0, 0, 0, 1, 1, -1]) for _ in range(5)] for _ in range(4)]
        proofs.append(q := regularity([tuple(t for t in enumerate(r) if t[1]) for r in matrix]))
        for k in range(2, 5) if q else ():
            for rows, columns in product(combinations(matrix, k), combinations(range(5), k)):
                if determinant(square := [[row[j] for j in columns] for row in rows]):
                    inverse, denominator = inverse_columns(square)
                    assert all(q * x % denominator == 0 for column in inverse for x in column)
    assert min(map(proofs.count, range(3))) > 20


@pytest.mark.parametrize("t", [10**6, 10**6 + 1])
def test_half_integral_vertices_need_no_hull(monkeypatch, t):
    """The fractional stable sets of a pentagon, and symmetric matrices with equal row sums."""
    pentagon = [[t, *(-(j in (k, (k + 1) % 5)) for j in range(5))] for k in range(5)]
    cells = [*combinations(range(4), 2), *((k, k) for k in range(4))]
    symmetric = [[t, *(-(k in cell) for cell in cells)] for k in range(4)]
    monkeypatch.delattr("lattepy.counting.sweep.dilates.Dilates.period_of_vertices")
    for system in (pentagon, ()), ((), symmetric):
        polytope = Polyhedron.from_inequalities(*system, nonnegative=True)
        assert polytope.count(options=SWEEP) == polytope.count(options=Options("dual"))


def test_halving_matches_brute_force():
    for seed in range(150):
        rng = random.Random(seed)
        terms = tuple(
            (v, rng.choice([-1, 1]) * rng.randint(1, 200 // 9 ** (seed % 3))) for v in range(4)
        )
        box = {v: (low := rng.randint(-3, 3), low + rng.choice([1, 1, 2, 7])) for v in range(4)}
        values = [
            slack([0, *dict(terms).values()], x)
            for x in product(*(range(a, b + 1) for a, b in box.values()))
        ]
        low, high = sorted(rng.choice(values) + rng.randint(-1, 1) for _ in range(2))
        interval = rng.choice([(low, high), (low, None), (None, high), (low, low)])
        low, high = (
            bound if end is None else end for end, bound in zip(interval, (-(10**9), 10**9))
        )
        job = HalvingJob(System([Row(terms, interval)], box, box))
        assert job.counts(Runner(Options()).run(job)) == [sum(low <= x <= high for x in values)], (
            seed
        )


@pytest.mark.parametrize("options", [Options(), SWEEP])
def test_one_row_with_a_huge_right_hand_side(options):
    n, faces, total, monitor = 30, 10**20, 13 * 10**20 + 5, Monitor()
    dice = Polyhedron.from_inequalities(box_rows([(1, faces)] * n), [[-total] + [1] * n])
    terms = ((-1) ** k * comb(n, k) * comb(total - k * faces - 1, n - 1) for k in range(14))
    assert dice.count(options=options, monitor=monitor) == sum(terms)
    assert "halving" in monitor.methods[0]
    coins = Polyhedron.from_inequalities(equations=[[-30_000, *range(1, 41)]], nonnegative=True)
    assert coins.count(options=options) == knapsack_count(30_000, range(1, 41))


def test_each_factor_gets_its_own_method():
    rows, equations = table([2] * 7, [2] * 7)
    rows = [[*row, 0, 0] for row in rows] + [[0] * 50 + e for e in ([1, 0], [0, 1])]
    rows.append([10**30, *[0] * 49, -1, -1])
    monitor, polytope = (
        Monitor(),
        Polyhedron.from_inequalities(rows, [[*e, 0, 0] for e in equations]),
    )
    assert polytope.count(monitor=monitor) == 9135630 * comb(10**30 + 2, 2)
    assert sorted(method.split()[0] for method in monitor.methods) == ["a", "sweep", "vertex"]


def two_knapsacks():
    rng = random.Random(1)
    rows = [[1500, *(-rng.randint(1, 200) for _ in range(24))] for _ in range(2)]
    return Polyhedron.from_inequalities(rows + box_rows([(0, 1)] * 24))


def test_a_short_budget_splits_the_work(monkeypatch):
    least, expand = [], front.Front.expand
    count, whole = states(two_knapsacks())
    monkeypatch.setattr(
        front.Front, "expand", lambda f, *a: (expand(f, *a), least.append(f.setting.allowance.left))
    )
    found, parts = states(two_knapsacks(), SWEEP._replace(memory=2 << 20))
    assert (found, parts > whole, min(least) >= 0) == (count, True, True)


def test_past_the_budget_a_forced_sweep_ends_and_a_chosen_one_gives_way():
    with pytest.raises(LimitError, match="more memory than its budget of 20,000 bytes"):
        two_knapsacks().count(options=SWEEP._replace(memory=20_000))
    monitor, polytope = Monitor(), Polyhedron.from_inequalities(*table([3] * 5, [3] * 5))
    assert polytope.count(options=Options(memory=1), monitor=monitor) == 153040  # A001500
    assert "sweep" not in monitor.methods[-1]


def test_a_sweep_that_may_lose_holds_a_small_part_of_the_budget(monkeypatch):
    held, expand = [], front.Front.expand
    monkeypatch.setattr(Sweep, "estimate", lambda self: 1e9)
    monkeypatch.setattr(DualCones, "estimate", lambda self: 1.5e9)
    monkeypatch.setattr(
        front.Front, "expand", lambda f, *a: (expand(f, *a), held.append(f.top.size))
    )
    tables = Polyhedron.from_inequalities(*table([101, 203, 57, 88, 51], [97, 113, 63, 79, 148]))
    assert tables.count(options=Options(memory=12 << 20)) == tables.count(options=Options("dual"))
    assert 0 < max(held) <= 3 << 20


def test_memory_is_no_field_of_the_tuple():
    options = Options("sweep", memory=5)._replace(threads=2)
    assert (len(options), options.memory, Options(*options).memory) == (12, 5, None)


def test_what_the_sweep_does_not_do_is_refused():
    triangle = Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)])
    with pytest.raises(OptionError, match="the sweep"):
        list(triangle.generating_function(options=SWEEP))
    with pytest.raises(OptionError, match="the sweep"):
        triangle.count(options=SWEEP._replace(maxdet=2))
