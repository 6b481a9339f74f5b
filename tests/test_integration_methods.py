"""Each way to integrate, in each arithmetic, as work units; and the choice among them."""

import gc
import pickle
import random
import re
import sys
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product
from math import factorial, hypot, isqrt, prod

import pytest

from lattepy import Monitor, OptionError, Options, Polyhedron, VerificationError
from lattepy.cones.triangulation import system_of
from lattepy.execution.portfolio import Portfolio
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.hull_methods import ByQuickhull
from lattepy.geometry.lattices import determinant
from lattepy.geometry.vectors import dot
from lattepy.integration import costs, faces, integral, methods, partial_fractions
from lattepy.integration.accumulators import Accumulator
from lattepy.integration.arithmetic import RESIDUE
from lattepy.integration.integrand import ONE, FormPolynomial
from lattepy.kernel import build
from tests.faults import FAULTS, inject
from tests.oracles import sample
from tests.test_integral import expanded, random_polynomial

SUMMING = [
    methods.VertexCones,
    methods.BoundarySimplices,
    methods.PulledSimplices,
    methods.WalkedSimplices,
]
ALL = [*SUMMING, methods.Descent, methods.Lasserre]
ONE_THREAD = Options(threads=1)


def only(kind, problem):
    if kind is methods.BoundarySimplices:
        body = problem.body = Body(problem.body.dimension, None, problem.body.vertices())
        body.conversion.hull = Portfolio([ByQuickhull(body.vertices())])
    return problem.runner.solve([kind(problem)])


@pytest.fixture
def force(monkeypatch):
    """Leaves one method to choose from, and one arithmetic."""

    def forced(kind, modular=None):
        monkeypatch.setattr(integral, "_solved", partial(only, kind))
        if modular is not None:
            monkeypatch.setattr(costs, "modular_start", lambda *_: -1e30 if modular else 1e30)
            monkeypatch.setattr(costs, "MODULAR_START", -1)

    return forced


def birkhoff(n):
    cells = list(product(range(n), repeat=2))
    sums = [[1, *(-(cell[axis] == k) for cell in cells)] for axis in (0, 1) for k in range(n)]
    return Polyhedron.from_inequalities(equations=sums, nonnegative=True)


def cut_cube(d, seed, bits):
    rng = random.Random(seed)
    sides = [[1, *(-(k == i) for k in range(d))] for i in range(d)]
    cuts = [[rng.randrange(2**bits, 2 << bits) for _ in range(d)] for _ in range(2)]
    rows = [[sum(a) * 3 // 5, *(-x for x in a)] for a in cuts]
    return Polyhedron.from_inequalities(sides + rows, nonnegative=True)


def slab(weights, bound):
    """The unit cube below a hyperplane, and its volume by inclusion and exclusion."""
    d = len(weights)
    rows = [[1, *(-(k == i) for k in range(d))] for i in range(d)]
    corners = (c for k in range(d + 1) for c in combinations(weights, k))
    total = sum((-1) ** len(c) * max(bound - sum(c), 0) ** d for c in corners)
    polytope = Polyhedron.from_inequalities(
        [*rows, [bound, *(-w for w in weights)]], (), nonnegative=True
    )
    return polytope, Fraction(total, factorial(d) * prod(weights))


def half_cube(d):
    """The unit cube below a hyperplane through its centre."""
    sides = [[1, *(-(k == i) for k in range(d))] for i in range(d)]
    cut = [d * (d + 1) // 2, *range(-2, -2 * d - 1, -2)]
    return Polyhedron.from_inequalities([*sides, cut], nonnegative=True)


def plain_descent(vertices, facets):
    """The twin of the kernel's: pull the first vertex of each face, and add determinants."""
    on = [frozenset(v for v in vertices if not dot(row, v)) for row in facets]

    def simplices(face):
        traces = {face & each for each in on} - {face}
        apex = min(face)
        if len(face) == 1:
            yield [apex]
        for facet in traces:
            if facet and apex not in facet and not any(facet < other for other in traces):
                yield from ([apex, *rest] for rest in simplices(facet))

    pieces = simplices(frozenset(vertices))
    total = sum(Fraction(abs(determinant(s)), prod(v[0] for v in s)) for s in pieces)
    return total / factorial(len(vertices[0]) - 1)


@pytest.mark.parametrize("bits", [3, 48])
@pytest.mark.parametrize("modular", [False, True])
@pytest.mark.parametrize("kind", ALL)
def test_volumes_of_cut_cubes(force, word_bits, kind, modular, bits):
    force(kind, modular)
    word_bits(bits)
    for seed in range(12):
        rng = random.Random(seed)
        weights = [rng.randint(1, 2 ** rng.choice([1, 3, 70])) for _ in range(1 + seed % 4)]
        polytope, volume = slab(weights, rng.randint(1, sum(weights)))
        assert polytope.volume() == volume
        assert polytope.dilated(Fraction(10**30, 7)).volume() == volume * Fraction(
            10**30, 7
        ) ** len(weights)


@pytest.mark.parametrize("kind", SUMMING)
def test_residues_match_fractions(force, word_bits, kind):
    """Forms with zeros vanish on edges, and narrow words mix the two arithmetics."""
    for seed in range(25):
        rng, d = random.Random(seed), sample(seed).dimension
        polytope, polynomial = next(sample(seed).polyhedra()), random_polynomial(rng, d, 2, 4)
        forms = [[rng.choice([0, 0, 1, -2, Fraction(2, 3)]) for _ in range(d)] for _ in range(3)]
        products = [
            (3, [(5, forms[0])]),
            (-1, [(2, forms[0])]),
            (2, [(1, f) for f in forms]),
            (7, []),
        ]
        whole = {}
        for c, factors in products:
            for m, x in expanded(factors, d).items():
                whole[m] = whole.get(m, 0) + c * x
        force(methods.WalkedSimplices, modular=False)
        expected = polytope.integral(polynomial), polytope.integral(whole)
        force(kind, modular=True)
        word_bits(48 if seed % 3 else 4)
        assert (polytope.integral(polynomial), polytope.integral_of_products(products)) == expected


@pytest.mark.parametrize("modular", [False, True])
@pytest.mark.parametrize("kind", SUMMING)
def test_many_integrands_in_one_pass(force, word_bits, kind, modular):
    """Over a simplex with unit legs, x^m integrates to m! / (|m| + d)!."""
    x, y, z = units = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    integrands = [
        [FormPolynomial([x], {(2,): 1})],
        [],
        [ONE],
        [FormPolynomial(units, {(1, 1, 1): 1, (0, 3, 0): -1}), FormPolynomial([z], {(1,): 7}), ONE],
        [FormPolynomial([y], {(1,): 1}), FormPolynomial([y], {(1,): -1})],
    ]
    simplex, cube = slab([1, 1, 1], 1)[0], Polyhedron.from_vertices(product((0, 1), repeat=3))
    force(kind, modular)

    def integrals(polytope, chosen):
        runner = Runner(ONE_THREAD)
        found = integral.integrate_all(
            polytope._description, polytope._reduced, chosen, None, runner
        )
        return found, runner.monitor.statistics.cones

    assert integrals(simplex, integrands)[0] == [Fraction(n, 720) for n in (12, 0, 120, 325, 0)]
    assert integrals(cube, integrands) == (
        [Fraction(1, 3), 0, 1, Fraction(35, 8), 0],
        integrals(cube, integrands[:1])[1],
    )
    assert integrals(cube, [[ONE, ONE], [], [ONE]])[0] == [2, 0, 1]
    word_bits(3)
    cut = slab([2, 3, 5], 6)[0]
    assert integrals(cut, integrands)[0] == [integrals(cut, [one])[0][0] for one in integrands]


def test_denominators_that_the_sample_missed_bring_more_primes(force, monkeypatch):
    polytope, volume = slab([3, 1009, 4001, 7919, 104729], 110000)
    shortages = []
    monkeypatch.setattr(methods.Survey, "denominators", lambda self: {1, *self.missed})
    monkeypatch.setattr(methods.TooFewPrimes, "__del__", lambda self: shortages.append(1), False)
    force(methods.VertexCones, modular=True)
    assert polytope.volume() == volume
    assert shortages


def test_constants_reach_the_kernel_short_however_many_the_primes(force, monkeypatch):
    """A number as long as the modulus would take time in the square of the primes to load."""
    calls, kernel = [], build.ConeIntegrator
    monkeypatch.setattr(build, "ConeIntegrator", lambda *a: calls.append(a) or kernel(*a))
    force(methods.VertexCones, modular=True)
    polytope, side = slab([1, 1, 1], 1)[0], Fraction(2, 7)
    polynomial = {(1, 1, 0): 120, (0, 0, 1): 24, (0, 0, 0): 6}
    assert polytope.dilated(side).integral(polynomial) == side**5 + side**4 + side**3
    assert max(abs(offset) for *_, offsets in calls for offset in offsets) == 2


def test_a_sample_corrects_the_number_of_bases():
    survey = methods.Survey(system_of(cut_cube(10, 1, 3)._reduced.body.vertex_pieces(True)[0]))
    assert [*survey.sample()]
    bases = survey.seen + survey.walker.spend(survey.rest, 10**15).cones
    assert bases / 3 < survey.bases < 3 * bases


@pytest.mark.parametrize("kind", SUMMING)
def test_a_wrong_residue_is_withheld(force, monkeypatch, kind):
    collect = Accumulator.collect

    def spoiled(self):
        sums = collect(self)
        sums[0, RESIDUE][0] += 3**100
        return sums

    force(kind, modular=True)
    monkeypatch.setattr(Accumulator, "collect", spoiled)
    with pytest.raises(VerificationError, match="do not add up"):
        slab([2, 3, 5], 6)[0].integral({(1, 0, 1): 1})


def tangents(d, count, bits, seed):
    """Generic rows, around a simplex. Multiples of 6 make primes that cones share."""
    rng = random.Random(seed)
    rows = [
        [rng.randint(-(2**bits), 2**bits) * rng.choice([1, 6]) for _ in range(d)]
        for _ in range(count)
    ]
    rows += [[2**bits * (j == k) + (j == 0) for j in range(d)] for k in range(d)] + [
        [-(2**bits)] * d
    ]
    return Polyhedron.from_inequalities([[isqrt(dot(a, a)), *a] for a in rows])


@pytest.fixture
def partial_sums(force, monkeypatch):
    """Makes the cones add every volume by partial fractions. It lists the terms of each sum."""
    calls, add = [], partial_fractions.sum_over_cones
    force(methods.VertexCones, modular=False)
    monkeypatch.setattr(costs, "MANY_CONES", 0)
    monkeypatch.setattr(costs, "SURVEY", 0)
    monkeypatch.setattr(costs, "SURVEYED", 1)
    monkeypatch.setattr(partial_fractions, "sum_over_cones", lambda *a: calls.append(a) or add(*a))
    return calls


def test_partial_fractions(force, partial_sums):
    for seed in range(40):
        polytope = tangents(2 + seed % 4, 6, [2, 5, 12, 70][seed // 10], seed).dilated(
            Fraction(seed + 1, 7)
        )
        force(methods.VertexCones)
        volume = polytope.volume()
        force(methods.Descent)
        assert volume == polytope.volume()
    force(methods.VertexCones)
    assert birkhoff(4).volume() == Fraction(11, 11340)
    assert len(partial_sums) == 41


def test_partial_fractions_notice_a_missing_cone(partial_sums):
    tangents(4, 8, 20, 1).volume()
    terms, constant = partial_sums[0]
    with pytest.raises(VerificationError, match="do not add up"):
        partial_fractions.sum_over_cones(terms[1:], constant)


def test_the_plain_sum_where_partial_fractions_do_not_fit(partial_sums, monkeypatch):
    polytope = tangents(4, 8, 20, 1)
    volume = polytope.volume()
    assert polytope.volume(options=Options(threads=1, memory=10_000)) == volume
    assert len(partial_sums) == 1
    monkeypatch.setattr(partial_fractions, "MOST_SHARED_BITS", 0)
    assert polytope.volume() == volume


def test_a_denominator_that_is_one_of_the_primes(force):
    prime = 2**48 - 59
    for kind in SUMMING:
        force(kind, modular=True)
        triangle = Polyhedron.from_vertices([(0, 0), (Fraction(1, prime), 0), (0, 1)])
        assert triangle.integral({(0, 1): 1}) == Fraction(1, 6 * prime)


def test_a_form_that_vanishes_on_a_ray_is_drawn_again(force, monkeypatch):
    draws = methods.Draws
    monkeypatch.setattr(methods, "Draws", lambda seed: draws(seed) if seed else lambda bound: 1)
    for modular in (False, True):
        force(methods.VertexCones, modular)
        assert Polyhedron.from_vertices([(0, 0), (3, 0), (0, 3)]).volume() == Fraction(9, 2)


def test_descent_matches_its_twin():
    """Small coordinates make faces that are combinatorially alike, but not linearly."""
    for seed in range(30):
        rng, d = random.Random(seed), 3 + seed % 3
        values = rng.choice([(0, 1), (0, 1, 2), (0, 1, Fraction(1, 2)), (-3, 0, 2**70)])
        polytope = Polyhedron.from_vertices(rng.choices(values, k=d) for _ in range(2 * d + 4))
        body, frame = polytope._reduced
        expected = plain_descent([*map(tuple, body.vertices())], body.facets())
        assert polytope.volume(method="descent") == expected / frame[0][0] ** body.dimension


def test_descent_measures_isomorphic_faces_once():
    cube, monitor = Polyhedron.from_vertices(product((0, 3), repeat=7)), Monitor()
    assert cube.volume(method="descent", monitor=monitor) == 3**7
    assert monitor.statistics.enumeration_nodes < 15  # of the 128 faces that it would meet
    assert Polyhedron.from_vertices(permutations(range(5))).volume(method="descent") == 5**3
    assert birkhoff(5).volume(method="descent") == Fraction(188723, 836911595520)


@pytest.fixture
def without_lattice_memory(monkeypatch):
    """Leaves a tiny budget wholly to the cache."""

    def converted(self):
        yield from ()
        self.integral.body.vertices()

    monkeypatch.setattr(methods.Integration, "both_descriptions", converted)
    monkeypatch.setattr(costs, "ENTRY_BYTES", 0)


@pytest.mark.parametrize("kind", [methods.Descent, methods.Lasserre])
def test_caches_forget_to_stay_within_the_budget(force, without_lattice_memory, monkeypatch, kind):
    sizes, advance = [], faces.RecursionWorker.advance

    def measured(self, *arguments):
        outcome = advance(self, *arguments)
        sizes.append(self.cache.memo.size)
        return outcome

    monkeypatch.setattr(faces.RecursionWorker, "advance", measured)
    polytope, volume = slab([2, 3, 5, 7, 11, 13, 17], 28)
    force(kind)
    assert polytope.volume(options=ONE_THREAD) == volume
    budget = sizes.pop() // 3
    sizes.clear()
    assert polytope.volume(options=Options(threads=1, memory=budget)) == volume
    assert 0 < max(sizes) <= budget


def test_a_pulling_triangulation_that_outgrows_its_memory(
    force, without_lattice_memory, monkeypatch
):
    polytope, volume = slab([2, 3, 5, 7, 11, 13], 19)
    mean = polytope.integral({(1, 0, 0, 0, 0, 0): 1}, method="cones")
    monkeypatch.setattr(faces, "MOST_LISTED", 20)
    force(methods.PulledSimplices)
    options = Options(threads=1, memory=4000)
    assert polytope.volume(options=options) == volume
    assert polytope.integral({(1, 0, 0, 0, 0, 0): 1}, options=options) == mean


def test_a_cache_on_a_worker_suits_that_worker(monkeypatch):
    unlimited, limited = pickle.dumps(faces.Cache(None)), pickle.dumps(faces.Cache(1000))
    monkeypatch.setattr(faces, "available_memory", lambda: 30_000)
    assert [pickle.loads(each).memo.capacity for each in (unlimited, limited)] == [10_000, 1000]


@pytest.mark.parametrize("kernel", ["Descent", "Lasserre"])
def test_a_cache_dies_with_its_job(monkeypatch, kernel):
    """Without the collector of cycles, which an idle worker of a cluster does not run."""
    memos, make = [], faces.faces.Memo
    monkeypatch.setattr(faces.faces, "Memo", lambda size: memos.append(make(size)) or memos[-1])
    gc.disable()
    try:
        slab([2, 3, 5, 7], 9)[0].volume(method=kernel.lower(), options=ONE_THREAD)
        holders = sys.getrefcount(memos[0]) - 2  # the list and the argument
    finally:
        gc.enable()
    assert holders == 0


class Stop(Exception):
    pass


@pytest.fixture
def short_slices(monkeypatch):
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
    monkeypatch.setattr(Runner, "budget", lambda *_: 20_000)


@pytest.mark.parametrize("modular", [False, True])
@pytest.mark.parametrize("kind", ALL)
def test_threads_and_checkpoints(force, short_slices, monkeypatch, tmp_path, kind, modular):
    polytope, volume = slab([2, 3, 5, 7, 11], 15)
    force(kind, modular)
    assert polytope.volume(options=Options(threads=3)) == volume
    options, monitor = Options(threads=1, checkpoint=tmp_path / "saved"), Monitor()
    resumed, slices = [], iter(range(3))
    monitor.resumed = resumed.append

    def budget(*_):
        if next(slices, None) is None:
            raise Stop
        return 2000

    with monkeypatch.context() as patch, pytest.raises(Stop):
        patch.setattr(Runner, "budget", budget)
        polytope.volume(options=options)
    assert polytope.volume(options=options, monitor=monitor) == volume
    assert resumed[0].work > 0


def stopped(monkeypatch, polytope, options, kind):
    """Leave a checkpoint with the first work of this method, as if it had been chosen."""
    slices = iter(range(2))

    def budget(*_):
        if next(slices, None) is None:
            raise Stop
        return 2_000_000

    with monkeypatch.context() as patch, pytest.raises(Stop):
        patch.setattr(integral, "_solved", partial(only, kind))
        patch.setattr(Runner, "budget", budget)
        polytope.volume(options=options)


def test_a_method_that_has_begun_goes_on_where_another_would_be_chosen(monkeypatch, tmp_path):
    options = Options(threads=1, checkpoint=tmp_path / "saved")
    stopped(monkeypatch, cut_cube(8, 1, 30), options, methods.Descent)
    volume, names = chosen(cut_cube(8, 1, 30), options=ONE_THREAD)
    assert names != ["descent"]
    assert chosen(cut_cube(8, 1, 30), options=options) == (volume, ["descent"])


def test_a_hopeless_method_that_has_only_just_begun_gives_way(monkeypatch, tmp_path):
    options = Options(threads=1, checkpoint=tmp_path / "saved")
    stopped(monkeypatch, half_cube(30), options, methods.VertexCones)
    tried, monitor = {}, Monitor()
    monitor._tried = lambda name, _, spent: tried.update({name: spent})
    assert half_cube(30).volume(options=options, monitor=monitor) == Fraction(1, 2)
    assert sum(tried.values()) < 30 * tried["halving"]


@pytest.mark.parametrize("kind", ALL)
def test_jobs_survive_pickling(force, monkeypatch, kind):
    """As on a cluster, where a job's memos and kernels stay behind."""
    steps, cube = Runner.steps, Polyhedron.from_vertices(product((0, 1), repeat=3))

    def twice(self, job, owner):
        yield from steps(self, job, owner)
        return (yield from steps(self, pickle.loads(pickle.dumps(job)), owner))

    force(kind, modular=False)
    monkeypatch.setattr(Runner, "steps", twice)
    if kind not in SUMMING:
        assert cube.volume() == 1
    else:
        assert cube.integral({(4, 4, 4): 125}) == 1


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("kind", ALL)
def test_a_lost_or_doubled_unit(force, monkeypatch, kind, fault):
    force(kind)
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="lost or done twice"):
        slab([2, 3, 5, 7], 9)[0].volume()


@pytest.mark.parametrize("kind", ALL)
def test_progress_has_an_estimate(force, short_slices, monkeypatch, kind):
    monkeypatch.setattr("lattepy.execution.runner.REPORT_SECONDS", 0)
    monkeypatch.setattr("lattepy.execution.portfolio.LEAST_TURN", 20_000)
    monkeypatch.setattr("lattepy.execution.portfolio.MOST_TURN", 20_000)
    monitor, reports = Monitor(), []
    monitor.wants_progress, monitor.progress = True, lambda done, left: reports.append(left)
    force(kind)
    polytope, volume = slab([2, 3, 5, 7, 11, 13, 17], 28)
    assert polytope.volume(options=ONE_THREAD, monitor=monitor) == volume
    assert any(reports)


def chosen(polytope, **named):
    monitor = Monitor()
    return polytope.volume(monitor=monitor, **named), monitor.methods


def test_the_choice():
    assert chosen(cut_cube(6, 1, 2))[1] == ["cones"]
    assert chosen(birkhoff(5))[1] == ["descent"]
    sides = [[k + 1, *(-(j == k) for j in range(40))] for k in range(40)]
    volume, names = chosen(Polyhedron.from_inequalities(sides, nonnegative=True))
    assert (volume, names[0]) == (factorial(40), "a product of 40 polytopes in separate variables")


def test_the_rivals_of_cones_do_little_under_many_generic_facets():
    normals = [[random.Random(k).gauss(0, 1) for k in range(3 * i, 3 * i + 3)] for i in range(1500)]
    rows = [[10**6, *(round(10**6 * x / hypot(*a)) for x in a)] for a in normals]
    tried, monitor = {}, Monitor()
    monitor._tried = lambda name, _, spent: tried.update({name: spent})
    volume = Polyhedron.from_inequalities(rows).volume(options=ONE_THREAD, monitor=monitor)
    assert 4.18 < volume < 4.25
    assert sum(tried.values()) < 1.25 * tried["cones"]


def test_descent_leads_once_the_first_of_many_facets_prove_easy():
    rows = [[j * j + k * k, -2 * j, -2 * k, 1] for j, k in product(range(-20, 21), repeat=2)]
    polytope = Polyhedron.from_inequalities([*rows, [2000, 0, 0, -1]])
    assert chosen(polytope, options=ONE_THREAD)[1] == ["descent"]


def test_a_sample_of_a_polygon_takes_few_pivots(word_bits, monkeypatch):
    """Its tree is two long chains, and the way from one to the other leads through the root."""
    word_bits(0)
    monkeypatch.setattr(costs, "SURVEY", 0)
    monkeypatch.setattr(costs, "LONG_WAY", 0)
    rows = [[k * k, -2 * k, 1] for k in range(-150, 151)] + [[150**2, 0, -1]]
    system = system_of(Body(2, rows).vertex_pieces(True)[0])
    sampled, whole = methods.Survey(system), methods.Survey(system)
    assert [*sampled.sample()]
    whole.walker.spend(whole.rest, 10**15)
    assert sampled.walker.exact.tableau.work < 5 * whole.walker.exact.tableau.work


def test_a_box_cut_by_one_row():
    method = "inclusion and exclusion for a box cut by one row"
    assert chosen(half_cube(40)) == (Fraction(1, 2), [method])
    with pytest.raises(OptionError, match="cut by one row"):
        cut_cube(3, 1, 2).volume(method="halving")


def test_descent_is_for_volumes():
    with pytest.raises(OptionError, match="does not apply to an integral"):
        birkhoff(2).integral({(1, 0, 0, 0): 1}, method="descent")
    assert birkhoff(3).integral({(0,) * 9: 16}, method="descent") == 2


@pytest.mark.parametrize(
    ("flag", "ran", "titles"),
    [
        ("", ["cones"], ["triangulation-determinant", "cone decomposition"]),
        ("--all", ["triangulation", "cones"], ["triangulation-determinant", "cone decomposition"]),
        ("--triangulate", ["triangulation"], ["triangulation-determinant"]),
        ("--descent --threads=2 --checkpoint=saved", ["descent"], ["descent"]),
    ],
)
def test_what_runs_and_what_is_printed(folder, flag, ran, titles):
    result = folder.run(f"integrate --valuation=volume {flag} knapsack")
    assert re.findall(r"Method: (.*)\.", result.stderr) == ran
    assert re.findall(r"using the (.*) method\)\n     Answer: 12/5\n", result.stdout) == titles
