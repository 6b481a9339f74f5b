"""Sparse systems: tables, and random ones that are rich in twins and near-twins."""

import random
from functools import cache
from itertools import product

from tests.oracles import slack


def box_rows(box):
    units = [[int(k == i) for k in range(len(box))] for i in range(len(box))]
    return [
        row for e, (low, high) in zip(units, box) for row in ([-low, *e], [high, *(-x for x in e)])
    ]


def table(row_sums, column_sums):
    """The signs, and the equations."""
    cells = [(i, j) for i in range(len(row_sums)) for j in range(len(column_sums))]
    equations = [
        [total, *(-(cell[axis] == k) for cell in cells)]
        for axis, sums in enumerate((row_sums, column_sums))
        for k, total in enumerate(sums)
    ]
    return box_rows([(0, 0)] * len(cells))[::2], equations


def shuffled(rows, equations, seed):
    rng, n = random.Random(seed), len(rows[0])
    order = [0, *rng.sample(range(1, n), n - 1)]
    return [
        [[row[k] for k in order] for row in rng.sample(part, len(part))]
        for part in (rows, equations)
    ]


def _supports(rng, most, size):
    """Forms on a grid, on the edges of a complete graph, or anywhere."""
    kind, coefficients = rng.randrange(3), [1, 1, -1, size, -size]
    if kind == 0:
        height, width = rng.choice(
            [s for s in ((2, 2), (2, 3), (3, 2), (4, 2), (2, 4)) if s[0] * s[1] <= most]
        )
        pattern, n = rng.choices(coefficients, k=width), height * width
        forms = [[pattern[k % width] * (k // width == i) for k in range(n)] for i in range(height)]
        return forms + [[int(k % width == j) for k in range(n)] for j in range(width)]
    if kind == 1:
        nodes = range(4 if most >= 6 else 3)
        edges = [(i, j) for i in nodes for j in nodes if i < j]
        return [[int(node in edge) for edge in edges] for node in nodes]
    n = rng.randint(2, min(most, 6))
    return [rng.choices([0] * 5 + coefficients, k=n) for _ in range(rng.randint(1, 5))]


def sparse_system(seed, most=8, size=3):
    """Rows, equations, and a box that holds the solutions."""
    rng = random.Random(seed)
    forms = _supports(rng, most, size)
    n, low = len(forms[0]), rng.choice([0, 0, -1])
    box = [(low, low + (2 if n > 6 else rng.randint(2, 3)))] * n
    if rng.random() < 0.3:  # near-twins
        box[rng.randrange(n)] = (0, rng.randint(0, 2))
    if rng.random() < 0.2:
        rng.choice(forms)[rng.randrange(n)] += 1
    point, rows, equations = [rng.randint(*side) for side in box], [], []
    kind = rng.randrange(4)
    for form in [*forms, *[[0] * n] * (seed % 3 == 0)]:
        value, mine = (
            sum(a * x for a, x in zip(form, point)),
            kind if kind < 3 else rng.randrange(3),
        )
        if mine == 0:
            equations.append([-value + (rng.random() < 0.03), *form])
        else:
            rows.append([value + rng.randint(0, 2), *(-a for a in form)])
        if mine == 2:
            rows.append([2 * (rng.randint(0, 2) - value) + seed % 2, *(2 * a for a in form)])
    return rows + box_rows(box), equations, box


def queens(n):
    """The signs and the diagonals, and the equations."""
    signs, equations = table([1] * n, [1] * n)
    diagonals = [
        [1, *(-(k // n + slope * (k % n) == line) for k in range(n * n))]
        for slope in (1, -1)
        for line in range(-n, 2 * n)
    ]
    return signs + diagonals, equations


@cache
def solutions(seed):
    """Of `sparse_system`, by brute force."""
    rows, equations, box = sparse_system(seed)
    return [
        point
        for point in product(*(range(low, high + 1) for low, high in box))
        if all(slack(row, point) >= 0 for row in rows)
        and not any(slack(e, point) for e in equations)
    ]
