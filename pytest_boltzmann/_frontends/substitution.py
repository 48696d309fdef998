"""What the type variables of a `From` stand for, at one place where it is used.

`typing` does not substitute inside the metadata of `Annotated`, so `NonEmpty[str]` has the very `From` that the alias
`NonEmpty` has. What is known of a variable therefore comes from around it:

- the type beside the `From`, laid against what the function returns;
- that type, laid against the one in the alias that was subscripted;
- the arguments of the generic record or `type` statement that holds the hint.

The function's variables and those in the hints given to `From` are kept apart, since one T may mean two things.
"""

import dataclasses
import functools
import inspect
import sys
import typing
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from .._base.unsupported import Unsupported
from .._inputs.hints.annotations import annotations_of
from .._inputs.hints.hidden_names import locals_in
from .._inputs.hints.matching import match, origin_and_arguments
from .._inputs.hints.names import Scope
from .._inputs.hints.notes import FrontEnd
from .._inputs.hints.terms import Term, Terms
from .._inputs.hints.written import Written, core_of, evaluated
from .._inputs.readers.records import Owner
from .parameters import scope_of

Bindings = tuple[tuple[Any, Term], ...]


class Substitution(NamedTuple):
    """It is empty for a `From` without type variables."""

    in_hints: Bindings = ()
    """For the hints that were given to `From`."""
    in_function: Bindings = ()
    """For the function's own annotations."""
    generic_class: Term | None = None
    """The class with its arguments, if the function is a class or a classmethod."""
    declarer: object = None
    """The `type` statement or the class whose type parameters the hints may name in strings."""

    @property
    def terms(self) -> list[Term]:
        found = [term for _, term in (*self.in_hints, *self.in_function)]
        if self.generic_class is not None:
            found.append(self.generic_class)
        return found

    def scope_of_parameter(self, function: Callable[..., object], name: str, terms: Terms) -> Scope:
        """An inherited annotation has the variables of the base class that wrote it."""
        scope = scope_of_annotations(function, name)
        if self.generic_class is None:
            return scope._replace(bindings=self.in_function)
        owner = Owner(self.generic_class, terms)
        class_scope = owner.scope(_writer_of(function, name))
        if isinstance(_unwrapped(function), type):
            return class_scope._replace(module=scope.module)
        bindings = dict(class_scope.bindings) | dict(self.in_function)
        return scope._replace(bindings=tuple(bindings.items()))


def variables_in(hints: Iterable[object], scope: Scope, terms: Terms) -> list[Any]:
    """Gives the type variables and `Self` in some hints, also in those that a nested `From` was given."""
    found = []
    texts_seen = set()
    pending: list[Any] = list(hints)
    while pending:
        hint = pending.pop()
        if isinstance(hint, str | typing.ForwardRef):
            text = getattr(hint, "__forward_arg__", hint)
            if text not in texts_seen:
                texts_seen.add(text)
                pending.append(evaluated(Written(hint, scope), terms.names).hint)
        elif isinstance(hint, typing.TypeVar | typing.TypeVarTuple) or hint is typing.Self:
            found.append(hint)
        elif isinstance(hint, FrontEnd):
            pending += hint.given_hints
        elif get_origin(hint) is Annotated:
            pending.append(hint.__origin__)
            pending += [item for item in hint.__metadata__ if isinstance(item, FrontEnd)]
        elif get_origin(hint) is not typing.Literal:
            pending += get_args(hint)
    return list(dict.fromkeys(found))


def has_type_parameters(owner: object) -> bool:
    """Whether it declares them in brackets, so that only it knows their names."""
    return bool(getattr(owner, "__type_params__", ()))


def scope_of_annotations(function: Callable[..., object], parameter: str = "") -> Scope:
    """A class may have inherited its constructor from another module. A method may name the T of `class Box[T]`."""
    scope = scope_of(function)
    cls = _class_of(function)
    writer = _class_around(scope) if cls is None else _writer_of(function, parameter)
    if writer is not None and cls is _unwrapped(function):
        # A library may give its class the name of a public module, which lacks the names of the annotations.
        initialiser = vars(writer).get("__init__")
        is_written_by_hand = inspect.isfunction(initialiser) and not _has_fields(writer)
        return Scope(initialiser.__module__ if is_written_by_hand else writer.__module__, writer)
    if has_type_parameters(writer) and not has_type_parameters(scope.owner):
        return scope._replace(owner=writer)
    return scope


def bound_by_alias(front_end: FrontEnd, module: str | None, actual: Term, terms: Terms) -> dict[Any, Term]:
    """Looks for the generic alias that holds the front end, in the module that made the front end.

    Further aliases may have been made from it, with other variables. It was defined before them, and so counts first.
    """
    namespace = getattr(sys.modules.get(module or ""), "__dict__", {})
    found: dict[Any, Term] = {}
    for alias in _annotated_within([*namespace.values(), *locals_in(module).values()]):
        if alias.__parameters__ and any(item is front_end for item in alias.__metadata__):
            found = match(Written(alias.__origin__, Scope(module)), actual, terms) | found
    return found


def bound_by_result(function: Callable[..., object], actual: Term, terms: Terms) -> dict[Any, Term]:
    result = _result_annotation(function)
    return match(Written(result, scope_of_annotations(function)), actual, terms)


def says_what_its_result_holds(function: Callable[..., object], terms: Terms) -> bool:
    """It does not if it has no return annotation, or one such as a bare `list`."""
    result = core_of(Written(_result_annotation(function), scope_of_annotations(function)), terms.names).hint
    return bool(origin_and_arguments(result)[1]) or isinstance(result, typing.TypeVar)


def generic_class_of(
    function: Callable[..., object], actual: Term, around: dict[Any, Term], terms: Terms
) -> Term | None:
    """Gives the class of a constructor or a classmethod, with the arguments that make its instances an `actual`."""
    cls = _class_of(function)
    if cls is None:
        return None
    parameters = origin_and_arguments(cls)[1] if origin_and_arguments(cls)[0] is cls else ()
    scope = Scope(cls.__module__, cls)
    known = around | match(Written(cls, scope), actual, terms)
    subscripted = _without_partials(function)
    if get_origin(subscripted) is cls:
        # As in `From(Box[str])`.
        scope = scope._replace(bindings=tuple(known.items()))
        return terms.applied(cls, *(terms.of(hint, scope) for hint in get_args(subscripted)))
    arguments: list[Term] = []
    for parameter in parameters:
        argument = known.get(parameter) or terms.of(parameter, scope)
        if isinstance(parameter, typing.TypeVarTuple):
            arguments += argument.arguments
        else:
            arguments.append(argument)
    return terms.applied(cls, *arguments)


def _annotated_within(values: Iterable[object]) -> Iterator[Any]:
    pending = [value for value in values if type(value).__module__ in ("typing", "types")]
    pending.reverse()
    while pending:
        hint = pending.pop()
        if get_origin(hint) is Annotated:
            yield hint
        if get_origin(hint) is not None and getattr(hint, "__parameters__", None):
            pending += get_args(hint)


def _without_partials(function: Callable[..., object]) -> Any:
    while isinstance(function, functools.partial):
        function = function.func
    return function


def _unwrapped(function: Callable[..., object]) -> Any:
    function = _without_partials(function)
    return get_origin(function) or function


def _class_of(function: Callable[..., object]) -> type | None:
    """Gives the function itself if it is a class, or the class of a classmethod."""
    unwrapped: object = _unwrapped(function)
    if isinstance(unwrapped, type):
        return unwrapped
    if inspect.ismethod(unwrapped) and isinstance(unwrapped.__self__, type):
        return unwrapped.__self__
    return None


def _class_around(scope: Scope) -> type | None:
    """Gives the class in whose body a function was defined, if its module has it by name."""
    holder: object = sys.modules.get(scope.module or "")
    for name in getattr(scope.owner, "__qualname__", "").split(".")[:-1]:
        holder = getattr(holder, name, None)
    return holder if isinstance(holder, type) else None


def _writer_of(function: Callable[..., object], parameter: str) -> type:
    """Gives the class, or the base of it, in which the annotation of a parameter was written."""
    cls = _class_of(function)
    assert cls is not None
    unwrapped = _unwrapped(function)
    is_the_class = isinstance(unwrapped, type)
    method_names = ["__init__", "__new__"] if is_the_class else [unwrapped.__name__]
    if is_the_class and _has_fields(cls):
        for base in cls.__mro__:
            if parameter in annotations_of(base):
                return base
    for base in cls.__mro__[:-1]:
        if any(name in vars(base) for name in method_names):
            return base
    return cls


def _has_fields(cls: type) -> bool:
    """Whether its constructor is made from the annotations of its body and those of its bases."""
    return dataclasses.is_dataclass(cls) or hasattr(cls, "__attrs_attrs__") or hasattr(cls, "model_fields")


def _result_annotation(function: Callable[..., object]) -> object:
    function = _unwrapped(function)
    if isinstance(function, type):
        return Any
    if not inspect.isroutine(function) and not hasattr(function, "__wrapped__"):
        function = type(function).__call__
    with suppress(TypeError, ValueError, Unsupported):
        return annotations_of(inspect.unwrap(function)).get("return", Any)
    return Any
