"""The optimum as the leading monomial of the generating function."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from itertools import islice
from math import inf
from operator import add

from lattepy.counting.barvinok.generating import term_batches, term_plan
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.vectors import identity, negated
from lattepy.optimization.task import Task
from lattepy.results import Term

MOST_TERMS = 50_000  # digging keeps them all in memory
MOST_MONOMIALS = 20_000  # that may cancel, beyond a few for each term
TERM_ENTRY = 100  # the work to hold an exponent of a term
MONOMIAL = 1000  # and to take one from the heap, for each ray that it steps along


def least_monomial(function: Iterable[Term]) -> Steps:
    """Lasserre's digging: expand every term upwards until a monomial does not cancel.

    Exponents are ordered lexicographically. The function must be a polynomial. It gives up if too
    many monomials cancel.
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
            yield MONOMIAL * (1 + len(up))
        if coefficient:
            return exponent
        if budget < 0:
            yield inf
    return None


class Digging(Candidate):
    """Lasserre's digging. It gives up if the terms, or the monomials that cancel, are too many."""

    name = "digging"

    def __init__(self, task: Task) -> None:
        self.task = task

    def steps(self) -> Steps:
        body, runner = self.task.body, Runner(self.task.runner.options)
        each = TERM_ENTRY * (body.dimension + 2) ** 2
        if body.given_by_facets:  # Barnette's lower bound on the vertices of a simple polytope
            vertices = (len(body.facets()) - body.dimension) * (body.dimension - 1) + 2
        else:
            vertices = len(body.vertices())
        yield from self.afford(each * vertices * (1 if body.given_by_facets else vertices))
        plan = term_plan(body, runner.options)._replace(homogenized=False)
        self.methods = "digging", str(plan)
        function: list[Term] = []
        forms = [negated(self.task.form), *identity(body.dimension)]
        for batch in term_batches(body, plan, forms, runner):
            before = self.statistics.work + each * len(function)
            function += islice(batch, MOST_TERMS + 1)
            self.statistics, self.needs = runner.monitor.statistics, each * len(function) // 2
            work = self.statistics.work + each * len(function) - before
            yield inf if len(function) > MOST_TERMS else work
        exponent = yield from least_monomial(function)
        return self.task.placed(exponent and exponent[1:])
