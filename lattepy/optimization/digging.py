"""The optimum as the leading monomial of the generating function."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from itertools import islice
from math import inf
from operator import add

from lattepy.counting.barvinok.generating import term_batches, term_plan
from lattepy.errors import GivesWay
from lattepy.geometry.vectors import Vector, identity, negated
from lattepy.optimization.contender import Contender, Task
from lattepy.results import Term

MOST_TERMS = 50_000  # digging keeps them all in memory
MOST_MONOMIALS = 20_000  # that may cancel, beyond a few for each term
TERM_ENTRY = 100  # the work to hold an exponent of a term
MOST_RACING = 3e8  # work; where digging takes more, other contenders do better


class TooDeep(Exception):
    """Digging has used up its budget."""


def least_monomial(function: Iterable[Term]) -> Vector | None:
    """Lasserre's digging: expand every term upwards until a monomial does not cancel.

    Exponents are ordered lexicographically. The function must be a polynomial.
    """
    heap = []
    for sign, points, rays in function:
        zero = (0,) * len(rays[0])
        down = [negated(ray) for ray in rays if tuple(ray) < zero]
        up = (*down, *(tuple(ray) for ray in rays if tuple(ray) > zero))
        for point in points:
            heap.append((tuple(map(sum, zip(point, *down))), sign * (-1) ** len(down), up))
    heapify(heap)
    budget = MOST_MONOMIALS + 2 * len(heap)
    while heap:
        exponent, coefficient = heap[0][0], 0
        while heap and heap[0][0] == exponent:
            _, sign, up = heappop(heap)
            coefficient += sign
            for k, ray in enumerate(up):  # using rays in order reaches each monomial once
                heappush(heap, (tuple(map(add, exponent, ray)), sign, up[k:]))
            budget -= 1
        if coefficient:
            return exponent
        if budget < 0:
            raise TooDeep
    return None


class Digging(Contender):
    """It raises TooDeep if the terms, or the monomials that cancel, are too many."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        body = task.body
        self.plan = term_plan(body, task.runner.options)._replace(homogenized=False)
        forms = [negated(task.form), *identity(body.dimension)]
        self.batches = term_batches(body, self.plan, forms, task.runner)
        self.function: list[Term] = []
        self.work = 0

    def fewest_terms(self) -> int:
        """Barnette's lower bound on the vertices of a simple polytope."""
        body = self.task.body
        if not body.given_by_facets:
            return len(body.vertices())
        return (len(body.facets()) - body.dimension) * (body.dimension - 1) + 2

    def announce(self) -> None:
        self.task.runner.announce("digging")
        self.task.runner.announce(str(self.plan))

    def best_within(self, work: float) -> Vector | None:
        monitor, each = self.task.runner.monitor, TERM_ENTRY * (self.task.body.dimension + 2) ** 2
        start = monitor.statistics.work - self.work
        if work == inf:
            self.announce()
        elif work > MOST_RACING:
            raise TooDeep
        elif each * self.fewest_terms() > work:
            raise GivesWay
        for batch in self.batches:
            self.function += islice(batch, MOST_TERMS + 1)
            self.work = monitor.statistics.work - start
            if len(self.function) > MOST_TERMS:
                raise TooDeep
            if self.work + each * len(self.function) > work:
                raise GivesWay
        exponent = least_monomial(self.function)
        self.announce()
        return self.task.placed(exponent and exponent[1:])
