"""Makes Hypothesis's `assume`, `reject`, `note` and `event` act as ours in a marked test.

Tests have imported these by name, so replacing the module's attributes would change nothing. Each function's code is
exchanged instead, until the test ends. Inside `@given` or a strategy they still do what they always did.
"""

import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from .._base import observations, preconditions

_original_code: dict[FunctionType, CodeType] = {}


def _assume(condition: object) -> bool:
    if not condition:
        # The frames between this and the test are the stand-in and the exchanged function.
        preconditions.drop_example(sys._getframe(3))
    return True


def _reject() -> None:
    preconditions.drop_example(sys._getframe(3))


def _note(value: object) -> None:
    observations.note(value)


def _event(value: object, payload: object = "") -> None:
    observations.event(f"{value}: {payload}" if payload != "" else value)


_OURS: dict[str, Callable[..., object]] = {"assume": _assume, "reject": _reject, "note": _note, "event": _event}


def adopt_functions() -> None:
    if _original_code or (hypothesis := sys.modules.get("hypothesis")) is None:
        return
    for name, ours in _OURS.items():
        function = getattr(hypothesis, name, None)
        if isinstance(function, FunctionType) and not function.__closure__:
            _exchange(function, ours, hypothesis.currently_in_test_context)


def _exchange(function: FunctionType, ours: Callable[..., object], is_theirs: Callable[[], bool]) -> None:
    theirs = FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__)

    def stand_in(*arguments: Any, **keywords: Any) -> object:
        __tracebackhide__ = True
        return (theirs if is_theirs() else ours)(*arguments, **keywords)

    def forward(*arguments: Any, _stand_in: Any, **keywords: Any) -> object:
        __tracebackhide__ = True
        return _stand_in(*arguments, **keywords)

    _original_code[function] = function.__code__
    function.__code__, function.__kwdefaults__ = forward.__code__, {"_stand_in": stand_in}


def restore_functions() -> None:
    while _original_code:
        function, code = _original_code.popitem()
        function.__code__, function.__kwdefaults__ = code, None
