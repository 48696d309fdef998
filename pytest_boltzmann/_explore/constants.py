"""The numbers and strings that a test and the code under it mention.

Modules are found from the `import` statements in the test's file, and read from disk. So what other tests happen to
have loaded changes nothing.
"""

import ast
import importlib.machinery
import inspect
import operator
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from .._base.folders import real_files
from .._base.modules import is_installed_file, is_standard
from .._base.unfrozen import dt
from .._leaves.leaf import is_vast
from .._model.specification.graphs import reachable_from

# So much source is read for one test file, which takes a fraction of a second.
_MOST_BYTES = 600_000
# A larger module of a library is mostly tables.
_MOST_BYTES_INSTALLED = 60_000
# A longer string is a message.
_LONGEST_TEXT = 40
_LARGEST_EXPONENT = 1024
_TOOLS = {
    *("pytest", "_pytest", "pytest_boltzmann", "hypothesis", "typing_extensions", "annotated_types"),
    *("pydantic", "attr", "attrs", "msgspec", "numpy", "sqlalchemy", "sqlmodel"),
}
"""Tests import these to describe their values, not to test them."""
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
}
_CALLS: dict[str, Callable[..., object]] = {
    "date": dt.date,
    "datetime": dt.datetime,
    "time": dt.time,
    "timedelta": dt.timedelta,
    "Decimal": Decimal,
}


@dataclass
class _Definition:
    """A function, a class or a variable."""

    compared: list[object] = field(default_factory=list)
    """The constants that stand in a comparison or a pattern, or that the variable holds."""
    others: list[object] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    is_variable: bool = False


@dataclass
class _Module:
    definitions: dict[str, _Definition]
    imports: list[tuple[int, str]]
    """Each as its number of leading dots and its dotted name."""


@real_files()
def constants_near(function: Callable[..., object], called: Collection[str] = ()) -> list[object]:
    """Gives the constants, those that the test is likeliest to meet first.

    First come those of the test, of the functions that it has `called`, and of the variables that these name. Next are
    those of all that it names, directly or not, and last the others of the modules that it imports.
    """
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        return []
    own, by_name = _read(Path(code.co_filename)), _definitions_around(Path(code.co_filename), tuple(sys.path))

    def definitions(name: str) -> list[_Definition]:
        return [own.definitions[name]] if name == code.co_name and name in own.definitions else by_name.get(name, [])

    def named_by(name: str) -> list[str]:
        return [used for each in definitions(name) for used in each.names]

    ran = [code.co_name, *called]
    variables = [used for name in ran for used in named_by(name) if all(each.is_variable for each in definitions(used))]
    near = reachable_from(ran, named_by)
    # What another test of the file says is nothing to this one.
    far = sorted(by_name.keys() - {*near, *own.definitions})
    found: list[object] = []
    for names in (ran + variables, near, far):
        group = [each for name in dict.fromkeys(names) for each in definitions(name)]
        for lists in ([each.compared for each in group], [each.others for each in group]):
            # The definitions take turns, so that one long table does not crowd out the others.
            ranked = ((rank, constant) for each in lists for rank, constant in enumerate(each))
            found += [constant for _, constant in sorted(ranked, key=operator.itemgetter(0))]
    return list({(type(each), repr(each)): each for each in found}.values())


@cache
def _definitions_around(test_file: Path, search_path: tuple[str, ...]) -> dict[str, list[_Definition]]:
    by_name: dict[str, list[_Definition]] = defaultdict(list)
    files, spent = [test_file], 0
    for path in files:
        module = _read(path)
        for name, definition in module.definitions.items():
            by_name[name].append(definition)
        for level, name in module.imports:
            for other in _files_of(
                name, [str(path.parents[level - 1])] if 0 < level <= len(path.parents) else search_path
            ):
                size, is_installed = other.stat().st_size, is_installed_file(str(other))
                # A library counts where the test imports it itself, with those of its own modules that it imports.
                is_too_far = is_installed and path != test_file and not is_installed_file(str(path))
                is_too_far |= is_installed_file(str(path)) and not level and name.partition(".")[0] not in path.parts
                is_too_large = spent + size > _MOST_BYTES or (is_installed and size > _MOST_BYTES_INSTALLED)
                if other not in files and not is_too_far and not is_too_large:
                    files.append(other)
                    spent += size
    return dict(by_name)


def _files_of(name: str, folders: Any) -> list[Path]:
    """Gives the files of a module and the packages above it, the module first. Nothing is imported."""
    parts = name.split(".")
    is_absolute = isinstance(folders, tuple)
    if is_absolute and (is_standard(name) or parts[0] in _TOOLS):
        return []
    files = []
    for depth, part in enumerate(parts):
        # The test has imported the top package, perhaps through the finder of an editable install.
        loaded = getattr(sys.modules.get(part), "__spec__", None) if is_absolute and not depth else None
        spec = loaded or importlib.machinery.PathFinder.find_spec(part, list(folders))
        if spec is None:
            break
        if spec.origin and spec.origin.endswith(".py") and Path(spec.origin).is_file():
            files.append(Path(spec.origin))
        # A namespace package works its folders out anew from its parent, unless they are read from the list behind it.
        folders = getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations) or []
    return files[::-1]


@cache
def _read(path: Path) -> _Module:
    module = _Module(defaultdict(_Definition), [])
    try:
        tree = ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError, Warning):
        return module
    # Each node with the definition that it is part of, and whether it is being compared.
    pending: list[tuple[ast.AST, _Definition, bool]] = [(tree, module.definitions[""], False)]
    top = pending[0][1]
    while pending:
        node, definition, is_compared = pending.pop()
        if isinstance(node, ast.Import):
            module.imports += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module.imports += [(node.level, ".".join(filter(None, [node.module, alias.name]))) for alias in node.names]
        elif (value := _value_of(node)) is not None:
            if type(value) is not int or not is_vast(value):
                (definition.compared if is_compared else definition.others).append(value)
        elif isinstance(node, ast.Name):
            definition.names.append(node.id)
        else:
            if isinstance(node, ast.Attribute):
                definition.names.append(node.attr)
            elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                definition.names.append(node.name)
                definition = module.definitions[node.name]
            elif isinstance(node, ast.Assign | ast.AnnAssign) and definition is top:
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                definition, is_compared = module.definitions[getattr(target, "id", "")], True
                definition.is_variable = True
            is_compared |= isinstance(node, ast.Compare | ast.pattern)
            pending += [(child, definition, is_compared) for child in _telling_children(node)][::-1]
    top.names.clear()
    module.definitions = dict(module.definitions)
    return module


def _telling_children(node: ast.AST) -> Iterator[ast.AST]:
    """Docstrings, messages and the options of decorators say nothing of the values."""
    silent = [*getattr(node, "decorator_list", ()), getattr(node, "msg", None), getattr(node, "exc", None)]
    for child in ast.iter_child_nodes(node):
        if child not in silent and not (isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)):
            yield child


def _value_of(node: ast.AST, depth: int = 4) -> Any:
    """Gives the value of a literal, of arithmetic such as `2**31 - 1`, or of a call like `date(2020, 2, 29)`."""
    if isinstance(node, ast.Constant):
        is_short_text = isinstance(node.value, str | bytes) and len(node.value) <= _LONGEST_TEXT
        return node.value if is_short_text or type(node.value) in (int, float) else None
    with suppress(TypeError, ValueError, ArithmeticError):
        if depth and isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -_value_of(node.operand, depth - 1)
        if depth and isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            left, right = _value_of(node.left, depth - 1), _value_of(node.right, depth - 1)
            is_small = max(abs(left), abs(right)) < 2**64 and (
                isinstance(node.op, ast.Add | ast.Sub | ast.Mult) or abs(right) <= _LARGEST_EXPONENT
            )
            return _OPERATORS[type(node.op)](left, right) if is_small else None
        if depth and isinstance(node, ast.Call) and (node.args or node.keywords):
            make = _CALLS.get(getattr(node.func, "attr", None) or getattr(node.func, "id", ""))
            arguments = (_value_of(each, depth - 1) for each in node.args)
            return make and make(
                *arguments, **{each.arg or "": _value_of(each.value, depth - 1) for each in node.keywords}
            )
    return None
