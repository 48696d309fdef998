"""Finds the methods that a class declares, and gives a `Member` for each way to call one.

    class Store:
        def get(self, key: str) -> int: ...     a member
        @overload
        def put(self, key: str) -> None: ...    a member for each overload
        @property
        def size(self) -> int: ...              left out, with a notice
        def _grow(self) -> None: ...            private, so no part of the interface

Each method of the interface is either given on to be called, or is named in a notice. None is passed over in silence,
since the test would then look as if it had checked that method. `interfaces.py` calls `Declarations.read`.
"""

import contextlib
import functools
import inspect
import sys
import types
import typing
from collections import defaultdict
from collections.abc import Callable, Iterator
from inspect import Parameter
from typing import Any, NamedTuple

from ..._base import notices
from ..._base.modules import is_standard
from ..._inputs.hints.annotations import annotations_of, parameters_of
from ..._inputs.hints.names import Scope
from ..._inputs.readers.records import Owner
from .containers import Contract
from .operators import OPERATORS

# A pydantic model inherits dozens of methods from these. They are not its interface, and many are deprecated.
_FRAMEWORKS = frozenset(["pydantic", "pydantic_settings", "sqlmodel"])
# Python calls these as it makes, stores or destroys an object or a class.
_LIFE_CYCLE = frozenset(
    f"__{word}__"
    for word in """
    init new del post_init init_subclass class_getitem subclasshook set_name annotate annotate_func
    getstate setstate getnewargs getnewargs_ex reduce reduce_ex sizeof signature doc
    """.split()  # noqa: SIM905
)
# The methods whose names start like this are for a library to call.
_HOOKS_OF_LIBRARIES = ("__attrs_", "__pydantic_", "__get_pydantic_")
# These attributes of a pydantic model's `__pydantic_decorators__` list the methods that pydantic calls.
_HOOKS_OF_PYDANTIC = (
    "validators",
    "field_validators",
    "root_validators",
    "model_validators",
    "field_serializers",
    "model_serializers",
)

# The reasons for leaving a method out. In a notice, each follows "... is left out, since".
_IS_A_PROPERTY = "properties are not read. Read them in the function that you give as check"
_NEEDS_A_PROTOCOL = "a model would seldom match. To have such a method called, declare it in a Protocol"
_HAS_NO_SYNTAX = "a sequence cannot hold such a special method. Use it in a method of a subclass"
_IS_NO_FUNCTION = "its decorator hides the signature. Declare it in a Protocol, with annotations"


class Member(NamedTuple):
    """One way to call a method. Each overload is a member of its own."""

    name: str
    key: object
    """The object by which `weights` and `frequencies` name it, such as `Store.get`."""
    parameters: list[Parameter] | None
    """Its parameters but `self`. It is None for a function that is written in C and has no signature."""
    scope: Scope
    """Where its hints were written."""
    function: Callable[..., object] | None = None
    """The function that declares it. It is None for a signature from `containers.py`."""
    contract: Contract = Contract(emphasis=1)
    """What a container's interface says of it. The default, for any other method, says nothing."""


class Declarations:
    """Reads the methods of a class and its bases. It gathers those that it leaves out, for one notice a reason.

    In its methods, `base` is the class that defines the attribute `name`: the class itself, or the nearest of its
    bases.
    """

    def __init__(self, owner: Owner) -> None:
        self._owner = owner
        self._bases = [base for base in owner.cls.__mro__ if base not in (object, typing.Generic, typing.Protocol)]
        self._left_out: dict[str, list[str]] = defaultdict(list)
        """The titles of the members that are left out, for each reason."""

    def read(self) -> list[Member]:
        """Gives the members, those of the bases first, and tells the user of what is left out."""
        names = dict.fromkeys(name for base in reversed(self._bases) for name in vars(base))
        members: list[Member] = []
        for name in names:
            base = next(base for base in self._bases if name in vars(base))
            if self._is_part_of_the_interface(base, name):
                members += self._members(base, name)
        for reason, titles in self._left_out.items():
            verb = "is" if len(titles) == 1 else "are"
            notices.tell(f"Calls[{self._owner.term.title}]: {', '.join(titles)} {verb} left out, since {reason}")
        return members

    def _is_part_of_the_interface(self, base: type, name: str) -> bool:
        """Says whether a user of the class would call or read this attribute.

        If not, it is passed over without a notice.
        """
        attribute = vars(base)[name]
        if name.startswith("_") and not _is_special(name):
            return False
        if name in _LIFE_CYCLE or name.startswith(_HOOKS_OF_LIBRARIES):
            return False
        if base.__module__.partition(".")[0] in _FRAMEWORKS or _is_a_hook_of_pydantic(self._owner.cls, name):
            return False
        if _is_special(name) and _is_generated(base, attribute):
            return False
        # A function that is the default of a field is data. So is a built-in function, which never gets `self`.
        is_a_field = name in self._owner.annotations(base) and _is_a_record(base)
        return not is_a_field and not isinstance(attribute, types.BuiltinFunctionType)

    def _members(self, base: type, name: str) -> list[Member]:
        """Gives the ways to call one attribute. There are none if it is data, or has to be left out."""
        attribute = vars(base)[name]
        if isinstance(attribute, property | functools.cached_property):
            return self._leave_out(base, name, _IS_A_PROPERTY)
        if not inspect.isroutine(attribute):
            return []
        if _is_special(name) and name != "__call__":
            if name not in OPERATORS:
                return self._leave_out(base, name, _HAS_NO_SYNTAX)
            if OPERATORS[name].needs_a_protocol and not getattr(base, "_is_protocol", False):
                return self._leave_out(base, name, _NEEDS_A_PROTOCOL)
        if isinstance(attribute, functools.singledispatchmethod):
            return list(self._dispatched(base, name, attribute))
        if isinstance(attribute, functools.partialmethod):
            return [self._partial(base, name, attribute)]
        if not callable(_function_in(attribute)):
            # Another descriptor may give a function when it is asked.
            attribute = getattr(self._owner.cls, name, None)
            if not inspect.isfunction(_function_in(attribute)):
                return self._leave_out(base, name, _IS_NO_FUNCTION)
        functions = _overloads(base, name) or [_function_in(attribute)]
        takes_self = not isinstance(attribute, staticmethod)
        return [self._member(base, name, function, takes_self) for function in functions]

    def _leave_out(self, base: type, name: str, reason: str) -> list[Member]:
        """Notes an attribute for the notice, and gives the empty list of its members."""
        # Nobody expects a test of what the standard library's own bases bring along, such as `dict.__repr__`.
        if not is_standard(base.__module__) or base is self._owner.cls:
            self._left_out[reason].append(f"{self._owner.cls.__name__}.{name}")
        return []

    def _member(self, base: type, name: str, function: Callable[..., object], takes_self: bool) -> Member:
        key = getattr(self._owner.cls, name)
        return Member(name, key, _parameters(function, takes_self), self._scope(base, function), function)

    def _scope(self, base: type, function: Callable[..., object]) -> Scope:
        """Gives the scope in which a function's hints are read.

        A package may claim a class as its own, while the names in its hints stay in the module that wrote it.
        """
        scope = self._owner.scope(base)
        module = getattr(inspect.unwrap(function), "__globals__", {}).get("__name__")
        if module in sys.modules and not is_standard(module):
            return scope._replace(module=module)
        return scope

    def _dispatched(self, base: type, name: str, method: Any) -> Iterator[Member]:
        """Gives a member for each implementation of a `singledispatchmethod`, as if it were an overload."""
        registry = method.dispatcher.registry
        for cls, implementation in registry.items():
            takes_self = not isinstance(implementation, staticmethod)
            member = self._member(base, name, _function_in(implementation), takes_self)
            if not member.parameters:
                continue
            first, *later_parameters = member.parameters
            if cls is not object and first.annotation is first.empty:
                first = first.replace(annotation=cls)
            takes_anything = first.annotation in (first.empty, object, Any, "object", "Any")
            if cls is object and takes_anything and len(registry) > 1:
                # The fallback is for the types that the method does not support.
                continue
            yield member._replace(parameters=[first.replace(kind=first.POSITIONAL_ONLY), *later_parameters])

    def _partial(self, base: type, name: str, method: Any) -> Member:
        """Gives the member for a `partialmethod`, without the parameters that it has filled in.

        Once it has filled one in by name, those after it can only be passed by name.
        """
        member = self._member(base, name, _function_in(method.func), not isinstance(method.func, staticmethod))
        if member.parameters is None:
            return member
        remaining = []
        bound_args_left = len(method.args)
        needs_keywords = False
        for parameter in member.parameters:
            is_positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
            if is_positional and bound_args_left:
                bound_args_left -= 1
            elif parameter.name in method.keywords:
                needs_keywords = True
            elif not needs_keywords or parameter.kind is parameter.VAR_KEYWORD:
                remaining.append(parameter)
            elif parameter.kind is not parameter.VAR_POSITIONAL:
                remaining.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
        return member._replace(parameters=remaining)


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _is_a_record(cls: type) -> bool:
    """Says whether it is a dataclass, a class of attrs or a struct of msgspec."""
    return any(hasattr(cls, mark) for mark in ("__dataclass_fields__", "__attrs_attrs__", "__struct_fields__"))


def _is_generated(cls: type, attribute: Any) -> bool:
    """Says whether a decorator such as `dataclass` wrote this method, so that the class has not declared it."""
    if not inspect.isfunction(attribute) or not (_is_a_record(cls) or hasattr(cls, "_fields")):
        return False
    function = inspect.unwrap(attribute)
    module = getattr(function, "__globals__", {}).get("__name__", "")
    return function.__code__.co_filename.startswith("<") or is_standard(module) or module.startswith("attr.")


def _is_a_hook_of_pydantic(cls: type, name: str) -> bool:
    """Says whether it is a method that only pydantic calls, though it is public, such as a validator."""
    decorators = getattr(cls, "__pydantic_decorators__", None)
    if decorators is None:
        return False
    return name == "model_post_init" or any(name in getattr(decorators, group, ()) for group in _HOOKS_OF_PYDANTIC)


def _function_in(attribute: Any) -> Any:
    """Gives the function inside a static method or a class method, or else the attribute itself."""
    return getattr(attribute, "__func__", attribute)


def _overloads(base: type, name: str) -> list[Any]:
    """Gives the functions that are declared with `@overload` for a method, if there are any.

    In a Protocol, the last overload has left a stub of `typing` under the method's name. `get_overloads` only reads a
    function's module and qualified name, so it is given an object with those that the method should have.
    """
    function = _function_in(vars(base)[name])
    for module in (base.__module__, getattr(function, "__module__", None)):
        lookalike: Any = types.SimpleNamespace(__module__=module, __qualname__=f"{base.__qualname__}.{name}")
        overloads = typing.get_overloads(lookalike)
        if overloads:
            return [_function_in(overload) for overload in overloads]
    return []


def _parameters(function: Callable[..., object], takes_self: bool) -> list[Parameter] | None:
    """Gives a function's parameters without `self`, or None if it has no signature."""
    try:
        parameters = list(parameters_of(function).values())
    except (TypeError, ValueError):
        return None
    if takes_self and parameters and parameters[0].kind is not Parameter.VAR_POSITIONAL:
        return parameters[1:]
    return parameters


def manager_made_by(member: Member) -> type | None:
    """Gives the class of context manager that a decorator of `contextlib` makes the method return, or else None.

    Its annotation does not say so, since it is that of the generator that the decorator wraps.
    """
    function: Any = member.function
    while hasattr(function, "__wrapped__"):
        if getattr(function, "__globals__", {}).get("__name__") == "contextlib":
            if inspect.isgeneratorfunction(function.__wrapped__):
                return contextlib.AbstractContextManager
            if inspect.isasyncgenfunction(function.__wrapped__):
                return contextlib.AbstractAsyncContextManager
        function = function.__wrapped__
    return None


def result_hint(member: Member) -> object:
    """Gives the method's return annotation, or `Parameter.empty`."""
    function = inspect.unwrap(member.function) if member.function else None
    if not inspect.isfunction(function):
        return Parameter.empty
    return annotations_of(function).get("return", Parameter.empty)
