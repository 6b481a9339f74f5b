"""Choosing a method by measurement: an estimate of each one's work, or a bounded try."""

from math import inf

from lattepy.counting import costs
from lattepy.counting.barvinok.method import Cones
from lattepy.counting.methods import METHODS
from lattepy.counting.problem import Method, Problem
from lattepy.execution.estimate import LONG_JOB


class Overtaken(Exception):
    def __init__(self, winner: Method, estimate: float) -> None:
        self.winner, self.estimate = winner, estimate


def _cheapest(
    methods: list[Method], least: float, rough: bool = False
) -> tuple[Method | None, float]:
    best = None
    for method in methods:
        if least < costs.GOOD_ENOUGH:
            break
        if method.applies(least) and (cost := method.cost(least, rough)) < least:
            best, least = method, cost
    return best, least


def _run(method: Method, estimate: float, challengers: list[Method], prior: float = 0) -> list[int]:
    """Estimates can be far too low, so the challengers are asked again as the work doubles.

    The `prior` is the rival that they would have had without this method's estimate. A method that
    has been overtaken comes back only once another has done far more work than it had.
    """
    barred: dict[Method, float] = {}  # until another has done this much work

    def watch(done: int) -> None:
        nonlocal estimate
        if done <= estimate:
            return
        estimate = 2 * done
        others = [m for m in challengers if m is not method and barred.get(m, 0) < done]
        winner, cost = _cheapest([m for m in others if m.is_structured], max(estimate, prior))
        if not winner and estimate > costs.TRY_SHARE * prior:
            sampled = [m for m in others if not m.is_structured]
            winner, cost = _cheapest(sampled, costs.DOUBT * estimate)
        if winner:
            barred[method] = costs.DOUBT * done
            raise Overtaken(winner, cost)

    while True:
        try:
            return method.counts(watch)
        except Overtaken as overtaken:
            method, estimate = overtaken.winner, overtaken.estimate


def _begun(problem: Problem, cones: Cones, methods: list[Method]) -> Method | None:
    from lattepy.counting.barvinok.first_release import begun_earlier

    for method in methods:
        if (method is cones or method.applies(inf)) and method.has_begun():
            return method
    return begun_earlier(problem)


def counts_by_the_best(problem: Problem, cones: Cones) -> list[int]:
    """By the method that a checkpoint has begun, or else the cheapest.

    In a high dimension even estimates are dear, so the structured methods are first held against
    the work of making them. Careful estimates are made only if no rough one is short.
    """
    methods = [cones if kind is type(cones) else kind(problem) for kind in METHODS]
    methods.sort(key=lambda m: (m.is_structured, m.needs_facets != problem.by_facets))
    structured = [method for method in methods if method.is_structured]
    if problem.runner.resuming and (begun := _begun(problem, cones, [*structured, *methods])):
        return begun.counts()
    best, least = _cheapest(structured, prior := costs.estimates(problem.body.dimension))
    if best:
        return _run(best, least, methods, prior)
    if problem.by_facets and cones.passes_trial():
        return cones.counts()
    best, least = _cheapest(methods, inf, rough=True)
    if least > LONG_JOB:
        best, least = _cheapest(methods, inf)
    best = best or cones
    return _run(best, least, methods if best.is_structured else [*structured, best])
