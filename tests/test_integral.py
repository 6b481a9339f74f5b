import random
from fractions import Fraction
from itertools import product
from math import factorial, prod

import pytest

from lattepy import LimitError, Polyhedron
from lattepy.integration import fraction_sum
from lattepy.integration.pairing import Pairing
from tests.oracles import lattice_polytope, sample

both_methods = pytest.mark.parametrize("method", ["triangulation", "cones"])


def random_polynomial(rng, d, degree, terms=6):
    exponents = (tuple(rng.randint(0, degree) for _ in range(d)) for _ in range(terms))
    return {m: Fraction(rng.randint(-9, 9), rng.randint(1, 4)) for m in exponents}


def expanded(factors, d):
    polynomial = {(0,) * d: 1}
    for form in (form for power, form in factors for _ in range(power)):
        previous, polynomial = polynomial, {}
        for (m, c), k in product(previous.items(), range(d)):
            raised = tuple(e + (i == k) for i, e in enumerate(m))
            polynomial[raised] = polynomial.get(raised, 0) + c * form[k]
    return polynomial


@both_methods
@pytest.mark.parametrize("bits", [2, 48])
def test_boxes(method, bits, word_bits):
    word_bits(bits)
    for seed in range(20):
        rng = random.Random(seed)
        sides = [
            sorted(Fraction(n, 3) for n in rng.sample(range(-9, 9), 2)) for _ in range(1 + seed % 4)
        ]
        polynomial = random_polynomial(rng, len(sides), 3)
        expected = sum(
            c * prod((b ** (e + 1) - a ** (e + 1)) / (e + 1) for e, (a, b) in zip(m, sides))
            for m, c in polynomial.items()
        )
        assert (
            Polyhedron.from_vertices(product(*sides)).integral(polynomial, method=method)
            == expected
        )


@both_methods
def test_dirichlet_integrals_on_a_flat_simplex(method):
    for d in range(2, 6):
        m = tuple(random.Random(d).randint(0, 3) + k % 2 for k in range(d))
        simplex = Polyhedron.from_inequalities(equations=[(-1, *[2] * d)], nonnegative=True)
        top = sum(m) + d - 1
        expected = Fraction(prod(map(factorial, m)), factorial(top) * 2**top)
        assert simplex.integral({m: 1}, method=method) == expected


def test_the_methods_agree_on_random_input():
    for seed in range(60):
        polynomial = random_polynomial(random.Random(seed), sample(seed).dimension, 2)
        results = {
            polyhedron.integral(polynomial, method=method)
            for polyhedron in sample(seed).polyhedra()
            for method in ("triangulation", "cones")
        }
        assert len(results) == 1, seed


@both_methods
def test_products_equal_their_expansions(method):
    for seed in range(60):
        rng, d = random.Random(seed), sample(seed).dimension
        forms = [[rng.choice([0, 0, 1, -1, Fraction(2, 3)]) for _ in range(d)] for _ in range(2)]
        factors = [(rng.randint(0, 3), rng.choice(forms)) for _ in range(rng.randint(1, 3))]
        polyhedron = next(sample(seed).polyhedra())
        expected = 5 * polyhedron.integral(expanded(factors, d), method="triangulation")
        assert (
            polyhedron.integral_of_products([(2, factors), (3, factors)], method=method) == expected
        )


@both_methods
def test_a_high_power_of_a_form_that_vanishes_on_edges(method):
    cube = Polyhedron.from_vertices(product((0, 2), repeat=3))
    result = cube.integral_of_products([(1, [(500, (1, 0, 0))])], method=method)
    assert result == Fraction(4 * 2**501, 501)


@both_methods
def test_the_volume_leads_the_ehrhart_polynomial(method):
    for seed in range(30):
        polytope = lattice_polytope(seed)
        expected = polytope.ehrhart_polynomial()[-1] if polytope.dimension else 0
        assert polytope.volume(method=method) == expected


@both_methods
def test_shearing_keeps_the_volume(method):
    for seed in range(15):
        expected = next(sample(seed).polyhedra()).volume()
        assert [each.volume(method=method) for each in sample(seed).sheared(seed)] == [expected] * 2


def test_series_on_the_kernel_match_exact_ones():
    rng = random.Random(1)
    for bits in (2, 40, 300):
        pairing = Pairing({m: rng.getrandbits(bits) + 1 for m in product(range(4), repeat=3)})
        *forms, factor = (
            [rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(n)] for n in (3, 3, 4)
        )
        assert pairing.modular(forms, factor, 2) == pairing.exact(forms, factor, 2)
        assert pairing.modular(forms, (), 0) == pairing.exact(forms, (), 0)


def test_long_sums_of_fractions(monkeypatch):
    monkeypatch.setattr(fraction_sum, "GMP_TERMS", 50)
    total = fraction_sum.fraction_sum((1, k * (k + 1)) for k in range(1, 1000))
    assert (type(total), total) == (Fraction, Fraction(999, 1000))


def test_limits():
    cube = Polyhedron.from_vertices(product((0, 1), repeat=3))
    for monomial in ((10**9, 0, 0), (1000, 1000, 1000)):
        with pytest.raises(LimitError):
            cube.integral({monomial: 1})


def test_an_unbounded_polyhedron_is_refused_on_standard_output(folder):
    quadrant = "2 3  0 1 0  0 0 1"
    for words in ("=volume", "=integrate --cone-decompose --monomials=cubic.mono"):
        result = folder.run(f"integrate --valuation{words} -", input=quadrant, status=1)
        assert result.stdout == "Cannot compute valuation for unbounded polyhedron.\n"
        assert "The polyhedron is unbounded." in result.stderr
    assert not folder.run("integrate --valuation=volume --json -", input=quadrant, status=1).stdout
