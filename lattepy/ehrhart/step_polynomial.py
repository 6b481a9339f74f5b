"""Step polynomials: polynomials in parameters, and in fractional parts of their affine forms.

They stay short where a period is astronomic. Like terms are collected, but fractional parts
satisfy many identities, so two spellings can have the same values.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import gcd, lcm
from operator import itemgetter

from lattepy.arguments import Number, natural, vector
from lattepy.counting.univariate import interpolated
from lattepy.errors import InputError
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import Vector, dot, primitive
from lattepy.io.numbers import number_text
from lattepy.io.step_text import Maple, Monomial
from lattepy.light import Any, NamedTuple, TypeAlias


class FractionalPart(NamedTuple):
    """The fractional part of (form[0] + form[1] p_0 + form[2] p_1 + ...) / denominator."""

    denominator: int
    form: tuple[int, ...]

    @staticmethod
    def of(form: Vector, denominator: int) -> "FractionalPart":
        """The fractional part of form / denominator, in lowest terms."""
        denominator, *form = primitive([denominator, *form])
        return FractionalPart(denominator, tuple(form))

    def trimmed(self, length: int) -> "FractionalPart":
        """With zeros taken from the form's end, or added there, to come closest to a length."""
        form = self.form + (0,) * (length - len(self.form))
        while len(form) > length and not form[-1]:
            form = form[:-1]
        return FractionalPart(self.denominator, form)


# A sum of fractional parts with integer weights. Most steps are one part, with the weight 1.
# A power of a longer one stands for an expansion that can be exponentially longer.
Step: TypeAlias = tuple[tuple[FractionalPart, int], ...]


@lru_cache(maxsize=2**12)
def reduced_floor(form: tuple[int, ...], q: int) -> tuple[Vector, int, FractionalPart | None]:
    """The floor of form / q at integers, as an integer form plus a sign times a part's floor.

    Floors that differ in just that way get the same part. One that is affine gets none.

    >>> reduced_floor((1, 10), 6)
    ([0, 2], -1, FractionalPart(denominator=3, form=(2, 1)))
    """
    common = gcd(q, *form[1:])
    if (m := q // common) == 1:
        return [x // q for x in form], 0, None
    constant, *linear = [x // common % m for x in form]
    sign, opposite = 1, [-x % m for x in linear]
    if (opposite, m - 1 - constant) < (linear, constant):
        sign, linear, constant = -1, opposite, m - 1 - constant
    least = constant, *[x - m * (2 * x > m) for x in linear]
    whole = [(x - sign * y * common) // q for x, y in zip(form, least)]
    return whole, sign, FractionalPart(m, least)


class StepPolynomial:
    """A function of some parameters, which is evaluated exactly by calling it.

    Its variables are the parameters, and then the `steps`. `terms` holds the coefficient of each
    monomial, which is a sorted tuple of (variable, exponent). It holds for integer parameters,
    or if `real` for all nonnegative ones. With `floors`, which excludes `real`, each part of a
    step stands for the floor of its quotient, not for the fractional part, and its form may go on
    with coefficients of earlier steps.

    >>> half = ((FractionalPart(2, (0, 1)), 1),)
    >>> floor = StepPolynomial(1, [half], {((0, 1),): Fraction(1, 2), ((1, 1),): Fraction(-1)})
    >>> floor(7), str(floor)
    (Fraction(3, 1), '1/2*T - MOD(t/2,1)')
    """

    def __init__(
        self,
        parameters: int,
        steps: Sequence[Step],
        terms: Mapping[Monomial, Fraction],
        real: bool = False,
        floors: bool = False,
    ) -> None:
        self.parameters, self.steps, self.terms = parameters, steps, terms
        self.real, self.floors = real, floors

    def __repr__(self) -> str:
        return f"<StepPolynomial of degree {self.degree} with {len(self.terms)} terms>"

    def __str__(self) -> str:
        """Maple text, with MOD(x,1) for a fractional part. One parameter is T, and t in steps."""
        return self.text(["T"] if self.parameters == 1 else self._names, self._names)

    def __eq__(self, other: object) -> bool:
        """Whether the spelling is the same."""
        return isinstance(other, StepPolynomial) and self._spelling() == other._spelling()

    def __hash__(self) -> int:
        """Fractions are slow to hash, so the sum of their numerators stands for them."""
        return hash((frozenset(self.terms), sum([x.numerator for x in self.terms.values()])))

    def _spelling(self) -> tuple[object, ...]:
        return self.parameters, self.real, self.floors, list(self.steps), self.terms

    def _values(self, numerators: Vector, scale: int = 1) -> list[int]:
        """The scale, and then the variables times their denominators and the scale."""
        values = [scale, *numerators]
        for step, common in zip(self.steps, self._denominators[self.parameters :]):
            parts = [(w, dot(f, values), q) for (q, f), w in step]
            if self.floors:
                values.append(sum([w * (x // q) for w, x, q in parts]))
            else:
                values.append(sum([w * (common // q) * (x % (q * scale)) for w, x, q in parts]))
        return values

    def __call__(self, *point: Number, floats: str | None = None) -> Fraction:
        if len(point) != self.parameters:
            raise InputError(f"expected {self.parameters} parameters, but got {len(point)}")
        numerators, scale = cleared(vector(point, None, floats))
        if scale > 1 and not self.real:
            raise InputError("this step polynomial holds only for integers")
        values = self._values(numerators, scale)[1:]
        fractions = []
        for (denominator, degree), terms in self._by_denominator.items():
            total = 0
            for monomial, product in terms:
                for variable, exponent in monomial:
                    product *= values[variable] ** exponent
                total += product
            fractions.append(Fraction(total, denominator * scale**degree))
        while len(fractions) > 2:  # in a balanced tree, most sums are short
            fractions = [sum(fractions[k : k + 2], Fraction()) for k in range(0, len(fractions), 2)]
        return sum(fractions, Fraction())

    @property
    def degree(self) -> int:
        """In the parameters, which floors grow with and fractional parts do not; -1 if it is 0."""
        growing = self.parameters + self.floors * len(self.steps)
        degrees = (sum([e for v, e in monomial if v < growing]) for monomial in self.terms)
        return max(degrees, default=-1)

    def coefficient(self, *exponents: int) -> "StepPolynomial":
        """The periodic function that multiplies these powers of the parameters."""
        if len(exponents) != self.parameters:
            raise InputError(f"expected {self.parameters} exponents, but got {len(exponents)}")
        if self.floors and self.steps:
            raise InputError("the coefficients of a polynomial in floors are not periodic")
        checked = [natural(e, "an exponent") for e in exponents]
        powers = tuple([(v, e) for v, e in enumerate(checked) if e])
        return pruned(self.parameters, self.steps, self._by_powers.get(powers, {}), self.real)

    def text(self, powers: Sequence[str], names: Sequence[str]) -> str:
        """Maple text, with these names for the parameters in their powers and inside steps."""
        maple = Maple()
        steps = maple.variables(self.steps, names, self.floors)[len(names) :]
        return maple.polynomial(self.terms, [*powers, *steps])

    def to_sympy(self, *symbols: Any) -> Any:
        """SymPy's expression, in these symbols or else in ones with the names that `str` uses."""
        from lattepy.io.symbolic import step_expression

        return step_expression(self, symbols, self._names)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _repr_latex_(self) -> str | None:
        from lattepy.io.latex import step_latex

        return step_latex(self, self._names)

    @property
    def _names(self) -> list[str]:
        return ["t"] if self.parameters == 1 else [f"p{i}" for i in range(self.parameters)]

    def as_json(self) -> dict[str, Any]:
        """Plain data for `json.dump`, as formats/step-polynomial.md describes it."""
        n = self.parameters
        steps = [
            [
                {
                    "weight": number_text(weight),
                    "form": [*map(number_text, form)],
                    "denominator": number_text(denominator),
                }
                for (denominator, form), weight in step
            ]
            for step in self.steps
        ]
        terms = [
            {
                "coefficient": number_text(coefficient),
                "powers": [dict(monomial).get(v, 0) for v in range(n)],
                "steps": [[v - n, e] for v, e in monomial if v >= n],
            }
            for monomial, coefficient in self.terms.items()
        ]
        return {
            "parameters": n,
            "real": self.real,
            "floors": self.floors,
            "steps": steps,
            "terms": terms,
        }

    @cached_property
    def _denominators(self) -> list[int]:
        """For each variable, a denominator of its values at integers."""
        if self.floors:
            return [1] * (self.parameters + len(self.steps))
        return [1] * self.parameters + [lcm(*(q for (q, _), _ in step)) for step in self.steps]

    @cached_property
    def _by_denominator(self) -> dict[tuple[int, int], list[tuple[Monomial, int]]]:
        """The terms' numerators, by the denominator of their values and their total degree."""
        groups = defaultdict(list)
        for monomial, coefficient in self.terms.items():
            denominator, degree = coefficient.denominator, 0
            for variable, exponent in monomial:
                denominator *= self._denominators[variable] ** exponent
                degree += exponent
            groups[denominator, degree].append((monomial, coefficient.numerator))
        return groups

    @cached_property
    def _by_powers(self) -> dict[Monomial, dict[Monomial, Fraction]]:
        groups: dict[Monomial, dict[Monomial, Fraction]] = defaultdict(dict)
        for monomial, coefficient in self.terms.items():
            split = sum([v < self.parameters for v, _ in monomial])
            groups[monomial[:split]][monomial[split:]] = coefficient
        return groups


class StepSum:
    """A step polynomial in the making. Coefficients may be any rationals; GMP's add fastest.

    >>> total = StepSum(1)
    >>> half = total.variable(FractionalPart(2, (0, 1)))
    >>> total.add([0, half, half], {(1, 0, 0): 3, (0, 1, 1): 4, (0, 0, 1): 1})
    >>> print(total.collected())
    3*T + 3*MOD(t/2,1)
    """

    def __init__(self, parameters: int, real: bool = False) -> None:
        self.parameters, self.real = parameters, real
        self.variables: dict[Step, int] = {}
        self.terms: dict[Monomial, Any] = defaultdict(int)

    def variable(self, part: FractionalPart) -> int:
        return self.step_variable(((part, 1),))

    def step_variable(self, step: Step) -> int:
        return self.variables.setdefault(step, self.parameters + len(self.variables))

    def add(self, variables: Vector, polynomial: Mapping[tuple[int, ...], Rational]) -> None:
        """Add {exponents: coefficient} in these variables, which may repeat."""
        for exponents, coefficient in polynomial.items():
            self.terms[merged([f for f in zip(variables, exponents) if f[1]])] += coefficient

    @property
    def steps(self) -> list[Step]:
        return list(self.variables)

    def include(
        self, other: "StepPolynomial | StepSum", factor: Rational = 1, times: Monomial = ()
    ) -> None:
        """Add another polynomial, times a number and a monomial in the variables of this one."""
        renamed = _renaming([*range(self.parameters), *map(self.step_variable, other.steps)])
        terms, is_scaled = self.terms, factor != 1
        for monomial, c in other.terms.items():
            key = merged([*times, *map(renamed, monomial)])
            term = c * factor if is_scaled else c
            terms[key] = terms[key] + term if key in terms else term

    def collected(self) -> StepPolynomial:
        """The sum so far. Its spelling does not depend on the order of the additions."""
        steps = self.steps
        terms = self.terms if self.real else _with_low_powers(self.terms, steps, self.parameters)
        return pruned(self.parameters, steps, terms, self.real)


def _renaming(new: Vector | Mapping[int, int]) -> Callable[[tuple[int, int]], tuple[int, int]]:
    """Takes a power of a variable v to that of new[v]. The terms then share their powers."""
    return cache(lambda power: (new[power[0]], power[1]))


def merged(factors: Iterable[tuple[int, int]]) -> Monomial:
    """The product of some powers of variables."""
    exponents: dict[int, int] = {}
    for variable, exponent in factors:
        exponents[variable] = exponents.get(variable, 0) + exponent
    return tuple(sorted(exponents.items()))


@cache
def _lowered_power(exponent: int, q: int) -> dict[int, Fraction]:
    """By degree, the polynomial below the degree q that equals x^exponent at 0, 1/q, ... < 1."""
    numerators, denominator = interpolated([r**exponent for r in range(q)])
    return {k: Fraction(c * q**k, denominator * q**exponent) for k, c in enumerate(numerators) if c}


def _with_low_powers(
    terms: Mapping[Monomial, Any], steps: Sequence[Step], parameters: int
) -> Mapping[Monomial, Any]:
    """At integers a part with the denominator q takes q values, so its powers below q suffice."""
    orders = {
        variable: step[0][0].denominator
        for variable, step in enumerate(steps, parameters)
        if len(step) == 1 and step[0][1] == 1
    }
    result: dict[Monomial, Any] = defaultdict(int)
    pending = list(terms.items())
    while pending:
        monomial, coefficient = pending.pop()
        for place, (variable, exponent) in enumerate(monomial):
            if 1 < (q := orders.get(variable, 0)) <= exponent:
                before, after = monomial[:place], monomial[place + 1 :]
                for k, c in _lowered_power(exponent, q).items():
                    pending.append(((*before, (variable, k), *after), coefficient * c))
                break
        else:
            result[monomial] += coefficient
    return result


def pruned(
    parameters: int, steps: Sequence[Step], terms: Mapping[Monomial, Any], real: bool
) -> StepPolynomial:
    """A step polynomial without zero terms and unused steps, sorted, in Python's own numbers."""
    used = {v for monomial, c in terms.items() if c for v, _ in monomial if v >= parameters}
    order = sorted(used, key=lambda v: steps[v - parameters])
    renamed = _renaming({old: new for new, old in enumerate([*range(parameters), *order])})
    kept = [
        (
            tuple(sorted(map(renamed, monomial))),
            c if type(c) is Fraction else Fraction(int(c.numerator), int(c.denominator)),
        )
        for monomial, c in terms.items()
        if c
    ]
    kept.sort(key=itemgetter(0))
    return StepPolynomial(parameters, [steps[v - parameters] for v in order], dict(kept), real)
