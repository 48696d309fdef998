"""Constants and f-strings, as the parser gives them: no negative number, and no two texts in a row."""

import ast
import sys
from collections.abc import Callable
from types import EllipsisType
from typing import Annotated, Any, Literal

from ..._base.constraints import constraint
from .nodes import LOAD, VARIABLE, Hint, both, either, many, name, node, one_of, present

_Whole = Annotated[int, constraint("ge", 0)]
_Real = Annotated[float, constraint("ge", 0)]
_Conversion = Literal[-1, 115, 114, 97]
"""None, `!s`, `!r` and `!a`."""


def _constant(hint: Hint, kind: str, value_of: Callable[[Any], object] = lambda value: value) -> Hint:
    return node(ast.Constant, lambda: {"value": hint}, lambda value: [value_of(value)], kind=kind)


# `abs` drops the sign of -0.0.
REAL = either(_constant(_Whole, "count"), _constant(_Real, "float", abs))
IMAGINARY = _constant(_Real, "imaginary", lambda value: complex(0, abs(value)))
TEXT = _constant(str | bytes, "text")
SINGLETON = _constant(None | bool | EllipsisType, "singleton")

_PIECE = _constant(Annotated[str, constraint("min_length", 1)], "piece")
_FORMAT = _constant(one_of(">10", ".2f", "x", ",", "^"), "format")
_WIDTH = node(
    ast.FormattedValue, lambda: {"value": name(VARIABLE, LOAD)}, lambda value: [value, -1, None], kind="width"
)
_SPECIFICATION = node(
    ast.JoinedStr,
    lambda: {"format": _FORMAT, "width": either(None, _WIDTH)},
    lambda *parts: [present(*parts)],
    kind="format",
)


def formatted_strings(value: Callable[[], Hint]) -> list[Hint]:
    """f-strings, and from Python 3.14 t-strings. `value` gives the hint of what stands in their braces."""

    def field() -> dict[str, Hint]:
        return {"value": value(), "conversion": _Conversion, "format_spec": either(None, _SPECIFICATION)}

    def string(cls: type, replacement: Hint) -> Hint:
        return node(
            cls,
            lambda: {"values": many(both(either(None, _PIECE), replacement)), "end": either(None, _PIECE)},
            lambda pairs, end: [present(*(each for pair in pairs for each in pair), end)],
        )

    strings = [string(ast.JoinedStr, node(ast.FormattedValue, field))]
    if sys.version_info >= (3, 14):
        interpolation = node(ast.Interpolation, field, lambda inner, *rest: [inner, _source_of(inner), *rest])
        strings.append(string(ast.TemplateStr, interpolation))
    return strings


def _source_of(value: ast.expr) -> str:
    """A t-string keeps it. In brackets, no colon or brace of it can be taken for the string's own."""
    return ast.unparse(value) if isinstance(value, ast.Name) else f"({ast.unparse(value)})"
