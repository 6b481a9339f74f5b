from fractions import Fraction
from math import factorial

import pytest

from lattepy import LimitError, Monitor, NotIntegralError, Options, Polyhedron
from lattepy.ehrhart import functions as ehrhart
from lattepy.io.expressions import series_text
from tests.oracles import METHODS, expression_value, knapsack_count, lattice_polytope, sample

SMALL = [seed for seed in range(90) if sample(seed).dimension < 4 and sample(seed).vertices]
SHORT_PERIOD = [
    s for s in SMALL if all(12 % x.denominator == 0 for v in sample(s).vertices for x in v)
]


def value(coefficients, t):
    return sum(c * t**k for k, c in enumerate(coefficients))


def expanded(numerator, denominator, length):
    series = [*numerator, *[0] * length][:length]
    for exponent in denominator:
        for k in range(exponent, length):
            series[k] += series[k - exponent]
    return series


def knapsack(weights):
    return Polyhedron.from_inequalities(equations=[(-1, *weights)], nonnegative=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bits", [4, 48])
def test_taylor_terms_are_the_counts_of_dilates(method, bits, word_bits):
    word_bits(bits)
    for seed in SMALL[bits % 7 :: 7]:
        interior = seed % 3 == 0
        expected = [int(not interior)] + [len(sample(seed).points(t, interior)) for t in (1, 2, 3)]
        for polyhedron in sample(seed).polyhedra():
            assert (
                polyhedron.ehrhart_taylor(3, interior=interior, options=METHODS[method]) == expected
            )


@pytest.mark.parametrize("method", METHODS)
def test_polynomials_count_dilates_and_obey_reciprocity(method):
    for seed in range(12):
        polytope = lattice_polytope(seed)
        polynomial = polytope.ehrhart_polynomial(options=METHODS[method])
        assert len(polynomial) == polytope.dimension + 1
        assert value(polynomial, 7) == polytope.dilated(7).count(options=METHODS["enumerate"])
        inside = polytope.dilated(3).count(interior=True, options=METHODS["enumerate"])
        assert value(polynomial, -3) == (-1) ** polytope.dimension * inside


@pytest.mark.parametrize(
    "method", ["automatic", "dual", "primal-homog-300", "all-primal", "enumerate"]
)
def test_series_and_quasipolynomials_agree_with_counts(method):
    for seed in SHORT_PERIOD[:14]:
        polyhedron, how = next(sample(seed).polyhedra()), {"options": METHODS[method]}
        counts = [polyhedron.dilated(t).count() for t in (*range(8), 150)]
        terms = expanded(*polyhedron.ehrhart_series(**how), 151)
        assert [*terms[:8], terms[150]] == counts
        parts = polyhedron.ehrhart_quasipolynomial(**how)
        assert [value(parts[t % len(parts)], t) for t in (*range(8), 150)] == counts
        inside = polyhedron.dilated(5).count(interior=True)
        assert value(parts[-5 % len(parts)], -5) == (-1) ** polyhedron.dimension * inside
        assert expanded(*polyhedron.ehrhart_series(interior=True, **how), 6)[5] == inside


@pytest.mark.parametrize("method", METHODS)
def test_fractional_vertices_have_no_polynomial(method):
    for polyhedron in (
        Polyhedron.from_inequalities([(5, -2, -3)], nonnegative=True),
        Polyhedron.from_vertices([(0, 0), (1, 0), (0, Fraction(1, 2))]),
        Polyhedron.from_vertices([(Fraction(1, 2),)]),
    ):
        with pytest.raises(NotIntegralError):
            polyhedron.ehrhart_polynomial(options=METHODS[method])


def test_h_star():
    cube = Polyhedron.from_vertices([[n >> k & 1 for k in range(4)] for n in range(16)])
    assert cube.h_star() == [1, 11, 11, 1]
    assert Polyhedron.from_vertices([(0,), (Fraction(1, 2),)]).h_star() == [1, 1]
    for seed in range(20):
        polytope = lattice_polytope(seed)
        if polytope.dimension:
            assert sum(polytope.h_star()) == polytope.volume() * factorial(polytope.dimension)


def test_the_series_of_a_knapsack_is_simplified():
    assert knapsack((6, 10, 15)).ehrhart_series() == ([1], [6, 10, 15])


def test_a_period_can_collapse():
    triangle = Polyhedron.from_vertices([(0, 0), (1, Fraction(2, 3)), (3, 0)])
    assert triangle.ehrhart_quasipolynomial() == [[1, 2, 1]]


def test_more_residues_than_one_cone_carries():
    weights = (301, 523, 700)
    counts = knapsack(weights).ehrhart_taylor(2500)
    assert counts[2400:] == [knapsack_count(t, weights) for t in range(2400, 2501)]


def test_one_decomposition_serves_all_dilations():
    cones = []
    for degree in (1, 40):
        monitor = Monitor()
        knapsack((7, 11, 13, 17)).ehrhart_taylor(degree, options=Options("dual"), monitor=monitor)
        cones.append(monitor.statistics.cones)
    assert cones[0] == cones[1] > 0


def test_a_huge_period_is_named():
    polytope = knapsack((1000003, 1000033, 2))
    for compute in (polytope.ehrhart_quasipolynomial, polytope.h_star, polytope.ehrhart_series):
        with pytest.raises(LimitError, match=str(1000003 * 1000033 * 2)):
            compute()


@pytest.mark.parametrize("method", ["automatic", "primal-300", "all-primal"])
def test_the_short_form_is_the_same_function(monkeypatch, method):
    for seed in SHORT_PERIOD[:20]:
        polyhedron, t = next(sample(seed).polyhedra()), Fraction(1, 7)
        numerator, denominator = polyhedron.ehrhart_series()
        expected = value(numerator, t)
        for exponent in denominator:
            expected /= 1 - t**exponent
        monkeypatch.setattr(ehrhart, "SHORT_DEGREE", 0)
        fractions, _ = polyhedron._short_series(
            interior=False, options=METHODS[method], monitor=None
        )
        assert expression_value(series_text(fractions)) == expected


def test_the_empty_set():
    empty = Polyhedron.from_inequalities([(-1, 1), (0, -1)])
    assert empty.ehrhart_polynomial() == [0]
    assert empty.ehrhart_taylor(2) == [0, 0, 0]
    assert empty.ehrhart_series() == ([0], [])
    assert empty.ehrhart_quasipolynomial() == [[0]]
