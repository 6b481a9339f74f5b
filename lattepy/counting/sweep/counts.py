"""Counts of dilates: each by a sweep of its own, or interpolated from small ones."""

from math import inf

from lattepy.counting.problem import Method, Problem
from lattepy.counting.sparse.source import Source
from lattepy.counting.sweep.dilates import Dilates
from lattepy.counting.sweep.sweeper import Sweeps
from lattepy.counting.sweep.translation import untranslated
from lattepy.errors import NotIntegralError
from lattepy.execution.portfolio import Steps


class Direct(Dilates, Method):
    """Sweeps each dilate that is asked for."""

    def __init__(self, problem: Problem, source: Source) -> None:
        """The source is the problem's, or a translate of it."""
        super().__init__(source, problem.runner)
        self.problem, (self.dilations, interior, _) = problem, problem.question
        self.stride = -self.source.scale if interior else self.source.scale

    def steps(self) -> Steps:
        counts = []
        for k in range(1, self.dilations + 1):
            self.repeats = left = self.dilations - k
            counts.append((yield from self.swept(k * self.stride)))
            self.foresee(k * self.stride, self.stride, max(left - 1, 0), left)
        return counts


class Interpolated(Direct):
    """Finds the period, and interpolates if that takes smaller dilates than those asked for."""

    direct: Direct | None = None  # a rival that does not wait for the period

    def steps(self) -> Steps:
        if (body := (yield from self.reduced_body())) is None:
            if self.direct:  # the reduction shows more than the rows, so its methods take over
                self.direct.left = inf
            yield inf
        self.source.flat = self.problem.source.flat  # which the reduction may have completed
        self.dimension, scale = body.dimension, self.source.scale
        if self.problem.question.integral and not (yield from self.period_divides(scale)):
            raise NotIntegralError
        longest = (self.dilations * scale - 1) // (self.dimension // 2 + 2)
        if not longest or (period := (yield from self.period(longest))) > longest:
            if self.direct:
                yield inf
            return (yield from super().steps())
        if self.direct:
            self.direct.left = inf
        counts = []
        for t in range(self.stride, self.stride * (self.dilations + 1), self.stride):
            counts.append(abs((yield from self.constituent(t % period, period))(t)))
        return counts


def sweeps_for(problem: Problem) -> Sweeps:
    question, source = problem.question, untranslated(problem.source)
    interpolated = Interpolated(problem, source)
    sweepers: list[Direct] = [interpolated]
    if not question.integral:
        interpolated.direct = direct = Direct(problem, problem.source)
        sweepers = [interpolated, direct] if question.dilations * source.scale > 2 else [direct]
    return Sweeps(sweepers, problem.source, [*question])
