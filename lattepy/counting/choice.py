"""Choosing a method by measurement: an estimate of each one's work, or a bounded try."""

from math import inf

from lattepy.counting import costs
from lattepy.counting.by_cones import Cones
from lattepy.counting.methods import METHODS
from lattepy.counting.problem import Method, Problem


def _cheapest(methods: list[Method], least: float) -> Method | None:
    best = None
    for method in methods:
        if least < costs.GOOD_ENOUGH:
            break
        if method.applies(least) and (cost := method.cost(least)) < least:
            best, least = method, cost
    return best


def choose(problem: Problem, cones: Cones) -> Method:
    """The method that a checkpoint has begun, or else the cheapest.

    In a high dimension even estimates are dear, so the structured methods are first held against
    the work of making them.
    """
    methods = [cones if kind is type(cones) else kind(problem) for kind in METHODS]
    methods.sort(
        key=lambda method: (method.is_structured, method.needs_facets != problem.by_facets)
    )
    structured = [method for method in methods if method.is_structured]
    if problem.runner.resuming:
        for method in (*structured, *methods):
            if (method is cones or method.applies(inf)) and method.has_begun():
                return method
    if best := _cheapest(structured, costs.estimates(problem.body.dimension)):
        return best
    if problem.by_facets and cones.finishes_within(costs.TRIAL):
        return cones
    return _cheapest(methods, inf) or cones
