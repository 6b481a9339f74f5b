"""The choice among the real methods. test_portfolio.py has the scheduler's policy."""

import json
import random
import re
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb, hypot, inf
from statistics import median

import pytest

from lattepy import Monitor, Options, Polyhedron, UnboundedError
from lattepy.counting import costs
from lattepy.counting.barvinok.method import DualCones
from lattepy.counting.enumeration.method import Enumeration, Propagation
from lattepy.counting.problem import Problem, Question
from lattepy.counting.sweep.counts import Interpolated
from lattepy.counting.sweep.dilates import Volume
from lattepy.counting.sweep.sums import PolynomialSum
from lattepy.execution.agenda import Agenda
from lattepy.execution.estimate import BEAM, probes
from lattepy.execution.portfolio import Candidate
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws
from lattepy.geometry.body import Body
from lattepy.integration.by_dilates import SweptDilates
from lattepy.integration.methods import Lasserre
from tests.long_runs import saved_work
from tests.structured import box_rows, solutions, sparse_system, table


class Tries(Monitor):
    def __init__(self):
        super().__init__()
        self.work = {}

    def _tried(self, method, estimate, work):
        self.work[method] = work


def chain(length, top):
    """0 <= x1 <= x2 <= ... <= top."""
    steps = [[0] + [(k == i) - (k == i - 1) for k in range(length)] for i in range(length)]
    return [*steps, [top] + [0] * (length - 1) + [-1]]


def test_few_points_with_long_decimals_are_enumerated():
    draw = random.Random(1)
    points = [[draw.randint(-(10**19), 10**19) for _ in range(4)] for _ in range(30)]
    cloud, monitor = Polyhedron.from_vertices(points).dilated(Fraction(2, 10**19)), Tries()
    assert cloud.count(monitor=monitor) == len(set(cloud.points())) > 1
    assert monitor.methods == ["enumeration in a reduced basis"]
    assert sum(monitor.work.values()) < 3e8


@pytest.mark.parametrize("boaster", [DualCones, Enumeration, Propagation])
def test_a_method_that_always_claims_to_be_done_is_overtaken(monkeypatch, boaster):
    monkeypatch.setattr(boaster, "estimate", lambda self: 0)
    monitor = Tries()
    tables = Polyhedron.from_inequalities(*table([4] * 7, [4] * 7))
    assert tables.count(monitor=monitor) == tables.count(options=Options("sweep"))
    assert monitor.methods == ["sweep"]
    assert monitor.work["sweep"] / 2 < monitor.work[boaster.name] < 8 * monitor.work["sweep"]
    assert monitor.statistics.cones == 0


def test_only_the_winner_is_named_and_verbose_shows_the_rest(folder):
    rows, equations = table([4] * 7, [4] * 7)
    lines = [" ".join(map(str, row)) for row in (*equations, *rows)]
    header, linearity = f"{len(lines)} 50", " ".join(map(str, [14, *range(1, 15)]))
    folder.write("table", "\n".join([header, *lines, f"linearity {linearity}"]))
    assert json.loads(folder.run("count --json table").stdout)["method"] == "sweep"
    said = folder.run("count --verbose table").stderr
    assert re.findall("Method: .*", said) == ["Method: sweep."]
    tried = re.findall(r"Candidate: (.*); (?:estimate \S+ s|gave up); work \S+ s\.", said)
    assert {"sweep", DualCones.name, Enumeration.name} <= set(tried)


def test_long_numbers_in_many_variables_need_no_box_to_be_found_unbounded(monkeypatch):
    weights = [2**55 + k**3 for k in range(18)]
    total = weights[1] + weights[12] + weights[5]
    knapsack = Polyhedron.from_inequalities(equations=[[-total, *weights]], nonnegative=True)
    triples = combinations_with_replacement(weights, 3)
    assert knapsack.count() == [*map(sum, triples)].count(total) > 1
    monkeypatch.delattr(Body, "facet_box")
    cone = Polyhedron.from_inequalities(equations=[[-total, -(2**56), *weights]], nonnegative=True)
    assert not cone.is_bounded


def test_sparse_rows_are_counted_without_a_linear_program(monkeypatch):
    monkeypatch.setattr("lattepy.geometry.reduction.Program", None)
    assert Polyhedron.from_inequalities(chain(600, 1)).count() == 601


@pytest.fixture
def unreduced(monkeypatch):
    """Every reduction seems too dear to wait for."""
    monkeypatch.setattr(costs, "reduction", lambda description: 10**8)


@pytest.mark.parametrize("algorithm", [None, "sweep", "enumerate"])
def test_counts_from_the_rows_match_brute_force(unreduced, algorithm):
    for seed in range(40):
        system, options = sparse_system(seed)[:2], Options(algorithm)
        assert Polyhedron.from_inequalities(*system).count(options=options) == len(solutions(seed))
        inside = [
            Polyhedron.from_inequalities(*system).dilated(3).count(interior=True, options=each)
            for each in (options, Options("dual", maxdet=200))
        ]
        assert inside[0] == inside[1], seed


@pytest.mark.parametrize("top", [30, 10**9])
@pytest.mark.parametrize("algorithm", [None, "sweep"])
def test_equations_that_the_rows_hide_are_found(unreduced, top, algorithm):
    """The last row closes x1 <= x2 <= x3 to a cycle."""
    rows, options = [*chain(12, top), [0, 1, 0, -1] + [0] * 9], Options(algorithm)
    assert Polyhedron.from_inequalities(rows).count(options=options) == comb(top + 10, 10)
    inside = Polyhedron.from_inequalities(rows).count(interior=True, options=options)
    assert inside == comb(top - 1, 10)


def test_rows_that_are_unbounded_are_still_refused(unreduced):
    with pytest.raises(UnboundedError):
        Polyhedron.from_inequalities(chain(12, 5)[:-1]).count()


@pytest.mark.parametrize(("row", "status"), [([-2, 1], 1), ([-1, 2], 0)])
def test_a_large_empty_polyhedron_ends_as_in_latte(folder, row, status):
    """Either no real point is left, or only those with x1 = 1/2."""
    rows = [*chain(250, 1), *(each + [0] * 249 for each in (row, [1, -2]))]
    folder.write("large", f"{len(rows)} 251\n" + "\n".join(" ".join(map(str, r)) for r in rows))
    result = folder.run("count large", status)
    assert (result.stdout, "Empty polytope" in result.stderr) == ("0\n", bool(status))


def test_a_method_that_led_only_at_first_is_not_kept_by_a_checkpoint(monkeypatch, tmp_path):
    tables = Polyhedron.from_inequalities(*table([4] * 6, [4] * 6))
    options, monitor = Options(checkpoint=tmp_path / "saved", threads=1), Tries()

    class Stop(Monitor):
        wants_progress = True

        def progress(self, done, seconds_left):
            if done.work:
                raise TimeoutError

    with monkeypatch.context() as patch, pytest.raises(TimeoutError):
        patch.setattr("lattepy.counting.methods.named", lambda algorithm: [Enumeration])
        patch.setattr("lattepy.execution.runner.REPORT_SECONDS", 0)
        tables.count(options=options, monitor=Stop())
    assert saved_work(tmp_path / "saved")
    assert tables.count(options=options, monitor=monitor) == 1047649905  # OEIS A257493
    assert monitor.methods == ["sweep"]


def test_the_sweep_leaves_a_volume_of_long_period_to_its_rivals(monkeypatch):
    draw, swept = random.Random(1), []
    rows = [[10**6, *(draw.randint(-999, 999) for _ in range(2))] for _ in range(12)]
    polygon = Polyhedron.from_inequalities(rows)
    monkeypatch.setattr("lattepy.counting.sweep.costs.START", 0)
    monkeypatch.setattr(Volume, "constituent", lambda *_: swept.append(1) or iter([inf]))
    monkeypatch.setattr("lattepy.integration.integral.METHODS", [SweptDilates, Lasserre])
    assert polygon.volume(monitor=(monitor := Tries())) == polygon.volume(method="lasserre")
    assert monitor.work["sweep"] and not swept


def generic_rows(dimension, count, size, radius, seed):
    """Random tangents of a ball, inside a box."""
    draw = random.Random(seed)
    normals = [[draw.randint(-size, size) for _ in range(dimension)] for _ in range(count)]
    rows = [[int(radius * hypot(*normal)) + 1, *normal] for normal in normals]
    units = [[int(j == k) for j in range(dimension)] for k in range(dimension)]
    return rows + [[2 * radius, *(s * x for x in unit)] for unit in units for s in (1, -1)]


def test_a_sweep_whose_states_do_not_merge_soon_gives_way():
    spent = needed = 0
    for seed in range(3):
        Polyhedron.from_inequalities(generic_rows(7, 20, 5, 8, seed)).count(monitor=(m := Tries()))
        spent, needed = spent + m.work["sweep"], needed + m.work[DualCones.name]
    assert spent < needed / 2


def test_a_few_vertices_show_a_long_period_without_the_hull(monkeypatch):
    polytope = Polyhedron.from_inequalities(generic_rows(3, 8, 9, 3, 0)).dilated(12)
    expected = polytope.count(options=Options("dual"))
    monkeypatch.setattr("lattepy.counting.sweep.counts.Direct.estimate", lambda self: 1e12)
    monkeypatch.setattr("lattepy.counting.sweep.counts.Interpolated.estimate", lambda self: 0)
    monkeypatch.delattr(Body, "conversion")
    assert polytope.count(options=Options("sweep")) == expected


def test_samples_of_the_cones_do_not_lose_the_walk():
    """The median of a sample that is not stratified is a small part of the truth."""
    body = Polyhedron.from_inequalities(generic_rows(5, 60, 30, 20, 0))._reduced.body
    job = DualCones(Problem(body, Question(), Runner(Options()), 0)).build()
    work = job.worker().advance(Agenda.of(job.units()), 2**60).statistics.work
    samples = [[*probes(job.worker(), job.units(), BEAM, Draws(k))][-1][1] for k in range(21)]
    assert work / 2 < median(samples) < 2 * work


def test_samples_of_an_enumeration_are_close():
    body = Polyhedron.from_inequalities(generic_rows(5, 40, 30, 12, 0))._reduced.body
    job = Enumeration(Problem(body, Question(), Runner(Options()), 0)).build()
    samples = [[*probes(job.worker(), job.units(), BEAM, Draws(k))][-1][1] for k in range(11)]
    assert max(samples) < 2 * min(samples)


def test_the_sweep_makes_no_hull_for_a_period_that_it_could_not_sweep(monkeypatch):
    polytope = Polyhedron.from_inequalities(generic_rows(6, 8, 2, 2, 1))
    expected, waited = polytope.volume(method="descent"), []
    wait_for = Volume.wait_for
    monkeypatch.setattr(
        Volume, "wait_for", lambda self, part, *_: waited.append(part.name) or wait_for(self, part)
    )
    monkeypatch.setattr("lattepy.counting.sweep.costs.LONGEST_PERIOD", 2**999)
    monkeypatch.setattr("lattepy.counting.sweep.costs.START", 0)
    monkeypatch.setattr("lattepy.integration.integral.METHODS", [SweptDilates, Lasserre])
    assert polytope.volume() == expected
    assert waited and "the hull" not in waited


@pytest.mark.parametrize("question", ["sum", "marginals"])
def test_the_report_on_a_sum_names_the_sweep(question):
    tables, monitor = Polyhedron.from_inequalities(*table([3] * 5, [3] * 5)), Tries()
    weight = [{(2,) + (0,) * 24: 1}] * (question == "sum")
    getattr(tables, question)(*weight, options=Options("sweep"), monitor=monitor)
    assert monitor.work["sweep"]


def test_a_sweep_foresees_the_monomials_that_wait(monkeypatch):
    ratios, estimate = [], PolynomialSum.estimate

    def watched(self):
        if self.race and not self.known and self.race.spent:
            ratios.append(estimate(self) / self.race.outlook)
        return estimate(self)

    monkeypatch.setattr(PolynomialSum, "estimate", watched)
    squares = {tuple(2 * (j == k) for j in range(25)): 1 for k in range(5)}
    tables = Polyhedron.from_inequalities(*table([9, 10, 11, 12, 13], [11] * 5))
    tables.sum(squares, options=Options("sweep"))
    assert min(ratios) >= 4


def test_a_sweep_does_not_lose_the_lead_between_its_last_dilates(monkeypatch):
    guesses, estimate = [], Interpolated.estimate

    def watched(self):
        guesses.extend([estimate(self) / self.spent] if len(self.counts) > 9 else [])
        return estimate(self)

    def short_turns(self, work, memory):
        return Candidate.advance(self, 0, memory)

    monkeypatch.setattr(Interpolated, "estimate", watched)
    monkeypatch.setattr(Interpolated, "advance", short_turns)
    hypersimplex = Polyhedron.from_inequalities(box_rows([(0, 1)] * 10), [[-5] + [1] * 10])
    assert sum(hypersimplex.h_star(options=Options("sweep"))) == 156190  # an Eulerian number
    assert max(guesses) < 4
