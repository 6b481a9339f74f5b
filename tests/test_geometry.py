import random
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, product
from math import gcd

import pytest

from lattepy.cones.triangulation import ExactWalk, bases, system_of
from lattepy.geometry.body import cone_piece
from lattepy.geometry.hull import extreme_rays
from lattepy.geometry.lattices import determinant, integer_kernel
from lattepy.geometry.lll import reducing_transformation
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import bit_size, combination, dot, matrix_product
from tests.oracles import sample, slack

CUBE = [(1, *corner) for corner in product((0, 1), repeat=5)]


@pytest.mark.parametrize("bits", [0, 3, 48])
def test_reduction_keeps_the_vertices_and_no_redundant_row(bits, word_bits):
    word_bits(bits)
    for seed in range(80):
        polytope = sample(seed)
        reduced = reduce(Inequalities(polytope.dimension, polytope.rows))
        if reduced is None:
            assert polytope.vertices == []
            continue
        body, frame = reduced
        vertices = [combination(vertex, frame) for vertex in body.vertices()]
        assert sorted(tuple(Fraction(x, q) for x in p) for q, *p in vertices) == polytope.vertices
        if body.dimension:
            assert sorted(map(tuple, body.facets())) == extreme_rays(body.vertices())


@pytest.mark.parametrize("bits", [0, 3, 48])
def test_linear_programs_match_the_best_vertex(bits, word_bits):
    word_bits(bits)
    for seed in range(80):
        polytope, rng = sample(seed), random.Random(seed)
        objective = [rng.randint(-5, 5) for _ in range(polytope.dimension + 1)]
        program = Program(polytope.dimension, polytope.rows, [objective])
        assert program.feasible == bool(polytope.vertices)
        for direction, best in ((1, max), (-1, min)) if program.feasible else ():
            expected = best(slack(objective, vertex) for vertex in polytope.vertices)
            assert Fraction(*program.objective(0, direction)) == expected


def test_double_description_matches_cddlib():
    pytest.importorskip("cdd.gmp")
    for seed in range(20):
        rng = random.Random(seed)
        points = rng.sample(CUBE, 20)
        assert extreme_rays(points) == extreme_rays(points, use_cddlib=True)


def test_double_description_without_cddlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "cdd.gmp", None)
    assert len(extreme_rays(CUBE, use_cddlib=True)) == 10


@pytest.mark.parametrize("bits", [0, 2, 48])
def test_the_walk_triangulates(bits, word_bits):
    word_bits(bits)
    system = system_of(cone_piece(False, [(1, *(3 * x for x in row[1:])) for row in CUBE]))
    assert sum(basis.det for basis in bases(system)) == 3**5 * 120


def test_both_walks_visit_the_same_bases():
    for seed in range(60):
        reduced = reduce(Inequalities(sample(seed).dimension, sample(seed).rows))
        if reduced and reduced.body.dimension:
            system = system_of(reduced.body.homogenized_pieces(dual=seed % 2)[0])
            walk, paths, expected = ExactWalk(system), [[]], []
            while paths:
                path = paths.pop()
                expected.append((walk.basis(path).tight, walk.basis(path).det))
                paths += reversed(walk.children(path))
            assert [(basis.tight, basis.det) for basis in bases(system)] == expected


def test_integer_kernels_are_whole():
    """A basis spans all the integer vectors of its space if its maximal minors are coprime."""
    rng = random.Random(3)
    for bits in (3, 70) * 5:
        rows = [[rng.getrandbits(bits) for _ in range(6)] for _ in range(3)]
        kernel = integer_kernel(rows, 6)
        assert len(kernel) == 3
        assert all(dot(row, vector) == 0 for row in rows for vector in kernel)
        assert gcd(*map(determinant, combinations(zip(*kernel), 3))) == 1


def test_rows_of_very_unequal_length_are_reduced_in_any_thread():
    rows = [[1, 2, 3], [10**60, 2 * 10**60 + 1, 3 * 10**60]]
    with ThreadPoolExecutor(1) as pool:
        transformation = pool.submit(reducing_transformation, rows).result()
    assert abs(determinant(transformation)) == 1
    assert bit_size(matrix_product(transformation, rows)) <= 2
    assert reducing_transformation(rows) == transformation
