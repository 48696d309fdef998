"""Reads subclasses of containers, such as `class Tags(list[str])`, and also `UserList` and `UserDict`.

The base is generated as `containers.py` says, and the class is then called with it: `Tags(["a", "b"])`. A subclass that
has an annotated `__init__` or `__new__` is called as that says instead.
"""

import collections

from ..._base.constraints import Demands
from ..._base.keys import key_of
from ..._base.modules import is_standard
from ..._model.specification.schema import Form, Kind, Syntax
from .containers import is_container_class, normal_container, read_container
from .plain_classes import has_annotated_initialiser, is_plain, read_plain
from .records import Owner, Reader, Recipe

# These are no subclasses of a container, but each wraps one and is made from one.
_WRAPPED_CONTAINERS: dict[type, type] = {collections.UserList: list, collections.UserDict: dict}


def _container_base(cls: type) -> type | None:
    for base in cls.__mro__:
        if base in _WRAPPED_CONTAINERS or is_container_class(base):
            return base
    return None


def is_container_subclass(cls: type) -> bool:
    # Those of the standard library, such as `time.struct_time`, need not take the elements as their one argument.
    if is_standard(cls.__module__) and cls not in _WRAPPED_CONTAINERS:
        return False
    if _container_base(cls) is None:
        return False
    is_named_tuple = hasattr(cls, "_fields")
    is_plain_class = is_plain(cls) and has_annotated_initialiser(cls)
    return not is_named_tuple and not is_plain_class


def read_subclass(owner: Owner) -> Recipe:
    cls = owner.cls
    terms = owner.terms
    if has_annotated_initialiser(cls):
        return read_plain(owner)

    base = _container_base(cls)
    assert base is not None
    container_class = _WRAPPED_CONTAINERS.get(base, base)
    container = normal_container(terms.applied(container_class, *owner.arguments_of(base)), terms)
    assert container is not None
    base_recipe = read_container(container, Demands([], owner.term.title))
    base_form = base_recipe.form(base_recipe.fields)

    def make(*parts: object) -> object:
        content = base_form.make(*parts)
        # The first argument of a defaultdict is its factory.
        instance = cls(None, content) if base is collections.defaultdict else cls(content)
        if len(instance) != len(content):
            raise ValueError(f"{cls.__name__}() does not keep the elements that it is given")
        return instance

    form = base_form._replace(
        key=key_of(cls),
        make=make,
        instance_of=cls,
        syntax=_syntax(cls, base, base_form),
        hashable=cls.__hash__ is not None,
    )
    return Recipe(base_recipe.fields, lambda _: form, takes_lengths=form.kind is Kind.COLLECTION)


def _syntax(cls: type, base: type, base_form: Form) -> Syntax:
    """Says how an instance is printed: as a call of its class with a list or a dict."""
    assert base_form.syntax is not None
    is_a_mapping = hasattr(base, "keys")
    opening = "{" if is_a_mapping else "["
    closing = "}" if is_a_mapping else "]"
    factory = "None, " if base is collections.defaultdict else ""
    return Syntax(f"{cls.__name__}({factory}{opening}", f"{closing})", base_form.syntax.prefixes)


READER = Reader(is_record=is_container_subclass, read=read_subclass, is_on_request=is_container_subclass)
