"""How a report writes a function or another object that it cannot take apart."""

import ast
import functools
import inspect
import sys
from collections.abc import Mapping
from typing import Any

from .._values.writing.printing import safe_repr


def expression_for(thing: Any, names: Mapping[str, Any]) -> str:
    """Gives Python for it, in a module that has these names."""
    if isinstance(thing, functools.partial):
        keywords = [f"{name}={safe_repr(each)}" for name, each in thing.keywords.items()]
        return f"partial({', '.join([expression_for(thing.func, names), *map(safe_repr, thing.args), *keywords])})"
    if own := next((name for name, each in names.items() if each is thing and name.isidentifier()), None):
        return own
    if getattr(thing, "__name__", None) == "<lambda>":
        return f"({_source_of_lambda(thing)})"
    owner = getattr(thing, "__self__", None)
    if owner is not None and not inspect.ismodule(owner):
        return f"{expression_for(owner, names)}.{thing.__name__}"
    if not isinstance(path := getattr(thing, "__qualname__", None), str):
        return safe_repr(thing)
    path, module = path.rpartition("<locals>.")[2], getattr(thing, "__module__", None) or "builtins"
    # After `import datetime`, that name is the module's and not the class's.
    first = path.partition(".")[0]
    is_imported = first in names and not inspect.ismodule(names[first])
    if module in ("builtins", names.get("__name__")) or is_imported:
        return path
    # A function of `operator` or `os.path` names a private module as its home.
    holders = (name for name, each in names.items() if inspect.ismodule(each) and getattr(each, path, None) is thing)
    return f"{next(holders, module.lstrip('_') if module.lstrip('_') in sys.modules else module)}.{path}"


def module_to_import(thing: Any, names: Mapping[str, Any]) -> str | None:
    """Gives the module that `expression_for` names, if a module that has these names must still import it."""
    path = getattr(thing, "__qualname__", None)
    text = expression_for(thing, names)
    if not isinstance(path, str) or not text.endswith(f".{path}"):
        return None
    module = text.removesuffix(f".{path}")
    if module.partition(".")[0] in names or module not in sys.modules:
        return None
    return module


def _source_of_lambda(function: Any) -> str:
    code = function.__code__
    try:
        tree = ast.parse("".join(inspect.findsource(function)[0]))
    except (OSError, SyntaxError, TypeError, Warning):
        return "<lambda>"
    spans = [
        ((line, column), (last, end)) for line, last, column, end in code.co_positions() if line and (column or end)
    ]

    def holds_the_code(node: ast.Lambda) -> bool:
        start, stop = (node.body.lineno, node.body.col_offset), (node.body.end_lineno, node.body.end_col_offset)
        return node.lineno == code.co_firstlineno and any(start <= first and last <= stop for first, last in spans)

    found = [node for node in ast.walk(tree) if isinstance(node, ast.Lambda) and holds_the_code(node)]
    same = [node for node in found if len(node.args.args) == code.co_argcount] or found
    return ast.unparse(same[0]) if same else "<lambda>"
