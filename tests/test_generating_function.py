from fractions import Fraction

import pytest

from lattepy import Options, Polyhedron
from tests.oracles import AT, METHODS, function_value, monomial, sample

PLAIN = [name for name, options in METHODS.items() if not options.homogenize]


@pytest.mark.parametrize("method", PLAIN)
@pytest.mark.parametrize("bits", [4, 48])
def test_random_polytopes_match_brute_force(method, bits, word_bits):
    word_bits(bits)
    for seed in range(bits, bits + 20):
        interior, options = seed % 3 == 0, METHODS[method]
        expected = sum(map(monomial, sample(seed).points(interior=interior)))
        for polyhedron in sample(seed).polyhedra():
            terms = list(polyhedron.generating_function(interior=interior, options=options))
            assert function_value(terms) == expected, seed
            assert all(1 <= len(term.points) <= (options.maxdet or 1) for term in terms)


@pytest.mark.parametrize("algorithm", [None, "dual", "primal", "all-primal"])
def test_unbounded_polyhedra(algorithm):
    x, y, z = AT[:3]
    cases = [
        (Polyhedron.from_inequalities([(-1, 1, 0), (-2, 0, 1)]), x * y**2 / (1 - x) / (1 - y)),
        (Polyhedron.from_vertices([(0, 0), (2, 0)], [(0, 1)]), (1 + x + x**2) / (1 - y)),
        (
            Polyhedron.from_inequalities(equations=[(0, 1, 1, -2)], nonnegative=True),
            (1 + x * y * z) / (1 - x**2 * z) / (1 - y**2 * z),
        ),
        (Polyhedron.from_inequalities([(0, 1, 0), (3, -1, 0)]), 0),
        (Polyhedron.from_vertices([(0, 0)], [(1, 1), (-1, -1)]), 0),
    ]
    for polyhedron, expected in cases:
        assert (
            function_value(polyhedron.generating_function(options=Options(algorithm))) == expected
        )


@pytest.mark.parametrize("algorithm", ["dual", "primal", "all-primal"])
def test_the_homogenized_cone_has_its_height_last(algorithm):
    x, t = AT[:2]
    cases = [
        (Polyhedron.from_vertices([(0,), (2,)]), (1 + x * t) / (1 - t) / (1 - x**2 * t)),
        (Polyhedron.from_vertices([(Fraction(3, 2),)]), 1 / (1 - x**3 * t**2)),
        (Polyhedron.from_inequalities([(-2, 1)]), 1 / (1 - x) / (1 - x**2 * t)),
    ]
    for polyhedron, expected in cases:
        terms = polyhedron.generating_function(options=Options(algorithm, homogenize=True))
        assert function_value(terms) == expected


def test_huge_exponents_are_exact():
    n = 10**40
    terms = Polyhedron.from_vertices([(n, 1), (n + 6, 4)]).generating_function()
    assert sorted(terms) == [(1, [(n, 1)], [(2, 1)]), (1, [(n + 6, 4)], [(-2, -1)])]
