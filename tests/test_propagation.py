"""Enumeration with propagated bounds, against brute force."""

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.counting import costs
from lattepy.counting.enumeration.method import Propagation
from tests.structured import box_rows, queens, shuffled, solutions, sparse_system

ENUMERATE = Options("enumerate")
NAME = "enumeration with propagated bounds"


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(costs, "PROPAGATION_DIMENSION", 0)
    monkeypatch.setattr(Propagation, "cost", lambda self, *rival: 0)


@pytest.mark.parametrize("slice_work", [0, 10**9])
def test_random_systems_match_brute_force(always, monkeypatch, slice_work):
    monkeypatch.setattr("lattepy.counting.enumeration.branching.LISTING_SLICE", slice_work)
    used = 0
    for seed in range(120):
        polytope, monitor = Polyhedron.from_inequalities(*sparse_system(seed)[:2]), Monitor()
        assert polytope.count(options=ENUMERATE, monitor=monitor) == len(solutions(seed)), seed
        assert sorted(polytope.points()) == solutions(seed), seed
        larger = polytope.dilated(2)
        inside = larger.count(interior=True, options=Options("dual", maxdet=200))
        assert larger.count(interior=True, options=ENUMERATE) == inside, seed
        used += NAME in monitor.methods
    assert used > 80


def test_a_body_without_its_input_is_searched_on_its_facets(always):
    for seed in range(40):
        polytope = Polyhedron.from_inequalities(*sparse_system(seed)[:2])
        terms = polytope.generating_function(options=ENUMERATE)
        assert sorted(term.points[0] for term in terms) == solutions(seed), seed


def test_queens_take_it_however_they_are_written():
    for seed in range(2):
        monitor, board = Monitor(), Polyhedron.from_inequalities(*shuffled(*queens(9), seed))
        assert board.count(options=ENUMERATE, monitor=monitor) == 352  # OEIS A000170
        assert monitor.methods == [NAME]


def test_rows_too_long_for_words_leave_it_out(always):
    monitor, weights = Monitor(), [2**70 + k for k in range(5)]
    rows = [[2**71 + 4, *(-w for w in weights)], *box_rows([(0, 1)] * 5)]
    assert Polyhedron.from_inequalities(rows).count(options=ENUMERATE, monitor=monitor) == 12
    assert NAME not in monitor.methods
