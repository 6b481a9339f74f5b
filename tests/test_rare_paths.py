"""Paths that ordinary input seldom takes, and on which a slip would give a wrong number."""

from fractions import Fraction
from itertools import permutations

import pytest

from lattepy import Options, Polyhedron
from lattepy.cones.stream import SingleBasis, Subtree
from lattepy.counting.barvinok.codecs import cone_unit_data, cone_unit_from
from tests.structured import box_rows
from tests.test_integration_methods import SUMMING, force  # noqa: F401
from tests.test_presolving import brute_force, presolved_points


@pytest.mark.parametrize("algorithm", ["dual", "primal"])
def test_quasipolynomials_without_the_kernel(algorithm, word_bits):
    word_bits(0)
    rows = [(0, 1, 0), (1, 0, 2), (4, -2, -3)]
    parts = Polyhedron.from_inequalities(rows).ehrhart_quasipolynomial(options=Options(algorithm))
    for t in range(1, 14):
        points = brute_force([(t * b, *a) for b, *a in rows], [], [(0, 3 * t), (-t, 2 * t)])
        assert sum(c * t**k for k, c in enumerate(parts[t % len(parts)])) == len(points)


@pytest.mark.parametrize("kind", [Subtree, SingleBasis])
def test_a_stored_part_of_the_walk_keeps_its_kind(kind):
    assert type(cone_unit_from(cone_unit_data(kind(system=0, path=[1, 2])))) is kind


@pytest.mark.parametrize(("a", "b"), [*permutations([5, 7, -9, 11], 2)])
def test_short_equations_whose_coefficients_are_not_their_own_inverses(a, b):
    box = [(-12, 18), (-12, 18)]
    system = box_rows(box), [[-3 * a - 4 * b, a, b]]
    assert presolved_points(*system) == brute_force(*system, box)


def test_only_opposite_rows_are_an_equation_for_the_interior():
    box, equation = [(-2, 2)] * 3, [1, 1, 1, -1]
    rows = box_rows(box)
    found = presolved_points([*rows, equation, [-x for x in equation]], [], interior=True)
    assert found == brute_force(rows, [equation], box, margin=1)


@pytest.mark.parametrize("kind", SUMMING)
@pytest.mark.parametrize("modular", [False, True])
@pytest.mark.parametrize("side", [3, Fraction(7, 5)])
def test_moments_of_a_cube_by_each_method_in_each_arithmetic(force, kind, modular, side):  # noqa: F811
    force(kind, modular)
    cube = Polyhedron.from_inequalities(box_rows([(0, 1)] * 3)).dilated(side)
    assert cube.integral({(0, 0, 0): 1}) == side**3
    assert cube.integral({(2, 0, 1): 6}) == side**6
    assert cube.integral_of_products([(4, [(3, (0, 1, 0))])]) == side**6
