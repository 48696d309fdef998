"""Writes one finished object, or one node that has no `Syntax`, as Python.

A report is written when a test has failed already, so a `repr` that raises must not hide that failure. The functions
that take an object give `<cannot be printed: ...>` in that case.
"""

from contextlib import suppress
from enum import Enum
from fractions import Fraction
from typing import Any

from ..._base.constraints import unlimited_repr
from ..._base.spelling import call_of, plain_base_of, special_spelling
from ..._leaves.log_layout import is_a_log
from ..._leaves.payload import MOST_BITS, Payload
from ..building.building import Builder
from ..tree.nodes import Node, derivation_of
from ..tree.payload_text import exact_text


def unprintable(error: Exception) -> str:
    """Gives the text that stands for a value whose printing has raised this error."""
    return f"<cannot be printed: {type(error).__name__}>"


def safe_repr(value: object) -> str:
    """Gives the value's `repr`, but never raises. A huge int is written in hexadecimal, which Python never refuses."""
    try:
        if type(value) is Fraction:
            return f"Fraction({safe_repr(value.numerator)}, {safe_repr(value.denominator)})"
        if type(value) is int and value.bit_length() > MOST_BITS:
            return hex(value)
        return repr(value)
    except Exception as error:
        return unprintable(error)


def one_line_repr(value: object) -> str:
    """Gives `safe_repr` with spaces in place of line breaks."""
    return safe_repr(value).replace("\n", " ")


def pasteable(value: object) -> str:
    """Gives `safe_repr`, or real Python where the `repr` is none, as for a member of an enum or for NaN."""
    try:
        return special_spelling(value) or safe_repr(value)
    except Exception as error:
        return unprintable(error)


def spelling_of_object(node: Node, builder: Builder) -> str:
    """Builds the node's object, and writes that. This is for a node that cannot be written from its children."""
    try:
        value = builder.build(derivation_of(node))
        spell = node.constructor.form.spell
        if spell:
            return spell(value)
        if hasattr(value, "get_secret_value"):
            # The `repr` of one of pydantic's secrets shows only stars.
            return f"{type(value).__name__}({value.get_secret_value()!r})"
        return _as_it_was_called(value, node.payload) or pasteable(value)
    except Exception as error:
        return unprintable(error)


def _as_it_was_called(value: object, payload: Payload) -> str | None:
    """Writes a subclass of a plain type with the argument that it was given, if its constructor has changed that.

    Take a subclass of `int` that doubles its argument, and was given 3. Its value is 6, but `Doubled(6)` would be 12.
    So it is written as `Doubled(3)`. Any other value gives None.
    """
    base = plain_base_of(value)
    if base is None or isinstance(value, Enum):
        return None
    argument = payload
    if base is bytes and isinstance(payload, str):
        # A leaf of bytes has text as its payload, with one character for each byte.
        argument = payload.encode("latin-1")
    cls: Any = type(value)
    with suppress(Exception):
        was_changed = type(argument) is base and argument != value
        if was_changed and cls(argument) == value:
            return call_of(cls, argument)
    return None


def plain_spelling(node: Node) -> str:
    """Gives a text to compare with `Constructor.defaults`, to see whether a field has its default. It builds nothing.

    A constant, an empty collection, and a leaf whose payload is its value are spelled as a default is. Any other node
    gets a text that has its label in it, and is not meant to be shown.
    """
    form = node.constructor.form
    if form.leaf:
        # A payload that is made into something else must not pass for a plain one.
        prefix = str(node.label) if form.leaf.make else ""
        if is_a_log(node.payload):
            # This is a log of draws, which may hold an int that `repr` refuses.
            return prefix + exact_text(node.payload)
        return prefix + unlimited_repr(node.payload)
    if not node.children and form.plain_spelling:
        return form.plain_spelling
    return f"constructor {node.label}"
