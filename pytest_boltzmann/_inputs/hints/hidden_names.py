"""Names that an annotation uses, but that its module does not hold at run time."""

import ast
import inspect
import sys
from collections.abc import Iterator
from functools import cache, reduce
from types import FrameType, ModuleType
from typing import Any


def _running_frames() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe()
    while frame:
        yield frame
        frame = frame.f_back


def locals_around(owner: Any) -> dict[str, Any]:
    """Gives the locals of the functions in whose bodies a class was defined, if they are still running."""
    parts = getattr(owner, "__qualname__", "").split(".<locals>.")
    functions = {".<locals>.".join(parts[:count]) for count in range(1, len(parts))}
    names: dict[str, Any] = {}
    for frame in _running_frames() if functions else ():
        if frame.f_code.co_qualname in functions and frame.f_globals.get("__name__") == owner.__module__:
            names = {**frame.f_locals, **names}
    return names


def locals_in(module: str | None) -> dict[str, Any]:
    """Gives the locals of all the module's functions that are running. The innermost wins."""
    frames = [frame for frame in _running_frames() if frame.f_globals.get("__name__") == module]
    return {name: value for frame in reversed(frames) for name, value in frame.f_locals.items()}


def guarded_statements(module: ModuleType | None, name: str) -> list[ast.stmt]:
    """The imports and assignments under `if TYPE_CHECKING:` that give the name a value."""
    found: list[ast.stmt] = []
    for node in _guarded(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            # The other names of the statement may be missing at run time.
            aliases = [each for each in node.names if (each.asname or each.name.partition(".")[0]) == name]
            found += [type(node)(**{**vars(node), "names": aliases})] if aliases else []
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            found += [ast.copy_location(ast.Assign([target], node.value), node)] * (getattr(target, "id", "") == name)
    return found


def written_bases(cls: type) -> list[object]:
    """As its source names them, for the TypedDicts of Python 3.11, which forget their bases."""
    module = sys.modules.get(cls.__module__)
    names = {**getattr(module, "__dict__", {}), **locals_around(cls)}
    found = []
    for base in _bases_in(module).get(cls.__qualname__, ()):
        first, *others = base.split(".")
        found.append(reduce(lambda holder, name: getattr(holder, name, None), others, names.get(first)))
    return found


@cache
def _bases_in(module: Any) -> dict[str, list[str]]:
    bases = {}
    pending: list[tuple[ast.AST, str]] = [(_parsed(module), "")]
    for node, prefix in pending:
        if isinstance(node, ast.ClassDef):
            bases[prefix + node.name] = [ast.unparse(each) for each in node.bases]
            prefix += f"{node.name}."
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            prefix += f"{node.name}.<locals>."
        pending += [(each, prefix) for each in ast.iter_child_nodes(node) if isinstance(each, ast.stmt)]
    return bases


def _parsed(module: Any) -> ast.Module:
    try:
        return ast.parse(inspect.getsource(module))
    except (OSError, TypeError, SyntaxError, Warning):
        return ast.Module([], [])


@cache
def _guarded(module: Any) -> list[ast.AST]:
    tree = _parsed(module)
    guards = [each for each in ast.walk(tree) if isinstance(each, ast.If) and "TYPE_CHECKING" in ast.unparse(each.test)]
    nodes = [statement for guard in guards for statement in guard.body]
    for node in nodes:
        nodes += node.body if isinstance(node, ast.If | ast.Try) else ()
    return list(nodes)
