"""Sums of a polynomial over the lattice points: by cones, or point by point where they are few."""

from fractions import Fraction
from math import comb, inf

from lattepy.cones.plans import Plan, automatic_rule, named_plan
from lattepy.counting import costs
from lattepy.counting.barvinok.job import counting_job
from lattepy.counting.barvinok.method import DualCones, PrimalCones
from lattepy.counting.count import ATTEMPTS, dilation_counts
from lattepy.counting.enumeration.branching import segments
from lattepy.counting.enumeration.facets import enumeration_job
from lattepy.counting.problem import Problem, Question, count_bound
from lattepy.ehrhart.functions import differenced
from lattepy.ehrhart.power_job import PowerJob
from lattepy.ehrhart.weights import Node, Polynomials, Weight
from lattepy.errors import NotGeneric, OptionError, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.estimate import estimate_work
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import identity
from lattepy.options import require_local

FACTOR_WORK = 60  # to evaluate one factor of a monomial at a point
POINT_WORK = 3000


def lattice_sum(
    reduced: Reduced | None, polynomials: Polynomials, runner: Runner, interior: bool = False
) -> Fraction:
    if runner.options.homogenize or runner.options.substitution == "polynomial":
        raise OptionError(
            "a sum of a polynomial needs vertex cones and the exponential substitution"
        )
    if reduced is None:
        return Fraction()
    body, frame = reduced
    assert isinstance(body, Body)
    require_bounded(body)
    weight = Weight(polynomials, frame)
    if reduced.period > 1:
        return Fraction()
    return dilation_sums(body, weight, Question(1, interior), runner)[0]


def dilation_sums(body: Body, weight: Weight, question: Question, runner: Runner) -> list[Fraction]:
    """Over the dilates by 1, 2, ... of a polytope."""
    if body.dimension == 0 or not weight.degrees:
        origin = [0] * body.dimension
        totals = [weight.numerator_at([s + 1, *origin]) for s in range(question.dilations)]
    elif weight.degrees == [0]:
        constant = weight.numerator_at([0] * weight.length)
        totals = [constant * count for count in dilation_counts(body, question, runner)]
    elif runner.options.algorithm == "enumerate":
        require_local(runner.options)
        totals = [_by_points(body, weight, question.interior, runner)]
    else:
        totals = _by_cheapest(body, weight, question, runner)
    return [Fraction(total, weight.denominator) for total in totals]


def _by_points(body: Body, weight: Weight, interior: bool, runner: Runner) -> int:
    """Along a segment the weight is a polynomial, which Newton's formula sums."""
    runner.announce("enumeration")
    total, job = 0, enumeration_job(body, interior)
    for start, step, length in segments(job, identity(weight.length)):
        values = [
            weight.numerator_at([1, *(x + k * dx for x, dx in zip(start, step))])
            for k in range(min(length, weight.degrees[-1] + 1))
        ]
        if len(values) == length:
            total += sum(values)
        else:
            for k in range(len(values)):
                total += comb(length, k + 1) * values[0]
                values = differenced(values, 1)[1:]
    return total


def _points_are_cheaper(problem: Problem, weight: Weight, rival: float) -> bool:
    body, question, options = problem.body, problem.question, problem.options
    if question.dilations > 1 or options.checkpoint or options.scheduler:
        return False
    if not problem.affords_facets(rival):
        return False
    job = enumeration_job(body, question.interior)
    rival -= estimate_work(job.worker(), job.units(), min(rival, costs.FOR_EVER))
    each = POINT_WORK + FACTOR_WORK * sum(
        len(forms) * (len(terms) + weight.length) for forms, terms in weight.parts
    )
    return rival > 0 and each * dilation_counts(body, question, problem.runner)[0] < rival


def _job(problem: Problem, weight: Weight, nodes: list[Node], dual: bool) -> PowerJob:
    body, question, options = problem.body, problem.question, problem.options
    n = question.dilations
    box = [(1, n), *((min(low, n * low), max(high, n * high)) for low, high in body.box())]
    bound = 2 * count_bound(body, n) * weight.bound(box)
    plan = Plan(dual, False, automatic_rule(bound, n > 1))
    plan = named_plan(options) if options.algorithm else plan
    counting = counting_job(body, plan, question, bound, options, problem.attempt)
    return PowerJob(counting, weight.degrees, nodes).resumed(problem.runner.has_begun)


def _by_cheapest(body: Body, weight: Weight, question: Question, runner: Runner) -> list[int]:
    if not (nodes := weight.nodes()):
        return [0] * question.dilations
    for attempt in range(ATTEMPTS):
        try:
            return _attempt(Problem(body, question, runner, attempt), weight, nodes)
        except NotGeneric:
            continue
    raise VerificationError("no generic linear form was found")


def _attempt(problem: Problem, weight: Weight, nodes: list[Node]) -> list[int]:
    runner, named = problem.runner, problem.options.algorithm
    first = _job(problem, weight, nodes, bool(named) or problem.by_facets)
    if named:
        return first.totals(runner.run(first))
    trial = first.worker().advance(Agenda.of(first.units()), costs.TRIAL)
    best, least = first, inf
    if trial.agenda:
        least = estimate_work(first.worker(), first.units(), costs.FOR_EVER)
        other = (PrimalCones if problem.by_facets else DualCones)(problem)
        if other.applies(least):
            job = _job(problem, weight, nodes, other.needs_facets)
            work = estimate_work(job.worker(), job.units(), min(least, costs.FOR_EVER))
            if work < least:
                best, least = job, work
        if _points_are_cheaper(problem, weight, least):
            return [_by_points(problem.body, weight, problem.question.interior, runner)]
    return best.totals(runner.run(best, trial if best is first else None))
