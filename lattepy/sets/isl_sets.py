"""isl's sets, relations and piecewise polynomials, which isl cuts into disjoint convex pieces."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from math import prod
from typing import Any, NamedTuple

from lattepy.errors import InputError
from lattepy.execution.runner import Runner
from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import dot
from lattepy.io.isl_text import condition_text
from lattepy.io.numbers import number_text, parse_number
from lattepy.io.text import decode
from lattepy.limits import MOST_SET_PIECES
from lattepy.sets.cells import (
    Cell,
    Monomial,
    Row,
    Summand,
    Weight,
    listed,
    region_of,
    too_many_pieces,
)
from lattepy.sets.isl_pieces import Constraints, disjoint_pieces
from lattepy.sets.isl_reader import bounded_work, islpy, members, read
from lattepy.sets.notation import isl_names

KINDS = ("Set", "Map", "PwQPolynomial")


class Part(NamedTuple):
    """A set whose tuple has a relation's inputs, then its outputs, then floors for a polynomial."""

    points: Any
    space: Any  # of the set or the relation
    terms: list[tuple[Row, Rational]] | None = None  # exponents for the parameters and the tuple


class IslSet:
    """With `values`, its parameters are fixed. A relation's inputs count as further parameters."""

    def __init__(self, source: Any, values: Sequence[int] | None = None) -> None:
        isl, kind = islpy(), type(source).__name__
        if kind in ("BasicSet", "BasicMap"):
            source = source.to_set() if kind == "BasicSet" else isl.Map.from_basic_map(source)
        elif kind.removeprefix("Union") not in KINDS:
            raise InputError(f"expected isl's set, map or piecewise polynomial, not a {kind}")
        self.source, self.values, self.context = source, values, source.get_ctx()
        self.is_polynomial = kind.endswith("Polynomial")
        self.own_parameters = _names(source.get_space(), isl.dim_type.param, "p", [])
        self.inputs: dict[str, list[str]] = {}  # their names, for each first tuple

    def __reduce__(self) -> tuple[Any, ...]:
        return IslSet, (self.source, self.values)

    @cached_property
    def parts(self) -> list[Part]:
        with bounded_work(self.context):
            return [part for member in members(self.source) for part in _parts(member)]

    def names(self, space: Any) -> tuple[list[str], list[str]]:
        """The outputs' names, and the parameters' with the inputs', alike for one first tuple."""
        kinds, own = islpy().dim_type, self.own_parameters
        inputs = self.inputs.setdefault(_domain(space, []), _names(space, kinds.in_, "i", own))
        parameters = own + inputs
        return _names(space, kinds.out, "o" if space.is_map() else "i", parameters), parameters

    @property
    def variables(self) -> tuple[str, ...]:
        """The outputs' names. If its tuples name them differently, they are numbered."""
        first, *others = {tuple(self.names(part.space)[0]) for part in self.parts} or [()]
        if any(len(other) != len(first) for other in others):
            raise InputError("the set's tuples have different numbers of variables")
        return tuple(f"o{k}" for k in range(len(first))) if others else first

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.values is not None:
            return ()
        if len({_domain(part.space, []) for part in self.parts}) > 1:
            raise InputError("the relation has several first tuples, so a point is ambiguous")
        return tuple(self.names(self.parts[0].space)[1] if self.parts else self.own_parameters)

    @property
    def has_parameters(self) -> bool:
        named = self.own_parameters or any(part.space.is_map() for part in self.parts)
        return bool(named) and self.values is None

    def summands(self, volume: bool, kept: Iterable[int] | None, runner: Runner) -> list[Summand]:
        if volume:
            raise InputError(
                "isl's sets and projections hold only lattice points, and have no volume; "
                "write the set in SMT-LIB with Real variables, or combine polyhedra"
            )
        summands, pieces = [], 0
        for part in self.parts:
            with bounded_work(self.context):
                disjoint = list(disjoint_pieces(self.fixed(part).compute_divs()))
            if (pieces := pieces + len(disjoint)) > MOST_SET_PIECES:
                raise too_many_pieces()
            summands.append(self.summand(part, disjoint))
        return summands

    def fixed(self, part: Part) -> Any:
        isl, points, own = islpy(), part.points, len(self.own_parameters)
        for k, value in enumerate(self.values or ()):
            place = (isl.dim_type.param, k) if k < own else (isl.dim_type.set, k - own)
            points = points.fix_val(*place, isl.Val(number_text(value), self.context))
        return points

    def summand(self, part: Part, disjoint: list[Constraints]) -> Summand:
        """A part's cells, in its outputs, its floors, its parameters, and then isl's floors."""
        kinds, values = islpy().dim_type, self.values
        outputs, parameters = self.names(part.space)
        fixed, length = len(parameters), part.points.dim(kinds.param) + part.points.dim(kinds.set)
        free = length - fixed

        def arranged(row: Row) -> Row:
            own, given = row[1 + fixed : 1 + length], row[1 : 1 + fixed]
            if values is None:
                return (row[0], *own, *given, *row[1 + length :])
            return (row[0] + dot(given, values), *own, *row[1 + length :])

        cells = []
        for floors, *constraints in disjoint:
            count = (length if values is None else free) + floors
            rows, equations = (
                tuple(sorted({row for row in map(arranged, each) if any(row)}))
                for each in constraints
            )
            cells.append([Cell(tuple(range(count)), rows, equations)])
        return Summand(
            region_of(cells),
            outputs + [""] * (free - len(outputs)) + parameters,
            range(len(outputs)),
            range(free, length) if values is None else (),
            None if part.terms is None else _weight(part.terms, fixed, values),
            part.space.get_tuple_name(kinds.out) or "",
            _domain(part.space, parameters[len(self.own_parameters) :]),
        )

    def union(self) -> Any:
        """The set as islpy's UnionSet or UnionMap."""
        isl, source = islpy(), self.source
        if self.is_polynomial:
            raise InputError("a piecewise polynomial can only be summed")
        if self.values is not None:
            images = (_image(self.fixed(part), part.space) for part in self.parts)
            return reduce(isl.UnionSet.add_set, images, isl.UnionSet("{ }", self.context))
        if isinstance(source, (isl.UnionSet, isl.UnionMap)):
            return source
        is_map = isinstance(source, isl.Map)
        return isl.UnionMap.from_map(source) if is_map else isl.UnionSet.from_set(source)

    def only_member(self, purpose: str) -> Any:
        found = members(self.union()) or [
            _image(part.points, part.space) if self.values is not None else self.source
            for part in self.parts[:1]
        ]
        if len(found) != 1 or not isinstance(found[0], islpy().Set):
            raise InputError(f"only a set with one tuple can be {purpose}")
        return found[0]

    def combined(self, operation: str, other: "IslSet") -> "IslSet":
        first, second = self.union(), other.union()
        if type(first) is not type(second):
            raise InputError("a set and a relation cannot be combined")
        if not self.context._wraps_same_instance_as(other.context):
            second = type(second)(str(second), self.context)
        with bounded_work(self.context):
            result = getattr(first, operation)(second)
            if not members(result) and (found := members(first)):
                result = type(found[0]).empty(found[0].get_space())
        return IslSet(result)

    def projected(self, kept: Sequence[int]) -> "IslSet":
        isl, names = islpy(), self.variables
        points = self.only_member("projected").flatten().reset_tuple_id()
        source, image = (", ".join(f"x{k}" for k in each) for each in (range(len(names)), kept))
        with bounded_work(self.context):
            points = points.apply(isl.Map(f"{{ [{source}] -> [{image}] }}", self.context))
        return IslSet(_named(points, [names[k] for k in kept]))

    @classmethod
    def of(cls, summand: Summand, like: "IslSet | None") -> "IslSet":
        """The union of disjoint cells, in the tuple of another set or in one without a name."""
        n, texts = len(summand.coordinates), []
        for _, cell in listed(summand.region):
            names = [f"x{k}" for k in cell.variables]
            condition = condition_text(cell.rows, cell.equations, [], names) or "true"
            texts.append(
                f"(exists {', '.join(names[n:])} : {condition})" if names[n:] else condition
            )
        head = f"[{', '.join(f'x{k}' for k in range(n))}]"
        pieces = "; ".join(f"{head} : {text}" for text in texts or ["false"])
        points = cls(read(decode("", f"{{ {pieces} }}".encode()))).only_member("converted")
        if like is None:
            return cls(_named(points, isl_names(summand.names)))
        isl, model = islpy(), like.only_member("combined with a formula or a polyhedron")
        if model.dim(isl.dim_type.set) != n:
            raise InputError("the sets have different numbers of variables")
        flat = isl.Set(str(points), like.context).align_params(model.get_space())
        flattening = model.get_space().universe_set().flatten_map()
        return cls(flat.apply(flattening.reset_tuple_id(isl.dim_type.out).reverse()))


def _names(space: Any, kind: Any, letter: str, taken: Sequence[str]) -> list[str]:
    """A tuple's names, the user's where there are any. Primes tell equal ones apart, as in isl."""
    names: list[str] = []
    for k in range(space.dim(kind)):
        name = space.get_dim_name(kind, k) or f"{letter}{k}"
        while name in taken or name in names:
            name += "'"
        names.append(name)
    return names


def _named(points: Any, names: Sequence[str]) -> Any:
    for k, name in enumerate(names):
        points = points.set_dim_name(islpy().dim_type.set, k, name)
    return points


def _domain(space: Any, names: Sequence[str]) -> str:
    """A relation's first tuple as text, with these names or else none of the user's."""
    if not space.is_map():
        return ""
    isl = islpy()
    universe = isl.Set.universe(space.domain().drop_all_params())
    names = names or [f"i{k}" for k in range(universe.dim(isl.dim_type.set))]
    text = str(_named(universe, [f"${k}$" for k in range(len(names))])).strip("{ }")
    return "".join(names[int(x)] if k % 2 else x for k, x in enumerate(text.split("$")))


def _image(points: Any, space: Any) -> Any:
    """A part's points without the parameters and the inputs, in the tuple of the outputs."""
    isl = islpy()
    whole = isl.Map.universe(space).wrap() if space.is_map() else isl.Set.universe(space)
    points = points.apply(whole.flatten_map().reverse()) if whole.is_wrapping() else points
    return (points.unwrap().range() if space.is_map() else points).project_out_all_params()


def _parts(member: Any) -> Iterator[Part]:
    isl = islpy()
    if isinstance(member, isl.Map):
        yield Part(member.wrap().flatten(), member.get_space())
    elif isinstance(member, isl.Set):
        points = member.from_params() if member.is_params() else member
        yield Part(points.flatten(), points.get_space())
    else:
        for points, polynomial in member.get_pieces():
            yield _polynomial_part(points, polynomial)


def _polynomial_part(points: Any, polynomial: Any) -> Part:
    """A piece of a polynomial. On a domain [A -> B] it is summed over B alone, as by barvinok."""
    isl = islpy()
    kinds, terms = isl.dim_type, []
    if polynomial.is_infty() or polynomial.is_neginfty() or polynomial.is_nan():
        raise InputError("the polynomial is not finite")
    if points.is_params():
        raise InputError("the polynomial has no tuple to be summed over")
    space = points.get_space().unwrap() if points.is_wrapping() else points.get_space()
    floors = isl.Map.from_domain(points)
    for term in polynomial.get_terms():
        every = (kinds.param, kinds.set, kinds.div)
        exponents = [term.get_exp(kind, k) for kind in every for k in range(term.dim(kind))]
        terms.append((tuple(exponents), parse_number(term.get_coefficient_val().to_str())))
        for k in range(term.dim(kinds.div) if len(terms) == 1 else 0):
            floors = floors.flat_range_product(isl.Map.from_aff(term.get_div(k).floor()))
    return Part(floors.wrap().flatten(), space, terms)


def _weight(terms: list[tuple[Row, Rational]], fixed: int, values: Sequence[int] | None) -> Weight:
    """A part's polynomial, with its `fixed` first variables moved to the end or given values."""
    weight: dict[Monomial, Rational] = defaultdict(int)
    for exponents, c in terms:
        order = exponents[fixed:] + (exponents[:fixed] if values is None else ())
        monomial = tuple([(k, e) for k, e in enumerate(order) if e])
        weight[monomial] += c * prod(map(pow, values or (), exponents))
    return tuple(weight.items())
