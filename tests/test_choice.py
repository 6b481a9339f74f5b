"""The choice among methods, when their estimates are wrong."""

from itertools import combinations_with_replacement
from math import inf

from lattepy import Monitor, Options, Polyhedron
from lattepy.counting import choice, costs
from lattepy.counting.barvinok.method import DualCones
from lattepy.counting.enumeration.method import Enumeration, Propagation
from lattepy.counting.problem import Problem, Question
from lattepy.counting.sweep.method import Sweep
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from tests.structured import table


def test_a_method_that_overtakes_on_a_false_estimate_is_overtaken_too(monkeypatch):
    monitor = Monitor()
    monkeypatch.setattr(costs, "estimates", lambda dimension: 2e8)
    monkeypatch.setattr(Propagation, "cost", lambda self, *rival: 0)
    monkeypatch.setattr(Enumeration, "cost", lambda self, *rival: 0)
    monkeypatch.setattr(Sweep, "applies", lambda self, rival: len(monitor.methods) > 1)
    monkeypatch.setattr(Sweep, "cost", lambda self, *rival: 0)
    tables = Polyhedron.from_inequalities(*table([4] * 6, [4] * 6))
    assert tables.count(monitor=monitor) == tables.count(options=Options("sweep"))
    assert [name.split()[:2] for name in monitor.methods] == [
        ["enumeration", "with"],
        ["enumeration", "in"],
        ["sweep"],
    ]


def test_an_overtaken_method_comes_back_without_its_used_head_start(monkeypatch):
    monitor = Monitor()
    monkeypatch.setattr(choice, "METHODS", [DualCones, Propagation])
    monkeypatch.setattr(costs, "TRIAL", 1000)
    monkeypatch.setattr(DualCones, "cost", lambda self, *rival: 1)
    monkeypatch.setattr(Propagation, "applies", lambda self, rival: 2 < rival < inf)
    monkeypatch.setattr(Propagation, "cost", lambda self, *rival: 0)
    tables = Polyhedron.from_inequalities(*table([20] * 5, [20] * 5))
    count = tables.count(options=Options(threads=2), monitor=monitor)
    assert count == tables.count(options=Options("sweep"))
    assert "enumeration with propagated bounds" in monitor.methods


def test_long_numbers_in_many_variables_are_enumerated_without_a_box(monkeypatch):
    weights = [2**55 + k**3 for k in range(18)]
    total = weights[1] + weights[12] + weights[5]
    monkeypatch.delattr(Body, "facet_box")
    knapsack = Polyhedron.from_inequalities(equations=[[-total, *weights]], nonnegative=True)
    triples = combinations_with_replacement(weights, 3)
    assert knapsack.count() == [*map(sum, triples)].count(total) > 1
    cone = Polyhedron.from_inequalities(equations=[[-total, -(2**56), *weights]], nonnegative=True)
    assert not cone.is_bounded


def test_facets_that_are_quick_to_find_but_too_many_to_hold_are_passed_over(monkeypatch):
    """The cross-polytope of dimension 9 has 512, of 10 entries each."""
    cross = [(1, *(s * (i == k) for i in range(9))) for k in range(9) for s in (1, -1)]
    for entries, afforded in ((1000, False), (10_000, True)):
        monkeypatch.setattr(costs, "MOST_FACET_ENTRIES", entries)
        problem = Problem(Body(9, None, cross), Question(), Runner(Options()), 0)
        assert problem.affords_facets(inf) == afforded
