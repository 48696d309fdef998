"""Evaluates forward references, and finds what the names in them mean.

`typing.get_type_hints` looks only in a class and its module. That misses a class that is defined in a test's body, an
alias from another module, and a name that is imported under `TYPE_CHECKING`. So a name is looked up in this order:

1. the names that the reference carries, and those of the class or alias that holds it;
2. the locals of the functions around that class, the module, the option `namespace`, and the builtins;
3. the less likely places, which `Names._find_elsewhere` tries one by one.
"""

import ast
import builtins
import sys
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from typing_extensions import NoDefault

from ..._base.keys import shortened
from ..._base.unsupported import NoGenerator, Unsupported
from .annotations import names_carried_by
from .hidden_names import guarded_statements, locals_around, locals_in


class Scope(NamedTuple):
    """Where a hint was written."""

    module: str | None
    """The name of the module, or None for the caller's own hint."""
    owner: Any = None
    """The class, function or alias that holds the hint."""
    bindings: tuple[tuple[Any, Any], ...] = ()
    """Each type variable that is bound there, and `Self`, beside its term."""
    validated: bool = False
    """Whether the owner runs pydantic's validators itself."""


class Names:
    """The names that the forward references within one root hint may use."""

    def __init__(self, caller: Mapping[str, Any]) -> None:
        self.caller = caller
        """The global names of the module that wrote the root hint."""
        self.namespace: dict[str, Any] = {}
        """What the option `namespace` has given."""
        self.classes: dict[str, type] = {}
        """The classes met so far. This finds a class that was defined in a function that has returned."""

    def evaluate(self, text: str, scope: Scope, anchor: object) -> object:
        """Gives the hint that a text spells, or raises `Unsupported`.

        `anchor` is the object that holds the text. By it, an alias is traced to the module that defined it.
        """
        try:
            return eval(text.strip(), *self._globals_and_locals(scope, anchor))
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
        """Reads an attribute that Python evaluates on first use, such as the value of a `type` statement.

        Python looks for its names in the module alone. So each name that it misses and we find is put into the module
        for a moment, and the attribute is read again. Gives `NoDefault` if there is no such attribute.
        """
        module = sys.modules.get(scope.module or "")
        module_names = vars(module) if module else {}
        lent_names = []
        try:
            while True:
                try:
                    return getattr(holder, attribute, NoDefault)
                except NameError as error:
                    if not error.name or error.name in module_names:
                        raise Unsupported(f"{holder} cannot be evaluated: {error}. Define it at run time.") from None
                    module_names[error.name] = self.evaluate(error.name, scope, None)
                    lent_names.append(error.name)
        finally:
            for name in lent_names:
                del module_names[name]

    def _globals_and_locals(self, scope: Scope, anchor: object) -> tuple[dict[str, Any], "_Lookup"]:
        """Gives the two namespaces for `eval`. The second is asked first, and does all the searching."""
        module = sys.modules.get(scope.module or "")
        module_names = dict(self.caller) if module is None else vars(module)
        local_types = _types_among(locals_around(scope.owner))
        # What the user has passed wins over a local that merely happens to have the name.
        local_types = {name: hint for name, hint in local_types.items() if name not in self.namespace}
        layers = [
            names_carried_by(anchor),
            _names_of_owner(scope.owner),
            local_types,
            module_names,
            self.namespace,
            vars(builtins),
        ]
        return module_names, _Lookup(layers, lambda name: self._find_elsewhere(name, scope, anchor))

    def _find_elsewhere(self, name: str, scope: Scope, anchor: object) -> object:
        """Finds a name that is in none of the usual places. Raises KeyError, which `eval` turns into a NameError."""
        # `Tree = list["Tree"]` may have been imported from another module, under another name or within another hint.
        home_of_alias = _names_beside(anchor, name)
        if home_of_alias is not None:
            return home_of_alias[name]
        if name == "Self":
            return typing.Self

        calling_module = self.caller.get("__name__", "")
        if statements := guarded_statements(sys.modules.get(scope.module or calling_module), name):
            try:
                return self._run_guarded(name, statements, scope)
            except NoGenerator:
                if name not in self.classes:
                    raise

        for module in _other_modules_of_owner(scope):
            if name in vars(module) or guarded_statements(module, name):
                return self.evaluate(name, scope._replace(module=module.__name__, owner=None), None)

        if name in self.classes:
            return self.classes[name]
        return _types_among(locals_in(calling_module))[name]

    def _run_guarded(self, name: str, statements: list[ast.stmt], scope: Scope) -> object:
        """Runs statements from under `if TYPE_CHECKING:`, and gives the name's value. The module is left as it is."""
        module_names, lookup = self._globals_and_locals(scope, None)
        try:
            exec(compile(ast.Module(statements, []), "<TYPE_CHECKING>", "exec"), module_names, lookup)
        except Exception as error:
            reason = f"it is imported only under TYPE_CHECKING, and at run time that raises {error!r}"
            raise NoGenerator(name, reason, f"Pass namespace={{{name!r}: ...}}, or give the field a default.") from None
        return lookup[name]


class _Lookup(dict[str, Any]):
    """A namespace that looks for a name in each of its layers, and then asks a function. It stores what is assigned."""

    def __init__(self, layers: Sequence[Mapping[str, Any]], fallback: Callable[[str], object]) -> None:
        self._layers = layers
        self._fallback = fallback

    def __missing__(self, name: str) -> object:
        for layer in self._layers:
            if name in layer:
                return _imported_now(layer[name])
        return self._fallback(name)


def _imported_now(value: Any) -> object:
    """Carries out a `lazy` import of Python 3.15, for which a module holds a stand-in until the name is first used."""
    if type(value) is getattr(types, "LazyImportType", None):
        return value.resolve()
    return value


def _names_of_owner(owner: Any) -> dict[str, Any]:
    """Gives the owner's own name, the types in its body if it is a class, and its type parameters."""
    if owner is None:
        return {}
    names = {owner.__name__: owner}
    if isinstance(owner, type):
        # A class body's other names are defaults and methods, which must not hide a type, as in `date: date = None`.
        names.update(_types_among(vars(owner)))
    for parameter in getattr(owner, "__type_params__", ()):
        names[parameter.__name__] = parameter
    return names


def _names_beside(anchor: object, name: str) -> Mapping[str, Any] | None:
    """Gives the names of the first module that has this name, and also an alias that holds the anchor."""
    if anchor is None:
        return None
    for module in list(sys.modules.values()):
        names = getattr(module, "__dict__", {})
        if name in names and any(_holds(value, anchor) for value in list(names.values())):
            return names
    return None


def _other_modules_of_owner(scope: Scope) -> list[types.ModuleType]:
    """Gives the other modules of the owner's package that hold the owner.

    A package may set a class's `__module__` to its own name. The class was then written in one of these.
    """
    owner = scope.owner
    if not isinstance(owner, type) or not scope.module:
        return []
    modules = []
    for name, module in sorted(sys.modules.copy().items()):
        is_sibling = name != scope.module and _package_of(name) == _package_of(scope.module)
        if is_sibling and getattr(module, "__dict__", {}).get(owner.__name__) is owner:
            modules.append(module)
    return modules


def _package_of(module: str) -> str:
    """Gives the top package without leading underscores, since the classes of `pytest` are written in `_pytest`."""
    return module.partition(".")[0].lstrip("_")


def _types_among(names: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in names.items() if isinstance(value, type) or _is_alias(value)}


def _is_alias(value: object) -> bool:
    """Whether it is a union, a hint with brackets, the alias of a `type` statement, or a NewType."""
    # Any other object is not asked for attributes, since that may run its code.
    if type(value).__module__ not in ("typing", "types", "typing_extensions"):
        return False
    return typing.get_origin(value) is not None or hasattr(value, "__value__") or hasattr(value, "__supertype__")


def _holds(hint: object, anchor: object) -> bool:
    """Whether the anchor is the hint, or is among its arguments at any depth."""
    if hint is anchor:
        return True
    return _is_alias(hint) and any(_holds(argument, anchor) for argument in getattr(hint, "__args__", ()))
