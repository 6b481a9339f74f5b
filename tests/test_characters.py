"""Sums of characters against listed points, the unimodular decomposition and brute force."""

import random
from fractions import Fraction
from itertools import product
from math import gcd, prod

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.cones.characters import orbits
from lattepy.cones.cone import Apex, Cone, Family, Form, polarized, rounded
from lattepy.cones.decomposition import Rule
from lattepy.cones.modular import primes_beyond
from lattepy.cones.roots import RootSettings
from lattepy.cones.stream import ConeStream
from lattepy.cones.triangulation import system_of
from lattepy.counting.barvinok.evaluation import vertex_sums
from lattepy.counting.barvinok.substitution import Substitution
from lattepy.ehrhart.power_job import power_sums
from lattepy.errors import LimitError, OptionError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import add_sums
from lattepy.geometry.body import cone_piece
from lattepy.geometry.vectors import dot, identity
from lattepy.kernel import build
from tests.oracles import knapsack_count

WHOLE = Rule(None, 0, characters=True)
UNIMODULAR = Rule(1, 0)
GROUPS = [
    *([n] for n in (2, 3, 8, 27, 30, 37, 74, 121, 210, 360, 1009, 1024)),
    *([2, 2], [2, 4], [3, 3], [2, 2, 2], [4, 8], [2, 6, 12], [5, 35], [9, 27], [7, 7], [2, 202]),
]


def dual_cone(rng, d, orders, modulus, shared=0.3, corners=3):
    """Its group has these cyclic factors. Some entries share a factor with their order."""
    index = prod(orders)
    lattice = [[index * x for x in row] for row in identity(d)]
    for k, order in enumerate(orders):
        factors = [n for n in range(1, min(order, 500) + 1) if order % n == 0]
        tail = [
            rng.randrange(order) * (rng.choice(factors) if rng.random() < shared else 1) % order
            for _ in range(d - len(orders))
        ]
        lattice[k] = [index // order * x for x in (*identity(len(orders))[k], *tail)]
    for _ in range(2 * d * (d > 1)):
        i, j = rng.sample(range(d), 2)
        lattice[i] = [x + y for x, y in zip(lattice[i], lattice[j])]
    columns = rng.sample(range(d), d)
    lattice = [[row[j] for j in columns] for row in lattice]
    apexes = [  # the first is a lattice point
        Apex([r * rng.randint(-999, 999) for _ in columns], 1, rng.choices([False, True], k=d))
        for r in range(corners)
    ]
    form = Form([rng.randrange(modulus) for _ in columns], range(5, 5 + corners), modulus)
    return rounded(Cone(True, -1, index, lattice, apexes, [form], Family(corners, 1, 77)))


def on_the_kernel(cone, rule, counter, budget=10**12):
    system = system_of(cone_piece(False, identity(len(cone.lattice))))
    stream = ConeStream([system], rule, RootSettings(), counter, evaluate=None)
    agenda, sums = Agenda.of([cone]), {}
    while agenda:
        stream.advance(agenda, budget)
        add_sums(sums, counter.collect())
    return {key: [x % cone.forms[-1].modulus for x in terms] for key, terms in sums.items()}


def counted(cone, rule, primes, length=1, polynomial=False, budget=10**12):
    d, corners = len(cone.lattice), len(cone.apexes)
    counter = build.VertexCounter(d, primes, corners, length, polynomial)
    return on_the_kernel(cone, rule, counter, budget)


@pytest.mark.parametrize("orders", GROUPS, ids=str)
def test_the_orbits_are_the_cyclic_subgroups(orders):
    cone = dual_cone(random.Random(0), 3, orders, 7)
    sizes = [sum(gcd(u, n) == 1 for u in range(n)) for n, _ in orbits(cone.lattice, cone.det)]
    assert sum(sizes) == prod(orders)


@pytest.mark.parametrize("orders", [g for g in GROUPS if prod(g) < 40], ids=str)
def test_the_twin_agrees_with_the_listed_points_of_the_polar(orders):
    modulus = prod(primes_beyond(60))
    cone = dual_cone(random.Random(1), 3, orders, modulus)
    substitution = Substitution(3, modulus, False)
    listed = vertex_sums(rounded(polarized(cone)), substitution, 4)
    assert vertex_sums(cone, substitution, 4) == listed


@pytest.mark.parametrize("orders", GROUPS, ids=str)
def test_the_kernel_agrees_with_the_twin_and_with_unimodular_cones(orders):
    for seed in range(10):
        rng = random.Random(f"{orders} {seed}")
        d, primes = len(orders) + seed % 5, primes_beyond([10, 100, 500][seed % 3])
        length, polynomial = rng.choice([1, d + 1]), seed % 4 == 3
        cone = dual_cone(rng, d, orders, prod(primes), shared=seed % 2 / 2)
        sums = counted(cone, WHOLE, primes, length, polynomial)
        assert sums == counted(cone, UNIMODULAR, primes, length, polynomial), seed
        if seed < 4:
            assert sums == vertex_sums(cone, Substitution(d, prod(primes), polynomial), length)


@pytest.mark.parametrize("orders", [[2], [12], [35], [64], [101], [2, 2, 2, 2], [3, 30]], ids=str)
@pytest.mark.parametrize("d", [19, 40])
def test_poles_of_high_order(orders, d):
    primes = primes_beyond(10)
    cone = dual_cone(random.Random(d), d, orders, primes[0], corners=2)
    expected = vertex_sums(cone, Substitution(d, primes[0], False), 2)
    assert counted(cone, WHOLE, primes, 2) == expected


@pytest.mark.parametrize("orders", [[7], [12], [2, 4], [3, 3], [61]], ids=str)
@pytest.mark.parametrize("degrees", [[0, 2], [1], [1, 2, 5]], ids=str)
def test_sums_of_powers(orders, degrees):
    primes, d = primes_beyond(250), 4
    modulus, order = prod(primes), d + degrees[-1]
    cone, terms = dual_cone(random.Random(3), d, orders, modulus), {n: 3 + n for n in degrees}
    for length in (1, order + 1):
        sums = []
        for rule in (WHOLE, UNIMODULAR):
            counter = build.PowerCounter(d, primes, 3, length, degrees)
            counter.weigh([*terms.values()], 11)
            sums.append(on_the_kernel(cone, rule, counter))
        twin = power_sums(cone, Substitution(order, modulus, False), terms, 11, length)
        assert sums == [twin, twin]


@pytest.mark.parametrize("orders", [[30030], [65536], [100_003], [6, 6006], [101, 303]], ids=str)
def test_a_failed_error_bound_is_made_up_for(orders, word_bits):
    """Narrow words widen the bound, as if the mantissas were as short."""
    primes = primes_beyond(100)
    cone = dual_cone(random.Random(4), 5, orders, prod(primes), shared=0)
    expected = counted(cone, UNIMODULAR, primes, 6)
    assert counted(cone, WHOLE, primes, 6) == expected
    word_bits(28)
    assert counted(cone, WHOLE, primes, 6) == expected


@pytest.mark.parametrize("orders", [[6, 30], [10, 20], [15, 15]], ids=str)
def test_any_share_of_the_terms_may_count_as_large(orders, word_bits):
    """As words narrow, more and more terms are computed again, until the error bound fails."""
    primes = primes_beyond(10)
    for seed in range(6):
        word_bits(48)
        cone = dual_cone(random.Random(seed), 4, orders, primes[0], shared=0)
        expected = counted(cone, UNIMODULAR, primes)
        for bits in range(18, 36):
            word_bits(bits)
            assert counted(cone, WHOLE, primes) == expected, (seed, bits)


@pytest.mark.parametrize("d", [6, 9, 14, 24])
@pytest.mark.parametrize("index", [1999, 2310])
def test_a_sum_that_no_double_holds(d, index):
    """The group's generator is so short that its term is about (index / 10)^d."""
    primes = primes_beyond(10)
    lattice = [[1 + i % 2 for i in range(d)], *([index * x for x in e] for e in identity(d)[1:])]
    cone = dual_cone(random.Random(5), d, [index], primes[0], corners=2)._replace(lattice=lattice)
    assert counted(cone, WHOLE, primes) == counted(cone, UNIMODULAR, primes)


@pytest.mark.parametrize("d", [18, 21, 24])
def test_a_sum_that_no_double_holds_though_no_term_is_large(d):
    """Only the bound on the ordinary terms tells that rounding fails.

    No character but 0 has a pole, so the sum is multiplied by 2^d 3^(d // 2) to be an integer.
    """
    primes, index = primes_beyond(10), 2**4 * 3**3
    units = [u for u in range(index) if gcd(u, index) == 1]
    for seed in range(3):
        rng = random.Random(seed)
        generator = [1, *rng.choices(units, k=d - 1)]
        lattice = [generator, *([index * x for x in e] for e in identity(d)[1:])]
        cone = dual_cone(rng, d, [index], primes[0], corners=2)._replace(lattice=lattice)
        expected = vertex_sums(cone, Substitution(d, primes[0], False), 1)
        assert counted(cone, WHOLE, primes) == expected, seed


@pytest.mark.parametrize("bias", [0, 50])
def test_the_cost_model_cuts_alike_under_any_budget(bias):
    primes, rule = primes_beyond(100), Rule(100, bias, 2, characters=True, by_cost=True)
    for seed, orders in enumerate([[10**7 + 19], [2, 10**8], [10**5], [6, 6]]):
        cone = dual_cone(random.Random(seed), 4, orders, prod(primes))
        expected = counted(cone, UNIMODULAR, primes)
        assert counted(cone, rule, primes) == counted(cone, rule, primes, budget=0) == expected


def random_polytope(rng):
    """Rows in a box, some of them with common factors, and some through a lattice point."""
    d, side = rng.randint(2, 4), rng.randint(2, 4)
    rows = [[side, *(s * x for x in e)] for e in identity(d) for s in (1, -1)]
    for _ in range(rng.randint(1, 5)):
        normal = [rng.choice([1, 1, 2, 3]) * rng.randint(-6, 6) for _ in range(d)]
        rows.append([rng.choice([0, 6, 12, rng.randint(1, 30)]), *normal])
    return rows, d, side


def points_of(rows, d, side, dilation=1, interior=False):
    box = product(range(-side * dilation, side * dilation + 1), repeat=d)
    return [x for x in box if all(dot(row, (dilation, *x)) >= interior for row in rows)]


@pytest.mark.parametrize("maxdet", [None, 10, 10**6])
@pytest.mark.parametrize("bits", [48, 9, 0])
def test_polytopes_against_brute_force(maxdet, bits, word_bits):
    word_bits(bits)
    options = Options("characters", maxdet=maxdet and (maxdet if bits == 48 else 30))
    for seed in range(25 if bits == 48 else 6):
        rows, d, side = random_polytope(random.Random(seed))
        polytope, points = Polyhedron.from_inequalities(rows), points_of(rows, d, side)
        assert polytope.count(options=options) == len(points), seed
        if inner := points_of(rows, d, side, interior=True):
            assert polytope.count(interior=True, options=options) == len(inner), seed
        if d < 4:
            counts = [len(points_of(rows, d, side, t)) for t in range(4)]
            assert list(polytope.ehrhart_taylor(3, options=options)) == counts, seed


def test_weighted_sums_against_brute_force():
    for seed in range(8):
        rows, d, side = random_polytope(random.Random(seed))
        weight = {(2, 1, *[0] * (d - 2)): 3, (*[0] * (d - 1), 1): -1}
        expected = sum(3 * x[0] ** 2 * x[1] - x[-1] for x in points_of(rows, d, side))
        polytope = Polyhedron.from_inequalities(rows)
        assert polytope.sum(weight, options=Options("characters")) == expected, seed


@pytest.mark.parametrize(("least", "common"), [(10_000, 1), (10_000, 1009), (100_000, 1)])
def test_a_knapsack_needs_no_split(least, common):
    """A common factor of two parts gives many poles, which a split would only pass on."""
    weights, monitor = random.Random(26).sample(range(least, 10 * least), 20), Monitor()
    weights[:2] = [weight - weight % common for weight in weights[:2]]
    total = sum(sorted(weights)[:4])
    knapsack = Polyhedron.from_inequalities(equations=[(-total, *weights)], nonnegative=True)
    count = knapsack.count(options=Options("characters"), monitor=monitor)
    assert count == knapsack_count(total, weights) > 0
    assert (monitor.statistics.cones, monitor.statistics.depth) == (len(weights), 0)


def test_maxdet_bounds_the_dual_index_only_for_characters():
    """The one cone that is not unimodular has the dual index 101, and the primal index 101^2."""
    simplex = Polyhedron.from_inequalities(equations=[(-999, 1, 1, 1, 101)], nonnegative=True)
    splits = {}
    for algorithm, maxdet in product(["characters", "dual", "primal"], [100, 101, 101**2]):
        monitor = Monitor()
        count = simplex.count(options=Options(algorithm, maxdet=maxdet), monitor=monitor)
        assert count == knapsack_count(999, [1, 1, 1, 101])
        splits.setdefault(algorithm, []).append(monitor.statistics.depth > 0)
    assert splits == {
        "characters": [True, False, False],
        "dual": [True, True, False],
        "primal": [True, True, False],
    }


def test_a_count_of_thousands_of_bits():
    rows = [[7, 3, -5, 8], [9, -11, 2, 3], [8, 4, 13, -6], [10, 2, -9, -7]]
    polytope = Polyhedron.from_inequalities(rows).dilated(Fraction(10**400 + 1, 3))
    count = polytope.count(options=Options("characters"))
    assert count == polytope.count(options=Options("dual"))
    assert count.bit_length() > 3000


def test_what_characters_cannot_do_is_refused():
    triangle = Polyhedron.from_inequalities([[0, 1, 0], [0, 0, 1], [10**20, -(2**40 + 1), -7]])
    with pytest.raises(OptionError, match="vertex cones"):
        triangle.count(options=Options("characters", homogenize=True))
    with pytest.raises(OptionError, match="shift"):
        triangle.count(options=Options("characters", shift="explicit"))
    with pytest.raises(LimitError, match="characters"):
        triangle.count(options=Options("characters", decompose=False))
