"""Integrands and weights: constants, tables, products of forms, and libraries' polynomials."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from math import comb, prod

from lattepy.arguments import PLAIN, check_floats, entries, natural, rational, shown, vector
from lattepy.errors import InputError, LimitError
from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import identity
from lattepy.light import Any, TypeAlias
from lattepy.limits import MOST_DEGREE

Exponents: TypeAlias = tuple[int, ...]
# A sum of polynomials, each in some linear forms: pairs of forms and {exponents: coefficient}.
Polynomials: TypeAlias = list[tuple[Sequence[Sequence[Rational]], dict[Exponents, Rational]]]


def polynomials(
    given: Any,
    dimension: int,
    variables: Iterable[Any] | None = None,
    floats: str | None = None,
    own_names: Sequence[str] = (),
) -> Polynomials:
    """Read any kind of integrand. `variables` are its symbols, or names, for the coordinates.

    Without those, a polynomial that uses any of the coordinates' `own_names` is read by them.

    >>> polynomials(5, 2), polynomials({(2,): 3}, 1)
    ([((), {(): 5})], [([[1]], {(2,): 3})])
    """
    check_floats(floats)
    if type(given) is int:
        return [((), {(): given})]
    names = None if variables is None else _names(variables, dimension)
    if type(given) in PLAIN:
        return _products(given, dimension, floats)
    if (ring := _ring_element(given)) is not None:
        return _in_symbols(*ring, names, own_names, dimension, floats)
    if isinstance(given, Mapping):
        return _monomials(given.items(), dimension, floats)
    from lattepy.arguments.foreign import REFUSALS, NotANumber

    try:
        return [((), {(): rational(given, floats)})]
    except NotANumber:
        with suppress(ImportError, *REFUSALS):  # Sage's expressions convert themselves
            given = given._sympy_()
    if hasattr(given, "free_symbols") and hasattr(given, "as_poly"):
        return _expression(given, names, own_names, dimension, floats)
    return _products(given, dimension, floats)


def polynomial_list(
    given: Any, dimension: int, variables: Iterable[Any] | None, floats: str | None
) -> list[Polynomials]:
    names = None if variables is None else _names(variables, dimension)
    return [polynomials(each, dimension, names, floats) for each in entries(given, "polynomials")]


def _exponents(given: Any, length: int) -> Exponents:
    plain = type(given) is tuple and set(map(type, given)) == {int}
    if plain and len(given) == length and min(given) >= 0:
        return tuple(given)
    return tuple([natural(e, "an exponent") for e in vector(given, length)])


def _monomials(terms: Iterable[tuple[Any, Any]], d: int, floats: str | None) -> Polynomials:
    return [(identity(d), {_exponents(m, d): rational(c, floats) for m, c in terms})]


def _products(products: Any, d: int, floats: str | None) -> Polynomials:
    """From [(coefficient, [(power, form), ...]), ...], one polynomial for each list of forms."""
    parts: dict[Any, dict[Exponents, Rational]] = defaultdict(dict)
    refusal = "expected a polynomial, but got"
    if isinstance(products, str):
        raise InputError(f"{refusal} the string {shown(products)}")
    try:
        for coefficient, factors in products:
            powers: dict[tuple[Rational, ...], int] = defaultdict(int)
            for power, form in factors:
                powers[tuple(vector(form, d, floats))] += natural(power, "a power")
            terms, m = parts[tuple(powers)], tuple(powers.values())
            terms[m] = terms.get(m, 0) + rational(coefficient, floats)
    except (TypeError, ValueError):
        raise InputError(f"{refusal} {shown(products)}") from None
    return list(parts.items())


def _names(variables: Any, dimension: int) -> list[str]:
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    names = list(map(str, entries(variables, "variables")))
    if not len(names) == len(set(names)) == dimension:
        raise InputError(f"expected {dimension} distinct variables, but got {shown(names)}")
    return names


def _usual_names(used: set[str], dimension: int) -> list[str]:
    """The coordinates' names, where custom leaves no doubt: x, y, z, or a stem with numbers.

    >>> _usual_names({"y"}, 3), _usual_names({"a_1", "a_3"}, 3)
    (['x', 'y', 'z'], ['a_1', 'a_2', 'a_3'])
    """
    choices = [[*"xyz"[:dimension]]] if dimension <= 3 else []
    for name in sorted(used)[:1]:
        if dimension == 1:
            choices = [[name]]
        elif match := re.fullmatch(r"(.*?)\d+(\D*)", name):
            stem, end = match.groups()
            choices += [[f"{stem}{k + base}{end}" for k in range(dimension)] for base in (0, 1)]
    fitting = [names for names in choices if used <= set(names)]
    if used and len(fitting) != 1:
        raise InputError(
            f"it is not clear which coordinates are meant by {', '.join(sorted(used))}: "
            "list them all with variables="
        )
    return fitting[0] if used else [""] * dimension


def _ring_element(given: Any) -> tuple[list[str], list[tuple[Any, Any]]] | None:
    """The generators and terms of a polynomial that has an order of variables, if it is one."""
    if getattr(given, "is_Poly", False):  # SymPy
        generators, terms, modulus = given.gens, given.terms(), given.domain.is_FiniteField
        if not all(x.is_symbol for x in generators):
            raise InputError(f"{shown(given)} is not a polynomial in symbols")
    elif isinstance(given, dict) and hasattr(given, "ring"):  # SymPy's sparse kind
        return _ring_element(
            sys.modules["sympy"].Poly(dict(given), *given.ring.symbols, domain=given.ring.domain)
        )
    elif hasattr(given, "monomials") and hasattr(given, "exponents"):  # Sage
        generators, modulus = given.parent().gens(), given.parent().characteristic()
        terms = [(m if hasattr(m, "__len__") else [m], c) for m, c in given.dict().items()]
    elif hasattr(given, "context") and hasattr(given, "monoms"):  # python-flint
        generators, terms = given.context().names(), list(given.to_dict().items())
        modulus = hasattr(given.context(), "modulus")
    elif type(given).__name__ in ("fmpz_poly", "fmpq_poly"):
        generators, terms, modulus = "x", [([k], c) for k, c in enumerate(given.coeffs())], 0
    else:
        return None
    if modulus:
        raise InputError(f"{shown(given)} is not a polynomial over the rationals")
    return list(map(str, generators)), terms


def _in_symbols(
    symbols: list[str],
    terms: list[tuple[Any, Any]],
    names: Sequence[str] | None,
    own_names: Sequence[str],
    d: int,
    floats: str | None,
) -> Polynomials:
    """The polynomial of terms in these symbols. If there are d, they can be the coordinates."""
    if len(set(symbols)) < len(symbols):
        raise InputError("two different symbols of the polynomial have the same name")
    powers = [({x: e for x, e in zip(symbols, m) if e}, c) for m, c in terms]
    used = {x for m, _ in powers for x in m}
    names = names or _meant(used, own_names, symbols if len(symbols) == d else (), d)
    _check_known(used, names)
    return _monomials((([m.get(x, 0) for x in names], c) for m, c in powers), d, floats)


def _meant(
    used: set[str], own_names: Sequence[str], generators: Sequence[str], d: int
) -> Sequence[str]:
    """The names of the coordinates, if the caller has not listed them."""
    return own_names if used.intersection(own_names) else generators or _usual_names(used, d)


def _check_known(used: set[str], names: Sequence[str]) -> None:
    if unknown := used - set(names):
        raise InputError(f"{', '.join(sorted(unknown))} is not among the variables")
    if repeated := [x for x in sorted(used) if names.count(x) > 1]:
        raise InputError(f"several coordinates are named {repeated[0]}: list them with variables=")


def _expression(
    given: Any, names: Sequence[str] | None, own_names: Sequence[str], d: int, floats: str | None
) -> Polynomials:
    """SymPy's expression, expanded but for products of affine forms that are shorter as such."""
    sympy = sys.modules["sympy"]
    exact = {x: sympy.Rational(rational(x, floats)) for x in given.atoms(sympy.Float)}
    given = given.xreplace(exact | {x: sympy.Symbol(str(x)) for x in given.atoms(sympy.Indexed)})
    symbols = {str(x): x for x in given.free_symbols}
    if len(symbols) < len(given.free_symbols):
        raise InputError("two different symbols of the polynomial have the same name")
    names = names or _meant(set(symbols), own_names, (), d)
    _check_known(set(symbols), names)
    coordinates = [symbols[x] if x in symbols else sympy.Dummy() for x in names]
    if not isinstance(given, sympy.Expr) or not given.is_polynomial(*coordinates):
        raise InputError(f"{shown(given)} is not a polynomial")
    products, others = [], []
    for term in sympy.Add.make_args(given):
        if found := _as_products(term, coordinates):
            products += found
        else:
            others.append(term)
    try:
        ring = sympy.ring(coordinates, sympy.QQ)[0]
        terms = ring.from_expr(sympy.Add(*others)).items()
    except ValueError:
        raise InputError(f"{shown(given)} is not a polynomial over the rationals") from None
    return _monomials(terms, d, floats) + _products(products, d, floats)


def _as_products(term: Any, coordinates: list[Any]) -> list[Any]:
    """A product of powers of affine forms as a sum of such products of linear forms.

    The list is empty if it is none, or has more divisors than its expansion has terms.
    """
    coefficient, rest = term.as_coeff_Mul(rational=True)
    powers = [factor.as_base_exp() for factor in rest.as_ordered_factors()]
    bases = [base.as_coefficients_dict() for base, _ in powers]
    affine = all(x == 1 or x in coordinates for base in bases for x in base)
    if not affine or not all(e.is_Integer for _, e in powers) or max(map(len, bases)) < 2:
        return []
    if sum(e for _, e in powers) > MOST_DEGREE:
        raise LimitError(f"the degree of a polynomial is limited to {MOST_DEGREE}")
    exponents, used = [int(e) for _, e in powers], len(rest.free_symbols)
    if prod(e + 1 for e in exponents) >= comb(sum(exponents) + used, used):
        return []
    binomials = []
    for base, e in zip(bases, exponents):
        form, constant = [base.get(x, 0) for x in coordinates], base.get(1, 0)
        degrees = range(e + 1) if constant else [e]
        binomials.append([(comb(e, k) * constant ** (e - k), (k, form)) for k in degrees])
    return [
        (coefficient * prod(c for c, _ in choice), [factor for _, factor in choice])
        for choice in product(*binomials)
    ]
