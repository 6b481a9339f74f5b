"""Sweeps that come close to each bound that keeps the kernel's numbers from overflowing."""

import random
from itertools import product
from math import prod

import pytest

from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep.measure import COUNT, GREATEST, MOMENTS, SUM, Measure
from lattepy.counting.sweep.tree import BRANCH, JOIN
from tests.test_sweep_trees import holds
from tests.test_sweep_words import swept

SHORT = {0: (0, 7), 1: (0, 7), 2: (0, 1)}
ABOUT_A_WORD = range(50, 67)  # bits


def points_of(rows, box):
    grid = product(*(range(low, high + 1) for low, high in box.values()))
    return [x for x in grid if all(holds(row, x) for row in rows)]


def counted(rows, box):
    return swept(System(rows, box, box), COUNT, list(box)) or 0


def test_a_side_that_is_far_from_the_box():
    """Modulo 2^64 it would cut the box, or lie beyond the other side."""
    for bits, rest in product([*ABOUT_A_WORD, 128], [-5, 5]):
        for interval in (4, 2**bits + rest), (rest - 2**bits, 12):
            rows = [Row(((0, 1), (1, 2), (2, 3)), interval)]
            assert counted(rows, SHORT) == len(points_of(rows, SHORT)), interval


@pytest.mark.parametrize("interval", [(0, 5), (5, None), (None, 5)], ids=str)
def test_a_long_rate_or_divisor_beside_short_sides(interval):
    """A rate that fits may still overflow, or reach an absent side, once a value multiplies it."""
    box = SHORT | {0: (0, 130)}
    for bits, sign, rest in product(ABOUT_A_WORD, [1, -1], [0, 1]):
        long = sign * (2**bits + rest)
        for entries in (long, 1, 1), (1, long, long):
            rows = [Row(tuple(enumerate(entries)), interval)]
            assert counted(rows, box) == len(points_of(rows, box)), entries


def test_a_range_that_no_word_holds():
    for bits in ABOUT_A_WORD:
        assert counted([], {0: (0, 2**bits + 2), 1: (1, 3)}) == 3 * (2**bits + 3), bits


def test_a_form_whose_loose_box_lets_it_reach_beyond_a_word():
    """The second row keeps the last variable small, so only the first row's reach is long."""
    for bits in ABOUT_A_WORD:
        rows = [
            Row(((0, 1), (1, 1), (2, 2 ** (bits - 30))), (10, None)),
            Row(((1, 1), (2, 1)), (None, 7)),
        ]
        expected = len(points_of(rows, SHORT | {2: (0, 7)}))
        assert counted(rows, SHORT | {2: (0, 2**30)}) == expected, bits


FREE = [5, 6]  # variables in no row, which only multiply the weights
ROWS = [Row(((0, 1), (1, 1), (4, 1)), (None, 9)), Row(((2, 1), (3, 1), (4, -1)), (None, 2))]
BOX = dict.fromkeys(range(5), (0, 7))
POINTS = points_of(ROWS, BOX)
ORDERS = {
    "path": [*FREE, 0, 1, 2, 3, 4],
    "last": [0, 1, 2, 3, 4, *FREE],
    "trunk": [*FREE, 0, 1, BRANCH, 2, 3, JOIN, 4],
    "branch": [0, 1, BRANCH, *FREE, 2, 3, JOIN, 4],
    "many partners": [*FREE, BRANCH, 0, 1, 2, 3, JOIN, 4],
}


@pytest.fixture(params=[False, True], ids=["pairs", "totals"])
def joins(request, monkeypatch):
    """A branch that fixes a copy of the last variable is joined by running totals."""
    monkeypatch.setattr("lattepy.counting.sweep.tree.Builder.copies_pay", lambda *_: request.param)


@pytest.mark.usefixtures("joins")
@pytest.mark.parametrize("order", ORDERS)
def test_counts_and_moments_pass_the_end_of_a_limb_at_every_level(order):
    sums = [*map(sum, zip(*POINTS))]
    for bits in range(16, 66):
        sizes = [2 ** (bits // 2) - 1, 2 ** (bits - bits // 2) - 1]
        box = BOX | {v: (0, size - 1) for v, size in zip(FREE, sizes)}
        system, count = System(ROWS, box, box), len(POINTS) * prod(sizes)
        assert swept(system, COUNT, ORDERS[order]) == count, bits
        moments = [*(x * prod(sizes) for x in sums), *(count * (n - 1) // 2 for n in sizes)]
        assert swept(system, Measure(MOMENTS), ORDERS[order]) == [count, *moments], bits


@pytest.mark.usefixtures("joins")
@pytest.mark.parametrize("order", ["path", "trunk"])
def test_weighted_sums_pass_the_end_of_a_limb_at_every_level(order):
    order, system = [v for v in ORDERS[order] if v not in FREE], System(ROWS, BOX, BOX)
    sums = [*map(sum, zip(*POINTS))]
    for bits, v, sign in product(range(44, 66), BOX, [1, -1]):
        factor = sign * (2**bits - 2)
        assert swept(system, Measure(SUM, {v: (0, factor)}), order) == factor * sums[v], (bits, v)


@pytest.mark.usefixtures("joins")
@pytest.mark.parametrize("order", ["path", "trunk"])
def test_gains_pass_the_end_of_a_limb_at_every_level(order):
    order, system = [v for v in ORDERS[order] if v not in FREE], System(ROWS, BOX, BOX)
    for seed in range(4):
        gains = random.Random(seed).choices([0, 1, 3, -2], k=len(BOX))
        best = max(sum(g * x for g, x in zip(gains, point)) for point in POINTS)
        for factor in (2**bits - 1 for bits in range(56, 66)):
            measure = Measure(GREATEST, {v: (0, g * factor) for v, g in enumerate(gains)})
            assert swept(system, measure, order) == best * factor, (seed, factor)
