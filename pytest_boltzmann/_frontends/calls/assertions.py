"""Writes the statement that holds a result to the model's, for the last line of a program.

That line must fail when it is pasted, as the test did. The model's result stands in it as Python where its repr is
Python that the test's module can run. Otherwise the line compares the reprs.
"""

import ast
import builtins
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..._base.keys import ADDRESS, shortened
from ..._values.writing.printing import one_line_repr, safe_repr
from .steps import Assertion

LONGEST_SHOWN = 2000

# Nothing is the Ellipsis, so this fails until the user has put the right result in its place.
_WITH_A_BLANK = Assertion("assert ", " is ...")


def shown(value: object) -> str:
    """Gives its repr on one line."""
    return shortened(one_line_repr(value), LONGEST_SHOWN)


def equal_to(result: object, expected: object, names: Mapping[str, Any]) -> Assertion:
    text = safe_repr(expected)
    if _gives_back(text, expected, names) and _are_plainly_unequal(result, expected):
        return Assertion("assert ", f" == {text}")
    with suppress(Exception):
        if repr(expected) != repr(result) and not ADDRESS.search(text):
            return Assertion("assert repr(", f") == {text!r}")
    return _WITH_A_BLANK


def with_the_items(items: Sequence[object], expected: Sequence[object], names: Mapping[str, Any]) -> Assertion:
    """Their order does not matter. The items need have no order, but their reprs do."""
    inner = equal_to(sorted(items, key=safe_repr), sorted(expected, key=safe_repr), names)
    return Assertion(f"{inner.before}sorted(", f", key=repr){inner.after}")


def one_of(members: Sequence[object], names: Mapping[str, Any]) -> Assertion:
    text = safe_repr(members)
    if _gives_back(text, members, names):
        return Assertion("assert ", f" in {text}")
    return _WITH_A_BLANK


def _gives_back(text: str, value: object, names: Mapping[str, Any]) -> bool:
    """A repr may be Python for another value, as that of a pydantic model with an alias is."""
    if not _is_python(text, names):
        return False
    with suppress(Exception):
        return (eval(text, dict(names)) == value) is True
    return False


def _is_python(text: str, names: Mapping[str, Any]) -> bool:
    if "\n" in text:
        return False
    try:
        tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError, Warning):
        return False
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    is_an_operand = isinstance(tree.body, ast.Constant | ast.Call | ast.UnaryOp | ast.Attribute | ast.Name)
    is_a_display = text.startswith(("(", "[", "{"))
    return (is_an_operand or is_a_display) and all(name in names or hasattr(builtins, name) for name in used)


def _are_plainly_unequal(result: object, expected: object) -> bool:
    """An array's `==` gives an array, and may broadcast."""
    with suppress(Exception):
        return (result == expected) is False
    return False
