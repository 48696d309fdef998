"""Answers questions about a hint as it was written, without making a term of it.

The type beside a front end is never generated, so it may be one that cannot be read, or that holds the front end
itself. These functions look no further than they need to, and take a name that does not resolve for `Any`.
"""

import typing
from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from ..._base.unsupported import Unsupported
from ..front_ends import FrontEndHead
from .names import Names, Scope
from .spellings import ALIAS_TYPES, is_new_type

# Aliases that lie deeper than this within each other are taken to run in a circle.
DEEPEST_ALIAS = 20


class Written(NamedTuple):
    """A hint, and where its names are looked up."""

    hint: Any
    scope: Scope


def is_union(hint: object) -> bool:
    return get_origin(hint) in (typing.Union, UnionType)


def evaluated(written: Written, names: Names) -> Written:
    """Gives what a string or a forward reference says. Any other hint is given back."""
    hint, scope = written
    # What a string says may be a string again.
    for _ in range(DEEPEST_ALIAS):
        if isinstance(hint, typing.ForwardRef):
            text = hint.__forward_arg__
        elif isinstance(hint, str):
            text = hint
        else:
            return Written(hint, scope)
        variables = [variable for variable, _ in scope.bindings if getattr(variable, "__name__", None) == text]
        if variables:
            hint = variables[0]
            continue
        try:
            hint = names.evaluate(text, scope, hint)
        except Unsupported:
            break
    return Written(Any, scope)


def layers_of(written: Written, names: Names) -> Iterator[Written]:
    """Gives the hint, and then in turn what each `Annotated`, alias or NewType around it stands for."""
    for _ in range(DEEPEST_ALIAS):
        written = evaluated(written, names)
        yield written
        hint, scope = written
        origin = get_origin(hint) or hint
        if origin is Annotated:
            written = Written(get_args(hint)[0], scope)
        elif isinstance(origin, ALIAS_TYPES):
            written = _value_of_alias(origin, get_args(hint), names)
        elif is_new_type(hint):
            written = Written(hint.__supertype__, Scope(hint.__module__, hint))
        else:
            return


def core_of(written: Written, names: Names) -> Written:
    """Gives the hint without any `Annotated`, alias or NewType around it."""
    return list(layers_of(written, names))[-1]


def may_hold(written: Written, cls: type, names: Names, depth: int = DEEPEST_ALIAS) -> bool:
    """Whether a coroutine or an async generator, of the class `cls`, can be a value of the hint. In doubt, it can."""
    hint, scope = core_of(written, names)
    if is_union(hint):
        if depth == 0:
            return False
        return any(may_hold(Written(member, scope), cls, names, depth - 1) for member in get_args(hint))
    origin = get_origin(hint) or hint
    if origin is None or origin is typing.Literal:
        return False
    if isinstance(origin, FrontEndHead) and origin.acts_as_a_class:
        return False
    if origin is Any or not isinstance(origin, type):
        return True
    try:
        return issubclass(cls, origin)
    except TypeError:
        # A Protocol or a TypedDict refuses the question.
        return hasattr(origin, "__await__") or hasattr(origin, "__aiter__")


def with_arguments(hint: Any, arguments: dict[Any, Any]) -> Any:
    """Gives the hint with some of its type variables replaced by other hints."""
    if isinstance(hint, typing.TypeVar):
        return arguments.get(hint, hint)
    if not get_origin(hint):
        return hint
    parameters = getattr(hint, "__parameters__", ())
    if not parameters or not all(isinstance(parameter, typing.TypeVar) for parameter in parameters):
        return hint
    return hint[tuple(arguments.get(parameter, parameter) for parameter in parameters)]


def _value_of_alias(alias: Any, arguments: tuple[Any, ...], names: Names) -> Written:
    """Gives the right-hand side of a `type` statement, with the arguments put in for its parameters."""
    scope = Scope(alias.__module__, alias)
    try:
        value = names.lazy_attribute(alias, "__value__", scope)
    except Unsupported:
        return Written(Any, scope)
    value = evaluated(Written(value, scope), names).hint
    arguments_by_parameter = dict(zip(alias.__type_params__, arguments))
    return Written(with_arguments(value, arguments_by_parameter), scope)
