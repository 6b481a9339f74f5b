"""The volume as the leading coefficient of the sweep's counts of small dilates."""

from functools import cached_property

from lattepy.counting.sweep import costs
from lattepy.execution.portfolio import Steps
from lattepy.geometry.polyhedron import Inequalities
from lattepy.integration.problem import Integration
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.sparse.source import Source

QUESTION = "volume"  # by which a checkpoint notes it


class SweptDilates(Integration):
    name = "sweep"

    def applies(self) -> bool:
        integral = self.integral
        return integral.is_volume and (integral.body.given_by_facets or integral.name == self.name)

    @cached_property
    def source(self) -> "Source":
        from lattepy.counting.sparse.source import Source, sparse

        integral, body = self.integral, self.integral.body
        if isinstance(integral.description, Inequalities):
            return Source(sparse(integral.description, integral.period), integral.frame)
        return Source(sparse(Inequalities(body.dimension, body.facets()), 1), None)

    def prepare(self) -> Steps:
        if not self.integral.body.given_by_facets:
            yield from self.both_descriptions()

    def claim(self) -> Steps:
        from lattepy.counting.sweep.sweeper import is_noted

        yield from ()
        return is_noted(self.integral.runner, self.source, QUESTION)

    def solve(self) -> Steps:
        yield from self.afford(2 * costs.START)
        from lattepy.counting.sweep.dilates import Volume
        from lattepy.counting.sweep.sweeper import Sweeps

        volume = Volume(self.source, self.integral.body.dimension, self.integral.runner)
        return [(yield from self.delegate(Sweeps([volume], self.source, QUESTION)))]
