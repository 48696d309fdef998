"""The standard library's classes that have no annotations to read. Each is one entry in one of three tables."""

import builtins
import io
import numbers
import os
import pathlib
import random
import re
import sys
import types
import typing
from collections import abc
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple

from ..._base.constraints import constraint
from ..._base.functions import Function, Ready
from ..._base.keys import key_of
from ..._base.unfrozen import dt
from ..._leaves import zones
from ..._leaves.catalogue import Factory
from ..._leaves.listed import Listed
from ..._model.specification.schema import UNKNOWN, Form, Kind, Syntax
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, collected

_MOST_RESULTS = 8
"""A generated function has so many results at most. More would take up size that no call may ever see."""
_LONGEST_RANGE = 1000
"""A test is likely to loop over it."""
_Bound = Annotated[int, constraint("ge", -_LONGEST_RANGE // 2), constraint("le", _LONGEST_RANGE // 2)]
_Step = Literal[1, -1, 2, -2, 3, 10]
_Real = int | float | Fraction
_Call = abc.Callable[..., Any]
_PATTERNS = ("a", "", ".", "a*", r"\d+", "[a-z]+", "^a|b$", r"(\w)\1", r"(?P<name>\s*)", "(?i)ab?", r"\b", "(a)|(b)")

# In the hints below, these stand for a class's first and last type arguments.
First, Last = typing.TypeVar("First"), typing.TypeVar("Last")
_Items, _Entries = types.GenericAlias(list, First), types.GenericAlias(dict, (First, Last))
_CALLABLE: Any = abc.Callable
_Results = _CALLABLE[..., Last]

_STAND_INS: dict[object, object] = {
    numbers.Integral: int,
    numbers.Rational: int | Fraction,
    numbers.Real: _Real,
    numbers.Complex: _Real | complex,
    numbers.Number: _Real | complex | Decimal,
    typing.SupportsIndex: int | bool,
    typing.SupportsInt: _Real | Decimal,
    typing.SupportsFloat: _Real | Decimal,
    typing.SupportsRound: _Real | Decimal,
    typing.SupportsAbs: _Real | complex | Decimal,
    typing.SupportsComplex: complex | Fraction | Decimal,
    typing.SupportsBytes: bytes,
    abc.Sized: list[Any] | str,
    os.PathLike: pathlib.Path,
    os._Environ: dict[str, str],
    types.EllipsisType: Literal[...],
    types.NotImplementedType: Literal[NotImplemented],
    typing.TextIO: io.StringIO,
    io.TextIOBase: io.StringIO,
    typing.BinaryIO: io.BytesIO,
    io.BufferedIOBase: io.BytesIO,
    **{vars(abc)[name]: bytes | bytearray for name in ("ByteString", "Buffer") if name in vars(abc)},
}


class _Made(NamedTuple):
    """A class that is made by a call."""

    hints: tuple[Any, ...]
    make: Callable[..., Any]
    opening: str
    closing: str = ")"
    attributes: tuple[str, ...] = ()
    """The attributes that give its arguments back. An iterator has none: looking would use it up."""


def _wrapped_function(function: Function) -> Callable[..., object]:
    return lambda *arguments, **keywords: function(*arguments, **keywords)


def _type_variable(name: str) -> object:
    return typing.TypeVar(name)


_MADE: dict[object, _Made] = {
    abc.Iterator: _Made((_Items,), iter, "iter("),
    abc.Generator: _Made((_Items,), lambda items: (each for each in items), "(each for each in "),
    enumerate: _Made((_Items,), enumerate, "enumerate("),
    reversed: _Made((_Items,), lambda items: reversed(tuple(items)), "reversed(tuple(", "))"),
    filter: _Made((_Items,), lambda items: filter(lambda _: True, items), "filter(lambda _: True, "),
    map: _Made((_Items,), lambda items: map(lambda each: each, items), "map(lambda each: each, "),  # noqa: C417
    zip: _Made((_Items,), zip, "zip("),
    abc.KeysView: _Made((types.GenericAlias(dict, (First, None)),), dict.keys, "dict.keys(", attributes=("mapping",)),
    abc.ValuesView: _Made((_Items,), lambda items: dict(enumerate(items)).values(), "dict(enumerate(", ")).values()"),
    abc.ItemsView: _Made((_Entries,), dict.items, "dict.items(", attributes=("mapping",)),
    types.MappingProxyType: _Made((_Entries,), types.MappingProxyType, "MappingProxyType("),
    abc.Awaitable: _Made((Last,), Ready, "Ready(", attributes=("result",)),
    abc.Coroutine: _Made((Last,), Ready, "Ready(", attributes=("result",)),
    range: _Made((_Bound, _Bound, _Step), range, "range(", attributes=("start", "stop", "step")),
    slice: _Made((_Bound | None, _Bound | None, _Step | None), slice, "slice(", attributes=("start", "stop", "step")),
    memoryview: _Made((bytes,), memoryview, "memoryview(", attributes=("obj",)),
    io.StringIO: _Made((str,), io.StringIO, "StringIO("),
    io.BytesIO: _Made((bytes,), io.BytesIO, "BytesIO("),
    random.Random: _Made((int,), random.Random, "Random("),
    types.FunctionType: _Made((_Call,), _wrapped_function, "(lambda *arguments: ", "(*arguments))"),
    property: _Made((_Results,), property, "property(", attributes=("fget",)),
    classmethod: _Made((_Results,), classmethod, "classmethod(", attributes=("__func__",)),
    staticmethod: _Made((_Results,), staticmethod, "staticmethod(", attributes=("__func__",)),
    super: _Made((type,), super, "super(", attributes=("__thisclass__",)),
    typing.TypeVar: _Made((Literal["T", "K", "V"],), _type_variable, "TypeVar(", attributes=("__name__",)),
    re.Match: _Made(
        (First,),
        lambda text: re.match(b"(?s).*" if type(text) is bytes else "(?s).*", text),
        "re.match('(?s).*', ",
        attributes=("string",),
    ),
}
if sys.version_info >= (3, 15):
    _MADE[builtins.sentinel] = _Made(
        (Literal["T", "K", "V"],), builtins.sentinel, "sentinel(", attributes=("__name__",)
    )


class BytePattern:
    """Stands for `re.Pattern[bytes]`."""


def _patterns(cls: type) -> Factory:
    def factory(_: object) -> Listed:
        leaf = Listed(_PATTERNS, lambda text: re.compile(text.encode() if cls is BytePattern else text))
        leaf.gives = re.Pattern
        return leaf

    return factory


_LEAVES: dict[object, Factory] = {
    dt.timezone: lambda _: zones.offsets(),
    re.Pattern: _patterns(re.Pattern),
    BytePattern: _patterns(BytePattern),
}


def _is_zone_info(cls: type) -> bool:
    """By its name, since the module is slow to import."""
    return (cls.__module__, cls.__name__) == ("zoneinfo", "ZoneInfo")


def leaf(cls: type) -> Factory | None:
    return (lambda _: zones.places()) if _is_zone_info(cls) else _LEAVES.get(cls)


def stand_in(term: Term, terms: Terms) -> object:
    cls = term.head
    kinds = (
        [terms.bare(each).head for argument in term.arguments[:1] for each in terms.members(argument)]
        if cls in (typing.IO, re.Pattern)
        else []
    )
    if cls is dt.tzinfo:
        return zones.any_zone()
    if cls is typing.IO:
        return io.BytesIO if kinds == [bytes] else io.StringIO if kinds == [str] else io.BytesIO | io.StringIO
    if cls is re.Pattern:
        return BytePattern if kinds == [bytes] else None
    if cls is re.Match and not term.arguments:
        return re.Match[str]
    return _STAND_INS.get(cls)


def is_record(cls: type) -> bool:
    return cls in _MADE or cls is _CALLABLE


def read(owner: Owner) -> Recipe:
    terms = owner.terms
    arguments = owner.term.arguments or (terms.applied(Any),)
    if owner.cls is _CALLABLE:
        return collected(
            owner.cls,
            [arguments[-1]],
            Function,
            Syntax("Function([", "])"),
            parts=lambda function: getattr(function, "results", [UNKNOWN]),
            min_length=1,
            max_length=_MOST_RESULTS,
            is_partial=True,
        )
    made, scope = _MADE[owner.cls], Scope(None, None, ((First, arguments[0]), (Last, arguments[-1])))
    form = Form(
        Kind.RECORD,
        key_of(owner.cls),
        made.make,
        owner.cls,
        parts=lambda value: [getattr(value, name, UNKNOWN) for name in made.attributes] or [UNKNOWN],
        syntax=Syntax(made.opening, made.closing, ("",) * len(made.hints)),
        converts=True,
        is_partial=True,
        hashable=owner.cls not in (abc.KeysView, abc.ItemsView, slice, types.MappingProxyType),
    )
    names = made.attributes or ["[]"]
    return Recipe([Field(name, terms.of(hint, scope)) for name, hint in zip(names, made.hints)], lambda _: form)


def is_listed(cls: type) -> bool:
    return is_record(cls) or cls in _STAND_INS or cls in (dt.tzinfo, typing.IO) or leaf(cls) is not None


READER = Reader(is_record, read, stand_in, leaf, is_listed)
