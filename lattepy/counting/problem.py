"""What is to be counted, and what a method of counting is."""

from functools import cached_property
from math import prod

from lattepy.cones.plans import facets_are_small, has_few_facets
from lattepy.counting import costs
from lattepy.counting.origin import Origin
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner, Watch
from lattepy.execution.units import Job, Outcome, Statistics, Sums, add_sums
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within
from lattepy.geometry.reduction import Shape
from lattepy.light import TYPE_CHECKING, NamedTuple, Protocol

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
        self.denied = 0.0  # the largest budget that did not find the facets

    @cached_property
    def bound(self) -> int:
        return count_bound(self.body, self.question.dilations)

    @cached_property
    def source(self) -> "Source":
        """Its sparse rows."""
        from lattepy.counting.sparse.source import source_of

        return source_of(self.body, self.origin)

    @cached_property
    def by_facets(self) -> bool:
        """Whether the facets are the description to start from."""
        return has_few_facets(self.body)

    def affords_facets(self, rival: float) -> bool:
        """Whether facets can be had, and pivoted on, in a small share of a rival's work."""
        if self.by_facets:
            return True
        work = min(costs.FACET_SHARE * rival, costs.MOST_FACET_WORK)
        budget = Budget(work, costs.MOST_FACET_ENTRIES / (self.body.dimension + 1))
        if work <= self.denied or not within(self.body.facets, budget):
            self.denied = max(work, self.denied)
            return False
        return facets_are_small(self.body) or rival > costs.LONG

    @cached_property
    def has_vertices(self) -> bool:
        """Whether the vertices are known, or few enough to be found."""
        body = self.body
        if body.known_vertices is None:
            rows = len(body.facets())
            if body.dimension >= 5 and rows >= 4 * body.dimension:
                within(body.vertices, Budget(costs.LONG, rays=rows))
        return body.known_vertices is not None


class Method:
    """One way to solve a problem. `rival` is the least cost of the methods asked before."""

    needs_facets = True  # or else vertices: the methods that need no conversion are asked first
    is_structured = False  # if so it needs no cones or linear programs, and is asked last

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def applies(self, rival: float) -> bool:
        raise NotImplementedError

    def cost(self, rival: float, rough: bool = False) -> float:
        """An estimate of the work that is left, or any number above the rival's.

        A `rough` one may be far too low, but is quick even for a long job.
        """
        raise NotImplementedError

    def has_begun(self) -> bool:
        """Whether it takes up work that the checkpoint holds."""
        raise NotImplementedError

    def counts(self, watch: Watch | None = None) -> list[int]:
        """A method whose cost was only sampled shows its work to the watch."""
        raise NotImplementedError


class CountJob(Job, Protocol):
    def counts(self, sums: Sums) -> list[int]: ...


class TreeMethod(Method):
    """A method that is one job, whose cost is found by sampling its tree of units."""

    head_start: Outcome | None = None

    def build(self) -> CountJob:
        raise NotImplementedError

    @cached_property
    def job(self) -> CountJob:
        return self.build()

    def cost(self, rival: float, rough: bool = False) -> float:
        from lattepy.execution.estimate import estimate_work, sample_work

        estimate = sample_work if rough else estimate_work
        return estimate(self.job.worker(), self.job.units(), min(rival, costs.FOR_EVER))

    def finishes_within(self, budget: int) -> bool:
        """Go on until this much work is done in all. It is kept."""
        sums, done, agenda = self.head_start or ({}, Statistics(), Agenda.of(self.job.units()))
        if agenda and done.work <= budget:
            more, spent, agenda = self.job.worker().advance(agenda, budget - done.work)
            add_sums(sums, more)
            self.head_start = Outcome(sums, done.plus(spent), agenda)
        return not agenda

    def has_begun(self) -> bool:
        return self.problem.runner.has_begun(self.job)

    def counts(self, watch: Watch | None = None) -> list[int]:
        state, self.head_start = self.head_start, None  # even an overtaken run uses it up
        return self.job.counts(self.problem.runner.run(self.job, state, watch=watch))
