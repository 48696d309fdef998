"""Makes Hypothesis's `assume`, `reject`, `note` and `event` act as ours in a marked test.

So a test that has been moved from `@given` to our marker works with the imports that it had.

Tests have imported these functions by name, so replacing the module's attributes would change nothing. Instead the code
of each function object is exchanged, from `adopt_functions` until `restore_functions`. A call then goes this way:

    the test -> Hypothesis's function, with the code of `forward` -> `dispatch` -> our version, or the original

Inside `@given` or a strategy, `dispatch` takes the original, so there the functions do what they always did.
"""

import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from .._base import observations, preconditions

# How far up the stack the test is from one of our versions. `dispatch` and `forward` are in between.
_FRAMES_UP_TO_THE_TEST = 3

_original_code: dict[FunctionType, CodeType] = {}
"""The functions whose code is exchanged just now, each with the code to put back."""


# Our versions. They have the signatures of Hypothesis's functions.


def _assume(condition: object) -> bool:
    if not condition:
        preconditions.drop_example(sys._getframe(_FRAMES_UP_TO_THE_TEST))
    return True


def _reject() -> None:
    preconditions.drop_example(sys._getframe(_FRAMES_UP_TO_THE_TEST))


def _note(value: object) -> None:
    observations.note(value)


def _event(value: object, payload: object = "") -> None:
    label = f"{value}: {payload}" if payload != "" else value
    observations.event(label)


_OUR_VERSIONS: dict[str, Callable[..., object]] = {
    "assume": _assume,
    "reject": _reject,
    "note": _note,
    "event": _event,
}


def adopt_functions() -> None:
    """Exchanges the code of the four functions, unless that is done already or Hypothesis has not been imported.

    Each run of a test calls this, since a test may import Hypothesis at any time.
    """
    if _original_code:
        return
    hypothesis = sys.modules.get("hypothesis")
    if hypothesis is None:
        return
    for name, our_version in _OUR_VERSIONS.items():
        function = getattr(hypothesis, name, None)
        # Python gives a function other code only if that has as many free variables, and `forward` has none.
        if isinstance(function, FunctionType) and not function.__closure__:
            _exchange_code(function, our_version, hypothesis.currently_in_test_context)


def _exchange_code(
    function: FunctionType, our_version: Callable[..., object], is_inside_hypothesis: Callable[[], bool]
) -> None:
    original = FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__)

    def dispatch(*arguments: Any, **keywords: Any) -> object:
        __tracebackhide__ = True
        version = original if is_inside_hypothesis() else our_version
        return version(*arguments, **keywords)

    # This code will run with Hypothesis's globals and without a closure. So it gets `dispatch` as a default argument.
    def forward(*arguments: Any, _dispatch: Any, **keywords: Any) -> object:
        __tracebackhide__ = True
        return _dispatch(*arguments, **keywords)

    _original_code[function] = function.__code__
    function.__code__ = forward.__code__
    function.__kwdefaults__ = {"_dispatch": dispatch}


def restore_functions() -> None:
    """Gives Hypothesis's functions their own code back. It is called when a marked test ends."""
    while _original_code:
        function, code = _original_code.popitem()
        function.__code__ = code
        # None of the four has a keyword-only parameter of its own.
        function.__kwdefaults__ = None
