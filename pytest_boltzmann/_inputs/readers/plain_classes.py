"""Reads any class that no other reader knows, by the parameters of its *initialiser*: its `__init__` or `__new__`.

Each named parameter becomes a field, and a value is made by calling the class. `*args` is left empty. So is `**kwargs`,
unless it is annotated with `Unpack[SomeTypedDict]`, or the user names further keywords in `register` or `overrides`.
"""

import inspect
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from typing_extensions import is_typeddict

from ..._base.known_subclasses import subclasses_of
from ..._base.registry import registration_of
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import leaf_factory
from ..._model.specification.schema import ABSENT
from ..hints.annotations import annotations_of, parameters_of
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called
from .typed_dicts import declared_fields

# The `passing` of a field for each kind of named parameter. `*args` and `**kwargs` are not in here.
_PASSING: dict[object, str] = {
    inspect.Parameter.POSITIONAL_ONLY: "position",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "either",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
}
_REMEDY = "Name its arguments with register(..., fields=...), or give it a generator with register_leaf()."

# This is the hint of a parameter that has none. No reader takes the class, since its `__new__` is not written in
# Python. So unless the parameter has a default or is replaced, the user gets an error that has the class's name in it.
Unannotated = type("a parameter without an annotation", (), {"__new__": object.__new__})


class _Initialiser(NamedTuple):
    """The `__init__` or `__new__` that says what a class takes."""

    defined_in: type
    function: Any


def _initialiser(cls: type) -> _Initialiser | None:
    """Gives that of the nearest base which has one, or None if only `object` does."""
    for base in _bases_but_object(cls):
        # Those of `Protocol` and `Generic` say nothing of the class.
        if base.__module__ == "typing":
            continue
        for name in ("__init__", "__new__"):
            if name in vars(base):
                return _Initialiser(base, getattr(base, name))
    return None


def _python_initialiser(cls: type) -> Callable[..., object] | None:
    """Gives the initialiser if it is a function written in Python."""
    initialiser = _initialiser(cls)
    if initialiser is not None and inspect.isfunction(initialiser.function):
        return initialiser.function
    return None


def _bases_but_object(cls: type) -> tuple[type, ...]:
    return cls.__mro__[:-1]


def is_plain(cls: type) -> bool:
    """Says whether this reader takes the class. Whether its parameters are annotated is seen only when it is read."""
    initialiser = _initialiser(cls)
    if initialiser is None:
        # It can be called without arguments, but that is wrong for a mere base, or if it leaves attributes unset.
        return not _has_unset_attributes(cls) and not subclasses_of(cls)
    return inspect.isfunction(initialiser.function) and not issubclass(cls, list | dict | set)


def _has_unset_attributes(cls: type) -> bool:
    """Says whether an attribute is annotated in the class but has no value there. A slot is no value."""
    for base in _bases_but_object(cls):
        for name in annotations_of(base):
            if not hasattr(cls, name) or inspect.ismemberdescriptor(getattr(cls, name)):
                return True
    return False


def has_annotated_initialiser(cls: type) -> bool:
    function = _python_initialiser(cls)
    if function is None:
        return False
    return any(name != "return" for name in annotations_of(function))


def read_plain(owner: Owner) -> Recipe:
    """Gives the recipe that calls the class. Raises NoGenerator if its initialiser says nothing of its arguments."""
    initialiser = _initialiser(owner.cls)
    if initialiser is None:
        return called(owner.cls, [])
    function = initialiser.function
    hints = owner.annotations(function)
    scope = owner.scope(initialiser.defined_in)._replace(module=inspect.unwrap(function).__module__)
    parameters = _parameters_after_self(function)
    has_annotations = any(name != "return" for name in hints)
    if parameters and not has_annotations:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} has no annotations", _REMEDY)

    def term_of(name: str) -> Term:
        return owner.terms.of(hints.get(name, Unannotated), scope)

    recipe = _from_parameters(owner, parameters, term_of)
    if parameters and not recipe.fields:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} takes only *args or **kwargs", _REMEDY)
    return recipe


def _parameters_after_self(function: Callable[..., object]) -> list[inspect.Parameter]:
    return list(parameters_of(function).values())[1:]


def read_unannotated(owner: Owner) -> Recipe:
    """Reads a class whose hints come from `register` or `overrides`. One without a signature takes any keyword."""
    try:
        parameters = list(parameters_of(owner.cls).values())
    except (TypeError, ValueError):
        parameters = [inspect.Parameter("keywords", inspect.Parameter.VAR_KEYWORD)]
    return _from_parameters(owner, parameters, lambda _name: owner.terms.applied(Unannotated))


def keyword_field(owner: Owner, name: str) -> Field:
    """Gives the field for a keyword that only the user has named. The user's hint then replaces its term."""
    return Field(name, owner.terms.applied(Unannotated), keyword=name, passing="keyword")


def _from_parameters(owner: Owner, parameters: list[inspect.Parameter], term_of: Callable[[str], Term]) -> Recipe:
    """Gives the recipe that calls the class with these parameters. `term_of` gives the term of one by its name."""
    cls = owner.cls
    fields = [
        Field(
            parameter.name,
            term_of(parameter.name),
            has_default=parameter.default is not parameter.empty,
            keyword=parameter.name,
            passing=_PASSING[parameter.kind],
            default=parameter.default,
        )
        for parameter in parameters
        if parameter.kind in _PASSING
    ]
    recipe = called(cls, fields, converts=True)
    takes_any_keyword = parameters and parameters[-1].kind is inspect.Parameter.VAR_KEYWORD
    if not takes_any_keyword:
        return recipe

    unpacked_fields = unpacked_keywords(parameters[-1], term_of, owner.terms)
    if not unpacked_fields:
        return recipe._replace(with_more=lambda more_fields: called(cls, fields + more_fields, converts=True))

    def call_without_absent_keywords(*arguments: object, **keywords: object) -> object:
        return cls(*arguments, **{name: value for name, value in keywords.items() if value is not ABSENT})

    return called(cls, fields + unpacked_fields, converts=True, call=call_without_absent_keywords)


def unpacked_keywords(parameter: inspect.Parameter, term_of: Callable[[str], Term], terms: Terms) -> list[Field]:
    """Gives the fields of `**options: Unpack[SomeTypedDict]`, and none for any other `**` parameter.

    A key that is left out has the value ABSENT, which the caller must not pass on.
    """
    # This goes by the annotation's text, so that no other annotation of such a parameter is ever evaluated.
    is_unpacked = re.search(r"^\*|Unpack\[", str(parameter.annotation))
    if terms.hints_alone or not is_unpacked:
        return []
    unpack = terms.bare(term_of(parameter.name))
    typed_dict = terms.bare(unpack.arguments[0])
    if not is_typeddict(typed_dict.head):
        return []
    fields = declared_fields(Owner(typed_dict, terms))
    return [field._replace(has_default=False, passing="keyword") for field in fields]


def _takes_only_star_parameters(cls: type) -> bool:
    function = _python_initialiser(cls)
    if function is None:
        return False
    parameters = _parameters_after_self(function)
    return bool(parameters) and not any(parameter.kind in _PASSING for parameter in parameters)


def _is_on_request(cls: type) -> bool:
    if not is_plain(cls) or leaf_factory(cls):
        return False
    return _takes_only_star_parameters(cls) and not registration_of(cls)


READER = Reader(is_record=is_plain, read=read_plain, is_on_request=_is_on_request)
