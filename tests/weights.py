"""Random polynomials, and the values of polynomials and of Maple text."""

import re
from fractions import Fraction
from math import prod
from operator import mul


def random_weight(rng, d, degree):
    """Monomials or products of forms, of mixed degrees."""

    def coefficient():
        return Fraction(rng.choice([-3, -1, 1, 2, 5]), rng.choice([1, 1, 2, 3]))

    degrees = [degree, rng.randint(0, degree), rng.randint(0, degree)][: rng.randint(1, 3)]
    if rng.random() < 0.5:
        choices = [rng.choices(range(d), k=k) for k in degrees]
        return {tuple(map(each.count, range(d))): coefficient() for each in choices}

    def form():
        return [Fraction(rng.randint(-2, 2), rng.choice([1, 1, 2])) for _ in range(d)]

    splits = [(k, rng.choice([0, k // 2])) for k in degrees]
    return [(coefficient(), [(k - j, form()), (j, form())]) for k, j in splits]


def weight_at(weight, point):
    if weight is None:
        return 1
    if isinstance(weight, dict):
        return sum(c * prod(map(pow, point, m)) for m, c in weight.items())
    return sum(c * prod(sum(map(mul, f, point)) ** e for e, f in factors) for c, factors in weight)


def maple_value(text, **values):
    code = re.sub(r"\b\d+", r"F(\g<0>)", " ".join(text.split())).replace("^", "**")
    return eval(code, {"F": Fraction, "MOD": lambda x, m: x % m, **values})


def assigned_values(text, t):
    """Of each assignment in a text, by name."""
    values = {}
    for name, expression in re.findall(r"(\w+):=([^;]*);", text.replace("\\ \n", "")):
        values[name] = maple_value(expression, t=Fraction(t), T=Fraction(t), **values)
    return values
