"""A quick proof that a matrix is totally unimodular, as those of tables, flows and orders are."""

from collections.abc import Iterable, Sequence

from lattepy.counting.sparse.system import Terms, primitive_terms


def _transposed(lines: Sequence[Terms]) -> list[Terms]:
    crossing: dict[int, list[tuple[int, int]]] = {}
    for number, line in enumerate(lines):
        for place, a in line:
            crossing.setdefault(place, []).append((number, a))
    return [tuple(line) for line in crossing.values()]


def _essential(lines: Iterable[Terms]) -> list[Terms]:
    """Unit vectors, and repetitions up to sign, change no minor's size."""
    return list(dict.fromkeys(primitive_terms(line)[0] for line in lines if line[1:]))


def _is_digraph(lines: Sequence[Terms]) -> bool:
    """Whether signs for the places make each line a 1 and a -1 (Heller and Tompkins)."""
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for line in lines:
        if len(line) > 2:
            return False
        (i, a), (j, b) = line
        neighbours.setdefault(i, []).append((j, -a * b))
        neighbours.setdefault(j, []).append((i, -a * b))
    signs: dict[int, int] = {}
    for root in neighbours:
        stack = [] if root in signs else [(root, 1)]
        while stack:
            place, sign = stack.pop()
            if place not in signs:
                signs[place] = sign
                stack += [(other, sign * factor) for other, factor in neighbours[place]]
            elif signs[place] != sign:
                return False
    return True


def is_totally_unimodular(rows: Sequence[Terms]) -> bool:
    """True only if it is. False means that this test cannot tell.

    >>> odd_cycle = [((0, 1), (1, 1)), ((1, 1), (2, 1)), ((0, 1), (2, 1))]
    >>> is_totally_unimodular(odd_cycle[:2]), is_totally_unimodular(odd_cycle)
    (True, False)
    """
    if any(a * a != 1 for row in rows for _, a in row):
        return False
    lines, size = _essential(rows), -1
    while size != (size := sum(map(len, lines))):
        for _ in range(2):
            if _is_digraph(lines):
                return True
            lines = _essential(_transposed(lines))
    return False
