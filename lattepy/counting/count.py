"""Counts of lattice points, by the method that the options name or else the fastest."""

from math import prod

from lattepy.cones.plans import Plan, automatic_rule, named_plan
from lattepy.counting import costs
from lattepy.counting.barvinok.job import SPARE_BITS, counting_job
from lattepy.counting.barvinok.method import native_cones
from lattepy.counting.origin import Origin, origin_of
from lattepy.counting.problem import Problem, Question, count_bound
from lattepy.errors import InputError, NotGeneric, VerificationError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.products import factors
from lattepy.geometry.reduction import Reduced, Shape, require_bounded
from lattepy.geometry.vectors import primitive

ATTEMPTS = 8  # each fails with a chance of about 2^-48 for each ray and prime


def count(
    reduced: Reduced | None, runner: Runner, interior: bool = False, description: object = None
) -> int:
    """With the description that was reduced, methods can use its structure."""
    if reduced is None:
        return 0
    require_bounded(reduced.body)
    if reduced.period > 1:
        return 0
    origin = origin_of(description, reduced)
    return dilation_counts(reduced.body, Question(1, interior), runner, origin)[0]


def dilation_counts(
    shape: Shape, question: Question, runner: Runner, origin: Origin | None = None
) -> list[int]:
    """The answers for a bounded shape."""
    if shape.dimension == 0 or question.dilations == 0:
        return [1] * question.dilations
    parts = factors(shape) if isinstance(shape, Body) and not runner.options.algorithm else {}
    if len(parts) < 2:
        return _with_retries(shape, origin, question, runner)
    runner.announce(f"a product of {len(parts)} polytopes in separate variables")
    counts = [
        _with_retries(part, origin and origin._replace(coordinates=variables), question, runner)
        for variables, part in parts.items()
    ]
    return [prod(column) for column in zip(*counts)]


def _with_retries(
    shape: Shape, origin: Origin | None, question: Question, runner: Runner
) -> list[int]:
    for attempt in range(ATTEMPTS):
        try:
            if isinstance(shape, Body):
                return _solve(Problem(shape, question, runner, attempt, origin))
            return _from_listed_cones(shape, question, runner, attempt)
        except NotGeneric:
            continue
    raise VerificationError("no generic linear form was found")


def _solve(problem: Problem) -> list[int]:
    if problem.options.algorithm:
        return _as_named(problem)
    cones = native_cones(problem)
    small = problem.body.dimension < (costs.ROOMY if problem.by_facets else costs.ROOMY_HULL)
    if small and not problem.runner.resuming and cones.passes_trial():
        return cones.counts()
    from lattepy.counting.choice import counts_by_the_best

    return counts_by_the_best(problem, cones)


def _as_named(problem: Problem) -> list[int]:
    body, question, options = problem.body, problem.question, problem.options
    if options.algorithm == "enumerate":
        return [_enumerated(problem, t) for t in range(1, question.dilations + 1)]
    if options.algorithm == "sweep":
        from lattepy.counting.sweep.method import named_sweep

        return named_sweep(problem).counts()
    job = counting_job(body, named_plan(options), question, problem.bound, options, problem.attempt)
    return job.counts(problem.runner.run(job))


def _from_listed_cones(shape: Shape, question: Question, runner: Runner, attempt: int) -> list[int]:
    """Nothing vouches for a list of cones, so the check on the result gets more spare bits."""
    bound = count_bound(shape, question.dilations)
    rule = automatic_rule(bound, question.dilations > 1 and not question.integral)
    plan = named_plan(runner.options) if runner.options.algorithm else Plan(True, False, rule)
    plan = plan._replace(homogenized=plan.homogenized or shape.homogenized)
    job = counting_job(shape, plan, question, bound << 2 * SPARE_BITS, runner.options, attempt)
    try:
        return job._replace(bound=bound).counts(runner.run(job))
    except VerificationError:
        raise InputError("the cones do not add up to a polytope") from None


def _enumerated(problem: Problem, dilation: int) -> int:
    from lattepy.counting.enumeration.listing import best_enumeration

    body, origin = problem.body, problem.origin if dilation == 1 else None
    if dilation > 1:
        body = Body(body.dimension, [primitive([dilation * b, *a]) for b, *a in body.facets()])
    job = best_enumeration(body, problem.question.interior, problem.runner, origin)
    return job.counts(problem.runner.run(job))[0]
