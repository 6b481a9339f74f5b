"""Counts of lattice points, by the method that the options name or else the fastest."""

from math import prod

from lattepy.cones.plans import Plan, automatic_rule, has_few_facets, named_plan
from lattepy.counting.barvinok import SPARE_BITS, CountingJob, Question, count_bound, counting_job
from lattepy.errors import InputError, NotGeneric, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.products import factors
from lattepy.geometry.reduction import Reduced, Shape, require_bounded
from lattepy.geometry.vectors import primitive

TRIAL = 2_000_000  # work; a count that ends within it needs no choice
ATTEMPTS = 8  # each fails with a chance of about 2^-48 for each ray and prime


def count(reduced: Reduced | None, runner: Runner, interior: bool = False) -> int:
    if reduced is None:
        return 0
    require_bounded(reduced.body)
    if reduced.period > 1:
        return 0
    return dilation_counts(reduced.body, Question(1, interior), runner)[0]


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
        except NotGeneric:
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

    rule = automatic_rule(bound, question.dilations > 1 and not question.integral)
    if not isinstance(shape, Body):
        plan = named_plan(options) if options.algorithm else Plan(True, False, rule)
        plan = plan._replace(homogenized=plan.homogenized or shape.homogenized)
        return _from_listed_cones(shape, plan, question, bound, runner, attempt)
    if options.algorithm:
        job = job_for(named_plan(options))
        return job.counts(runner.run(job))
    first = job_for(Plan(has_few_facets(shape), False, rule))
    trial = first.worker().advance(Agenda.of(first.units()), TRIAL)
    if trial.agenda:
        from lattepy.counting.choice import Contest

        best = Contest(shape, first, job_for, not options.substitution).winner(runner)
        if best is not first:
            return best.counts(runner.run(best))
    return first.counts(runner.run(first, trial))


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
    from lattepy.counting.enumeration import enumeration_job

    dilate = Body(body.dimension, [primitive([dilation * b, *a]) for b, *a in body.facets()])
    job = enumeration_job(dilate, question.interior)
    return job.counts(runner.run(job))[0]
