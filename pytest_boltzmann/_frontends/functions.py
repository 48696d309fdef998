"""What can be found out about the function of a `From`: its parameters, its class, and where its hints were written.

The "function" may be any callable: a plain function, a class, a subscripted class such as `Box[str]`, a classmethod, an
object with a `__call__`, or a `functools.partial` of one of those. An annotation in a string must be evaluated where it
was written, which for an inherited constructor is not where the class is. A `Scope` is such a place.
"""

import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from inspect import Parameter
from typing import Any, NamedTuple, get_origin

from .._base.unsupported import Unsupported
from .._inputs.hints.annotations import annotations_of, parameters_of
from .._inputs.hints.names import Scope


class HintedFunction(NamedTuple):
    """A function, with the hints that `From` was given for its parameters."""

    function: Callable[..., object]
    title: str
    """The function's name in messages."""
    hints: tuple[object, ...]
    """The hints for its first parameters."""
    hints_by_name: Mapping[str, object]
    module: str | None
    """The module that called `From`. Hints that are strings are looked up there."""

    def parameters(self) -> list[Parameter]:
        """Gives the function's parameters. One that is written in C may have no signature, and then takes anything."""
        try:
            # A subscripted class, as in `From(Box[str])`, has the signature of its class.
            function = get_origin(self.function) or self.function
            return list(parameters_of(function).values())
        except (TypeError, ValueError):
            return [Parameter("arguments", Parameter.VAR_POSITIONAL), Parameter("keywords", Parameter.VAR_KEYWORD)]


def without_partials(function: Callable[..., object]) -> Any:
    """Gives the callable inside any number of `functools.partial`."""
    while isinstance(function, functools.partial):
        function = function.func
    return function


def bare_callable(function: Callable[..., object]) -> Any:
    """Gives the callable without partials and without a subscript: `partial(Box[str], 1)` gives `Box`."""
    function = without_partials(function)
    return get_origin(function) or function


def class_of(function: Callable[..., object]) -> type | None:
    """Gives the function itself if it is a class, or the class of a classmethod. Others give None."""
    bare: object = bare_callable(function)
    if isinstance(bare, type):
        return bare
    if inspect.ismethod(bare) and isinstance(bare.__self__, type):
        return bare.__self__
    return None


def has_type_parameters(owner: object) -> bool:
    """Whether it declares type variables in brackets, as `class Box[T]` does. Its module does not know their names."""
    return bool(getattr(owner, "__type_params__", ()))


def result_annotation(function: Callable[..., object]) -> object:
    """Gives the function's return annotation. A class gives `Any`, as does a function without one."""
    function = bare_callable(function)
    if isinstance(function, type):
        return Any
    is_a_callable_object = not inspect.isroutine(function) and not hasattr(function, "__wrapped__")
    if is_a_callable_object:
        function = type(function).__call__
    with suppress(TypeError, ValueError, Unsupported):
        return annotations_of(inspect.unwrap(function)).get("return", Any)
    return Any


def scope_of(function: Callable[..., object]) -> Scope:
    """Gives the module of the function behind any partials and decorators, and as the owner that function itself.

    An object without a name gives no owner.
    """
    original = inspect.unwrap(without_partials(function))
    module = getattr(original, "__module__", None)
    owner = original if hasattr(original, "__name__") else None
    return Scope(module, owner)


def scope_of_annotations(function: Callable[..., object], parameter: str = "") -> Scope:
    """Gives the scope in which the function's annotations are evaluated, or that of one parameter.

    It differs from `scope_of` in two cases. A class may have inherited its constructor from another module, and a
    method may name the T of its `class Box[T]`.
    """
    scope = scope_of(function)
    cls = class_of(function)
    if cls is None:
        annotating_class = _class_around(scope)
    else:
        annotating_class = class_that_annotates(function, parameter)
        if cls is bare_callable(function):
            return _scope_of_constructor(annotating_class)
    if has_type_parameters(annotating_class) and not has_type_parameters(scope.owner):
        return scope._replace(owner=annotating_class)
    return scope


def class_that_annotates(function: Callable[..., object], parameter: str) -> type:
    """For a class or a classmethod: gives the class, or the base of it, in which a parameter was annotated."""
    cls = class_of(function)
    assert cls is not None
    bare = bare_callable(function)
    if isinstance(bare, type):
        method_names = ["__init__", "__new__"]
        if _has_fields(cls):
            for base in cls.__mro__:
                if parameter in annotations_of(base):
                    return base
    else:
        method_names = [bare.__name__]
    # The last base is `object`, whose methods have no annotations.
    for base in cls.__mro__[:-1]:
        if any(name in vars(base) for name in method_names):
            return base
    return cls


def _scope_of_constructor(cls: type) -> Scope:
    initialiser = vars(cls).get("__init__")
    if inspect.isfunction(initialiser) and not _has_fields(cls):
        # A library may give its class the name of a public module, which lacks the names that the annotations use. An
        # `__init__` that was written by hand still knows its true module.
        return Scope(initialiser.__module__, cls)
    return Scope(cls.__module__, cls)


def _class_around(scope: Scope) -> type | None:
    """Gives the class in whose body the scope's function was defined, if it can be reached from the module by name."""
    qualified_name = getattr(scope.owner, "__qualname__", "")
    enclosing_names = qualified_name.split(".")[:-1]
    holder: object = sys.modules.get(scope.module or "")
    for name in enclosing_names:
        holder = getattr(holder, name, None)
    return holder if isinstance(holder, type) else None


def _has_fields(cls: type) -> bool:
    """Whether dataclasses, attrs or pydantic make its constructor from the annotations in its body and its bases."""
    return dataclasses.is_dataclass(cls) or hasattr(cls, "__attrs_attrs__") or hasattr(cls, "model_fields")
