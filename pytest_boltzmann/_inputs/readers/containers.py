"""Lists, sets, dicts, tuples and their relatives."""

import builtins
import collections
import itertools
from collections import abc
from collections.abc import Callable
from typing import Any, Unpack

from ..._base.constraints import Demands
from ..._base.keys import key_of
from ..._base.unsupported import NoGenerator
from ..._model.specification.schema import Form, Kind, Syntax
from ..hints.terms import Tag, Term, Terms, is_empty_tuple
from .records import Field, Recipe

_CONCRETE: dict[object, type] = {
    **dict.fromkeys(
        [abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable, abc.Reversible, abc.Container], list
    ),
    **dict.fromkeys([abc.Set, abc.MutableSet], set),
    **dict.fromkeys([abc.Mapping, abc.MutableMapping], dict),
}


def _pairs(items: list[Any]) -> dict[Any, Any]:
    return dict(zip(items[::2], items[1::2])) if items else {}


_SEQUENCES: dict[type, Syntax] = {
    list: Syntax("[", "]"),
    tuple: Syntax("(", ")"),
    collections.deque: Syntax("deque([", "])"),
    set: Syntax("{", "}", empty="set()"),
    frozenset: Syntax("frozenset({", "})", empty="frozenset()"),
}
_MAPPINGS: dict[type, tuple[Callable[[list[Any]], object], Syntax]] = {
    dict: (_pairs, Syntax("{", "}")),
    collections.OrderedDict: (lambda items: collections.OrderedDict(_pairs(items)), Syntax("OrderedDict({", "})")),
    collections.Counter: (lambda items: collections.Counter(_pairs(items)), Syntax("Counter({", "})")),
    collections.ChainMap: (lambda items: collections.ChainMap(_pairs(items)), Syntax("ChainMap({", "})")),
    collections.defaultdict: (
        lambda items: collections.defaultdict(None, _pairs(items)),
        Syntax("defaultdict(None, {", "})"),
    ),
}
_frozendict: Any = getattr(builtins, "frozendict", None)
if _frozendict:
    _MAPPINGS[_frozendict] = (lambda items: _frozendict(_pairs(items)), Syntax("frozendict({", "})"))


def normal_container(term: Term, terms: Terms) -> Term | None:
    """The concrete class, with every argument filled in. None if the term is no container."""
    cls = _CONCRETE.get(term.head, term.head)
    anything = terms.applied(Any)
    arguments = list(term.arguments)
    if cls is tuple:
        return _flattened(term, terms) if arguments else terms.applied(tuple, anything, terms.applied(...))
    if cls in _SEQUENCES:
        arguments = arguments or [anything]
    elif cls in _MAPPINGS:
        arguments = [*(arguments or [anything]), terms.applied(int) if cls is collections.Counter else anything]
        arguments = arguments[: max(2, len(term.arguments))]
    else:
        return None
    if len(arguments) != 1 + (cls in _MAPPINGS):
        raise NoGenerator(term.title, "it has the wrong number of arguments")
    if cls in (set, frozenset, *_MAPPINGS):
        arguments[0] = _hashable(arguments[0], terms)
    return terms.applied(cls, *arguments)


def _flattened(term: Term, terms: Terms) -> Term:
    """With the parts of each unpacked tuple in its place. One of any length stays an `Unpack`."""
    parts: list[Term] = []
    for part in term.arguments:
        if part.head is not Unpack:
            parts.append(part)
            continue
        terms.on_request.add(term)
        inner = terms.resolved(part.arguments[0])
        if inner.head is not tuple:
            raise NoGenerator(term.title, "only a tuple can be unpacked in a tuple")
        inner = normal_container(inner, terms) or inner
        if len(term.arguments) == 1:
            return inner
        parts += [terms.applied(Unpack, inner)] if is_collection(inner) else inner.arguments
    return terms.applied(tuple, *parts)


def _hashable(term: Term, terms: Terms) -> Term:
    """In a key, Any stands for strings, as in JSON."""
    if term.tag is Tag.UNION:
        return terms.union(_hashable(member, terms) for member in term.arguments)
    if term.tag is Tag.APPLIED and term.head is tuple:
        arguments = term.arguments or (terms.applied(Any), terms.applied(...))
        return terms.applied(tuple, *(_hashable(each, terms) for each in arguments))
    return terms.applied(str) if term.head is Any else term


def is_collection(term: Term) -> bool:
    """Says whether the length of a normalised container varies."""
    return term.head is not tuple or term.arguments[-1].head is ...


def is_container_class(cls: object) -> bool:
    return isinstance(cls, type) and (cls in _SEQUENCES or cls in _MAPPINGS)


def is_container(term: Term) -> bool:
    return is_container_class(term.head)


def read_container(term: Term, demands: Demands) -> Recipe:
    cls = term.head
    parts = [each for each in term.arguments if not is_empty_tuple(each)]
    if any(each.head is Unpack for each in parts):
        return _with_a_middle(parts)
    least, most = demands.lengths()
    if not is_collection(term):
        if not least <= len(parts) <= (len(parts) if most is None else most):
            raise demands.impossible()
        form = Form(
            Kind.RECORD,
            key_of(tuple),
            lambda *values: values,
            tuple,
            matches=lambda value: len(value) == len(parts),
            parts=iter,
            syntax=Syntax("(", ")", ("",) * len(parts)),
            hashes_parts=True,
        )
        return Recipe([Field(f"[{place}]", part) for place, part in enumerate(parts)], lambda _: form)
    make, syntax = _MAPPINGS.get(cls) or (cls, _SEQUENCES[cls])
    form = Form(
        Kind.COLLECTION,
        key_of(cls),
        make,
        cls,
        parts=(lambda value: itertools.chain.from_iterable(value.items())) if cls in _MAPPINGS else iter,
        syntax=syntax,
        min_length=least,
        max_length=most,
        distinct=cls in (set, frozenset, *_MAPPINGS),
        hashable=cls in (tuple, frozenset, _frozendict),
        hashes_parts=True,
    )
    names = ("keys()", "[]") if cls in _MAPPINGS else ("[]",)
    return Recipe([Field(name, part) for name, part in zip(names, term.arguments)], lambda _: form)


def _with_a_middle(parts: list[Term]) -> Recipe:
    """Such as `tuple[int, *tuple[str, ...], bytes]`."""
    start = next(place for place, part in enumerate(parts) if part.head is Unpack)
    after = len(parts) - start - 1
    form = Form(
        Kind.RECORD,
        key_of(tuple),
        lambda *values: (*values[:start], *values[start], *values[start + 1 :]),
        tuple,
        matches=lambda value: len(value) >= start + after,
        parts=lambda value: [*value[:start], value[start : len(value) - after], *value[len(value) - after :]],
        syntax=Syntax("(", ")", tuple("*" * (place == start) for place in range(len(parts)))),
        hashes_parts=True,
    )
    parts[start] = parts[start].arguments[0]
    return Recipe([Field(f"[{place}]", part) for place, part in enumerate(parts)], lambda _: form)
