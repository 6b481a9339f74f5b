"""The multivariate generating function, as a stream of terms."""

from collections.abc import Iterator, Sequence
from itertools import chain

from lattepy.cones.cone import Cone
from lattepy.cones.decomposition import Rule
from lattepy.cones.plans import Plan, has_few_facets, named_plan
from lattepy.cones.roots import RootSettings
from lattepy.cones.stream import ConeStream, whole_walks
from lattepy.counting.barvinok.evaluation import leaf_points
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, Shape
from lattepy.geometry.vectors import Matrix, Vector, bit_size, transposed
from lattepy.kernel import build
from lattepy.kernel.writer import PackedTerms
from lattepy.light import Any
from lattepy.options import Options
from lattepy.results import Term

SLICE = 10_000_000
ORIGIN_BITS = 125  # that packed terms can be moved by

Batch = PackedTerms | Sequence[Term]


def term_plan(shape: Shape, options: Options, homogenized: bool = False) -> Plan:
    """Unless a maxdet is given, the cones are unimodular, so each numerator is one monomial."""
    homogenized = homogenized or options.homogenize or shape.homogenized
    if options.algorithm == "characters":  # a term lists points, so its cone has no characters
        return Plan(True, homogenized, Rule(1, 0))
    if options.algorithm not in (None, "enumerate"):
        return named_plan(options)._replace(homogenized=homogenized)
    return Plan(not isinstance(shape, Body) or has_few_facets(shape), homogenized, Rule(1, 1))


def _unpacked(batches: Iterator[Batch]) -> Iterator[Term]:
    return chain.from_iterable(
        batch.unpacked(Term) if isinstance(batch, PackedTerms) else batch for batch in batches
    )


def _moved(terms: Sequence[Term], origin: Vector) -> list[Term]:
    return [
        Term(sign, [tuple([x + y for x, y in zip(point, origin)]) for point in points], rays)
        for sign, points, rays in terms
    ]


def terms(
    shape: Shape, plan: Plan, forms: Matrix, runner: Runner, interior: bool = False
) -> Iterator[Term]:
    """The terms of a pointed shape, with exponents given by linear forms. The order is fixed."""
    runner.announce(str(plan))
    return _unpacked(_batches(shape, plan, forms, [0] * len(forms), runner, interior))


def term_batches(
    shape: Shape, plan: Plan, forms: Matrix, runner: Runner
) -> Iterator[Iterator[Term]]:
    """The same, a slice of work at a time, and unannounced."""
    for batch in _batches(shape, plan, forms, [0] * len(forms), runner, False):
        yield _unpacked(iter([batch]))


def _batches(
    shape: Shape, plan: Plan, forms: Matrix, origin: Vector, runner: Runner, interior: bool
) -> Iterator[Batch]:
    systems = plan.systems(shape)
    dimension = systems[0].dimension
    evaluator: Any = build.Terms(dimension, len(forms))
    exact: list[Term] = []

    def evaluate(cone: Cone) -> None:
        inside = leaf_points(cone, cone.apexes[0])
        values = [[form.origins[0] + x for x in form.at(inside, cone.det)] for form in cone.forms]
        exact.append(
            Term(cone.sign, transposed(values), transposed([f.values for f in cone.forms]))
        )

    settings = RootSettings(forms, interior=interior, homogenized=plan.homogenized)
    stream = ConeStream(systems, plan.rule, settings, evaluator, evaluate)
    agenda = Agenda.of(whole_walks(systems))
    while agenda:
        runner.tick(stream.advance(agenda, SLICE))
        agenda.audit()
        if bit_size([origin]) <= ORIGIN_BITS:
            yield PackedTerms(evaluator.collect(), dimension, origin)
        else:
            exact[:0] = PackedTerms(evaluator.collect(), dimension, [0] * len(forms)).unpacked(Term)
        yield _moved(exact, origin)
        exact.clear()


def function_batches(
    reduced: Reduced | None, runner: Runner, interior: bool = False
) -> Iterator[Batch]:
    """In the input's coordinates, followed by the height if the plan homogenizes."""
    if reduced is None or (isinstance(reduced.body, Body) and reduced.body.has_line):
        return
    shape, frame = reduced
    heights, *coordinates = transposed(frame)
    if runner.options.homogenize or shape.homogenized:
        plan, origin = term_plan(shape, runner.options), [0] * len(frame[0])
        runner.announce(str(plan))
        yield from _batches(shape, plan, [*coordinates, heights], origin, runner, interior)
    elif runner.options.algorithm == "enumerate" or shape.dimension == 0:
        from lattepy.counting.enumeration.listing import POINTS_AT_A_TIME, listed

        for points in listed(reduced, interior):
            while batch := points.terms(POINTS_AT_A_TIME):
                yield batch
    elif reduced.period == 1:
        plan, forms = term_plan(shape, runner.options), [column[1:] for column in coordinates]
        runner.announce(str(plan))
        yield from _batches(shape, plan, forms, frame[0][1:], runner, interior)


def generating_function(
    reduced: Reduced | None, runner: Runner, interior: bool = False
) -> Iterator[Term]:
    yield from _unpacked(function_batches(reduced, runner, interior))
