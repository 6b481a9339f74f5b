"""The optimum as the leading monomial of the generating function."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from itertools import islice
from operator import add

from lattepy.counting.generating import term_plan, terms
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Vector, identity, negated
from lattepy.results import Term

MOST_TERMS = 50_000  # digging keeps them all in memory
MOST_MONOMIALS = 20_000  # that may cancel, beyond a few for each term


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


def dig(body: Body, cost: Vector, runner: Runner) -> Vector | None:
    """A lattice point of the greatest cost."""
    runner.announce("digging")
    forms = [negated(cost), *identity(body.dimension)]
    plan = term_plan(body, runner.options)._replace(homogenized=False)
    function = list(islice(terms(body, plan, forms, runner), MOST_TERMS + 1))
    if len(function) > MOST_TERMS:
        raise TooDeep
    exponent = least_monomial(function)
    return exponent and exponent[1:]
