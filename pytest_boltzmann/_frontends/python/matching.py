"""The patterns of `match`."""

import ast
from functools import cache
from typing import Any

from .expressions import UNARY, unzipped
from .literals import IMAGINARY, REAL, TEXT
from .nodes import IDENTIFIER, LOAD, VARIABLE, Hint, both, either, free_name, many, name, node, present

_NAME = name(VARIABLE, LOAD)
_DOTTED: Hint = node(ast.Attribute, lambda: {"value": either(_NAME, _DOTTED), "attr": IDENTIFIER, "ctx": LOAD})
_NEGATIVE = node(ast.UnaryOp, lambda: {"op": UNARY[ast.USub], "operand": either(REAL, IMAGINARY)})
_SIGN = either(node(ast.Add), node(ast.Sub))
_COMPLEX = node(ast.BinOp, lambda: {"left": REAL, "op": _SIGN, "right": IMAGINARY})
_VALUE = node(ast.MatchValue, lambda: {"value": either(REAL, IMAGINARY, TEXT, _NEGATIVE, _COMPLEX, _DOTTED)})
_SINGLETON = node(ast.MatchSingleton, lambda: {"value": None | bool})


@cache
def pattern(*, binds: bool) -> Hint:
    """The alternatives of `|` must all bind the same names, and here they bind none."""
    anything = node(ast.MatchAs, lambda: {"pattern": None, "name": _bound(binds)})
    return either(refutable(binds=binds), anything)


def _bound(binds: bool) -> Hint:
    return either(None, binds and IDENTIFIER)


@cache
def refutable(*, binds: bool) -> Hint:
    """Only the last case, and the last alternative, may match everything."""

    def inner() -> Hint:
        return pattern(binds=binds)

    star = node(ast.MatchStar, lambda: {"name": _bound(binds)})
    return either(
        _VALUE,
        _SINGLETON,
        node(ast.MatchSequence, lambda: {"patterns": many(inner())}),
        node(
            ast.MatchSequence,
            lambda: {"before": many(inner()), "star": star, "after": many(inner())},
            lambda before, middle, after: [[*before, middle, *after]],
            kind="starred",
        ),
        node(
            ast.MatchMapping,
            lambda: {"items": many(both(either(REAL, TEXT, _DOTTED), inner())), "rest": _bound(binds)},
            _mapping,
        ),
        node(
            ast.MatchClass,
            lambda: {
                "cls": either(_NAME, _DOTTED),
                "patterns": many(inner()),
                "named": many(both(IDENTIFIER, inner())),
            },
            _instance,
        ),
        node(ast.MatchOr, lambda: {"patterns": many(refutable(binds=False), 2)}),
        binds and node(ast.MatchAs, lambda: {"pattern": refutable(binds=True), "name": IDENTIFIER}, kind="as"),
    )


def _mapping(items: list[Any], rest: str | None) -> list[object]:
    keys, patterns = unzipped(items)
    taken: set[object] = set()
    for key in keys:
        if isinstance(key, ast.Constant):
            key.value = f"key {len(taken)}" if key.value in taken else key.value
            taken.add(key.value)
    return [keys, patterns, rest]


def _instance(cls: Any, patterns: list[Any], named: list[Any]) -> list[object]:
    names, values = unzipped(named)
    taken: set[str] = set()
    return [cls, patterns, [free_name(each, taken) for each in names], values]


def case(whole: Any, guard: Any, body: list[Any]) -> list[object]:
    """No name may be bound twice in one pattern."""
    taken: set[str] = set()
    for part in ast.walk(whole):
        for attribute in ("name", "rest"):
            for bound in present(getattr(part, attribute, None)):
                setattr(part, attribute, free_name(bound, taken))
    return [whole, guard, body]
