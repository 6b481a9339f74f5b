"""Orders with branches, from a tree decomposition that greedy elimination finds.

The graph has a vertex for each variable, and a short row makes its variables neighbours. A long
row is a vertex itself, numbered ~row, since a state holds its partial sum and not its variables.
"""

from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from math import inf, log2

from lattepy.counting.sparse.system import System, reach
from lattepy.counting.sweep.tree import BRANCH, JOIN, Order

LONG_ROW = 6  # variables
MOST_NEIGHBOURS = 48  # once all vertices have more, they are put on one path
LONG_RANGE_BITS, MOST_LATE_LEAVES = 6, 2


class Graph:
    """Each vertex has the logarithm of its number of values."""

    def __init__(self, system: System) -> None:
        self.bits = {v: log2(high - low + 1) for v, (low, high) in system.box.items()}
        self.neighbours: dict[int, set[int]] = {v: set() for v in system.box}
        for number, (terms, _) in enumerate(system.rows):
            variables = {v for v, _ in terms}
            if is_long := len(terms) > LONG_ROW:
                least, most = reach(terms, system.box)
                self.bits[~number], self.neighbours[~number] = log2(most - least + 1), variables
            for v in variables:
                self.neighbours[v] |= {~number} if is_long else variables - {v}

    def eliminate(self, vertex: int) -> set[int]:
        """Remove it, and make its neighbours a clique. Return them."""
        clique = self.neighbours.pop(vertex)
        for other in clique:
            self.neighbours[other] |= clique
            self.neighbours[other] -= {other, vertex}
        return clique


Score = Callable[[Graph, int], tuple[float, float]]


def least_fill(graph: Graph, vertex: int) -> tuple[float, float]:
    """The edges that its elimination adds, and then the size of its table."""
    around = graph.neighbours[vertex]
    missing = sum([len(around - graph.neighbours[other]) - 1 for other in around])
    return missing, smallest_table(graph, vertex)[0]


def smallest_table(graph: Graph, vertex: int) -> tuple[float, float]:
    around = graph.neighbours[vertex]
    return round(sum([graph.bits[other] for other in around]), 6), -graph.bits[vertex]


def _elimination(graph: Graph, score: Score) -> Iterator[tuple[int, set[int]]]:
    """The vertices in turn, each with later ones of which the first is its parent."""

    def rank(vertex: int) -> tuple[float, float]:
        degree = len(graph.neighbours[vertex])
        return (inf, degree) if degree > MOST_NEIGHBOURS else score(graph, vertex)

    ranks = {vertex: rank(vertex) for vertex in graph.neighbours}
    heapify(heap := [(each, vertex) for vertex, each in ranks.items()])
    while heap and heap[0][0][0] < inf:
        old, vertex = heappop(heap)
        if ranks.get(vertex) == old:
            del ranks[vertex]
            yield vertex, (clique := graph.eliminate(vertex))
            for other in clique:
                ranks[other] = rank(other)
                heappush(heap, (ranks[other], other))
    core = sorted(ranks, key=ranks.__getitem__)
    for k, vertex in enumerate(core):
        yield vertex, set(core[k + 1 : k + 2])


def by_elimination(system: System, score: Score) -> Order:
    """For a connected system. The largest subtree of a vertex is its trunk.

    A leaf of a long range is better fixed just after its one neighbour, when it is only a factor.
    """
    graph = Graph(system)
    leaves = {v for v in system.box if len(graph.neighbours[v]) == 1}
    eliminated = dict(_elimination(graph, score))
    place = {vertex: k for k, vertex in enumerate(eliminated)}
    subtrees: dict[int, list[list[int]]] = {vertex: [] for vertex in eliminated}
    late: dict[int, list[int]] = {vertex: [] for vertex in eliminated}
    for vertex, later in eliminated.items():
        order, *branches = sorted(subtrees.pop(vertex), key=len, reverse=True) or [[]]
        for branch in filter(None, branches):
            order += BRANCH, *branch, JOIN
        order += [vertex] * (vertex >= 0) + late[vertex]
        if later:
            parent = min(later, key=place.__getitem__)
            is_late = order == [vertex] and vertex in leaves and parent >= 0
            if (
                is_late
                and graph.bits[vertex] > LONG_RANGE_BITS
                and len(late[parent]) < MOST_LATE_LEAVES
            ):
                late[parent].append(vertex)
            else:
                subtrees[parent].append(order)
    return order
