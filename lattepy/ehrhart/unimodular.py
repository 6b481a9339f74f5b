"""Unimodular cones, and what each adds to a step polynomial.

If a linear form is w_i on such a cone's rays and a at its lowest lattice point, then the cone's
generating function at exp(x form) is exp(x a) / prod(1 - exp(x w_i)). Each coefficient of its
Laurent series in x is a polynomial in a, and a is a sum of floors or of fractional parts.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, count, groupby, zip_longest
from math import factorial, gcd, lcm, prod

from lattepy.cones.decomposition import Rule
from lattepy.cones.plans import Plan
from lattepy.counting.univariate import trimmed
from lattepy.ehrhart.todd import todd_denominator, todd_numerators
from lattepy.errors import NotGeneric
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.lattices import inverse_columns
from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import homogeneous
from lattepy.geometry.vectors import Matrix, Vector, dot, identity, negated
from lattepy.io.step_text import Monomial
from lattepy.kernel.terms import weighted_products
from lattepy.light import Any, NamedTuple, TypeAlias
from lattepy.results import Term

PLAN = Plan(triangulate_dual=True, homogenized=False, rule=Rule(maxdet=1, bias=1))

Direction: TypeAlias = tuple[int, ...]
Product: TypeAlias = tuple[int, ...]  # of variables, by number, in ascending order and with repeats
Factors: TypeAlias = Mapping[int, Any]  # by k, the rational factor of the term in x^(k - dimension)
Laurent: TypeAlias = tuple[Vector, int]  # the weights of a^j / j!, and their denominator


def unimodular_cones(normals: Matrix, runner: Runner) -> Iterator[Term]:
    """The signed, half-open cones that the simplicial cone of some primitive normals is made of."""
    d, (rays, det) = len(normals), inverse_columns(normals)
    if det == 1:
        return iter([Term(1, [(0,) * d], rays)])
    from lattepy.counting.barvinok.generating import terms

    return terms(Body(d, homogeneous(normals)), PLAN, identity(d), runner)


def facets_of(cone: Term) -> list[tuple[Direction, int]]:
    """Opposite each ray of a unimodular cone: the normal, and 1 if the facet is open."""
    return [(normal, dot(normal, cone.points[0])) for normal in inverse_columns(cone.rays)[0]]


def least_generic_form(
    rays: Iterable[Vector], dimension: int, shifts: Collection[Vector] = ((),)
) -> list[int]:
    """A form that vanishes on no ray, each coefficient in turn being as small as it can be.

    With `shifts`, its sum with each of those forms has that property.

    >>> least_generic_form([(1, 0), (0, 1), (1, -1), (1, 1)], 2)
    [1, 2]
    """
    by_last: list[list[Vector]] = [[] for _ in range(dimension)]
    for ray in rays:
        by_last[max(j for j, x in enumerate(ray) if x)].append(ray)
    form: list[int] = []
    for j, ending in enumerate(by_last):
        roots = (divmod(-dot(form, ray) - dot(z, ray), ray[j]) for ray in ending for z in shifts)
        taken = {root for root, remainder in roots if not remainder}
        form.append(next(x for size in count() for x in (size, -size) if x not in taken))
    return form


def laurent(values: Vector, factors: Factors) -> Laurent:
    """A sum of multiples of the series' coefficients, for a form with these values on the rays.

    >>> laurent([3], {1: 1})  # the constant term of exp(x a) / (1 - exp(3 x)) is 1/2 - a/3
    ([-3, 2], -6)
    """
    if not all(values):
        raise NotGeneric
    top, (numerators, common) = max(factors), cleared(list(factors.values()))
    scale, weights = todd_denominator(top), [0] * (top + 1)
    todd = [x * (scale // todd_denominator(n)) for n, x in enumerate(todd_numerators(values, top))]
    for k, factor in zip(factors, numerators):
        weights[: k + 1] = [w + factor * x for w, x in zip(weights, todd[k::-1])]
    return weights, common * scale * prod(negated(values))


def shifted(weights: Vector, denominator: int, shift: int, divisor: int) -> Laurent:
    """The same polynomial at a + shift / divisor."""
    if not shift:
        return weights, denominator
    d = len(trimmed(weights)) - 1
    growth = [factorial(d) * divisor**d]
    for j in range(1, d + 1):
        growth.append(growth[-1] * shift // (j * divisor))
    return [dot(weights[k:], growth) for k in range(len(weights))], denominator * growth[0]


class Summand(NamedTuple):
    """The factor times the sum of weights[k] (form / scale)^k / k!, over the denominator."""

    factor: Product  # at most one variable, which is not in the form
    form: Mapping[int, int]  # each variable's coefficient
    scale: int
    weights: Vector
    denominator: int

    def unscaled(self) -> "Summand":
        """This summand with the scale 1, in lowest terms, and without zeros in the form."""
        common = gcd(self.scale, *self.form.values())
        form = {v: x // common for v, x in sorted(self.form.items()) if x}
        weights, denominator = trimmed(self.weights), self.denominator
        if (scale := self.scale // common) > 1:
            weights = [w * scale ** (len(weights) - k) for k, w in enumerate(weights, 1)]
            denominator *= scale ** (len(weights) - 1)
        common = gcd(denominator, *weights) * (-1 if denominator < 0 else 1)
        return Summand(self.factor, form, 1, [w // common for w in weights], denominator // common)

    def products(self) -> list[Product]:
        """The products in its expansion: by degree, and then by their last variables."""
        descending = list(self.form)[::-1]
        levels = ([*combinations_with_replacement(descending, j)] for j in range(len(self.weights)))
        products = [x[::-1] for level in levels for x in reversed(level)]
        return [tuple(sorted(x + self.factor)) for x in products] if self.factor else products

    def coefficients(self, multiple: int = 1) -> list[int]:
        """A multiple of the numerators of the products, each over its exponents' factorials."""
        return weighted_products(self.form.values(), [w * multiple for w in self.weights])


@lru_cache(maxsize=2**14)
def monomial_of(product: Product) -> tuple[Monomial, int]:
    """A product by its exponents, and the product of their factorials.

    >>> monomial_of((0, 0, 3))
    (((0, 2), (3, 1)), 2)
    """
    monomial = tuple([(v, len(list(run))) for v, run in groupby(product)])
    return monomial, prod([factorial(e) for _, e in monomial])


def add_expanded(
    total: dict[Monomial, Any], summands: Sequence[Summand], rational: Callable[[int, int], Any]
) -> None:
    """Multiply out summands of scale 1 in the same variables, and add them to some terms."""
    common = lcm(*[summand.denominator for summand in summands])
    columns = [summand.coefficients(common // summand.denominator) for summand in summands]
    products = max(summands, key=lambda summand: len(summand.weights)).products()
    for product, x in zip(products, map(sum, zip_longest(*columns, fillvalue=0))):
        if x:
            monomial, divisor = monomial_of(product)
            term = rational(x, common * divisor)
            total[monomial] = total[monomial] + term if monomial in total else term
