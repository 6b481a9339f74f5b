import random
from fractions import Fraction
from itertools import product

import pytest

from lattepy import Monitor, NoLatticePointError, Options, Polyhedron, UnboundedError
from lattepy.optimization import digging
from tests.oracles import sample, slack
from tests.structured import box_rows, solutions, sparse_system

WITHOUT_CONES = [Options("enumerate"), Options("sweep")]
NAMES = {"enumerate": "branch and bound", "sweep": "sweep"}


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *product(["digging", "bisection"], [Options(), Options("all-primal", maxdet=5)]),
        *product([None], [Options(), *WITHOUT_CONES]),
    ],
)
def test_optima_match_brute_force(method, options):
    for seed in range(50):
        rng, points = random.Random(seed), sample(seed).points()
        cost = [
            rng.choice([0, 0, 1, -1, 7, Fraction(-5, 3)]) for _ in range(sample(seed).dimension)
        ]
        values = {point: sum(c * x for c, x in zip(cost, point)) for point in points}
        polyhedron = rng.choice(list(sample(seed).polyhedra()))
        for solve, best in ((polyhedron.maximize, max), (polyhedron.minimize, min)):
            if not points:
                with pytest.raises(NoLatticePointError):
                    solve(cost, method=method, options=options)
                continue
            value, point = solve(cost, method=method, options=options)
            assert value == values[point] == best(values.values()), seed


@pytest.mark.parametrize("method", [None, "digging", "bisection"])
def test_unbounded_polyhedra(method):
    wedge = Polyhedron.from_inequalities([(-1, 7, -3), (-1, -9, 4)])
    assert wedge.minimize([1, 1], method=method) == (23, (7, 16))
    with pytest.raises(UnboundedError, match="objective"):
        wedge.maximize([1, 0], method=method)
    strip = Polyhedron.from_inequalities([(0, 2, 4), (7, -2, -4)])
    assert strip.maximize([1, 2], method=method).value == 3
    with pytest.raises(NoLatticePointError):
        Polyhedron.from_inequalities([(-1, 3, 0), (2, -3, 0)]).maximize([0, 1], method=method)


def test_digging_finds_a_point_far_below_the_relaxation():
    weights, monitor = (1223, 1224, 3674, 6119), Monitor()
    knapsack = Polyhedron.from_inequalities(equations=[(-3_000_000, *weights)], nonnegative=True)
    cost = (213, -1928, -1111, 2345)
    expected = max(sum(c * x for c, x in zip(cost, point)) for point in knapsack.points())
    assert knapsack.maximize(cost, monitor=monitor).value == expected
    assert "digging" in monitor.methods
    assert "binary search" not in monitor.methods


def test_digging_gives_way_to_bisection(monkeypatch):
    monkeypatch.setattr(digging, "MOST_TERMS", 1)
    monitor, triangle = Monitor(), Polyhedron.from_inequalities([(11, -2, -3)], nonnegative=True)
    assert triangle.maximize([3, 5], method="digging", monitor=monitor) == (18, (1, 3))
    assert "binary search" in monitor.methods


@pytest.mark.parametrize("options", WITHOUT_CONES)
@pytest.mark.parametrize("bits", [3, 100])
def test_sparse_systems_match_brute_force(options, bits):
    for seed in filter(solutions, range(80)):
        rng, monitor = random.Random(seed), Monitor()
        polytope = Polyhedron.from_inequalities(*sparse_system(seed)[:2])
        cost = [rng.randint(-(2**bits), 2**bits) for _ in range(polytope.ambient_dimension)]
        value, point = polytope.maximize(cost, options=options, monitor=monitor)
        assert value == max(slack([0, *cost], x) for x in solutions(seed)), seed
        assert point in solutions(seed), seed
        assert monitor.methods == [NAMES[options.algorithm]] * (polytope.dimension > 0)


def test_branching_in_huge_ranges_matches_digging():
    for seed in range(30):
        rng, d = random.Random(seed), 2 + seed % 3
        rows = [[rng.getrandbits(80), *(-rng.randint(1, 99) for _ in range(d))] for _ in range(3)]
        cost = rng.choice([[-a for a in rows[0][1:]], [rng.randint(-9, 99) for _ in range(d)]])
        polytope = Polyhedron.from_inequalities(rows, nonnegative=True)
        found = polytope.maximize(cost, options=Options("enumerate"))
        assert found.value == polytope.maximize(cost, method="digging").value, seed
        assert min(slack(row, found.point) for row in rows) >= 0 <= min(found.point)


@pytest.mark.parametrize(("items", "correlated"), [(30, False), (70, True)])
def test_a_binary_knapsack_takes_no_cones(items, correlated):
    rng, monitor = random.Random(items), Monitor()
    weights = [rng.randint(1, 300) for _ in range(items)]
    cost, room = [w + 30 if correlated else rng.randint(1, 300) for w in weights], sum(weights) // 2
    best = [0] * (room + 1)
    for w, c in zip(weights, cost):
        best[w:] = [max(without, rest + c) for without, rest in zip(best[w:], best)]
    rows = [[room, *(-w for w in weights)], *box_rows([(0, 1)] * items)]
    assert Polyhedron.from_inequalities(rows).maximize(cost, monitor=monitor).value == best[room]
    assert monitor.methods[-1] in NAMES.values()


def test_ties_that_are_dear_to_count_are_left_out(folder):
    rng, n = random.Random(1), 50
    rows = [[9999, *(-rng.randint(1, 999) for _ in range(n))] for _ in range(3)]
    lines = [(3 + 2 * n, n + 1), *rows, *box_rows([(0, 1)] * n)]
    folder.write("items", "\n".join(" ".join(map(str, line)) for line in lines))
    folder.write("items.cost", f"1 {n} 1" + " 0" * (n - 1))
    errors = folder.run("latte-maximize items").stderr
    assert "The optimal value is: 1." in errors
    assert "optimal solutions" not in errors
