"""Stand-ins for the few names of `typing` that the package uses at run time.

Callers start the executables thousands of times, and importing `typing` takes longer than
counting a small polytope. Type checkers see the real names.
"""

from collections import namedtuple

__all__ = [
    "TYPE_CHECKING",
    "Any",
    "NamedTuple",
    "NoReturn",
    "Protocol",
    "SupportsIndex",
    "TypeAlias",
]

TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import Any, NamedTuple, NoReturn, Protocol, SupportsIndex, TypeAlias
else:
    Any = NoReturn = Protocol = SupportsIndex = TypeAlias = object

    class _NamedTupleType(type):
        def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, object]) -> type:
            if not bases:
                return super().__new__(cls, name, bases, body)
            fields = type(name, (), body).__annotations__
            record = namedtuple(name, fields, defaults=[body[f] for f in fields if f in body])
            for key in body.keys() - fields:
                setattr(record, key, body[key])
            return record

    class NamedTuple(metaclass=_NamedTupleType):
        pass
