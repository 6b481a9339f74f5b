"""Stand-ins for the few names of the standard library that the package uses at run time.

Callers start the executables thousands of times, and importing `typing` takes longer than
counting a small polytope. So does `namedtuple`, which compiles a constructor for each class: only
a `PublicTuple` gets one. Type checkers see the real names.
"""

from collections import namedtuple

__all__ = [
    "TYPE_CHECKING",
    "Any",
    "NamedTuple",
    "NoReturn",
    "Protocol",
    "PublicTuple",
    "SupportsFloat",
    "SupportsIndex",
    "TypeAlias",
    "cached_property",
    "fractions",
]

TYPE_CHECKING = False

if TYPE_CHECKING:
    import fractions
    from functools import cached_property
    from typing import Any, NamedTuple, NoReturn, Protocol, SupportsFloat, SupportsIndex, TypeAlias
    from typing import NamedTuple as PublicTuple
else:
    from collections import _tuplegetter  # namedtuple's own, at twice the speed of a property

    Any = NoReturn = Protocol = SupportsFloat = SupportsIndex = TypeAlias = object

    class _Fractions:
        """Imports the module when `typing.get_type_hints` meets "fractions.Fraction"."""

        def __getattr__(self, name: str) -> object:
            return getattr(__import__("fractions"), name)

    fractions = _Fractions()

    class cached_property:
        """As in Python 3.12. Before that, all instances share a lock, so threads take turns."""

        def __init__(self, func: Any) -> None:
            self.func, self.__doc__ = func, func.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            return vars(instance).setdefault(self.func.__name__, self.func(instance))

    class _Record(tuple):
        __slots__ = ()

        def __new__(cls, *values: object, **named: object) -> "_Record":
            fields = cls._fields
            if named or len(values) != len(fields):
                rest, known = fields[len(values) :], cls._field_defaults | named
                if values[len(fields) :] or not named.keys() <= {*rest} <= known.keys():
                    raise TypeError(f"{cls.__name__} has the fields {fields}")
                values += tuple([known[field] for field in rest])
            return tuple.__new__(cls, values)

        def __getnewargs__(self) -> tuple:
            return tuple(self)

        def __repr__(self) -> str:
            pairs = (f"{field}={value!r}" for field, value in zip(self._fields, self))
            return f"{type(self).__name__}({', '.join(pairs)})"

        def _asdict(self) -> dict[str, object]:
            return dict(zip(self._fields, self))

        def _replace(self, **changes: object) -> "_Record":
            record = tuple.__new__(type(self), map(changes.pop, self._fields, self))
            if changes:
                raise TypeError(f"{type(self).__name__} has the fields {self._fields}")
            return record

    class _TupleType(type):
        def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, object]) -> type:
            if not bases:
                return super().__new__(cls, name, bases, body)
            fields = tuple(body.get("__annotations__") or type(name, (), body).__annotations__)
            defaults = {field: body.pop(field) for field in fields if field in body}
            if bases == (NamedTuple,):
                body |= {field: _tuplegetter(k, None) for k, field in enumerate(fields)}
                body |= {"__slots__": (), "_fields": fields, "_field_defaults": defaults}
                return type(name, (_Record,), body)
            record = namedtuple(name, fields, defaults=defaults.values())
            for key, value in body.items():
                setattr(record, key, value)
            return record

    class NamedTuple(metaclass=_TupleType):
        pass

    class PublicTuple(metaclass=_TupleType):
        pass
