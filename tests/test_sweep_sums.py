"""Weighted sums and marginals, through the sweep and beside it, against brute force."""

import json
import random
from fractions import Fraction
from math import comb, prod

import pytest

from lattepy import LimitError, Monitor, Options, Polyhedron, UnboundedError
from lattepy.counting import costs
from lattepy.counting.sweep.sums import Marginals
from tests.oracles import sample
from tests.structured import box_rows, solutions, sparse_system, table

SWEEP = Options("sweep")


@pytest.fixture(params=["reduced", "from the rows"])
def start(request, monkeypatch):
    if request.param == "from the rows":
        monkeypatch.setattr(costs, "reduction", lambda description: 10**8)


def column_sums(points, dimension):
    return [sum(x[k] for x in points) for k in range(dimension)]


def random_weight(rng, n):
    """Products of powers of forms: single variables, short forms, and one that has all."""

    def form():
        chosen = rng.sample(range(n), min(rng.choice([1, 1, 2, n]), n))
        return [Fraction(rng.randint(-3, 3), rng.choice([1, 2])) * (k in chosen) for k in range(n)]

    return [
        (rng.randint(-5, 5), [(rng.choice([1, 1, 2, 3]), form()) for _ in range(rng.randint(0, 2))])
        for _ in range(rng.randint(1, 4))
    ]


def total(weight, points):
    return sum(
        c * prod(sum(a * b for a, b in zip(form, x)) ** power for power, form in powers)
        for c, powers in weight
        for x in points
    )


def test_sums_and_marginals_match_brute_force(start):
    for seed in range(50):
        system, points = sparse_system(seed)[:2], solutions(seed)
        n = (polytope := Polyhedron.from_inequalities(*system)).ambient_dimension
        assert polytope.marginals(options=SWEEP) == column_sums(points, n), seed
        weight, polytope = random_weight(random.Random(seed), n), polytope.dilated(1)
        if len(points) < 300:
            assert polytope.sum(weight, options=SWEEP) == total(weight, points), seed


def test_interiors_match_the_enumeration(start):
    for seed in range(25):
        polytope = Polyhedron.from_inequalities(*sparse_system(seed, most=4)[:2])
        points, n = list(polytope.dilated(3).points(interior=True)), polytope.ambient_dimension
        how = {"interior": True, "options": SWEEP}
        assert polytope.dilated(3).marginals(**how) == column_sums(points, n), seed
        square = [(1, [(2, [1] + [0] * (n - 1))])]
        assert polytope.dilated(3).sum(square, **how) == sum(x[0] ** 2 for x in points), seed


@pytest.mark.parametrize("algorithm", [None, "sweep", "dual", "enumerate"])
def test_marginals_by_every_method_and_from_vertices(algorithm):
    for seed in range(10):
        points, options = sample(seed).points(1, False), Options(algorithm)
        for polytope in sample(seed).polyhedra():
            n = polytope.ambient_dimension
            assert polytope.marginals(options=options) == column_sums(points, n), seed
            weight = random_weight(random.Random(seed), n)
            assert polytope.sum(weight, options=options) == total(weight, points), seed


def test_marginals_of_large_numbers_go_to_the_cones():
    n, monitor = 10**30, Monitor()
    simplex = Polyhedron.from_inequalities(
        [(n, 1, -1, -1), (0, -1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
    )
    assert simplex.marginals(monitor=monitor) == [sign * comb(n + 3, 4) for sign in (-1, 1, 1)]
    assert "cones" in monitor.methods[0]
    with pytest.raises(UnboundedError):
        Polyhedron.from_inequalities([(0, 1)]).marginals()


def test_all_marginals_of_a_table_cost_a_few_counts():
    rows, columns = [5, 3, 5, 4, 6, 2], [4, 4, 7, 1, 6, 3]
    tables, counting, summing = (
        Polyhedron.from_inequalities(*table(rows, columns)),
        Monitor(),
        Monitor(),
    )
    count, sums = tables.count(options=SWEEP, monitor=counting), tables.marginals(monitor=summing)
    assert [sum(sums[6 * i : 6 * i + 6]) for i in range(6)] == [count * r for r in rows]
    assert [sum(sums[j::6]) for j in range(6)] == [count * c for c in columns]
    assert summing.methods == ["sweep"]
    assert sums[8] == tables.sum({tuple(int(k == 8) for k in range(36)): 1})


def test_marginals_that_do_not_fit_take_a_sweep_for_each_variable(monkeypatch):
    rng, passes, moments = random.Random(2), [], Marginals.moments
    rows = [[3000, *(-rng.randint(100, 300) for _ in range(30))], *box_rows([(0, 1)] * 30)]
    knapsack = Polyhedron.from_inequalities(rows)
    expected = knapsack.marginals(options=SWEEP)
    monkeypatch.setattr(
        Marginals, "moments", lambda m, part: passes.append(m.in_two_passes) or moments(m, part)
    )
    assert knapsack.marginals(options=SWEEP._replace(memory=180_000)) == expected
    assert passes == [True, False]
    with pytest.raises(LimitError, match="more memory"):
        knapsack.marginals(options=SWEEP._replace(memory=1000))


def test_a_finished_checkpoint_gives_the_marginals_again(tmp_path):
    tables = Polyhedron.from_inequalities(*table([2, 3, 4], [3, 3, 3]))
    options, expected = (
        SWEEP._replace(checkpoint=tmp_path / "saved"),
        column_sums([*tables.points()], 9),
    )
    assert [tables.marginals(options=options) for _ in range(2)] == [expected] * 2


def test_the_flag(folder):
    folder.write("triangle", "3 3\n2 -1 -2\n0 1 0\n0 0 1\n")
    assert folder.run("count --marginals triangle").stdout == "3 1\n"
    assert "numOfLatticePoints" not in folder.new_files()
    said = json.loads(folder.run("count --marginals --json --dilation=2 triangle").stdout)
    assert said["marginals"] == ["13", "5"]
    folder.write("empty", "2 2\n-1 1\n0 -1\n")
    assert folder.run("count --marginals empty", 1).stdout == "0\n"
    for other in ("--parameters=1", "--output=x", "--monomials=triangle"):
        assert "Traceback" not in folder.run(f"count --marginals {other} triangle", 1).stderr
