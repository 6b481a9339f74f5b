"""The kernel against its Python twin and closed forms, in every build that runs here."""

import os
import random
import subprocess
import sys
from fractions import Fraction
from itertools import compress, product
from math import comb, inf, prod

import pytest

from lattepy import Monitor, Options, Polyhedron, kernel
from lattepy.cones import decomposition
from lattepy.cones.cone import Apex, Cone, Family, Form, cone_from, rounded
from lattepy.cones.decomposition import Rule
from lattepy.cones.modular import primes_beyond
from lattepy.cones.roots import RootSettings
from lattepy.cones.stream import ConeStream
from lattepy.cones.triangulation import system_of
from lattepy.counting.barvinok.evaluation import vertex_sums
from lattepy.counting.barvinok.substitution import Substitution
from lattepy.errors import WordOverflow
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import add_sums
from lattepy.geometry.body import cone_piece
from lattepy.geometry.lattices import determinant
from lattepy.geometry.tableau import Tableau
from lattepy.geometry.vectors import identity
from lattepy.kernel import build
from tests.conftest import ROOT
from tests.oracles import knapsack_count, simplex


def random_cone(rng, d, index, modulus):
    """A cyclic group, or a product of several, with strict and closed facets."""
    orders = [index] if rng.random() < 0.5 else [2, 6, index][:d]
    index, lattice = prod(orders), [[prod(orders) * x for x in row] for row in identity(d)]
    for k, order in enumerate(orders):
        tail = [rng.randrange(order) for _ in range(d - len(orders))]
        lattice[k] = [index // order * x for x in (*identity(len(orders))[k], *tail)]
    apexes = [
        Apex([rng.randint(-99, 99) for _ in range(d)], 1, [rng.random() < 0.5 for _ in range(d)])
        for _ in range(2)
    ]
    form = Form([rng.randrange(modulus) for _ in range(d)], [5, 6], modulus)
    return rounded(Cone(False, -1, index, lattice, apexes, [form], Family(2, 1, 77)))


@pytest.mark.parametrize("polynomial", [False, True])
@pytest.mark.parametrize("maxdet", [1, 9, None])
def test_a_cone_is_worth_the_same_however_it_is_cut(polynomial, maxdet):
    """The kernel, stopped and resumed at every step, against Python without decomposition."""
    for seed in range(24):
        rng, d = random.Random(seed), [1, 2, 3, 4, 9, 18][seed % (6 if maxdet is None else 4)]
        primes = primes_beyond([10, 100, 500][seed % 3])
        modulus, length = prod(primes), rng.choice([1, d + 1])
        cone = random_cone(rng, d, rng.choice([1, 2, 3, 29, 300] if d < 9 else [1, 2, 29]), modulus)
        substitution, sums = Substitution(d, modulus, polynomial), {}
        counter = build.VertexCounter(d, primes, 2, length, polynomial)
        system = system_of(cone_piece(False, identity(d)))
        stream = ConeStream([system], Rule(maxdet, inf), RootSettings(), counter, evaluate=None)
        agenda = Agenda.of([cone])
        while agenda:
            stream.advance(agenda, 0)
            add_sums(sums, counter.collect())
        sums = {key: [x % modulus for x in terms] for key, terms in sums.items()}
        assert sums == vertex_sums(cone, substitution, length), seed


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("bits", [3, 50, 130, 1500])
def test_a_wide_split_is_the_twins_along_the_same_vector(dual, bits, monkeypatch):
    modulus = prod(primes_beyond(100))
    for seed in range(20):
        rng, d = random.Random(seed), 2 + seed % 4
        cone = random_cone(rng, d, rng.getrandbits(bits) + 2, modulus)._replace(dual=dual)
        exact = cone.lattice[0] if dual else [cone.det * k for k in range(d)]
        cone = cone._replace(forms=[Form(exact, [1, 2], 0), *cone.forms])
        found = [*map(cone_from, build.WideSplitter(d).children(cone))]
        assert found
        assert all(0 < 2 * child.det <= cone.det for child in found)
        if len(found) == d:
            a = [child.det * child.sign * cone.sign for child in found]
            monkeypatch.setattr(decomposition, "splitting_vector", lambda _, a=a: a)
            for child, twin in zip(found, map(rounded, decomposition.children(cone)), strict=True):
                assert child._replace(lattice=[]) == twin._replace(lattice=[]), seed
                assert determinant(child.lattice) ** 2 == child.det ** (2 * d - 2)
            assert bits < 50 or max(map(abs, a)).bit_length() < (bits + 6) * (d - 1) / d + 3


def test_pivots_are_exact_up_to_the_limit_and_refused_beyond():
    rng, refusals = random.Random(1), 0
    for bits in (10, 15, 16, 23, 24, 25, 47) * 30:
        rows = [
            [rng.getrandbits(bits) * rng.choice([1, -1]) + 1 for _ in range(4)] for _ in range(5)
        ]
        fast, exact = (kind(rows, 5, [-1] * 4, 1) for kind in (build.Tableau, Tableau))
        for k in range(1, 4):
            before = exact.rows
            exact.pivot(k, k)
            try:
                fast.pivot(k, k)
            except WordOverflow:
                refusals += 1
                assert max(abs(x) for row in exact.rows for x in row[1:]) >= 2**48
                assert [fast.row(i) for i in range(5)] == before
                break
            assert [fast.row(i) for i in range(5)] == exact.rows
    assert refusals > 50


def cut_box(rng, bits):
    """0 <= x_i <= u_i and sum x_i <= n, with ties and near-ties among the long constants."""
    large = [rng.getrandbits(bits) + 9 for _ in range(2)]
    sides = [rng.choice(large) + rng.choice([0, 0, 1]) for _ in range(rng.randint(2, 5))]
    total, units = sum(sides[: rng.randrange(1, len(sides))]) + rng.randint(-1, 1), []
    for side, e in zip(sides, identity(len(sides))):
        units += [[0, *e], [side, *(-x for x in e)]]
    return sides, total, [*units, [total] + [-1] * len(sides)]


@pytest.mark.parametrize("bits", [46, 47, 48, 64, 130, 700])
def test_long_constants_stay_on_the_kernel(bits, monkeypatch):
    monkeypatch.delattr(ConeStream, "root")
    for seed in range(10):
        sides, total, rows = cut_box(random.Random(seed), bits)
        d, expected = len(sides), 0
        for exceeded in product((0, 1), repeat=d):
            rest = total - sum(side + 1 for side in compress(sides, exceeded))
            expected += (-1) ** sum(exceeded) * comb(rest + d, d) if rest >= 0 else 0
        assert Polyhedron.from_inequalities(rows).count() == expected, seed


@pytest.mark.parametrize("bits", [44, 50, 200])
def test_long_constants_with_fractional_vertices(bits, word_bits):
    def counts(seed):
        rng = random.Random(seed)
        rows = cut_box(rng, bits)[2][:-1]
        d = len(rows[0]) - 1
        rows += [[rng.getrandbits(bits), *(-rng.randint(1, 3) for _ in range(d))] for _ in range(2)]
        polytope = Polyhedron.from_inequalities(rows).dilated(Fraction(seed + 1, 2))
        return polytope.count(interior=True), polytope.ehrhart_taylor(4)

    on_the_kernel = [counts(seed) for seed in range(6)]
    word_bits(0)
    assert on_the_kernel == [counts(seed) for seed in range(6)]


def test_lll_keeps_the_lattice_and_shortens():
    rng = random.Random(2)
    for d in (2, 5, 9, 20):
        rows = [
            [2**47 - 115] + [0] * (d - 1),
            *([rng.getrandbits(46), *e] for e in identity(d - 1)),
        ]
        reduced = build.reduce_basis(rows)
        assert abs(determinant(reduced)) == rows[0][0]
        assert all(
            (row[0] - sum(x * r[0] for x, r in zip(row[1:], rows[1:]))) % rows[0][0] == 0
            for row in reduced
        )
        assert max(map(abs, reduced[0])) < 4 * 2 ** (47 / d)


@pytest.mark.parametrize("options", [Options(), Options("dual"), Options("primal", maxdet=100)])
def test_knapsacks(options):
    weights = (101, 203, 307, 409, 503, 601)
    knapsack = Polyhedron.from_inequalities(equations=[(-90_000, *weights)], nonnegative=True)
    assert knapsack.count(options=options) == knapsack_count(90_000, weights)


@pytest.mark.parametrize("homogenize", [False, True])
def test_enumeration_and_decomposition_agree(homogenize):
    polytope = Polyhedron.from_inequalities(simplex(5, 4, 8)).dilated(9)
    expected, monitor = polytope.count(options=Options("enumerate")), Monitor()
    assert polytope.count(options=Options("primal", homogenize, 500), monitor=monitor) == expected
    assert monitor.statistics.depth > 2


@pytest.mark.parametrize(
    "name", [name for name in kernel.instruction_sets() if name != kernel.NAME]
)
def test_the_other_builds(name):
    wanted = (
        "not other_builds and (test_kernel or test_geometry or test_integral or 300 or enumerate"
        " or unimodular_cones or error_bound or as_large or no_double"
        " or (polytopes_against and 48))"
    )
    parts = ("kernel", "geometry", "integral", "count", "characters")
    files = [f"tests/test_{part}.py" for part in parts]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-k", wanted, *files],
        cwd=ROOT,
        env=os.environ | {"LATTEPY_KERNEL": name},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
