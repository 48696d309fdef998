"""Writes a function, a class or another object that we cannot take apart, as the user's test module would refer to it.

A report is meant to be pasted into that module. So `zlib.compress` is written as `compress` if the module has imported
it under that name, and otherwise as `zlib.compress`. The argument `users_names` is that module's namespace.
"""

import ast
import functools
import inspect
import sys
from collections.abc import Mapping
from types import CodeType
from typing import Any, NamedTuple

from .._values.writing.spellings import safe_repr


def expression_for(thing: Any, users_names: Mapping[str, Any]) -> str:
    """Gives Python for an object. It is the object's `repr` if nothing better is found."""
    if isinstance(thing, functools.partial):
        return _expression_for_partial(thing, users_names)
    for name, value in users_names.items():
        # pytest adds names such as `@py_builtins` to a test module.
        if value is thing and name.isidentifier():
            return name
    if getattr(thing, "__name__", None) == "<lambda>":
        return f"({_source_of_lambda(thing)})"
    # A bound method has its object here, and a function that is written in C has its module.
    owner = getattr(thing, "__self__", None)
    if owner is not None and not inspect.ismodule(owner):
        return f"{expression_for(owner, users_names)}.{thing.__name__}"
    qualified_name = getattr(thing, "__qualname__", None)
    if isinstance(qualified_name, str):
        return _dotted_name(thing, qualified_name, users_names)
    return safe_repr(thing)


def module_to_import(thing: Any, users_names: Mapping[str, Any]) -> str | None:
    """Gives the module that the object's expression starts with, if the user's module has yet to import it."""
    qualified_name = getattr(thing, "__qualname__", None)
    expression = expression_for(thing, users_names)
    if not isinstance(qualified_name, str) or not expression.endswith(f".{qualified_name}"):
        return None
    module = expression.removesuffix(f".{qualified_name}")
    package = module.partition(".")[0]
    if package in users_names or module not in sys.modules:
        return None
    return module


def _expression_for_partial(partial: functools.partial[object], users_names: Mapping[str, Any]) -> str:
    keywords = [f"{name}={safe_repr(value)}" for name, value in partial.keywords.items()]
    function = expression_for(partial.func, users_names)
    arguments = [safe_repr(value) for value in partial.args]
    inside = ", ".join([function, *arguments, *keywords])
    return f"partial({inside})"


def _dotted_name(thing: object, qualified_name: str, users_names: Mapping[str, Any]) -> str:
    """Gives the qualified name of a function or a class, with its module in front where that is needed."""
    # What was defined inside a function is written as that function would write it.
    path = qualified_name.rpartition("<locals>.")[2]
    home = getattr(thing, "__module__", None) or "builtins"
    first_name = path.partition(".")[0]
    # After `import datetime`, that name is the module's and not the class's.
    is_imported = first_name in users_names and not inspect.ismodule(users_names[first_name])
    if is_imported or home in ("builtins", users_names.get("__name__")):
        return path

    # A function of `operator` or `os.path` gives another module as its home. So the modules that the user has imported
    # are searched for it first.
    for name, value in users_names.items():
        if inspect.ismodule(value) and getattr(value, path, None) is thing:
            return f"{name}.{path}"
    public_home = home.lstrip("_")
    if public_home in sys.modules:
        return f"{public_home}.{path}"
    return f"{home}.{path}"


class _SourceSpan(NamedTuple):
    """A stretch of a source file. Each of its ends is a line and a column."""

    start: tuple[Any, Any]
    end: tuple[Any, Any]


def _source_of_lambda(function: Any) -> str:
    """Gives the text of a lambda, or `<lambda>` if it cannot be found.

    One line may hold several lambdas. The right one is known by the positions that Python records for its instructions.
    """
    code = function.__code__
    try:
        lines_of_the_file, _ = inspect.findsource(function)
        tree = ast.parse("".join(lines_of_the_file))
    except (OSError, SyntaxError, TypeError, Warning):
        return "<lambda>"
    instruction_spans = _spans_of_instructions(code)
    candidates = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda) and node.lineno == code.co_firstlineno and _holds_any(node, instruction_spans):
            candidates.append(node)
    if not candidates:
        return "<lambda>"
    # A lambda around the right one holds those instructions too, but may differ in its number of parameters.
    for candidate in candidates:
        if len(candidate.args.args) == code.co_argcount:
            return ast.unparse(candidate)
    return ast.unparse(candidates[0])


def _spans_of_instructions(code: CodeType) -> list[_SourceSpan]:
    spans = []
    for line, end_line, column, end_column in code.co_positions():
        # An instruction that the compiler has added has no line, or has 0 for both of its columns.
        if line and (column or end_column):
            spans.append(_SourceSpan((line, column), (end_line, end_column)))
    return spans


def _holds_any(node: ast.Lambda, spans: list[_SourceSpan]) -> bool:
    """Whether any of the spans lies within the lambda's body."""
    body = _SourceSpan((node.body.lineno, node.body.col_offset), (node.body.end_lineno, node.body.end_col_offset))
    return any(body.start <= span.start and span.end <= body.end for span in spans)
