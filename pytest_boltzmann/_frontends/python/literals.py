"""The grammar of constants and f-strings.

They are made as the parser gives them, so that a tree survives `ast.unparse` and `ast.parse`: no number is negative,
and no two pieces of text stand in a row.
"""

import ast
import sys
from collections.abc import Callable
from types import EllipsisType
from typing import Annotated, Any, Literal

from ..._base.constraints import constraint
from .nodes import LOAD, VARIABLE, Hint, either, many, name_node, node, optional, pair, without_none, word_among

_UnsignedInt = Annotated[int, constraint("ge", 0)]
_UnsignedFloat = Annotated[float, constraint("ge", 0)]
_NO_CONVERSION = -1
# No conversion, and the codes of the letters in `!s`, `!r` and `!a`.
_Conversion = Literal[-1, 115, 114, 97]


def _constant(hint: Hint, kind: str, convert: Callable[[Any], object] = lambda value: value) -> Hint:
    """Gives the hint for an `ast.Constant`, whose value is what `convert` makes of a value of `hint`."""
    return node(ast.Constant, lambda: {"value": hint}, lambda value: [convert(value)], kind=kind)


# `abs` drops the sign of -0.0.
REAL = either(_constant(_UnsignedInt, "count"), _constant(_UnsignedFloat, "float", abs))
IMAGINARY = _constant(_UnsignedFloat, "imaginary", lambda value: complex(0, abs(value)))
TEXT = _constant(str | bytes, "text")
SINGLETON = _constant(None | bool | EllipsisType, "singleton")

# In f"total: {price!r:>10{width}}", the piece is `total: `, the format is `>10`, and the width is `{width}`. The last
# two are the specification.
_PIECE = _constant(Annotated[str, constraint("min_length", 1)], "piece")
_FORMAT = _constant(word_among(">10", ".2f", "x", ",", "^"), "format")
_WIDTH = node(
    ast.FormattedValue,
    lambda: {"value": name_node(VARIABLE, LOAD)},
    lambda value: [value, _NO_CONVERSION, None],
    kind="width",
)
_SPECIFICATION = node(
    ast.JoinedStr,
    lambda: {"format": _FORMAT, "width": optional(_WIDTH)},
    lambda format_text, width: [without_none(format_text, width)],
    kind="format",
)


def formatted_strings(in_braces: Callable[[], Hint]) -> list[Hint]:
    """Gives the hints for f-strings, and from Python 3.14 t-strings. `in_braces` gives that of their expressions."""

    def replacement_parts() -> dict[str, Hint]:
        return {"value": in_braces(), "conversion": _Conversion, "format_spec": optional(_SPECIFICATION)}

    strings = [_string_of(ast.JoinedStr, node(ast.FormattedValue, replacement_parts))]
    if sys.version_info >= (3, 14):
        interpolation = node(ast.Interpolation, replacement_parts, _arrange_interpolation)
        strings.append(_string_of(ast.TemplateStr, interpolation))
    return strings


def _string_of(cls: type, replacement: Hint) -> Hint:
    """Gives the hint for a string in which a piece of text may stand before each replacement field, and at the end."""
    return node(
        cls,
        lambda: {"values": many(pair(optional(_PIECE), replacement)), "end": optional(_PIECE)},
        _arrange_string,
    )


def _arrange_string(pairs: list[tuple[Any, Any]], end: Any) -> list[object]:
    values = []
    for piece, replacement in pairs:
        values += [piece, replacement]
    return [without_none(*values, end)]


def _arrange_interpolation(value: ast.expr, conversion: int, format_spec: Any) -> list[object]:
    """Adds the source of the expression, which a t-string keeps."""
    source = ast.unparse(value)
    if not isinstance(value, ast.Name):
        # In brackets, no colon or brace of it can be taken for the string's own.
        source = f"({source})"
    return [value, source, conversion, format_spec]
