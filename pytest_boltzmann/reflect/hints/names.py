"""What the names in a forward reference mean."""

import ast
import builtins
import inspect
import sys
import typing
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...shared.keys import shortened
from ...shared.unsupported import Unsupported
from .annotations import names_carried_by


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
        """Those met so far: the only way to a class that was defined inside a function."""

    def evaluate(self, text: str, scope: Scope, anchor: object) -> object:
        """`anchor` is the object that holds the text, by which an alias is traced to its own module."""
        module = sys.modules.get(scope.module or "")
        module_names = dict(self.caller) if module is None else vars(module)
        lookup = _Lookup(
            names_carried_by(anchor), _own_names(scope.owner), module_names, self.namespace, vars(builtins)
        )
        lookup.fallback = lambda name: self._elsewhere(name, anchor)
        try:
            return eval(text.strip(), module_names, lookup)
        except NameError as error:
            name = error.name or text
            if _only_for_type_checkers(name, module or sys.modules.get(self.caller.get("__name__", ""))):
                reason, remedy = "is imported only under TYPE_CHECKING", "Import it at run time"
            else:
                reason, remedy = f"is not defined in {scope.module or 'the calling module'}", "Define it there"
            raise Unsupported(f"the name {name!r} {reason}. {remedy}, or pass namespace={{{name!r}: ...}}.") from None
        except Exception as error:
            raise Unsupported(
                f"the annotation {shortened(text)!r} raises {type(error).__name__}: {error}. "
                "Correct it, or replace it with register(..., fields=...)."
            ) from None

    def _elsewhere(self, name: str, anchor: object) -> object:
        for module in list(sys.modules.values()):
            names = getattr(module, "__dict__", {})
            if anchor is not None and name in names and any(_holds(each, anchor) for each in list(names.values())):
                return names[name]
        return typing.Self if name == "Self" else self.classes[name]


class _Lookup(dict[str, Any]):
    fallback: Any

    def __init__(self, *layers: Mapping[str, Any]) -> None:
        self._layers = layers

    def __missing__(self, name: str) -> object:
        for layer in self._layers:
            if name in layer:
                return layer[name]
        return self.fallback(name)


def _own_names(owner: Any) -> dict[str, Any]:
    names = {parameter.__name__: parameter for parameter in getattr(owner, "__type_params__", ())}
    if isinstance(owner, type):
        # A class body's other names are defaults and methods, as in `date: date = None`.
        nested = {name: value for name, value in vars(owner).items() if isinstance(value, type) or _is_alias(value)}
        return {owner.__name__: owner, **nested, **names}
    return names if owner is None else {owner.__name__: owner, **names}


def _is_alias(value: object) -> bool:
    return type(value).__module__ in ("typing", "types", "typing_extensions") and (
        typing.get_origin(value) is not None or hasattr(value, "__value__") or hasattr(value, "__supertype__")
    )


def _holds(hint: object, anchor: object) -> bool:
    return hint is anchor or (_is_alias(hint) and any(_holds(each, anchor) for each in getattr(hint, "__args__", ())))


def _only_for_type_checkers(name: str, module: Any) -> bool:
    try:
        tree = ast.parse(inspect.getsource(module))
    except (OSError, TypeError, SyntaxError):
        return False
    return name in _guarded_imports(tree)


def _guarded_imports(tree: ast.AST) -> Iterator[str]:
    for guard in ast.walk(tree):
        if isinstance(guard, ast.If) and "TYPE_CHECKING" in ast.unparse(guard.test):
            for node in ast.walk(guard):
                if isinstance(node, ast.alias):
                    yield node.asname or node.name.partition(".")[0]
