"""Reads lists, sets, dicts, tuples and their relatives.

This module has no `Reader`, since `analysis/` calls it directly, in two steps:

1. `normal_container` gives a term its *normal* spelling, with a concrete class and all its arguments. `Sequence`
   becomes `list[Any]`, and `Counter[str]` becomes `Counter[str, int]`.
2. `read_container` gives the recipe of a normal term. A tuple of fixed length is a record. Every other container is a
   collection, which is made from the flat list of its elements' parts. In a mapping, keys and values take turns there.
"""

import builtins
import collections
import itertools
from collections import abc
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, Unpack

from ..._base.constraints import Demands
from ..._base.keys import key_of
from ..._base.unsupported import NoGenerator
from ..._model.specification.schema import Form, Kind, Syntax
from ..hints.terms import Tag, Term, Terms, is_empty_tuple
from .records import Field, Recipe

# The class that is generated for each abstract one.
_CONCRETE: dict[object, type] = {
    abc.Sequence: list,
    abc.MutableSequence: list,
    abc.Collection: list,
    abc.Iterable: list,
    abc.Reversible: list,
    abc.Container: list,
    abc.Set: set,
    abc.MutableSet: set,
    abc.Mapping: dict,
    abc.MutableMapping: dict,
}

# How each container is printed that is made by calling its class with a list.
_SEQUENCES_AND_SETS: dict[type, Syntax] = {
    list: Syntax("[", "]"),
    tuple: Syntax("(", ")"),
    collections.deque: Syntax("deque([", "])"),
    set: Syntax("{", "}", empty="set()"),
    frozenset: Syntax("frozenset({", "})", empty="frozenset()"),
}


class _MappingClass(NamedTuple):
    """How one class of mappings is made and printed."""

    make: Callable[[list[Any]], object]
    syntax: Syntax


def _make_dict(keys_and_values: list[Any]) -> dict[Any, Any]:
    # Many dicts are empty, and this saves them the slicing.
    if not keys_and_values:
        return {}
    return dict(zip(keys_and_values[::2], keys_and_values[1::2]))


def _make_defaultdict(keys_and_values: list[Any]) -> object:
    return collections.defaultdict(None, _make_dict(keys_and_values))


def _made_from_a_dict(cls: type) -> _MappingClass:
    return _MappingClass(lambda keys_and_values: cls(_make_dict(keys_and_values)), Syntax(cls.__name__ + "({", "})"))


_MAPPINGS: dict[type, _MappingClass] = {
    dict: _MappingClass(_make_dict, Syntax("{", "}")),
    collections.OrderedDict: _made_from_a_dict(collections.OrderedDict),
    collections.Counter: _made_from_a_dict(collections.Counter),
    collections.ChainMap: _made_from_a_dict(collections.ChainMap),
    collections.defaultdict: _MappingClass(_make_defaultdict, Syntax("defaultdict(None, {", "})")),
}
# Python 3.15 has this.
_frozendict: Any = getattr(builtins, "frozendict", None)
if _frozendict:
    _MAPPINGS[_frozendict] = _made_from_a_dict(_frozendict)


def is_container_class(cls: object) -> bool:
    """Says whether this is one of the concrete containers itself. A subclass of one is not."""
    return isinstance(cls, type) and (cls in _SEQUENCES_AND_SETS or cls in _MAPPINGS)


def is_container(term: Term) -> bool:
    return is_container_class(term.head)


def is_collection(term: Term) -> bool:
    """Says whether the length of a normal container varies. It does for all but a tuple without `...`."""
    return term.head is not tuple or term.arguments[-1].head is ...


def _has_keys(cls: object) -> bool:
    """Says whether the elements of a container, or its keys, must be hashable and distinct."""
    return cls in (set, frozenset) or cls in _MAPPINGS


def normal_container(term: Term, terms: Terms) -> Term | None:
    """Gives the term with a concrete class and with every argument filled in, or None if it is no container."""
    cls = _CONCRETE.get(term.head, term.head)
    anything = terms.applied(Any)
    if cls is tuple:
        if not term.arguments:
            return terms.applied(tuple, anything, terms.applied(...))
        return _flattened_tuple(term, terms)

    if cls is collections.Counter:
        default_arguments = [anything, terms.applied(int)]
    elif cls in _MAPPINGS:
        default_arguments = [anything, anything]
    elif cls in _SEQUENCES_AND_SETS:
        default_arguments = [anything]
    else:
        return None
    if len(term.arguments) > len(default_arguments):
        raise NoGenerator(term.title, "it has the wrong number of arguments")
    arguments = [*term.arguments, *default_arguments[len(term.arguments) :]]

    if _has_keys(cls):
        arguments[0] = _as_a_key(arguments[0], terms)
    return terms.applied(cls, *arguments)


def _flattened_tuple(term: Term, terms: Terms) -> Term:
    """Puts the parts of each unpacked tuple in its place. An unpacked tuple of any length stays an `Unpack`."""
    parts: list[Term] = []
    for part in term.arguments:
        if part.head is not Unpack:
            parts.append(part)
            continue
        terms.on_request.add(term)
        unpacked = terms.resolved(part.arguments[0])
        if unpacked.head is not tuple:
            raise NoGenerator(term.title, "only a tuple can be unpacked in a tuple")
        unpacked = normal_container(unpacked, terms) or unpacked
        if len(term.arguments) == 1:
            return unpacked
        if is_collection(unpacked):
            parts.append(terms.applied(Unpack, unpacked))
        else:
            parts += unpacked.arguments
    return terms.applied(tuple, *parts)


def _as_a_key(term: Term, terms: Terms) -> Term:
    """Replaces `Any` by `str`, as in the keys of JSON, since not every value can be hashed."""
    if term.tag is Tag.UNION:
        return terms.union(_as_a_key(member, terms) for member in term.arguments)
    if term.tag is Tag.APPLIED and term.head is tuple:
        arguments = term.arguments or (terms.applied(Any), terms.applied(...))
        return terms.applied(tuple, *[_as_a_key(argument, terms) for argument in arguments])
    if term.head is Any:
        return terms.applied(str)
    return term


def read_container(term: Term, demands: Demands) -> Recipe:
    """Gives the recipe of a normal container, within the lengths that are demanded."""
    # `tuple[()]` has one argument, which only says that it is empty.
    parts = [argument for argument in term.arguments if not is_empty_tuple(argument)]
    if any(part.head is Unpack for part in parts):
        return _read_tuple_with_a_middle(parts)
    if not is_collection(term):
        return _read_fixed_tuple(parts, demands)
    return _read_collection(term, demands)


def _read_collection(term: Term, demands: Demands) -> Recipe:
    cls = term.head
    parts_of: Callable[[Any], Iterator[Any]]
    if cls in _MAPPINGS:
        make, syntax = _MAPPINGS[cls]
        parts_of = _keys_and_values
        fields = [Field("keys()", term.arguments[0]), Field("[]", term.arguments[1])]
    else:
        make = cls
        syntax = _SEQUENCES_AND_SETS[cls]
        parts_of = iter
        fields = [Field("[]", term.arguments[0])]

    min_length, max_length = demands.lengths()
    form = Form(
        Kind.COLLECTION,
        key=key_of(cls),
        make=make,
        instance_of=cls,
        parts=parts_of,
        syntax=syntax,
        min_length=min_length,
        max_length=max_length,
        distinct=_has_keys(cls),
        hashable=cls in (tuple, frozenset, _frozendict),
        hashes_parts=True,
    )
    return Recipe(fields, lambda _: form)


def _keys_and_values(mapping: Mapping[object, object]) -> Iterator[object]:
    return itertools.chain.from_iterable(mapping.items())


def _read_fixed_tuple(parts: list[Term], demands: Demands) -> Recipe:
    length = len(parts)
    min_length, max_length = demands.lengths()
    is_too_long = max_length is not None and length > max_length
    if length < min_length or is_too_long:
        raise demands.impossible()
    form = Form(
        Kind.RECORD,
        key=key_of(tuple),
        make=lambda *values: values,
        instance_of=tuple,
        matches=lambda value: len(value) == length,
        parts=iter,
        syntax=Syntax("(", ")", prefixes=("",) * length),
        hashes_parts=True,
    )
    return Recipe(_fields_by_index(parts), lambda _: form)


def _read_tuple_with_a_middle(parts: list[Term]) -> Recipe:
    """Reads a tuple such as `tuple[int, *tuple[str, ...], bytes]`. It is a record, and the middle is one field."""
    middle = next(index for index, part in enumerate(parts) if part.head is Unpack)
    count_after = len(parts) - middle - 1

    def make(*values: Any) -> tuple[object, ...]:
        return (*values[:middle], *values[middle], *values[middle + 1 :])

    def parts_of(value: tuple[object, ...]) -> list[object]:
        end_of_the_middle = len(value) - count_after
        return [*value[:middle], value[middle:end_of_the_middle], *value[end_of_the_middle:]]

    prefixes = [""] * len(parts)
    prefixes[middle] = "*"
    form = Form(
        Kind.RECORD,
        key=key_of(tuple),
        make=make,
        instance_of=tuple,
        matches=lambda value: len(value) >= middle + count_after,
        parts=parts_of,
        syntax=Syntax("(", ")", prefixes=tuple(prefixes)),
        hashes_parts=True,
    )
    field_terms = list(parts)
    field_terms[middle] = parts[middle].arguments[0]
    return Recipe(_fields_by_index(field_terms), lambda _: form)


def _fields_by_index(parts: list[Term]) -> list[Field]:
    return [Field(f"[{index}]", part) for index, part in enumerate(parts)]
