"""Counts of lattice points, by the method that the options name or else the fastest."""

from collections.abc import Iterator
from math import prod

from lattepy.errors import InputError, UnboundedError, VerificationError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.products import factors
from lattepy.geometry.reduction import Reduced, Shape
from lattepy.geometry.vectors import primitive
from lattepy.valuations.barvinok import SPARE_BITS, CountingJob, Question, count_bound, counting_job
from lattepy.valuations.choice import Contest, automatic_rule
from lattepy.valuations.enumeration import enumeration_job, segments
from lattepy.valuations.plans import Plan, named_plan

ATTEMPTS = 8  # each fails with a chance of about 2^-48 for each ray and prime


def count(reduced: Reduced | None, runner: Runner, interior: bool = False) -> int:
    if reduced is None:
        return 0
    require_bounded(reduced.body)
    return (
        dilation_counts(reduced.body, Question(1, interior), runner)[0]
        if reduced.period == 1
        else 0
    )


def require_bounded(shape: Shape) -> None:
    if not shape.bounded:
        raise UnboundedError


def dilation_counts(shape: Shape, question: Question, runner: Runner) -> list[int]:
    """The answers for a bounded shape."""
    if shape.dimension == 0 or question.dilations == 0:
        return [1] * question.dilations
    parts = factors(shape) if isinstance(shape, Body) and not runner.options.algorithm else [shape]
    if len(parts) == 1:
        return _with_retries(shape, question, runner)
    runner.announce(f"a product of {len(parts)} polytopes in separate variables")
    counts = [_with_retries(part, question, runner) for part in parts]
    return [prod(column) for column in zip(*counts)]


def _with_retries(shape: Shape, question: Question, runner: Runner) -> list[int]:
    for attempt in range(ATTEMPTS):
        try:
            return _attempt(shape, question, runner, attempt)
        except ZeroDivisionError:
            continue
    raise VerificationError("no generic linear form was found")


def _attempt(shape: Shape, question: Question, runner: Runner, attempt: int) -> list[int]:
    options = runner.options
    if options.algorithm == "enumerate":
        assert isinstance(shape, Body)
        return [_enumerated(shape, t, question, runner) for t in range(1, question.dilations + 1)]
    bound = count_bound(shape, question.dilations)

    def job_for(plan: Plan) -> CountingJob:
        return counting_job(shape, plan, question, bound, options, attempt)

    rule = automatic_rule(question, bound)
    if not isinstance(shape, Body):
        plan = named_plan(options) if options.algorithm else Plan(True, False, rule)
        plan = plan._replace(homogenized=plan.homogenized or shape.homogenized)
        return _from_listed_cones(shape, plan, question, bound, runner, attempt)
    if options.algorithm:
        job = job_for(named_plan(options))
        return job.counts(runner.run(job))
    return Contest(shape, question, rule, job_for, not options.substitution).run(runner)


def _from_listed_cones(
    shape: Shape, plan: Plan, question: Question, bound: int, runner: Runner, attempt: int
) -> list[int]:
    """Nothing vouches for a list of cones, so the check on the result gets more spare bits."""
    job = counting_job(shape, plan, question, bound << 2 * SPARE_BITS, runner.options, attempt)
    try:
        return job._replace(bound=bound).counts(runner.run(job))
    except VerificationError:
        raise InputError("the cones do not add up to a polytope") from None


def _enumerated(body: Body, dilation: int, question: Question, runner: Runner) -> int:
    dilate = Body(body.dimension, [primitive([dilation * b, *a]) for b, *a in body.facets()])
    job = enumeration_job(dilate, question.interior)
    return job.counts(runner.run(job))[0]


def points(reduced: Reduced | None, interior: bool = False) -> Iterator[tuple[int, ...]]:
    """The lattice points, in the input's coordinates. Unboundedness is reported at once."""
    if reduced is None:
        return iter(())
    require_bounded(reduced.body)
    return _points(reduced, interior) if reduced.period == 1 else iter(())


def _points(reduced: Reduced, interior: bool) -> Iterator[tuple[int, ...]]:
    body, frame = reduced
    assert isinstance(body, Body)
    if body.dimension == 0:
        yield tuple(frame[0][1:])
        return
    for start, step, length in segments(enumeration_job(body, interior), frame):
        for k in range(length):
            yield tuple([x + k * dx for x, dx in zip(start, step)])
