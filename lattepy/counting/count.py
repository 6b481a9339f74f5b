"""Counts of lattice points, by the method that the options name or else the first to finish."""

from collections.abc import Callable, Collection, Sequence
from math import prod

from lattepy.cones.plans import Plan, automatic_rule, named_plan
from lattepy.counting import costs
from lattepy.counting.barvinok.job import SPARE_BITS, counting_job
from lattepy.counting.barvinok.method import DualCones, NamedCones
from lattepy.counting.origin import Origin, origin_of
from lattepy.counting.problem import Method, Problem, Question, count_bound
from lattepy.errors import InputError, NotGeneric, VerificationError
from lattepy.execution.portfolio import TRY_MEMORY, Candidate, Known, Portfolio, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.polyhedron import Description
from lattepy.geometry.products import factors
from lattepy.geometry.reduction import Reduced, Shape, require_bounded
from lattepy.geometry.vectors import primitive
from lattepy.light import Any
from lattepy.options import WITHOUT_CONES

ATTEMPTS = 8  # each fails with a chance of about 2^-48 for each ray and prime


class Query:
    """What is asked about a polyhedron's lattice points: here, their number, in a list."""

    takes_cones = True  # whether a list of cones will do in place of a body

    def __init__(self, description: Description | ConeList, runner: Runner, interior: bool) -> None:
        self.description, self.runner, self.question = description, runner, Question(1, interior)

    @property
    def defers_reduction(self) -> bool:
        """Whether the reduction is dear enough to take turns with the methods that need none."""
        is_dear = costs.reduction(self.description) >= costs.DEAR_REDUCTION
        return is_dear and self.runner.options.algorithm in (None, *WITHOUT_CONES)

    def on_rows(self) -> Sequence[Callable[[Problem], Method]]:
        """The kinds of method that start from the input's own rows."""
        from lattepy.counting.methods import ON_ROWS, named

        return [kind for kind in named(self.runner.options.algorithm) if kind in ON_ROWS]

    def on_body(self, reduced: Reduced | None, busy: Collection[type] = ()) -> Candidate:
        """All the methods as one candidate, apart from those of the classes that are `busy`."""
        if reduced is not None:
            require_bounded(reduced.body)
        if reduced is None or reduced.period > 1:
            return Known([0])
        origin = origin_of(self.description, reduced)
        return Counts(reduced.body, self.question, self.runner, origin, busy)

    def solve(self, reduced: Reduced | None) -> list[Any]:
        """The candidate is made lazily, so that the runner's report covers its portfolios."""
        return list(self.runner.solve(map(self.on_body, [reduced])))


def dilation_counts(
    shape: Shape, question: Question, runner: Runner, origin: Origin | None = None
) -> list[int]:
    """The answers for a bounded shape."""
    counts: list[int] = runner.solve([Counts(shape, question, runner, origin)])
    return counts


class Counts(Candidate):
    """Answers a question about a bounded shape: factor by factor, each by the best method."""

    def __init__(
        self,
        shape: Shape,
        question: Question,
        runner: Runner,
        origin: Origin | None = None,
        busy: Collection[type] = (),
    ) -> None:
        """Methods of the `busy` classes are at work on the whole shape already."""
        self.shape, self.question, self.runner, self.origin = shape, question, runner, origin
        self.busy = busy

    def steps(self) -> Steps:
        shape, question, origin = self.shape, self.question, self.origin
        algorithm = self.runner.options.algorithm
        if shape.dimension == 0 or question.dilations == 0:
            return [1] * question.dilations
        if not isinstance(shape, Body):
            return (yield from self.of_part(shape, question, None))
        if algorithm == "enumerate":
            counts = []
            for t in range(1, question.dilations + 1):
                one = Question(1, question.interior)
                counts += yield from self.of_part(_dilate(shape, t), one, None if t > 1 else origin)
            return counts
        if algorithm or len(parts := factors(shape)) < 2:
            return (yield from self.of_part(shape, question, origin))
        product = ByFactors(self, parts)
        if not origin or self.busy or all(sum(map(bool, step)) == 1 for step in origin.frame[1:]):
            return (yield from self.delegate(product))
        from lattepy.counting.sweep.method import SweepOfProduct

        whole = SweepOfProduct(Problem(shape, question, self.runner, 0, origin), parts)
        rivals = [product, whole] if whole.applies() else [product]
        return (yield from self.delegate(self.runner.portfolio(rivals)))

    def of_part(self, shape: Shape, question: Question, origin: Origin | None) -> Steps:
        for attempt in range(ATTEMPTS):
            try:
                if not isinstance(shape, Body):
                    return (yield from self.of_listed_cones(shape, attempt))
                busy = self.busy if shape is self.shape else ()
                problem = Problem(shape, question, self.runner, attempt, origin)
                return (yield from self.delegate(_portfolio(problem, busy)))
            except NotGeneric:
                continue
        raise VerificationError("no generic linear form was found")

    def of_listed_cones(self, shape: Shape, attempt: int) -> Steps:
        """Nothing vouches for a list of cones, so the check on the result gets more spare bits."""
        question, options = self.question, self.runner.options
        bound = count_bound(shape, question.dilations)
        rule = automatic_rule(bound, question.dilations > 1 and not question.integral)
        plan = named_plan(options) if options.algorithm else Plan(True, False, rule)
        plan = plan._replace(homogenized=plan.homogenized or shape.homogenized)
        job = counting_job(shape, plan, question, bound << 2 * SPARE_BITS, options, attempt)
        job = job.resumed(self.runner.has_begun)
        try:
            return job._replace(bound=bound).counts((yield from self.runner.steps(job, self)))
        except VerificationError:
            raise InputError("the cones do not add up to a polytope") from None


class ByFactors(Counts):
    """Multiplies the answers for the factors of a product."""

    def __init__(self, whole: Counts, parts: dict[tuple[int, ...], Body]) -> None:
        """The parts are keyed by their variables."""
        super().__init__(whole.shape, whole.question, whole.runner, whole.origin)
        self.parts = parts

    def steps(self) -> Steps:
        self.methods += (f"a product of {len(self.parts)} polytopes in separate variables",)
        columns = []
        for variables, part in self.parts.items():
            origin = self.origin and self.origin._replace(coordinates=variables)
            columns.append((yield from self.of_part(part, self.question, origin)))
        return [prod(row) for row in zip(*columns)]


def _dilate(body: Body, t: int) -> Body:
    if t == 1:
        return body
    return Body(body.dimension, [primitive([t * b, *a]) for b, *a in body.facets()])


def _portfolio(problem: Problem, busy: Collection[type]) -> Portfolio:
    """The methods that apply. Most inputs end in a short trial of cones, which loads no other."""
    algorithm, runner = problem.options.algorithm, problem.runner
    if algorithm and algorithm not in WITHOUT_CONES:
        return runner.portfolio([NamedCones(problem)])
    methods: list[Candidate] = [] if algorithm else [DualCones(problem)]
    if methods and not runner.resuming:
        methods[0].rival = costs.TRIAL
        if methods[0].advance(costs.TRIAL, TRY_MEMORY):
            return runner.portfolio(methods)
    from lattepy.counting.methods import named

    others = [method for kind in named(algorithm) if (method := kind(problem)).applies()]
    methods += [method for method in others if type(method) not in busy] or others[: not methods]
    if runner.resuming and algorithm != "sweep":
        from lattepy.counting.first_release import EarlierJob

        methods.append(EarlierJob(problem))
    return runner.portfolio(methods)
