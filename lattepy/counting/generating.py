"""The multivariate generating function, as a stream of terms."""

from collections.abc import Iterator

from lattepy.cones.cone import Cone
from lattepy.cones.decomposition import Rule
from lattepy.cones.plans import Plan, has_few_facets, named_plan
from lattepy.cones.roots import Cargo
from lattepy.cones.stream import ConeStream, whole_walks
from lattepy.counting.evaluation import leaf_points
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, Shape
from lattepy.geometry.vectors import Matrix, transposed
from lattepy.kernel import build
from lattepy.options import Options
from lattepy.results import Term

SLICE = 50_000_000


def term_plan(shape: Shape, options: Options, homogenized: bool = False) -> Plan:
    """Unless a maxdet is given, the cones are unimodular, so each numerator is one monomial."""
    homogenized = homogenized or options.homogenize or shape.homogenized
    if options.algorithm not in (None, "enumerate"):
        return named_plan(options)._replace(homogenized=homogenized)
    return Plan(not isinstance(shape, Body) or has_few_facets(shape), homogenized, Rule(1, 1))


def terms(
    shape: Shape, plan: Plan, forms: Matrix, runner: Runner, interior: bool = False
) -> Iterator[Term]:
    """The terms of a pointed shape, with exponents given by linear forms. The order is fixed."""
    runner.announce(str(plan))
    systems = plan.systems(shape)
    evaluator = build.Terms(systems[0].dimension, len(forms))
    exact: list[Term] = []

    def evaluate(cone: Cone) -> None:
        inside = leaf_points(cone, cone.apexes[0])
        values = [[form.origins[0] + x for x in form.at(inside, cone.det)] for form in cone.forms]
        exact.append(
            Term(cone.sign, transposed(values), transposed([f.values for f in cone.forms]))
        )

    cargo = Cargo(forms, interior=interior, homogenized=plan.homogenized)
    stream = ConeStream(systems, plan.rule, cargo, evaluator, evaluate)
    agenda = Agenda.of(whole_walks(systems))
    while agenda:
        runner.tick(stream.advance(agenda, SLICE))
        agenda.audit()
        yield from (Term(*fields) for fields in (*evaluator.collect(), *exact))
        exact.clear()


def generating_function(
    reduced: Reduced | None, runner: Runner, interior: bool = False
) -> Iterator[Term]:
    """In the input's coordinates, followed by the height if the plan homogenizes."""
    if reduced is None or (isinstance(reduced.body, Body) and reduced.body.has_line):
        return
    shape, frame = reduced
    heights, *coordinates = transposed(frame)
    if runner.options.homogenize or shape.homogenized:
        plan = term_plan(shape, runner.options)
        yield from terms(shape, plan, [*coordinates, heights], runner, interior)
    elif runner.options.algorithm == "enumerate" or shape.dimension == 0:
        from lattepy.counting.enumeration import points

        yield from (Term(1, [point], []) for point in points(reduced, interior))
    elif reduced.period == 1:
        origin, forms = frame[0][1:], [column[1:] for column in coordinates]
        for term in terms(shape, term_plan(shape, runner.options), forms, runner, interior):
            moved = [tuple([x + y for x, y in zip(point, origin)]) for point in term.points]
            yield Term(term.sign, moved, term.rays)
