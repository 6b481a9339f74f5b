"""Cliques among variables of two values: one row in the place of many rows on pairs.

A literal is a variable at one of its values: 2 v + 1 for v at its top, and 2 v for its bottom. Two
literals conflict if no point has both, and of a clique of such conflicts a point has at most one.
Sets of literals are the bits of an integer.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from lattepy.counting.sparse.system import Range, Row, System, merged, reach
from lattepy.masks import bits_of


def _stated_cliques(row: Row, box: Mapping[int, Range]) -> Iterator[int]:
    """For each side of the row that says just "at most one of these literals", those."""
    terms, (low, high) = row
    if all(box[v][1] - box[v][0] == 1 for v, _ in terms):
        (least, most), sizes = reach(terms, box), sorted([abs(a) for _, a in terms])
        for limit, best, upper in ((low, most, False), (high, least, True)):
            if limit is None:
                continue
            if sizes[-1] <= (limit - best if upper else best - limit) < sizes[0] + sizes[1]:
                yield sum([1 << 2 * v + ((a > 0) == upper) for v, a in terms])


def _clique_row(clique: int, box: Mapping[int, Range]) -> Row:
    terms = tuple([(literal // 2, 1 if literal % 2 else -1) for literal in bits_of(clique)])
    return Row(terms, (None, reach(terms, box)[0] + 1))


def _grown(clique: int, conflicts: Mapping[int, int], uncovered: Mapping[int, int]) -> int:
    """Add literals that cover further conflicts, each time the one that leaves the most choice."""
    common, useful = -1, 0
    for literal in bits_of(clique):
        common, useful = common & conflicts[literal], useful | uncovered[literal]
    while common & useful:
        literals = reversed(bits_of(common & useful))  # a tie goes to the last
        best = max(literals, key=lambda k: (conflicts[k] & common).bit_count())
        clique |= 1 << best
        common &= conflicts[best]
        useful |= uncovered[best]
    return clique


def with_cliques(system: System) -> System:
    """The same points, with the rows that state conflicts covered greedily by larger cliques."""
    box, rows, replaced = system.box, [], []
    conflicts: dict[int, int] = defaultdict(int)
    uncovered: dict[int, int] = defaultdict(int)
    for row in system.rows:
        cliques = list(_stated_cliques(row, box))
        replaceable = bool(cliques) and None in row.interval
        for clique in cliques:
            for literal in reversed(bits_of(clique)):
                conflicts[literal] |= (others := clique ^ 1 << literal)
                uncovered[literal] |= others * replaceable
        if replaceable:
            replaced += cliques
        else:
            rows.append(row)
    for clique in sorted(replaced, key=lambda clique: -clique.bit_count()):
        if any(uncovered[literal] & clique for literal in bits_of(clique)):
            rows.append(_clique_row(grown := _grown(clique, conflicts, uncovered), box))
            for literal in bits_of(grown):
                uncovered[literal] &= ~grown
    if len(rows) == len(system.rows):
        return system
    given = {**system.given, **{literal // 2: box[literal // 2] for literal in conflicts}}
    return System(merged(rows, given), given, box)
