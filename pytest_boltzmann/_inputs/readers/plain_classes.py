"""Any other class whose `__init__` or `__new__` is annotated."""

import inspect
import re
from collections.abc import Callable
from typing import Any

from typing_extensions import is_typeddict

from ..._base.modules import subclasses_of
from ..._base.registry import registration_of
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import leaf_factory
from ..._model.specification.schema import ABSENT
from ..hints.annotations import annotations_of, parameters_of
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called
from .typed_dicts import declared_fields

_PASSING: dict[object, str] = {
    inspect.Parameter.POSITIONAL_ONLY: "position",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "either",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
}
_REMEDY = "Name its arguments with register(..., fields=...), or give it a generator with register_leaf()."


def _initialiser(cls: type) -> tuple[type, Any] | None:
    for base in cls.__mro__[:-1]:
        for name in ("__init__", "__new__"):
            if name in vars(base) and base.__module__ != "typing":
                return base, getattr(base, name)
    return None


def is_plain(cls: type) -> bool:
    """With no initialiser at all, only a class that has no subclasses and no attributes left to set."""
    found = _initialiser(cls)
    if found is None:
        declared = [name for base in cls.__mro__[:-1] for name in annotations_of(base)]
        is_set = [hasattr(cls, name) and not inspect.ismemberdescriptor(getattr(cls, name)) for name in declared]
        return not subclasses_of(cls) and all(is_set)
    return inspect.isfunction(found[1]) and not issubclass(cls, list | dict | set)


def read_plain(owner: Owner) -> Recipe:
    found = _initialiser(owner.cls)
    if found is None:
        return called(owner.cls, [])
    base, function = found
    hints = owner.annotations(function)
    scope = owner.scope(base)._replace(module=inspect.unwrap(function).__module__)
    parameters = list(parameters_of(function).values())[1:]
    if parameters and not hints.keys() - {"return"}:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} has no annotations", _REMEDY)
    recipe = _from_parameters(owner, parameters, lambda name: owner.terms.of(hints.get(name, Unannotated), scope))
    if parameters and not recipe.fields:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} takes only *args or **kwargs", _REMEDY)
    return recipe


def read_unannotated(owner: Owner) -> Recipe:
    """Reads a class whose hints come from `register` or `overrides`. One without a signature takes any keyword."""
    try:
        parameters = list(parameters_of(owner.cls).values())
    except (TypeError, ValueError):
        parameters = [inspect.Parameter("keywords", inspect.Parameter.VAR_KEYWORD)]
    return _from_parameters(owner, parameters, lambda _: owner.terms.applied(Unannotated))


def keyword_field(owner: Owner, name: str) -> Field:
    return Field(name, owner.terms.applied(Unannotated), False, name, "keyword")


def _from_parameters(owner: Owner, parameters: list[inspect.Parameter], term_of: Callable[[str], Term]) -> Recipe:
    fields = [
        Field(each.name, term_of(each.name), each.default is not each.empty, each.name, passing, each.default)
        for each in parameters
        if (passing := _PASSING.get(each.kind))
    ]
    recipe = called(owner.cls, fields, converts=True)
    if not parameters or parameters[-1].kind is not inspect.Parameter.VAR_KEYWORD:
        return recipe
    if unpacked := unpacked_keywords(parameters[-1], term_of, owner.terms):

        def call(*arguments: object, **keywords: object) -> object:
            return owner.cls(*arguments, **{name: each for name, each in keywords.items() if each is not ABSENT})

        return called(owner.cls, fields + unpacked, converts=True, call=call)
    return recipe._replace(with_more=lambda more: called(owner.cls, fields + more, converts=True))


def unpacked_keywords(parameter: inspect.Parameter, term_of: Callable[[str], Term], terms: Terms) -> list[Field]:
    """Gives the fields of `**options: Unpack[SomeTypedDict]`. A key that is left out has the value ABSENT."""
    # By its text, since any other annotation here is not evaluated.
    if terms.hints_alone or not re.search(r"^\*|Unpack\[", str(parameter.annotation)):
        return []
    options = terms.bare(terms.bare(term_of(parameter.name)).arguments[0])
    if not is_typeddict(options.head):
        return []
    return [each._replace(has_default=False, passing="keyword") for each in declared_fields(Owner(options, terms))]


def _names_no_parameter(cls: type) -> bool:
    found = _initialiser(cls)
    if not (found and inspect.isfunction(found[1])):
        return False
    kinds = [each.kind for each in parameters_of(found[1]).values()][1:]
    return bool(kinds) and _PASSING.keys().isdisjoint(kinds) and not registration_of(cls)


def has_annotated_initialiser(cls: type) -> bool:
    found = _initialiser(cls)
    return bool(found and inspect.isfunction(found[1]) and annotations_of(found[1]).keys() - {"return"})


Unannotated = type("a parameter without an annotation", (), {"__new__": object.__new__})


READER = Reader(
    is_plain, read_plain, is_on_request=lambda cls: is_plain(cls) and not leaf_factory(cls) and _names_no_parameter(cls)
)
