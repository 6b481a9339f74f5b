from fractions import Fraction
from math import comb, factorial

import pytest

from lattepy import LimitError, Monitor, Options, Polyhedron, UnboundedError, VerificationError
from lattepy.cones.modular import primes_beyond
from lattepy.cones.stream import Subtree
from lattepy.counting.barvinok import job as barvinok
from tests.oracles import METHODS, Sample, knapsack_count, sample, simplex

every_method = pytest.mark.parametrize("method", METHODS)


def cross_polytope(d):
    return Polyhedron.from_vertices(
        [[s * (i == k) for k in range(d)] for i in range(d) for s in (1, -1)]
    )


@every_method
def test_random_polytopes_match_brute_force(method):
    for seed in range(60):
        interior = seed % 3 == 0
        expected = len(sample(seed).points(interior=interior))
        for polyhedron in sample(seed).polyhedra():
            assert polyhedron.count(interior=interior, options=METHODS[method]) == expected, seed


@every_method
def test_shearing_past_128_bits_changes_nothing(method):
    for seed in range(100, 115):
        for polyhedron in sample(seed).sheared(seed):
            assert polyhedron.count(options=METHODS[method]) == len(sample(seed).points()), seed


@every_method
@pytest.mark.parametrize("bits", [0, 3, 6, 10])
def test_overflow_at_any_stage_falls_back(method, bits, word_bits):
    word_bits(bits)
    for seed in range(20 * bits, 20 * bits + 12):
        interior = seed % 3 == 0
        expected = len(sample(seed).points(interior=interior))
        for polyhedron in sample(seed).polyhedra():
            assert polyhedron.count(interior=interior, options=METHODS[method]) == expected, seed


@pytest.mark.parametrize("algorithm", ["dual", "primal", "all-primal"])
@pytest.mark.parametrize("homogenize", [False, True])
def test_no_decomposition(algorithm, homogenize):
    cones = 0
    for seed in range(30):
        monitor, options = Monitor(), Options(algorithm, homogenize, decompose=False)
        count = next(sample(seed).polyhedra()).count(options=options, monitor=monitor)
        assert count == len(sample(seed).points())
        assert monitor.statistics.cones == monitor.statistics.simplicial_cones
        cones += monitor.statistics.cones
    assert cones > 30


@pytest.mark.parametrize("algorithm", [None, "dual", "primal", "all-primal", "enumerate"])
@pytest.mark.parametrize(("d", "size"), [(2, 10**30), (3, 10**9), (4, 300)])
def test_indices_beyond_machine_words(algorithm, d, size):
    rows = simplex(d, 1, size)
    options = Options(algorithm, maxdet=None if algorithm in (None, "enumerate") else 200)
    assert Polyhedron.from_inequalities(rows).count(options=options) == len(Sample(rows).points())


def test_a_parallelepiped_too_large_for_one_piece():
    weights = (1, 211, 401, 409)
    knapsack = Polyhedron.from_inequalities(equations=[(-5000, *weights)], nonnegative=True)
    monitor = Monitor()
    count = knapsack.count(options=Options(decompose=False), monitor=monitor)
    assert count == knapsack_count(5000, weights)
    skew = Polyhedron.from_inequalities(simplex(2, 3, 30000))
    assert skew.count(options=Options(decompose=False), monitor=monitor) == skew.count()
    assert monitor.statistics.parallelepiped_points > 10**8


def test_a_parallelepiped_beyond_reach_is_refused():
    with pytest.raises(LimitError, match="maxdet"):
        Polyhedron.from_inequalities(simplex(9, 1)).count(options=Options(decompose=False))


def test_points_are_listed_once_each():
    for seed in range(80):
        interior = seed % 3 == 0
        for polyhedron in sample(seed).polyhedra():
            assert sorted(polyhedron.points(interior=interior)) == sample(seed).points(
                interior=interior
            )


def test_points_of_a_polytope_with_huge_entries():
    rows = simplex(3, 2, 10**20)
    assert sorted(Polyhedron.from_inequalities(rows).dilated(3).points()) == Sample(rows).points(3)


@pytest.mark.parametrize("factor", [0, Fraction(1, 2), Fraction(7, 3), 2])
def test_rational_dilations(factor):
    for seed in range(40):
        for polyhedron in sample(seed).polyhedra():
            assert polyhedron.dilated(factor).count() == len(sample(seed).points(factor)), seed


@pytest.mark.parametrize("algorithm", [None, "dual", "primal", "all-primal"])
def test_dimension_100_with_a_count_of_thousands_of_digits(algorithm):
    n = 10**50
    corner = Polyhedron.from_inequalities([(n, *[-1] * 100)], nonnegative=True)
    assert corner.count(options=Options(algorithm)) == comb(n + 100, 100)


def test_maxdet_is_obeyed():
    polyhedron, cones = Polyhedron.from_inequalities(simplex(4, 5, 9)), []
    for maxdet in (1, 10, 1000):
        monitor = Monitor()
        polyhedron.count(options=Options("primal", maxdet=maxdet), monitor=monitor)
        assert monitor.statistics.parallelepiped_points <= maxdet * monitor.statistics.cones
        cones.append(monitor.statistics.cones)
    assert cones[0] > cones[1] > cones[2]


def test_unbounded_polyhedra_are_refused():
    for polyhedron in (
        Polyhedron.from_inequalities([(0, 1, 0), (3, -1, 0)]),
        Polyhedron.from_inequalities([(0, 1, 0), (0, 0, 1)]),
        Polyhedron.from_inequalities(dimension=1),
        Polyhedron.from_vertices([(0, 0)], rays=[(1, 2)]),
    ):
        for compute in (polyhedron.count, polyhedron.points, polyhedron.volume, polyhedron.h_star):
            with pytest.raises(UnboundedError):
                compute()


def chosen_for(polyhedron):
    monitor = Monitor()
    return polyhedron.count(monitor=monitor), " / ".join(monitor.methods)


def test_few_points_are_enumerated():
    polytope = Polyhedron.from_inequalities(simplex(9, 1))
    count, method = chosen_for(polytope)
    assert count == len(set(polytope.points())) > 0
    assert "enumeration" in method


def test_knapsacks_are_decomposed():
    weights = (1013, 2027, 3049, 4057, 5059)
    knapsack = Polyhedron.from_inequalities(equations=[(-400_000, *weights)], nonnegative=True)
    count, method = chosen_for(knapsack)
    assert count == knapsack_count(400_000, weights)
    assert "dual triangulation" in method


def test_few_vertices_are_triangulated_in_the_primal():
    expected = sum(2**k * comb(8, k) * comb(100, k) for k in range(9))
    signs = [[1 - 2 * (n >> k & 1) for k in range(8)] for n in range(256)]
    for polyhedron in (cross_polytope(8), Polyhedron.from_inequalities([(1, *s) for s in signs])):
        count, method = chosen_for(polyhedron.dilated(100))
        assert count == expected
        assert "primal triangulation" in method


def test_products_are_factored():
    tops = [(k, *(-(i == k - 1) for i in range(100))) for k in range(1, 101)]
    count, method = chosen_for(Polyhedron.from_inequalities(tops, nonnegative=True))
    assert count == factorial(101)
    assert "product of 100" in method


@pytest.mark.parametrize("bits", [0, 48])
def test_a_form_that_is_not_generic_is_drawn_again(monkeypatch, word_bits, bits):
    word_bits(bits)
    seeds, real = [], barvinok.Draws
    monkeypatch.setattr(
        barvinok, "Draws", lambda n: seeds.append(n) or (real(n) if n else lambda _: 1)
    )
    assert Polyhedron.from_vertices([(0, 0), (3, 0), (0, 3)]).count() == 10
    assert seeds == [0, 1]


def test_an_index_that_one_of_the_primes_divides():
    p = primes_beyond(1)[0]
    triangle = Polyhedron.from_inequalities([(3 * p, -1, -p)], nonnegative=True)
    assert triangle.count(options=Options("primal")) == 6 * p + 4


def test_a_wrong_sum_is_withheld(monkeypatch):
    monkeypatch.setattr(barvinok, "whole_walks", lambda systems: [Subtree(0, [])])
    with pytest.raises(VerificationError):
        cross_polytope(3).count(options=Options("all-primal"))
