"""Finds names that an annotation uses, but that its module does not hold at run time.

They are in two places. The locals of a function are on the stack, for as long as it runs. What stands under
`if TYPE_CHECKING:` is only in the module's source, which is parsed for it. `names.py` decides when to look where.
"""

import ast
import inspect
import sys
from collections.abc import Iterator
from functools import cache
from types import FrameType, ModuleType
from typing import Any


def _running_frames(module: str | None) -> Iterator[FrameType]:
    """Gives the frames of the module's code that are on the stack. The innermost comes first."""
    frame: FrameType | None = sys._getframe()
    while frame:
        if frame.f_globals.get("__name__") == module:
            yield frame
        frame = frame.f_back


def _locals_of(frames: list[FrameType]) -> dict[str, Any]:
    """Gives the locals of all the frames. The first frame wins."""
    names: dict[str, Any] = {}
    for frame in reversed(frames):
        names.update(frame.f_locals)
    return names


def locals_around(owner: Any) -> dict[str, Any]:
    """Gives the locals of the functions in whose bodies a class was defined, if they are still running."""
    # `test.<locals>.make.<locals>.Node` lies within the functions `test` and `test.<locals>.make`.
    pieces = getattr(owner, "__qualname__", "").split(".<locals>.")
    functions = {".<locals>.".join(pieces[:count]) for count in range(1, len(pieces))}
    if not functions:
        return {}
    return _locals_of([frame for frame in _running_frames(owner.__module__) if frame.f_code.co_qualname in functions])


def locals_in(module: str | None) -> dict[str, Any]:
    """Gives the locals of all the module's functions that are running. The innermost wins."""
    return _locals_of(list(_running_frames(module)))


def guarded_statements(module: ModuleType | None, name: str) -> list[ast.stmt]:
    """Gives the imports and assignments under `if TYPE_CHECKING:` that give the name a value, and do nothing else."""
    statements: list[ast.stmt] = []
    for statement in _all_guarded_statements(module):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            # The import is copied without its other names, which may be missing at run time.
            aliases = [alias for alias in statement.names if _name_bound_by(alias) == name]
            if aliases:
                fields = {**vars(statement), "names": aliases}
                statements.append(type(statement)(**fields))
        elif isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if isinstance(target, ast.Name) and target.id == name:
                # The assignment is copied without its annotation, for the same reason.
                statements.append(ast.copy_location(ast.Assign([target], statement.value), statement))
    return statements


def _name_bound_by(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


@cache
def _all_guarded_statements(module: ModuleType | None) -> list[ast.stmt]:
    statements = []
    for node in ast.walk(_parsed(module)):
        if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
            statements += node.body
    # The list grows while it is walked, by the bodies of the `if` and `try` statements in it.
    for statement in statements:
        if isinstance(statement, ast.If | ast.Try):
            statements += statement.body
    return statements


def written_bases(cls: type) -> list[object]:
    """Gives the bases of a class as its source names them, with None for one that is not found.

    This is for the TypedDicts of Python 3.11, which forget their bases.
    """
    module = sys.modules.get(cls.__module__)
    names = {**getattr(module, "__dict__", {}), **locals_around(cls)}
    bases = []
    for dotted_name in _bases_of_each_class(module).get(cls.__qualname__, ()):
        first_name, *attributes = dotted_name.split(".")
        base = names.get(first_name)
        for attribute in attributes:
            base = getattr(base, attribute, None)
        bases.append(base)
    return bases


@cache
def _bases_of_each_class(module: ModuleType | None) -> dict[str, list[str]]:
    """Gives the source of the bases of each class in a module, by the class's qualified name."""
    bases = {}
    # Each statement stands beside the prefix of the qualified names in it. The list grows while it is walked.
    statements: list[tuple[ast.AST, str]] = [(_parsed(module), "")]
    for statement, prefix in statements:
        if isinstance(statement, ast.ClassDef):
            bases[prefix + statement.name] = [ast.unparse(base) for base in statement.bases]
            prefix += f"{statement.name}."
        elif isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            prefix += f"{statement.name}.<locals>."
        statements += [(child, prefix) for child in ast.iter_child_nodes(statement) if isinstance(child, ast.stmt)]
    return bases


def _parsed(module: Any) -> ast.Module:
    """Gives the syntax tree of a module, or an empty one if it has no source that can be read."""
    try:
        return ast.parse(inspect.getsource(module))
    except (OSError, TypeError, SyntaxError, Warning):
        return ast.Module([], [])
