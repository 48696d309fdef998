"""Writes the assertion that ends a program, where the target's result differs from the model's.

That line must fail when it is pasted into a test, as the generated test did. It has the first of these forms that will:

    assert target.get(0) == [1, 2]               the model's repr is Python that gives its result back
    assert repr(target.get(0)) == '<Item 3>'     at least the two reprs differ
    assert target.get(0) is ...                  the user must fill in the result

`comparison.py` calls these functions, and `programs.py` puts the call into the `Assertion` that they give. `names` are
always the names of the test's module, in which the pasted line will run.
"""

import ast
import builtins
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..._base.keys import ADDRESS, shortened
from ..._values.writing.spellings import one_line_repr, safe_repr
from .traces import Assertion

# A message shows no more than this many characters of a value.
LONGEST_SHOWN = 2000

# Nothing is the Ellipsis, so this fails until the user has put the right result in its place.
_WITH_A_BLANK = Assertion("assert ", " is ...")


def shown(value: object) -> str:
    """Gives a value's repr for a message: on one line, and shortened if it is long."""
    return shortened(one_line_repr(value), LONGEST_SHOWN)


def equal_to(result: object, expected: object, names: Mapping[str, Any]) -> Assertion:
    """Gives an assertion that the result equals `expected`, which is the model's result."""
    text = safe_repr(expected)
    if _gives_back(text, expected, names) and _are_plainly_unequal(result, expected):
        return Assertion("assert ", f" == {text}")
    with suppress(Exception):
        if repr(expected) != repr(result) and not ADDRESS.search(text):
            return Assertion("assert repr(", f") == {text!r}")
    return _WITH_A_BLANK


def with_the_items(items: Sequence[object], expected: Sequence[object], names: Mapping[str, Any]) -> Assertion:
    """Gives an assertion that the result has the expected items, in any order.

    They are sorted by their reprs, since the items themselves may have no order.
    """
    inner = equal_to(sorted(items, key=safe_repr), sorted(expected, key=safe_repr), names)
    return Assertion(f"{inner.before}sorted(", f", key=repr){inner.after}")


def one_of(members: Sequence[object], names: Mapping[str, Any]) -> Assertion:
    """Gives an assertion that the result is among `members`."""
    text = safe_repr(members)
    if _gives_back(text, members, names):
        return Assertion("assert ", f" in {text}")
    return _WITH_A_BLANK


def _gives_back(text: str, value: object, names: Mapping[str, Any]) -> bool:
    """Says whether evaluating the text gives an object that equals `value`.

    A repr may be Python for another value, as that of a pydantic model with an alias is.
    """
    if not _is_python(text, names):
        return False
    with suppress(Exception):
        return (eval(text, dict(names)) == value) is True
    return False


def _is_python(text: str, names: Mapping[str, Any]) -> bool:
    """Says whether the text is a one-line expression that can follow `==`, and uses only names that are known."""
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
    """Says whether `==` gives just False. That of an array gives an array, and may broadcast."""
    with suppress(Exception):
        return (result == expected) is False
    return False
