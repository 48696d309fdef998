"""Reads the standard library's classes that have no annotations to read.

Each is an entry in one of three tables, and a further class needs only a further entry:

- `_STAND_INS` has those for which another type is generated, as `int` is for `numbers.Integral`.
- `_CALLS` has those that are made by a call with generated arguments, as `range` is.
- `_LEAVES` has those that are leaves, as `re.Pattern` is.

`Callable` is read by itself, as the collection of the results that the function will give. Containers are in
`containers.py`, and numbers, text and dates are in `_leaves/catalogue.py`.
"""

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

# The most results that a generated function has. More would take up size that no call may ever see.
_MOST_RESULTS = 8
# The most numbers that a `range` has, since a test is likely to loop over it.
_LONGEST_RANGE = 1000
# The patterns that `re.Pattern` is drawn from, the simplest first.
_PATTERNS = ("a", "", ".", "a*", r"\d+", "[a-z]+", "^a|b$", r"(\w)\1", r"(?P<name>\s*)", "(?i)ab?", r"\b", "(a)|(b)")

_RealNumber = int | float | Fraction

_STAND_INS: dict[object, object] = {
    numbers.Integral: int,
    numbers.Rational: int | Fraction,
    numbers.Real: _RealNumber,
    numbers.Complex: _RealNumber | complex,
    numbers.Number: _RealNumber | complex | Decimal,
    typing.SupportsIndex: int | bool,
    typing.SupportsInt: _RealNumber | Decimal,
    typing.SupportsFloat: _RealNumber | Decimal,
    typing.SupportsRound: _RealNumber | Decimal,
    typing.SupportsAbs: _RealNumber | complex | Decimal,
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
}
# Not every version of Python has these two.
for _name in ("ByteString", "Buffer"):
    if _name in vars(abc):
        _STAND_INS[vars(abc)[_name]] = bytes | bytearray


class _ByCall(NamedTuple):
    """How the instances of a class are made by a call, and how that call is printed."""

    hints: tuple[Any, ...]
    """The hint of each argument."""
    make: Callable[..., Any]
    opening: str
    """What is printed before the arguments."""
    closing: str = ")"
    attributes: tuple[str, ...] = ()
    """The attributes that give the arguments back. An iterator has none, since looking would use it up."""


# In the hints of `_CALLS`, these stand for the first and the last type argument of the class that is read. So
# `Iterator[str]` is made from a `list[str]`.
First = typing.TypeVar("First")
Last = typing.TypeVar("Last")
# Type checkers refuse the usual spelling of these outside an annotation.
_Items = types.GenericAlias(list, First)
_Keys = types.GenericAlias(dict, (First, None))
_Entries = types.GenericAlias(dict, (First, Last))
_CALLABLE: Any = abc.Callable
_GivingLast = _CALLABLE[..., Last]

_AnyCallable = abc.Callable[..., Any]
_Bound = Annotated[int, constraint("ge", -_LONGEST_RANGE // 2), constraint("le", _LONGEST_RANGE // 2)]
_Stride = Literal[1, -1, 2, -2, 3, 10]
_ShortName = Literal["T", "K", "V"]


def _wrapped_function(function: Function) -> Callable[..., object]:
    """Gives a real function that calls a generated one, which is only a callable object."""
    return lambda *arguments, **keywords: function(*arguments, **keywords)


def _type_variable(name: str) -> object:
    return typing.TypeVar(name)


def _match_everything(text: Any) -> object:
    if type(text) is bytes:
        return re.match(b"(?s).*", text)
    return re.match("(?s).*", text)


_CALLS: dict[object, _ByCall] = {
    abc.Iterator: _ByCall((_Items,), iter, "iter("),
    abc.Generator: _ByCall((_Items,), lambda items: (item for item in items), "(each for each in "),
    enumerate: _ByCall((_Items,), enumerate, "enumerate("),
    reversed: _ByCall((_Items,), lambda items: reversed(tuple(items)), "reversed(tuple(", "))"),
    filter: _ByCall((_Items,), lambda items: filter(lambda _: True, items), "filter(lambda _: True, "),
    map: _ByCall((_Items,), lambda items: map(lambda item: item, items), "map(lambda each: each, "),  # noqa: C417
    zip: _ByCall((_Items,), zip, "zip("),
    abc.KeysView: _ByCall((_Keys,), dict.keys, "dict.keys(", attributes=("mapping",)),
    abc.ValuesView: _ByCall((_Items,), lambda items: dict(enumerate(items)).values(), "dict(enumerate(", ")).values()"),
    abc.ItemsView: _ByCall((_Entries,), dict.items, "dict.items(", attributes=("mapping",)),
    types.MappingProxyType: _ByCall((_Entries,), types.MappingProxyType, "MappingProxyType("),
    abc.Awaitable: _ByCall((Last,), Ready, "Ready(", attributes=("result",)),
    abc.Coroutine: _ByCall((Last,), Ready, "Ready(", attributes=("result",)),
    range: _ByCall((_Bound, _Bound, _Stride), range, "range(", attributes=("start", "stop", "step")),
    slice: _ByCall(
        (_Bound | None, _Bound | None, _Stride | None), slice, "slice(", attributes=("start", "stop", "step")
    ),
    memoryview: _ByCall((bytes,), memoryview, "memoryview(", attributes=("obj",)),
    io.StringIO: _ByCall((str,), io.StringIO, "StringIO("),
    io.BytesIO: _ByCall((bytes,), io.BytesIO, "BytesIO("),
    random.Random: _ByCall((int,), random.Random, "Random("),
    types.FunctionType: _ByCall((_AnyCallable,), _wrapped_function, "(lambda *arguments: ", "(*arguments))"),
    property: _ByCall((_GivingLast,), property, "property(", attributes=("fget",)),
    classmethod: _ByCall((_GivingLast,), classmethod, "classmethod(", attributes=("__func__",)),
    staticmethod: _ByCall((_GivingLast,), staticmethod, "staticmethod(", attributes=("__func__",)),
    super: _ByCall((type,), super, "super(", attributes=("__thisclass__",)),
    typing.TypeVar: _ByCall((_ShortName,), _type_variable, "TypeVar(", attributes=("__name__",)),
    re.Match: _ByCall((First,), _match_everything, "re.match('(?s).*', ", attributes=("string",)),
}
if sys.version_info >= (3, 15):
    _CALLS[builtins.sentinel] = _ByCall((_ShortName,), builtins.sentinel, "sentinel(", attributes=("__name__",))
# The instances of these classes have no hash, at least in some versions of Python.
_UNHASHABLE = (abc.KeysView, abc.ItemsView, slice, types.MappingProxyType)


class BytePattern:
    """Stands for `re.Pattern[bytes]`, since a leaf is looked up by its class alone. Saved failures hold this name."""


def _patterns(cls: type) -> Factory:
    """Gives the factory of the leaf for `re.Pattern` or for `BytePattern`."""

    def compile_pattern(text: str) -> object:
        return re.compile(text.encode()) if cls is BytePattern else re.compile(text)

    def factory(_demands: object) -> Listed:
        leaf = Listed(_PATTERNS, compile_pattern)
        leaf.gives = re.Pattern
        return leaf

    return factory


_LEAVES: dict[object, Factory] = {
    dt.timezone: lambda _demands: zones.offsets(),
    re.Pattern: _patterns(re.Pattern),
    BytePattern: _patterns(BytePattern),
}


def leaf(cls: type) -> Factory | None:
    # ZoneInfo is known by its name, since its module is slow to import.
    if (cls.__module__, cls.__name__) == ("zoneinfo", "ZoneInfo"):
        return lambda _demands: zones.named_zones()
    return _LEAVES.get(cls)


def stand_in(term: Term, terms: Terms) -> object:
    """Gives the hint that is generated in place of a class, or None. For some, it depends on their argument."""
    cls = term.head
    if cls is dt.tzinfo:
        return zones.any_zone()
    if cls is typing.IO:
        text_classes = _classes_of_the_first_argument(term, terms)
        if text_classes == [bytes]:
            return io.BytesIO
        if text_classes == [str]:
            return io.StringIO
        return io.BytesIO | io.StringIO
    if cls is re.Pattern and _classes_of_the_first_argument(term, terms) == [bytes]:
        return BytePattern
    if cls is re.Match and not term.arguments:
        return re.Match[str]
    return _STAND_INS.get(cls)


def _classes_of_the_first_argument(term: Term, terms: Terms) -> list[object]:
    if not term.arguments:
        return []
    return [terms.bare(member).head for member in terms.members(term.arguments[0])]


def is_record(cls: type) -> bool:
    return cls in _CALLS or cls is _CALLABLE


def read(owner: Owner) -> Recipe:
    arguments = owner.term.arguments or (owner.terms.applied(Any),)
    if owner.cls is _CALLABLE:
        return _read_callable(result=arguments[-1])
    bindings = ((First, arguments[0]), (Last, arguments[-1]))
    return _read_by_call(owner, Scope(None, None, bindings))


def _read_callable(result: Term) -> Recipe:
    return collected(
        _CALLABLE,
        [result],
        Function,
        Syntax("Function([", "])"),
        # A function of the user's does not show its results.
        parts=lambda function: getattr(function, "results", [UNKNOWN]),
        min_length=1,
        max_length=_MOST_RESULTS,
        is_partial=True,
    )


def _read_by_call(owner: Owner, scope: Scope) -> Recipe:
    """Reads a class of `_CALLS`. `scope` says what `First` and `Last` stand for."""
    cls = owner.cls
    call = _CALLS[cls]

    def arguments_of(value: object) -> list[object]:
        if not call.attributes:
            return [UNKNOWN]
        return [getattr(value, name, UNKNOWN) for name in call.attributes]

    form = Form(
        Kind.RECORD,
        key=key_of(cls),
        make=call.make,
        instance_of=cls,
        parts=arguments_of,
        syntax=Syntax(call.opening, call.closing, prefixes=("",) * len(call.hints)),
        converts=True,
        is_partial=True,
        hashable=cls not in _UNHASHABLE,
    )
    # A class without attributes has one argument, which is named as the elements of a container are.
    names = call.attributes or ("[]",)
    fields = [Field(name, owner.terms.of(hint, scope)) for name, hint in zip(names, call.hints)]
    return Recipe(fields, lambda _: form)


def _is_read_here(cls: type) -> bool:
    return is_record(cls) or cls in _STAND_INS or cls in (dt.tzinfo, typing.IO) or leaf(cls) is not None


READER = Reader(is_record=is_record, read=read, stand_in=stand_in, leaf=leaf, is_on_request=_is_read_here)
