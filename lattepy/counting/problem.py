"""What is to be counted, and what a method of counting is."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf, prod

from lattepy.counting import costs
from lattepy.counting.origin import Origin
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.execution.units import Job, Sums
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Shape
from lattepy.light import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from lattepy.counting.sparse.source import Source


class Question(NamedTuple):
    """How many lattice points do the dilates by 1, 2, ... `dilations` have?"""

    dilations: int = 1
    interior: bool = False
    integral: bool = False  # raise NotIntegralError at a fractional vertex; needs 2 dilations


def count_bound(shape: Shape, dilations: int) -> int:
    return prod(dilations * (high - low) + 1 for low, high in shape.box())


class Problem:
    """A question about a polytope. Each attempt draws other random numbers."""

    def __init__(
        self,
        body: Body,
        question: Question,
        runner: Runner,
        attempt: int,
        origin: Origin | None = None,
    ) -> None:
        self.body, self.question, self.runner, self.attempt = body, question, runner, attempt
        self.origin, self.options = origin, runner.options

    @cached_property
    def bound(self) -> int:
        return count_bound(self.body, self.question.dilations)

    @cached_property
    def source(self) -> "Source":
        """The polytope's sparse rows."""
        from lattepy.counting.sparse.source import source_of

        return source_of(self.body, self.origin)

    @property
    def is_plain_count(self) -> bool:
        """Whether one dilate is asked for, and no option speaks of cones."""
        return self.question.dilations == 1 and not self.options.substitution

    @property
    def has_begun(self) -> Callable[[Job], bool] | None:
        """Tells which jobs the checkpoint holds, while it has work that is not taken up."""
        return self.runner.has_begun if self.runner.resuming else None

    @property
    def has_sparse_rows(self) -> bool:
        """Whether it was given by inequalities."""
        return self.body.given_by_facets

    def wait_for_body(self, method: "Method") -> Steps:
        yield from ()
        return self.body


class Method(Candidate):
    """One way to solve a problem. Its result lists the counts of the dilates."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def facets(self, most: float = inf) -> Steps:
        """Wait until the body's facets are known. Beside a rival, give up at more than `most`."""
        if self.problem.body.known_facets is None:
            yield from self.conversion(most)

    def few_facets(self) -> Steps:
        """The same, for a method that is of no use where facets far outnumber given vertices."""
        if (body := self.problem.body).known_facets is None:
            yield from self.facets(costs.MOST_FACETS * len(body.vertices()))

    def vertices(self, most: float = inf) -> Steps:
        """The same for its vertices."""
        if self.problem.body.known_vertices is None:
            yield from self.conversion(most)

    def conversion(self, most: float) -> Steps:
        conversion = self.problem.body.conversion
        for work in self.wait_for(conversion):
            yield inf if conversion.held > most and self.rival < inf else work

    def reduced_body(self) -> Steps:
        """Wait for the body, and return it. On None, the method is to give up."""
        return self.problem.wait_for_body(self)

    def sparse_source(self) -> Steps:
        """Wait for the polytope's sparse rows, and return them."""
        if "source" not in vars(self.problem):
            yield from self.few_facets()
            body = self.problem.body
            row = costs.PRESOLVE_TERM + 100 * body.dimension
            if not body.given_by_facets:  # then the rows are dense
                row += costs.PRESOLVE_TERM * body.dimension
            yield from self.afford(costs.SPARSE_START + row * len(body.facets()))
        return self.problem.source


class CountJob(Job, Protocol):
    def counts(self, sums: Sums) -> list[int]: ...


class TreeMethod(Method):
    """A method that is one job, whose work is estimated by sampling its tree of units."""

    job: Any = None

    def prepare(self) -> Steps:
        """Wait for all that `build` needs, and pay for it in advance."""
        raise NotImplementedError

    def build(self) -> CountJob | None:
        """None if the method turns out not to apply."""
        raise NotImplementedError

    def begun_jobs(self) -> Iterator[CountJob | None]:
        """What a checkpoint may hold of it, unless that takes a conversion to tell."""
        if self.problem.has_sparse_rows:
            yield self.build()

    def has_begun(self) -> bool:
        runner = self.problem.runner
        self.job = next((job for job in self.begun_jobs() if job and runner.has_begun(job)), None)
        return self.job is not None

    def steps(self) -> Steps:
        if self.job is None:
            yield from self.prepare()
            self.job = self.build()
        if self.job is None:
            yield inf
        return self.job.counts((yield from self.problem.runner.steps(self.job, self)))
