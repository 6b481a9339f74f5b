import random
from fractions import Fraction

import pytest

from lattepy import Monitor, NoLatticePointError, Options, Polyhedron, UnboundedError
from lattepy.optimization import digging
from tests.oracles import sample

both_methods = pytest.mark.parametrize("method", ["digging", "bisection"])


@both_methods
@pytest.mark.parametrize("options", [Options(), Options("all-primal", maxdet=5)])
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


@both_methods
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
    assert triangle.maximize([3, 5], monitor=monitor) == (18, (1, 3))
    assert "binary search" in monitor.methods
