"""The grammar of the patterns of `match`. `nodes.py` explains the notation.

The alternatives of `|` must all bind the same names. Here they bind none, so the patterns exist twice: with and without
`binds`. The rules against a name or a key that comes twice are met afterwards, by the `arrange` functions.
"""

import ast
from functools import cache
from typing import Any

from .expressions import UNARY_OPERATORS
from .literals import IMAGINARY, REAL, TEXT
from .nodes import (
    IDENTIFIER,
    LOAD,
    VARIABLE,
    Hint,
    either,
    many,
    name_node,
    node,
    optional,
    pair,
    take_free_name,
    unzipped,
)

_NAME = name_node(VARIABLE, LOAD)
_DOTTED_NAME: Hint = node(
    ast.Attribute, lambda: {"value": either(_NAME, _DOTTED_NAME), "attr": IDENTIFIER, "ctx": LOAD}
)
_NEGATIVE = node(ast.UnaryOp, lambda: {"op": UNARY_OPERATORS[ast.USub], "operand": either(REAL, IMAGINARY)})
_PLUS_OR_MINUS = either(node(ast.Add), node(ast.Sub))
_COMPLEX = node(ast.BinOp, lambda: {"left": REAL, "op": _PLUS_OR_MINUS, "right": IMAGINARY})
_VALUE = node(ast.MatchValue, lambda: {"value": either(REAL, IMAGINARY, TEXT, _NEGATIVE, _COMPLEX, _DOTTED_NAME)})
_SINGLETON = node(ast.MatchSingleton, lambda: {"value": None | bool})


@cache
def pattern(*, binds: bool) -> Hint:
    """Gives the hint for any pattern, with `_` and a bare name, which match everything."""
    matches_everything = node(ast.MatchAs, lambda: {"pattern": None, "name": _captured_name(binds)})
    return either(refutable_pattern(binds=binds), matches_everything)


def _captured_name(binds: bool) -> Hint:
    return optional(IDENTIFIER) if binds else None


@cache
def refutable_pattern(*, binds: bool) -> Hint:
    """Gives the hint for a pattern that can fail to match. Every case but the last must have such a one."""
    star = node(ast.MatchStar, lambda: {"name": _captured_name(binds)})

    def inner() -> Hint:
        return pattern(binds=binds)

    def mapping_parts() -> dict[str, Hint]:
        key = either(REAL, TEXT, _DOTTED_NAME)
        return {"items": many(pair(key, inner())), "rest": _captured_name(binds)}

    def class_parts() -> dict[str, Hint]:
        return {"cls": either(_NAME, _DOTTED_NAME), "patterns": many(inner()), "named": many(pair(IDENTIFIER, inner()))}

    hints = [
        _VALUE,
        _SINGLETON,
        node(ast.MatchSequence, lambda: {"patterns": many(inner())}),
        node(
            ast.MatchSequence,
            lambda: {"before": many(inner()), "star": star, "after": many(inner())},
            lambda before, starred, after: [[*before, starred, *after]],
            kind="starred",
        ),
        node(ast.MatchMapping, mapping_parts, _arrange_mapping),
        node(ast.MatchClass, class_parts, _arrange_class),
        node(ast.MatchOr, lambda: {"patterns": many(refutable_pattern(binds=False), least=2)}),
    ]
    if binds:
        named = node(ast.MatchAs, lambda: {"pattern": refutable_pattern(binds=True), "name": IDENTIFIER}, kind="as")
        hints.append(named)
    return either(*hints)


def _arrange_mapping(items: list[Any], rest: str | None) -> list[object]:
    """Replaces each constant key that repeats."""
    keys, patterns = unzipped(items)
    taken: set[object] = set()
    for key in keys:
        if isinstance(key, ast.Constant):
            if key.value in taken:
                key.value = f"key {len(taken)}"
            taken.add(key.value)
    return [keys, patterns, rest]


def _arrange_class(cls: Any, patterns: list[Any], named_patterns: list[Any]) -> list[object]:
    """Numbers each attribute that repeats."""
    attributes, attribute_patterns = unzipped(named_patterns)
    taken: set[str] = set()
    return [cls, patterns, [take_free_name(attribute, taken) for attribute in attributes], attribute_patterns]


def arrange_case(whole_pattern: Any, guard: Any, body: list[Any]) -> list[object]:
    """Numbers each name that the pattern of a case would bind twice."""
    taken: set[str] = set()
    for part in ast.walk(whole_pattern):
        for attribute in ("name", "rest"):
            name = getattr(part, attribute, None)
            if name is not None:
                setattr(part, attribute, take_free_name(name, taken))
    return [whole_pattern, guard, body]
