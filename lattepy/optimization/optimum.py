"""Integer linear optimization."""

from collections.abc import Sequence

from lattepy.errors import NoLatticePointError, OptionError, UnboundedError
from lattepy.execution.portfolio import Candidate
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, box_around
from lattepy.geometry.hull import extreme_rays
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, identity, negated, primitive
from lattepy.optimization.bisection import Bisection
from lattepy.optimization.branch_and_bound import BranchAndBound
from lattepy.optimization.by_sweep import GreatestGain
from lattepy.optimization.digging import Digging
from lattepy.optimization.task import Task
from lattepy.options import WITHOUT_CONES
from lattepy.results import Optimum


def _truncated(body: Body) -> Inequalities:
    """A box around the vertices plus one step along each ray and line.

    Any lattice point steps back into it along those, and no step back lowers a bounded cost.
    """
    d, facets = body.dimension, body.facets()
    lines = [(0, *line) for line in integer_kernel([row[1:] for row in facets], d)]
    generators = extreme_rays([*facets, [1] + [0] * d, *lines, *map(negated, lines)])
    steps: Matrix = [*lines, *(ray for ray in generators if ray[0] == 0)]
    rows = list(facets)
    for k, (low, high) in enumerate(box_around([point for point in generators if point[0]])):
        unit, reach = identity(d)[k], sum(abs(step[1 + k]) for step in steps)
        rows += [reach - low, *unit], [reach + high, *negated(unit)]
    return Inequalities(d, rows)


def _solve(task: Task, method: str | None) -> Vector | None:
    """A best point of a polytope. Options about cones mean digging, with bisection in reserve."""
    options, reserves = task.runner.options, []
    candidates: list[Candidate]
    if method is None and options.algorithm in WITHOUT_CONES:
        candidates = [GreatestGain(task) if options.algorithm == "sweep" else BranchAndBound(task)]
    elif method == "bisection":
        candidates = [Bisection(task)]
    elif method or options.algorithm or options.substitution:
        candidates, reserves = [Digging(task)], [Bisection(task)]
    else:
        everyone = Digging(task), BranchAndBound(task), GreatestGain(task), Bisection(task)
        candidates = [each for each in everyone if each.applies()]
    point: Vector | None = task.runner.solve(candidates, reserves)
    return point


def best_point(
    description: object,
    reduced: Reduced | None,
    cost: Vector,
    method: str | None,
    runner: Runner,
) -> Vector:
    if reduced is None or reduced.period > 1:
        raise NoLatticePointError
    body, frame = reduced
    assert isinstance(body, Body)
    task = Task(description, body, frame, cost, runner)
    if body.bounded:
        point = _solve(task, method) if body.dimension else task.placed([])
    else:
        part = _truncated(body)
        point = task.placed(best_point(part, reduce(part), task.form, method, runner))
        if Program(body.dimension, body.facets(), [[0, *task.form]]).objective(0, 1) is None:
            raise UnboundedError("The objective is unbounded on the polyhedron.")
    if point is None:
        raise NoLatticePointError
    return point


def optimum(
    description: object,
    reduced: Reduced | None,
    cost: Sequence[Rational],
    method: str | None,
    runner: Runner,
) -> Optimum:
    """The maximum. Digging gives way to bisection if too many monomials cancel."""
    if method not in (None, "digging", "bisection"):
        raise OptionError("the method must be 'digging' or 'bisection'")
    point = best_point(description, reduced, primitive(cleared(cost)[0]), method, runner)
    return Optimum(sum(c * x for c, x in zip(cost, point)), tuple(point))
