"""A quick proof that vertices are integral, as for tables and flows, or half-integral."""

from collections.abc import Iterable, Sequence

from lattepy.counting.sparse.system import Terms, primitive_terms


def _transposed(lines: Sequence[Terms]) -> list[Terms]:
    crossing: dict[int, list[tuple[int, int]]] = {}
    for number, line in enumerate(lines):
        for place, a in line:
            crossing.setdefault(place, []).append((number, a))
    return [tuple(line) for line in crossing.values()]


def _essential(lines: Iterable[Terms]) -> list[Terms]:
    """Unit vectors, and repetitions up to sign, change no inverse's denominator."""
    return list(dict.fromkeys(primitive_terms(line)[0] for line in lines if line[1:]))


def _is_digraph(lines: Sequence[Terms]) -> bool:
    """Whether signs for the places make each line a 1 and a -1 (Heller and Tompkins)."""
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for (i, a), (j, b) in lines:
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


def regularity(rows: Sequence[Terms]) -> int:
    """A k such that k times the inverse of any square submatrix is integral, or 0 if none shows.

    It is 1 for a totally unimodular matrix, and 2 for that of a bidirected graph, in which an odd
    cycle has the determinant 2 (Appa and Kotnyek).

    >>> odd_cycle = [((0, 1), (1, 1)), ((1, 1), (2, 1)), ((0, 1), (2, 1))]
    >>> regularity(odd_cycle[:2]), regularity(odd_cycle)
    (1, 2)
    """
    if any(a * a != 1 for row in rows for _, a in row):
        return 0
    lines, size, found = _essential(rows), -1, 0
    while size != (size := sum(map(len, lines))):
        for _ in range(2):
            if all(len(line) == 2 for line in lines):
                if _is_digraph(lines):
                    return 1
                found = 2
            lines = _essential(_transposed(lines))
    return found
