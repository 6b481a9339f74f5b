"""Choosing a method by measurement: an estimate of each one's work."""

from math import inf

from lattepy.counting import costs
from lattepy.counting.methods import METHODS
from lattepy.counting.problem import Method, Problem


def choose(problem: Problem, tried: Method) -> Method:
    """The method that a checkpoint has begun, or else the cheapest. One has been tried already."""
    methods = [tried if kind is type(tried) else kind(problem) for kind in METHODS]
    methods.sort(key=lambda method: method.needs_facets != problem.by_facets)
    for method in methods if problem.runner.resuming else ():
        if (method is tried or method.applies(inf)) and method.has_begun():
            return method
    best, least = tried, inf
    for method in methods:
        if least < costs.GOOD_ENOUGH:
            break
        if method.applies(least) and (cost := method.cost(least)) < least:
            best, least = method, cost
    return best
