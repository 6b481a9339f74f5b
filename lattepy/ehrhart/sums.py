"""Sums of a polynomial over the lattice points, by the method that is first to finish."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cached_property
from math import inf
from operator import mul

from lattepy.counting.barvinok.job import counting_job
from lattepy.counting.barvinok.method import Cones, DualCones, NamedCones, PrimalCones
from lattepy.counting.count import ATTEMPTS, Counts, Query
from lattepy.counting.origin import origin_of
from lattepy.counting.problem import Method, Problem, Question, count_bound
from lattepy.counting.sweep.method import Sweep, SweptSum
from lattepy.counting.univariate import forward_differences, newton_value
from lattepy.ehrhart.power_job import PowerJob
from lattepy.ehrhart.weights import Polynomials, Weight, check_divisors
from lattepy.errors import NotGeneric, OptionError, VerificationError
from lattepy.execution.portfolio import Candidate, Known, Portfolio, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.polyhedron import Description, Inequalities
from lattepy.geometry.rationals import Rational
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import Matrix, identity
from lattepy.light import Any
from lattepy.limits import MOST_DEGREE, MOST_DIVISORS
from lattepy.options import require_local

IMPORT_WORK = 3_000_000
POINT_WORK, FACTOR_WORK = 3000, 60  # to evaluate a weight, and each factor of its monomials
SLOWER = 10  # than the search for the points is a first guess at summing over them
MOST_ENTRIES = 5000  # in the rows of a polytope that is summed variable by variable
MOST_WORK = 10**11  # that is begun for a weight which cones refuse


class WeightedQuery(Query):
    """A query that the sweep answers in the input's coordinates, and the others in the body's."""

    takes_cones = False

    def __init__(self, description: Description | ConeList, runner: Runner, interior: bool) -> None:
        super().__init__(description, runner, interior)
        if runner.options.homogenize or runner.options.substitution == "polynomial":
            raise OptionError(
                "a sum of a polynomial needs vertex cones and the exponential substitution"
            )

    def either(self, others: Candidate, sweep: Sweep, busy: Collection[type]) -> Candidate:
        """One or both, as the options say. A `busy` sweep is at work on the rows already."""
        algorithm = self.runner.options.algorithm
        if algorithm == "sweep":
            return self.runner.portfolio([sweep])
        if algorithm or busy or not sweep.applies():
            return others
        return self.runner.portfolio([others, sweep])


class SumQuery(WeightedQuery):
    """Its answer lists the one sum."""

    def __init__(
        self,
        description: Description | ConeList,
        runner: Runner,
        interior: bool,
        polynomials: Polynomials,
    ) -> None:
        """A constant is left to the methods of counting, and too high a degree to its refusal."""
        super().__init__(description, runner, interior)
        degree = max([sum(m) for _, terms in polynomials for m in terms if terms[m]], default=0)
        self.may_sweep = runner.options.algorithm in (None, "sweep") and 0 < degree <= MOST_DEGREE
        self.polynomials = polynomials

    def on_rows(self) -> Sequence[Callable[[Problem], Method]]:
        return [self.sweep] * self.may_sweep

    def sweep(self, problem: Problem, frame: Matrix | None = None) -> SweptSum:
        """With a frame, the problem's source is in the body's coordinates, and not the input's."""

        def affine(form: Sequence[Rational]) -> list[Rational]:
            return [0, *form] if frame is None else [sum(map(mul, form, row[1:])) for row in frame]

        parts = [([*map(affine, forms)], terms) for forms, terms in self.polynomials]
        return SweptSum(problem, parts)

    def on_body(self, reduced: Reduced | None, busy: Collection[type] = ()) -> Candidate:
        if reduced is None:
            return Known([0])
        body, frame = reduced
        assert isinstance(body, Body)
        require_bounded(body)
        others = WithoutTheSweep(reduced, self.polynomials, self.question, self.runner)
        if reduced.period > 1 or not body.dimension or not self.may_sweep:
            return others
        origin = origin_of(self.description, reduced)
        problem = Problem(body, self.question, self.runner, 0, origin)
        return self.either(others, self.sweep(problem, None if origin else frame), busy)


class WithoutTheSweep(Candidate):
    """The methods that take the polynomial in the body's coordinates. Its result lists the sum."""

    def __init__(
        self, reduced: Reduced, polynomials: Polynomials, question: Question, runner: Runner
    ) -> None:
        self.reduced, self.polynomials = reduced, polynomials
        self.question, self.runner = question, runner

    def steps(self) -> Steps:
        body, frame = self.reduced
        assert isinstance(body, Body)
        entries = sum([len(forms) for forms, _ in self.polynomials]) * len(frame) * len(frame[0])
        yield from self.afford(FACTOR_WORK * entries)
        weight = Weight(self.polynomials, frame)
        if self.reduced.period > 1:
            return [0]
        (total,) = yield from self.delegate(DilateSums(body, weight, self.question, self.runner))
        return [Fraction(total, weight.denominator)]


class DilateSums(Candidate):
    """Its result lists the sums of a weight's numerator over a polytope's dilates by 1, 2, ..."""

    def __init__(self, body: Body, weight: Weight, question: Question, runner: Runner) -> None:
        self.body, self.weight, self.question, self.runner = body, weight, question, runner

    def steps(self) -> Steps:
        body, weight, question, runner = self.body, self.weight, self.question, self.runner
        origin = [0] * body.dimension
        if body.dimension == 0 or not weight.degrees:
            return [weight.numerator_at([s + 1, *origin]) for s in range(question.dilations)]
        if weight.degrees == [0]:
            counts = yield from self.delegate(Counts(body, question, runner))
            return [weight.numerator_at([0, *origin]) * count for count in counts]
        for attempt in range(ATTEMPTS):
            try:
                problem = WeightedProblem(body, question, runner, attempt)
                return (yield from self.delegate(_portfolio(problem, weight)))
            except NotGeneric:
                continue
        raise VerificationError("no generic linear form was found")


class WeightedProblem(Problem):
    weight: Weight

    @cached_property
    def bound(self) -> int:
        """Twice a bound on the sums' magnitudes."""
        n = self.question.dilations
        box = [(1, n), *((min(low, n * low), max(high, n * high)) for low, high in self.body.box())]
        return 2 * count_bound(self.body, n) * self.weight.bound(box)


def _portfolio(problem: WeightedProblem, weight: Weight) -> Portfolio:
    """The methods that apply. Cones that would refuse the weight enter when the others give up."""
    problem.weight, algorithm, runner = weight, problem.options.algorithm, problem.runner
    if algorithm == "enumerate":
        require_local(problem.options)
        return runner.portfolio([Segments(problem)])
    if algorithm:
        return runner.portfolio([NamedPowers(problem)])
    cones = [each for each in (DualPowers(problem), PrimalPowers(problem)) if each.applies()]
    others = [each for each in (ByVariables(problem), Segments(problem)) if each.applies()]
    if others and weight.divisors > MOST_DIVISORS:
        return runner.portfolio(others, cones)
    return runner.portfolio([*cones, *others])


class Powers(Cones):
    """A pass over the cones for each of the weight's nodes."""

    problem: WeightedProblem

    def build(self) -> Any:
        problem, weight = self.problem, self.problem.weight
        counting = counting_job(
            problem.body,
            self.plan(),
            problem.question,
            problem.bound,
            problem.options,
            problem.attempt,
        )
        return PowerJob(counting, weight.degrees, weight.nodes).resumed(problem.runner.has_begun)

    def steps(self) -> Steps:
        weight = self.problem.weight
        if self.job is None:
            check_divisors(weight.divisors)
            yield from self.prepare()
            order = self.problem.body.dimension + weight.degrees[-1]
            tables = self.problem.bound.bit_length() * order**2 / 8  # of series, for each prime
            yield from self.afford(weight.nodes_work + tables)
            if not weight.nodes:
                return [0] * self.problem.question.dilations
            self.job = self.build()
        return self.job.totals((yield from self.problem.runner.steps(self.job, self)))


class DualPowers(Powers, DualCones):
    pass


class PrimalPowers(Powers, PrimalCones):
    pass


class NamedPowers(Powers, NamedCones):
    pass


class InPython(Method):
    """A method that is no job: it serves one dilate, and has no checkpoints."""

    problem: WeightedProblem

    def applies(self) -> bool:
        options = self.problem.options
        return self.problem.question.dilations == 1 and not (
            options.checkpoint or options.scheduler
        )

    def estimate(self) -> float:
        left, problem = super().estimate(), self.problem
        is_refused = problem.weight.divisors > MOST_DIVISORS and not problem.options.algorithm
        return inf if is_refused and left > MOST_WORK else left


class Segments(InPython):
    """Along a segment of lattice points the weight is a polynomial, which Newton's formula sums."""

    name = "enumeration"

    def steps(self) -> Steps:
        body, weight, question = self.problem.body, self.problem.weight, self.problem.question
        yield from self.facets()
        yield from self.afford(IMPORT_WORK)
        from lattepy.counting.enumeration.branching import LISTING_SLICE, segment_batches, split
        from lattepy.counting.enumeration.facets import enumeration_job
        from lattepy.execution.estimate import Forecast

        factors = sum(len(forms) * (len(terms) + weight.length) for forms, terms in weight.parts)
        each, order = POINT_WORK + FACTOR_WORK * factors, weight.degrees[-1] + 1
        job = enumeration_job(body, question.interior)
        if self.rival < inf:
            later = SLOWER * (yield from Forecast(job).sample(job.units(), self, 0))
            (count,) = yield from self.delegate(Counts(body, question, self.problem.runner), later)
            lines = count_bound(body, 1) // max(high - low + 1 for low, high in body.box())
            self.left = each * min(count, order * lines, 10**100)
        self.methods, total = (self.name,), 0
        rows = [row[1:] for row in job.placement(identity(weight.length))]
        for batch in segment_batches(job):
            for start, step, length in split(batch, rows):
                points = (
                    [x + k * dx for x, dx in zip(start, step)] for k in range(min(length, order))
                )
                values = [weight.numerator_at([1, *point]) for point in points]
                total += _sum_by_differences(values, length)
                self.left = self.left and max(self.left - each * len(values), each)
                yield each * len(values)
            yield 0 if batch else LISTING_SLICE
        return [total]


def _sum_by_differences(values: list[int], length: int) -> int:
    """The sum of a polynomial at 0, 1, ..., length - 1, from enough of its first values.

    >>> _sum_by_differences([0, 1, 4], 11)
    385
    """
    if len(values) == length:
        return sum(values)
    return newton_value([0, *forward_differences(values)], length)


class ByVariables(InPython):
    name = "summation variable by variable"

    def steps(self) -> Steps:
        body, weight, d = self.problem.body, self.problem.weight, self.problem.body.dimension
        yield from self.facets(most=MOST_ENTRIES)
        if d * len(body.facets()) > MOST_ENTRIES:
            yield inf
        yield from self.afford(IMPORT_WORK)
        from lattepy.ehrhart.elimination import Case, NestedSums, PartialSums
        from lattepy.ehrhart.polynomials import Polynomial, form_of

        rows = [(b - self.problem.question.interior, *a) for b, *a in body.facets()]
        case, sums, total = Case.of(Inequalities(d, rows), 0), PartialSums(), Fraction()
        assert case is not None, "a facet has a normal"
        for forms, terms in weight.parts:
            values = [(v, form_of(form, case.columns), None) for v, form in enumerate(forms, d)]
            polynomial = yield from sums.of(Polynomial.of(terms, d), values, self)
            for _, (constant, denominator) in (
                yield from self.wait_for(NestedSums(case, polynomial, sums))
            ):
                total += Fraction(constant[0], denominator)
        self.methods = (self.name,)
        return [total.numerator]
