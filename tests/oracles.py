"""Random polytopes and brute-force answers. Nothing here uses lattepy's geometry."""

import random
import re
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, product
from math import ceil, floor, prod
from operator import mul

from lattepy import Options, Polyhedron

METHODS = {
    "automatic": Options(),
    "enumerate": Options("enumerate"),
    "polynomial": Options(substitution="polynomial"),
    "cddlib": Options("primal", maxdet=4, use_cddlib=True),
}
for algorithm, homogenize in product(("dual", "primal", "all-primal"), (False, True)):
    name, base = algorithm + "-homog" * homogenize, Options(algorithm, homogenize)
    METHODS[name] = base
    METHODS[f"{name}-7-polynomial"] = base._replace(maxdet=7, substitution="polynomial")
    METHODS[f"{name}-300"] = base._replace(maxdet=300)
    if algorithm != "dual":
        METHODS[f"{name}-explicit"] = base._replace(maxdet=20, shift="explicit")

AT = [Fraction(2, 3), Fraction(5, 7), Fraction(11, 13), Fraction(17, 19), Fraction(23, 29)]


def slack(row, point):
    return row[0] + sum(map(mul, row[1:], point))


def solve(rows):
    """The point where these rows (b, a) all vanish, if there is exactly one."""
    matrix = [[Fraction(x) for x in (*row[1:], -row[0])] for row in rows]
    for k in range(len(matrix)):
        lead = next((i for i in range(k, len(matrix)) if matrix[i][k]), None)
        if lead is None:
            return None
        matrix[k], matrix[lead] = matrix[lead], matrix[k]
        matrix[k] = [x / matrix[k][k] for x in matrix[k]]
        for i, row in enumerate(matrix):
            if i != k:
                matrix[i] = [x - row[k] * y for x, y in zip(row, matrix[k])]
    return tuple(row[-1] for row in matrix)


class Sample:
    """A small polytope, with all its rows as inequalities."""

    def __init__(self, rows, equations=()):
        self.plain, self.equations = rows, list(equations)
        self.rows = [*rows, *equations, *([-x for x in row] for row in equations)]
        self.dimension = len(rows[0]) - 1

    @cached_property
    def vertices(self):
        corners = {solve(rows) for rows in combinations(self.rows, self.dimension)} - {None}
        return sorted(v for v in corners if all(slack(row, v) >= 0 for row in self.rows))

    @cache  # noqa: B019 (the samples are cached anyway)
    def points(self, dilation=1, interior=False):
        if not self.vertices:
            return []
        strict = [
            row for row in self.rows if interior and any(slack(row, v) for v in self.vertices)
        ]
        ranges = [
            range(ceil(dilation * min(column)), floor(dilation * max(column)) + 1)
            for column in zip(*self.vertices)
        ]
        # An integer form is at least a number if it is at least that number's ceiling.
        rows = [[floor(row[0] * dilation), *row[1:]] for row in self.rows]
        rows += [[ceil(row[0] * dilation) - 1, *row[1:]] for row in strict]
        return [point for point in product(*ranges) if all(slack(row, point) >= 0 for row in rows)]

    def polyhedra(self):
        """By inequalities and equations, with the equations hidden, and by redundant points."""
        middle = [[sum(column) / len(column) for column in zip(*self.vertices)]] * bool(
            self.vertices
        )
        yield Polyhedron.from_inequalities(self.plain, self.equations)
        if self.equations:
            yield Polyhedron.from_inequalities(self.rows)
        yield Polyhedron.from_vertices(middle + self.vertices * 2, dimension=self.dimension)

    def sheared(self, seed, bits=140):
        """The images under one affine map that keeps the lattice, with huge entries."""
        rng, d = random.Random(seed), self.dimension
        rows, points = [list(row) for row in self.rows], [list(v) for v in self.vertices]
        for _ in range(2 * d):
            i, j, factor = rng.randrange(d), rng.randrange(-1, d), rng.getrandbits(bits)
            if i != j:  # x_i += factor x_j, where x_-1 is 1
                for point in points:
                    point[i] += factor * (point[j] if j >= 0 else 1)
                for row in rows:
                    row[1 + j] -= factor * row[1 + i]
        return Polyhedron.from_inequalities(rows), Polyhedron.from_vertices(points, dimension=d)


@cache
def sample(seed):
    """Often degenerate, lower-dimensional, fractional or empty."""
    rng = random.Random(seed)
    d, size = rng.choice([1, 2, 2, 3, 3, 3, 4]), rng.choice([1, 1, 2, 4])
    size = min(size, 2) if d == 4 else size

    def row(constants):
        return [rng.choice(constants), *(rng.randint(-size, size) for _ in range(d))]

    scale = rng.choice([1, 1, 2, 3])
    rows = [[rng.randint(1, 4), *(scale * (k == i) for k in range(d))] for i in range(d)]
    rows.append([rng.randint(1, 5), *[-1] * d])
    rows += [row([-1, 0, 0, 1, 2, 3, 5]) for _ in range(rng.randint(0, 4))]
    rng.shuffle(rows)
    return Sample(rows, [row([0, 0, 1]) for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))])


def lattice_polytope(seed):
    rng = random.Random(seed)
    d = rng.randint(1, 4)
    points = [[rng.randint(-2, 2) for _ in range(d)] for _ in range(rng.randint(1, d + 4))]
    return Polyhedron.from_vertices(points)


def monomial(exponents):
    return prod((x**e for x, e in zip(AT, exponents)), start=Fraction(1))


def function_value(terms):
    return sum(
        sign * sum(map(monomial, points)) / prod(1 - monomial(ray) for ray in rays)
        for sign, points, rays in terms
    )


def expression_value(text, t=Fraction(1, 7)):
    """The value of the text of a .rat file."""
    text = re.sub(r"^x := |:\s*$", "", text)
    assert re.fullmatch(r"[-+*/^()\[\]xt\d\s]+", text)
    terms = re.sub(r"(?<![\[\d])\d+", r"F(\g<0>)", text).replace("^", "**").split("\n + ")
    return sum(eval(term, {"F": Fraction, "x": AT, "t": t}) for term in terms)


def simplex(d, seed, size=30):
    """A simplex around the origin whose cones have large indices."""
    rng = random.Random(seed)
    normals = [[rng.randint(-size, size) for _ in range(d)] for _ in range(d)]
    normals.append([-sum(column) for column in zip(*normals)])
    return [[rng.randint(size, 2 * size), *normal] for normal in normals]


def knapsack_count(total, weights):
    ways = [1] + [0] * total
    for weight in weights:
        for n in range(weight, total + 1):
            ways[n] += ways[n - weight]
    return ways[total]
