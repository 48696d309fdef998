"""What the names in a forward reference mean."""

import ast
import builtins
import sys
import types
import typing
from collections.abc import Mapping
from typing import Any, NamedTuple

from typing_extensions import NoDefault

from ..._base.keys import shortened
from ..._base.unsupported import NoGenerator, Unsupported
from .annotations import names_carried_by
from .hidden_names import guarded_statements, locals_around, locals_in


class Scope(NamedTuple):
    """Where a hint was written."""

    module: str | None
    """None for the caller's own hint."""
    owner: Any = None
    """The class or alias that holds it."""
    bindings: tuple[tuple[Any, Any], ...] = ()
    """The term for each type variable, and for Self."""
    validated: bool = False
    """Whether the owner runs pydantic's validators itself."""


class Names:
    def __init__(self, caller: Mapping[str, Any]) -> None:
        self.caller = caller
        self.namespace: dict[str, Any] = {}
        self.classes: dict[str, type] = {}
        """The classes met so far. This finds a class that was defined in a function that has returned."""

    def evaluate(self, text: str, scope: Scope, anchor: object) -> object:
        """`anchor` is the object that holds the text, by which an alias is traced to its own module."""
        try:
            return eval(text.strip(), *self._namespaces(scope, anchor))
        except NameError as error:
            name = error.name or text
            raise Unsupported(
                f"the name {name!r} is not defined in {scope.module or 'the calling module'}. "
                f"Define it there, or pass namespace={{{name!r}: ...}}."
            ) from None
        except Unsupported:
            raise
        except Exception as error:
            raise Unsupported(
                f"the annotation {shortened(text)!r} raises {type(error).__name__}: {error}. "
                "Correct it, or replace it with register(..., fields=...)."
            ) from None

    def lazy_attribute(self, holder: object, attribute: str, scope: Scope) -> Any:
        """Reads what Python evaluates on first use, such as the value of a `type` statement.

        Python looks for its names in the module alone, so those that we find elsewhere are lent to the module.
        """
        module = sys.modules.get(scope.module or "")
        module_names, lent = vars(module) if module else {}, []
        try:
            while True:
                try:
                    return getattr(holder, attribute, NoDefault)
                except NameError as error:
                    if not error.name or error.name in module_names:
                        raise Unsupported(f"{holder} cannot be evaluated: {error}. Define it at run time.") from None
                    module_names[error.name] = self.evaluate(error.name, scope, None)
                    lent.append(error.name)
        finally:
            for name in lent:
                del module_names[name]

    def _namespaces(self, scope: Scope, anchor: object) -> tuple[dict[str, Any], "_Lookup"]:
        module = sys.modules.get(scope.module or "")
        module_names = dict(self.caller) if module is None else vars(module)
        around = {name: each for name, each in _types(locals_around(scope.owner)).items() if name not in self.namespace}
        lookup = _Lookup(
            names_carried_by(anchor), _own_names(scope.owner), around, module_names, self.namespace, vars(builtins)
        )
        lookup.fallback = lambda name: self._elsewhere(name, scope, anchor)
        return module_names, lookup

    def _elsewhere(self, name: str, scope: Scope, anchor: object) -> object:
        for module in list(sys.modules.values()):
            names = getattr(module, "__dict__", {})
            if anchor is not None and name in names and any(_holds(each, anchor) for each in list(names.values())):
                return names[name]
        if name == "Self":
            return typing.Self
        caller = self.caller.get("__name__", "")
        if statements := guarded_statements(sys.modules.get(scope.module or caller), name):
            try:
                return self._imported(name, statements, scope)
            except NoGenerator:
                if name not in self.classes:
                    raise
        for home in _other_homes(scope):
            if name in vars(home) or guarded_statements(home, name):
                return self.evaluate(name, scope._replace(module=home.__name__, owner=None), None)
        return self.classes.get(name) or _types(locals_in(caller))[name]

    def _imported(self, name: str, statements: list[ast.stmt], scope: Scope) -> object:
        """The module itself is left as it is."""
        module_names, lookup = self._namespaces(scope, None)
        try:
            exec(compile(ast.Module(statements, []), "<TYPE_CHECKING>", "exec"), module_names, lookup)
        except Exception as error:
            reason = f"it is imported only under TYPE_CHECKING, and at run time that raises {error!r}"
            raise NoGenerator(name, reason, f"Pass namespace={{{name!r}: ...}}, or give the field a default.") from None
        return lookup[name]


def _other_homes(scope: Scope) -> list[types.ModuleType]:
    """A package may set a class's `__module__` to its own name. Gives its other modules that hold the class."""
    owner = scope.owner
    if not isinstance(owner, type) or not scope.module:
        return []
    # pytest's classes, for one, are written in the package _pytest.
    package = scope.module.partition(".")[0].lstrip("_")
    homes = []
    for name, module in sorted(sys.modules.copy().items()):
        is_of_the_package = name != scope.module and name.partition(".")[0].lstrip("_") == package
        if is_of_the_package and getattr(module, "__dict__", {}).get(owner.__name__) is owner:
            homes.append(module)
    return homes


class _Lookup(dict[str, Any]):
    fallback: Any

    def __init__(self, *layers: Mapping[str, Any]) -> None:
        self._layers = layers

    def __missing__(self, name: str) -> object:
        for layer in self._layers:
            if name in layer:
                return _imported_now(layer[name])
        return self.fallback(name)


def _imported_now(value: Any) -> object:
    """From Python 3.15, a module holds a stand-in for a `lazy` import until the name is first used."""
    return value.resolve() if type(value) is getattr(types, "LazyImportType", None) else value


def _own_names(owner: Any) -> dict[str, Any]:
    names = {parameter.__name__: parameter for parameter in getattr(owner, "__type_params__", ())}
    if isinstance(owner, type):
        # A class body's other names are defaults and methods, as in `date: date = None`.
        return {owner.__name__: owner, **_types(vars(owner)), **names}
    return names if owner is None else {owner.__name__: owner, **names}


def _types(names: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in names.items() if isinstance(value, type) or _is_alias(value)}


def _is_alias(value: object) -> bool:
    return type(value).__module__ in ("typing", "types", "typing_extensions") and (
        typing.get_origin(value) is not None or hasattr(value, "__value__") or hasattr(value, "__supertype__")
    )


def _holds(hint: object, anchor: object) -> bool:
    return hint is anchor or (_is_alias(hint) and any(_holds(each, anchor) for each in getattr(hint, "__args__", ())))
