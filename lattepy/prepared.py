"""What the questions to one polyhedron share: its reduction, and the way to a runner."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial

from lattepy.arguments import truth, word
from lattepy.arguments.options import checked_monitor, names_only_resources, settled
from lattepy.errors import InputError, LimitError
from lattepy.execution.monitor import Monitor
from lattepy.execution.runner import Runner
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.reduction import Reduced, reduce, spanned
from lattepy.geometry.vectors import identity
from lattepy.light import TYPE_CHECKING, Any, cached_property
from lattepy.limits import MOST_DIMENSIONS
from lattepy.options import AUTOMATIC, WITHOUT_CONES, Options, require_local

if TYPE_CHECKING:
    from fractions import Fraction

    from lattepy.arguments.polynomials import Polynomials
    from lattepy.counting.count import Query
    from lattepy.ehrhart.functions import Ehrhart
    from lattepy.ehrhart.short_series import ShortSeries
    from lattepy.ehrhart.step_polynomial import StepPolynomial
    from lattepy.minimal import Minimal
    from lattepy.small import Small

CLOUD, CLOUD_DIMENSION = 60, 10  # more points, in no more variables, are reduced only on demand


def local_runner(options: Options, monitor: Monitor | None) -> Runner:
    """A runner for a computation that has no checkpoint and cannot use a cluster."""
    require_local(options := settled(options))
    return Runner(options, checked_monitor(monitor))


@cache
def _small_polytope() -> "Callable[[object], Small | None]":
    """Imported once, on demand: an import statement would add a twentieth to a small count."""
    from lattepy.small import small_polytope

    return small_polytope


class Prepared:
    """A description, with the forms of it that computations start from. Each is found once."""

    def __init__(self, description: Description | ConeList) -> None:
        if not isinstance(description, (Generators, Inequalities, ConeList)):
            raise InputError("make a Polyhedron with one of its from_ methods, as from_vertices")
        if description.dimension > MOST_DIMENSIONS:
            raise LimitError(f"the dimension is limited to {MOST_DIMENSIONS}")
        self._description = description

    def __getstate__(self) -> dict[str, object]:
        """Pickle the description without what was found, which may be a hull under way."""
        found = {k for k in vars(self) if isinstance(getattr(type(self), k, None), cached_property)}
        return {name: value for name, value in vars(self).items() if name not in found}

    @property
    def _polyhedron(self) -> Description:
        """The description, for computations that cannot use a list of cones."""
        given = self._description
        return given.polytope() if isinstance(given, ConeList) else given

    @cached_property
    def _minimal(self) -> "Minimal":
        from lattepy.minimal import Minimal

        return Minimal(self._polyhedron, partial(self._body, AUTOMATIC))

    @cached_property
    def _reduced(self) -> Reduced | None:
        if isinstance(self._description, ConeList):
            return Reduced(self._description, identity(self._description.dimension + 1))
        return reduce(self._description)

    @cached_property
    def _cloud(self) -> Generators | None:
        """The description, if it is many points in few variables."""
        given = self._description
        if not isinstance(given, Generators) or given.lines or given.dimension > CLOUD_DIMENSION:
            return None
        return given if len(given.rows) > CLOUD and all(row[0] for row in given.rows) else None

    @cached_property
    def _as_small(self) -> "Small | None":
        return _small_polytope()(self._description)

    def _small(self, options: Options, monitor: Monitor | None) -> "Small | None":
        """The short path into the kernel, unless the caller names a method or watches for one."""
        if monitor is None and (options is AUTOMATIC or names_only_resources(options)):
            return self._as_small
        return None

    def _shape(self, options: Options) -> Reduced | None:
        """The reduced form, which may be a list of cones; None if the polyhedron is empty."""
        if options.algorithm in WITHOUT_CONES:
            return self._body(options)
        return self._reduced and self._reduced.fresh(options.use_cddlib)

    def _answer(self, query: "Query") -> list[Any]:
        options = query.runner.options
        if "_reduced" not in vars(self) and query.defers_reduction:
            from lattepy.counting.unreduced import solve_unreduced

            return solve_unreduced(query, partial(self._adopt, options))
        reduced = self._shape(options) if query.takes_cones else self._body(options)
        return query.solve(reduced)

    def _adopt(self, options: Options, reduced: Reduced | None) -> Reduced | None:
        """Like `_shape`, from a reduction that a computation has made in its turns."""
        vars(self).setdefault("_reduced", reduced)
        return self._shape(options)

    def _body(self, options: Options) -> Reduced | None:
        """Like `_shape`, for computations that cannot use a list of cones."""
        given = self._description
        reduced = reduce(given.polytope()) if isinstance(given, ConeList) else self._reduced
        return reduced and reduced.fresh(options.use_cddlib)

    def _runner(self, options: Options, monitor: Monitor | None, *question: object) -> Runner:
        """A runner whose checkpoint belongs to the question, input and method, not to resources."""
        options, description = settled(options), self._description
        method = options._replace(
            threads=None, checkpoint=None, checkpoint_interval=0, scheduler=None
        )
        given = (
            [description.homogenized, [cone._replace(place="") for cone in description.cones]]
            if isinstance(description, ConeList)
            else description
        )
        return Runner(
            options, checked_monitor(monitor), [question, type(description).__name__, given, method]
        )

    @contextmanager
    def _ehrhart(
        self, options: Options, monitor: Monitor | None, name: str, interior: bool
    ) -> "Iterator[Ehrhart]":
        from lattepy.ehrhart.functions import ehrhart_of

        interior = truth(interior, "interior")
        with self._runner(options, monitor, name, interior) as runner:
            yield ehrhart_of(self._shape(runner.options), runner, interior, self._description)

    def _span(self, options: Options) -> Reduced | None:
        """Like `_body`, but it may keep points that are no vertices."""
        if self._cloud is None:
            return self._body(options)
        return spanned(self._cloud).fresh(options.use_cddlib)

    def _short_series(
        self, *, interior: bool, options: Options, monitor: Monitor | None
    ) -> "tuple[ShortSeries, int]":
        """The Ehrhart series in whichever form is short, and the count."""
        with self._ehrhart(options, monitor, "short series", interior) as ehrhart:
            return ehrhart.any_series(), ehrhart.taylor(1)[1]

    def _top_coefficients(
        self,
        weight: object,
        count: int | None,
        real: bool,
        options: Options,
        monitor: Monitor | None,
        variables: Iterable[object] | None = None,
        floats: str | None = None,
    ) -> "Iterator[tuple[int, StepPolynomial]]":
        from lattepy.arguments.polynomials import polynomials
        from lattepy.ehrhart.top import top_coefficients

        d, runner = self._description.dimension, local_runner(options, monitor)
        parts = polynomials(1 if weight is None else weight, d, variables, floats)
        return top_coefficients(self._body(runner.options), parts, count, real, runner)

    def _integrals(
        self,
        integrands: "list[Polynomials]",
        method: str | None,
        options: Options,
        monitor: Monitor | None,
    ) -> "list[Fraction]":
        """The integrals in the lattice measure, all from one pass."""
        from lattepy.integration.integral import integrate_all
        from lattepy.integration.integrand import FormPolynomial

        sums = [[FormPolynomial(*part) for part in integrand] for integrand in integrands]
        question = [[[forms, [*terms.items()]] for forms, terms in each] for each in integrands]
        with self._runner(options, monitor, "integral", *question) as runner:
            span = self._span(runner.options)
            return integrate_all(self._polyhedron, span, sums, word(method, "method"), runner)
