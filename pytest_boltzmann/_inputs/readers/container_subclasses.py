"""Subclasses of containers, such as `class Tags(list[str])`. They are filled as their base says."""

import collections
from typing import Any

from ..._base.constraints import Demands
from ..._base.keys import key_of
from ..._base.modules import is_standard
from ..._model.specification.schema import Form, Kind, Syntax
from .containers import is_container_class, normal_container, read_container
from .plain_classes import has_annotated_initialiser, is_plain, read_plain
from .records import Owner, Reader, Recipe

_WRAPPERS: dict[type, type] = {collections.UserList: list, collections.UserDict: dict}


def _base(cls: type) -> type | None:
    return next((each for each in cls.__mro__ if each in _WRAPPERS or is_container_class(each)), None)


def is_container_subclass(cls: type) -> bool:
    is_own = cls in _WRAPPERS or not is_standard(cls.__module__)
    is_read_otherwise = hasattr(cls, "_fields") or (is_plain(cls) and has_annotated_initialiser(cls))
    return is_own and _base(cls) is not None and not is_read_otherwise


def read_subclass(owner: Owner) -> Recipe:
    cls, terms, base = owner.cls, owner.terms, _base(owner.cls)
    assert base is not None
    if has_annotated_initialiser(cls):
        return read_plain(owner)
    plain = normal_container(terms.applied(_WRAPPERS.get(base, base), *owner.arguments_of(base)), terms)
    assert plain is not None
    recipe = read_container(plain, Demands([], owner.term.title))
    inner = recipe.form(recipe.fields)

    def make(*parts: object) -> object:
        content = inner.make(*parts)
        made = cls(None, content) if base is collections.defaultdict else cls(content)
        if len(made) != len(content):
            raise ValueError(f"{cls.__name__}() does not keep the elements that it is given")
        return made

    form = inner._replace(
        key=key_of(cls), make=make, instance_of=cls, syntax=_syntax(cls, base, inner), hashable=cls.__hash__ is not None
    )
    return Recipe(recipe.fields, lambda _: form, takes_lengths=form.kind is Kind.COLLECTION)


def _syntax(cls: Any, base: type, inner: Form) -> Syntax:
    assert inner.syntax is not None
    opening, closing = "{}" if hasattr(base, "keys") else "[]"
    factory = "None, " * (base is collections.defaultdict)
    return Syntax(f"{cls.__name__}({factory}{opening}", f"{closing})", inner.syntax.prefixes)


READER = Reader(is_container_subclass, read_subclass, is_on_request=is_container_subclass)
