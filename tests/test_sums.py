"""Sums of polynomials over lattice points, against brute force and closed forms."""

import json
import random
from math import comb, factorial, prod

import pytest

from lattepy import (
    InputError,
    LimitError,
    Monitor,
    OptionError,
    Options,
    Polyhedron,
    UnboundedError,
    VerificationError,
)
from lattepy.counting.barvinok import evaluation
from lattepy.ehrhart import sums
from tests.faults import FAULTS, inject
from tests.oracles import METHODS, sample, simplex
from tests.weights import random_weight, weight_at

NAMES = ["automatic", "enumerate", "dual", "primal-300", "all-primal", "primal-explicit"]
SIMPLEX = Polyhedron.from_inequalities(simplex(4, 1, 12)).dilated(9)
WEIGHT = {(2, 1, 0, 1): 3, (0, 1, 0, 0): -1}


def check(seeds, options):
    for seed in seeds:
        polytope, rng = sample(seed), random.Random(seed)
        weight = random_weight(rng, polytope.dimension, rng.randint(0, 5))
        polyhedron, interior = rng.choice(list(polytope.polyhedra())), seed % 3 == 0
        expected = sum(weight_at(weight, point) for point in polytope.points(2, interior))
        assert polyhedron.dilated(2).sum(weight, interior=interior, options=options) == expected, (
            seed
        )


@pytest.mark.parametrize("name", NAMES)
def test_random_polytopes_match_brute_force(name):
    check(range(40) if name == "automatic" else range(NAMES.index(name), 40, 3), METHODS[name])


@pytest.mark.parametrize("bits", [0, 4])
def test_the_twin_in_python(word_bits, bits):
    polytope, weight = (
        Polyhedron.from_vertices([(1, 0, 1), (3, 1, 0)]),
        {(2, 0, 1): 1, (0, 1, 0): 4},
    )
    expected = str(polytope.dilated(5).ehrhart_step_polynomial(weight))
    word_bits(bits)
    check(range(40, 56), METHODS["primal-300"])
    assert str(polytope.dilated(5).ehrhart_step_polynomial(weight)) == expected


def test_a_large_dilation_in_dimension_eight():
    """The products of binomial coefficients C(x_i, k_i) add up to one such coefficient."""
    d, n, orders = 8, 10**40, [1, 2, 1, 1, 2, 1, 1, 1]
    polytope = Polyhedron.from_inequalities([[n, *[-1] * d]], nonnegative=True)
    weight = {(): 1}
    for k in orders:
        factor = {1: 1} if k == 1 else {2: 1, 1: -1}
        weight = {(*m, e): c * x for m, c in weight.items() for e, x in factor.items()}
    assert polytope.sum(weight) == comb(n + d, d + 10) * prod(map(factorial, orders))


def test_huge_entries():
    for seed in range(8):
        for polyhedron in sample(seed).sheared(seed, bits=60):
            weight = random_weight(random.Random(seed), polyhedron.ambient_dimension, 3)
            expected = sum(weight_at(weight, point) for point in polyhedron.points())
            assert polyhedron.sum(weight, options=Options("dual")) == expected


def test_few_points_are_listed_and_many_are_not():
    rng, d = random.Random(0), 8
    row = [rng.randint(100, 999) for _ in range(d)]
    few = Polyhedron.from_inequalities([[1500, *(-a for a in row)]], nonnegative=True)
    weight, monitor = {(1, 2, 1, 0, 0, 1, 0, 0): 1, (0,) * 7 + (3,): 1}, Monitor()
    assert few.sum(weight, monitor=monitor) == sum(weight_at(weight, x) for x in few.points()) > 0
    assert monitor.methods[-1] == "enumeration"
    few.dilated(1000).sum(weight, monitor=monitor)
    assert "linear forms" in monitor.methods[-1]


def test_a_high_degree_in_a_low_dimension_takes_no_cones():
    n, monitor = 10**30, Monitor()
    totals = [
        Polyhedron.from_vertices([[0], [m]]).sum({(300,): 1}, monitor=monitor) for m in (n, n - 1)
    ]
    assert totals[0] - totals[1] == n**300
    triangles = [Polyhedron.from_vertices([(0, 0), (m, 0), (0, m)]) for m in (n, n - 1)]
    totals = [
        triangle.sum({(60, 0): 1, (0, 60): -1, (0, 0): 2}, monitor=monitor)
        for triangle in triangles
    ]
    assert totals == [(n + 1) * (n + 2), n * (n + 1)]
    assert not any("cones" in method for method in monitor.methods)


def test_summation_variable_by_variable(monkeypatch):
    def methods(problem, weight):
        problem.weight = weight
        return problem.runner.portfolio([sums.ByVariables(problem)])

    monkeypatch.setattr(sums, "_portfolio", methods)
    monkeypatch.setattr("lattepy.ehrhart.elimination.MOST_RESIDUES", 10**6)
    check([seed for seed in range(60) if sample(seed).dimension < 3], Options())


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lost_or_doubled_unit(monkeypatch, fault):
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="lost or done twice"):
        SIMPLEX.sum(WEIGHT, options=Options("dual"))


def test_a_wrong_sum_is_withheld(monkeypatch, word_bits):
    word_bits(0)
    monkeypatch.setattr(evaluation, "leaf_points", lambda cone, apex: [[0, cone.det]])
    with pytest.raises(VerificationError, match="withheld"):
        Polyhedron.from_vertices([(0, 0), (5, 2), (1, 7)]).sum(
            {(1, 1): 1}, options=METHODS["primal-300"]
        )


def test_threads_and_a_checkpoint(tmp_path, monkeypatch):
    expected = SIMPLEX.sum(WEIGHT, options=METHODS["primal-300"])
    options, advance = Options("dual", checkpoint=tmp_path / "saved", threads=2), []
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 300_000)
    with monkeypatch.context() as patch, pytest.raises(TimeoutError):
        patch.setattr("lattepy.execution.runner.Runner.pool", stop)
        SIMPLEX.sum(WEIGHT, options=options)
    monitor = Monitor()
    monitor.resumed = advance.append
    assert SIMPLEX.sum(WEIGHT, options=options, monitor=monitor) == expected
    assert advance[0].cones > 0


def stop(*_):
    raise TimeoutError


def test_refusals():
    with pytest.raises(UnboundedError):
        Polyhedron.from_inequalities([[0, 1]]).sum({(1,): 1})
    with pytest.raises(OptionError):
        SIMPLEX.sum(WEIGHT, options=Options(homogenize=True))
    with pytest.raises(LimitError):
        SIMPLEX.dilated(10**6).sum({(99, 99, 99, 99): 1})
    for weight in ({(1, 2): 1}, {(1, 0, 0, -1): 1}, {(1, 0, 0, 0): 0.5}, "x", [(1, 2, 3)]):
        with pytest.raises(InputError):
            SIMPLEX.sum(weight)


def test_the_tool(folder):
    folder.write("x.mono", "[[1/2, [1, 0]]]")
    folder.write("x.forms", "[[1, [2, [1, 0]]]]")
    folder.write("box", "4 3\n0 1 0\n0 0 1\n5 -1 0\n2 0 -1\n")
    assert folder.run("count --monomials=x.mono box").stdout == "45/2\n"
    assert folder.run("count --linear-forms=x.forms --interior box").stdout == "30\n"
    assert "numOfLatticePoints" not in folder.new_files()
    assert json.loads(folder.run("count --json --linear-forms=x.forms box").stdout)["sum"] == "165"
    assert "x.forms:1:" in folder.run("count --monomials=x.forms box", status=1).stderr
    assert "top-ehrhart" in folder.run("count --monomials=x.mono --h-star box", status=1).stderr
