"""Step polynomials, against their terms evaluated one by one."""

import ast
import json
import pickle
import random
from fractions import Fraction
from math import prod

import pytest

from lattepy import InputError, Polyhedron
from lattepy.ehrhart.step_polynomial import FractionalPart, StepSum, reduced_floor
from lattepy.geometry.vectors import dot
from tests.weights import maple_value


def part_value(part, point):
    constant, *linear = part.form
    return Fraction(constant + sum(a * p for a, p in zip(linear, point)), part.denominator) % 1


def json_value(data, point):
    def step(parts):
        return sum(
            int(p["weight"])
            * part_value(FractionalPart(int(p["denominator"]), [*map(int, p["form"])]), point)
            for p in parts
        )

    return sum(
        Fraction(term["coefficient"])
        * prod(p**e for p, e in zip(point, term["powers"]))
        * prod(step(data["steps"][k]) ** e for k, e in term["steps"])
        for term in data["terms"]
    )


def random_part(rng, n):
    return FractionalPart(rng.randint(1, 5), tuple(rng.randint(-6, 6) for _ in range(n + 1)))


def random_additions(rng, n):
    """Pairs of some steps, and a polynomial in the parameters and those."""
    pool = [((random_part(rng, n), 1),) for _ in range(3)]
    pool.append(tuple((random_part(rng, n), rng.randint(-3, 3) or 2) for _ in range(2)))
    return [
        (
            rng.choices(pool, k=3),
            {
                tuple(rng.choice([0, 0, 1, 2, 5]) for _ in range(n + 3)): Fraction(
                    rng.randint(-4, 4), rng.randint(1, 3)
                )
                for _ in range(6)
            },
        )
        for _ in range(4)
    ]


def summed(additions, n, real=False):
    total = StepSum(n, real)
    for steps, polynomial in additions:
        total.add([*range(n), *map(total.step_variable, steps)], polynomial)
    return total.collected()


@pytest.mark.parametrize("seed", range(24))
def test_value_text_and_json_agree_with_the_terms(seed):
    rng, n, real = random.Random(seed), seed % 3 + 1, seed % 2 == 1
    additions = random_additions(rng, n)
    result = summed(additions, n, real)
    data = json.loads(json.dumps(result.as_json()))
    for _ in range(4):
        point = [Fraction(rng.randint(-30, 30), rng.randint(1, 4) if real else 1) for _ in range(n)]
        expected = 0
        for steps, polynomial in additions:
            values = point + [sum(w * part_value(p, point) for p, w in step) for step in steps]
            expected += sum(c * prod(map(pow, values, e)) for e, c in polynomial.items())
        names = {"t": point[0], "T": point[0], **{f"p{i}": p for i, p in enumerate(point)}}
        assert result(*point) == json_value(data, point) == expected
        assert maple_value(str(result), **names) == expected


def test_the_spelling_does_not_depend_on_the_order():
    additions = random_additions(random.Random(1), 2)
    assert str(summed(additions, 2)) == str(summed(additions[::-1], 2))


def test_like_terms_cancel():
    polynomial = summed(random_additions(random.Random(2), 2), 2)
    total = StepSum(2)
    total.include(polynomial, 2)
    total.include(polynomial, -2)
    zero = total.collected()
    assert (zero.terms, zero.steps, zero.degree, str(zero), zero(3, 4)) == ({}, [], -1, "0", 0)


def test_the_coefficients_make_up_the_polynomial():
    polynomial = summed(random_additions(random.Random(3), 1), 1)
    parts = [polynomial.coefficient(k) for k in range(polynomial.degree + 1)]
    assert all(part.degree <= 0 for part in parts)
    assert sum(part(11) * 11**k for k, part in enumerate(parts)) == polynomial(11)


def test_reduced_floors_keep_the_values_and_identify_opposites():
    rng = random.Random(4)
    for _ in range(300):
        q, form = rng.randint(1, 12), tuple(rng.randint(-20, 20) for _ in range(3))
        whole, sign, part = reduced_floor(form, q)
        assert reduced_floor((-form[0] - 1, -form[1], q - form[2]), q)[2] == part
        point = [1, rng.randint(-9, 9), rng.randint(-9, 9)]
        floor = dot(part.form, point) // part.denominator if part else 0
        assert dot(whole, point) + sign * floor == dot(form, point) // q


def test_a_formula_for_integers_refuses_other_points():
    polynomial = summed(random_additions(random.Random(5), 1), 1)
    for point in ([Fraction(1, 2)], [], [1, 2], [0.5]):
        with pytest.raises(InputError):
            polynomial(*point)


def test_python_parses_many_terms_and_long_numbers():
    total, long = StepSum(1), 7**12000 * 10**4100
    for k in range(1, 8000):
        total.add([total.variable(FractionalPart(8009, (0, k)))], {(1,): k})
    total.add([0], {(1,): long})
    text = str(total.collected())
    ast.parse(text)
    expected = 3 * long + sum(Fraction(k * (3 * k % 8009), 8009) for k in range(1, 8000))
    assert maple_value(text, t=Fraction(3), T=3) == expected


def test_a_formula_equals_its_pickle():
    triangle = Polyhedron.from_inequalities([[0, 1, 0], [0, 0, 1], [1, -2, -3]])
    formulas = [
        triangle.ehrhart_step_polynomial(),
        triangle.ehrhart_step_polynomial(top=2),
        triangle.ehrhart_step_polynomial(real=True),
        triangle.dilated(9).parametric_count(1),
        triangle.dilated(8).parametric_count(1),
    ]
    copies = pickle.loads(pickle.dumps(formulas))
    assert [formulas.index(copy) for copy in copies] == [0, 1, 2, 3, 4]
    assert set(copies) == set(formulas)
