"""Calls the function of a `From` while a value is built, and sorts out what it raises.

Any exception refuses the arguments. A `ValueError` or a false `assume` is meant to, and anything else is reported too.
"""

import sys
import types
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from .._base.keys import key_of, shortened
from .._base.preconditions import StrayAssumption, dropping_with
from .._editing.repairing.crash_reports import report_crash
from .._inputs.readers.records import Field
from .._leaves.logs import Unopened
from .._model.specification.schema import ABSENT
from .._values.writing.printing import safe_repr
from ..errors import BoltzmannError, UnsupportedTypeError
from .draws.answers import opened, spelled
from .names import expression_for
from .parameters import takes_a_draw

# A function may empty a list before it crashes. One of up to this length is copied first, to be shown as it was given.
LONGEST_COPIED = 100
# In characters. A warning cuts a longer argument short.
LONGEST_ARGUMENT = 400

ASYNC_RESULTS: dict[type, str] = {
    types.CoroutineType: (
        "gives a coroutine, which nothing would await. Give From a plain function that returns "
        "asyncio.run(...) of it, or write Awaitable[...] as the type and await the value in the test."
    ),
    types.AsyncGeneratorType: (
        "gives an async generator, which nothing would run. Give From a plain function, "
        "or write AsyncIterator[...] as the type and iterate over the value in the test."
    ),
}
"""What a function may return by mistake, with what the user is then told."""

_CHANGEABLE = (list, dict, set, bytearray)


class Exited(Exception):
    """Stands for the `SystemExit` of a function, which must not end the run."""


class Computation:
    """The constructor of a computed value. It takes the generated arguments as the function does."""

    def __init__(
        self,
        function: Callable[..., object],
        fields: Sequence[Field],
        names: Mapping[str, Any],
        unwanted_results: frozenset[type],
    ) -> None:
        """`names` are those of the user's module. `unwanted_results` are the `ASYNC_RESULTS` outside the hint."""
        self._function = function
        self._fields = fields
        self._names = names
        self._unwanted_results = unwanted_results
        self._takes_a_draw = takes_a_draw(fields)

    def __call__(self, /, *arguments: object, **keywords: object) -> object:
        if keywords:
            keywords = {name: value for name, value in keywords.items() if value is not ABSENT}
        given = [_as_given(value) for value in (*arguments, *keywords.values())]
        try:
            with dropping_with(None):
                if self._takes_a_draw:
                    result = self._call_with_draws(arguments, keywords)
                else:
                    result = self._function(*arguments, **keywords)
        except SystemExit as error:
            self._report(error, given, list(keywords))
            raise Exited(f"it called sys.exit({error.code!r})") from error
        except Exception as error:
            if not _is_meant(error):
                self._report(error, given, list(keywords))
            raise
        except BaseException as ending:
            # This ends the test, as `pytest.fail` and a timeout do. No report could know the arguments.
            ending.add_note(f"It came in this call of a From function: {self._spelled_call(given, list(keywords))}")
            raise
        if type(result) in self._unwanted_results:
            raise self._unwanted(result)
        return result

    def _call_with_draws(self, arguments: Sequence[object], keywords: Mapping[str, object]) -> object:
        with ExitStack() as stack:

            def passed(value: object) -> object:
                if isinstance(value, Unopened):
                    return stack.enter_context(opened(value))
                return value

            return self._function(*map(passed, arguments), **{name: passed(value) for name, value in keywords.items()})

    def _report(self, error: BaseException, given: list[object], keywords: list[str]) -> None:
        def explain() -> str:
            return (
                f"{self._spelled_call(given, keywords)} raised {type(error).__name__} in From. Arguments for which the "
                "function raises are left out, so the test never meets them. If that is a bug, correct it. To refuse "
                "arguments on purpose, call assume() or raise a ValueError."
            )

        report_crash(key_of(self._function), error, explain)

    def _spelled_call(self, given: list[object], keywords: list[str]) -> str:
        """`given` has the arguments that were passed by position, and then those of the `keywords`."""
        leading = self._fields[: len(given) - len(keywords)]
        prefixes = ["" if field.passing == "position" else f"{field.keyword}=" for field in leading]
        prefixes += [f"{keyword}=" for keyword in keywords]
        arguments = [prefix + _spelled_argument(value) for prefix, value in zip(prefixes, given)]
        return f"{expression_for(self._function, self._names)}({', '.join(arguments)})"

    def _unwanted(self, result: object) -> UnsupportedTypeError:
        if isinstance(result, types.CoroutineType):
            # Otherwise Python warns that it was never awaited.
            result.close()
        function = expression_for(self._function, self._names)
        return UnsupportedTypeError(f"From({function}) {ASYNC_RESULTS[type(result)]}")


def _as_given(value: Any) -> object:
    if type(value) in _CHANGEABLE and len(value) <= LONGEST_COPIED:
        return value.copy()
    return value


def _spelled_argument(value: object) -> str:
    if isinstance(value, Unopened):
        return shortened(spelled(value), LONGEST_ARGUMENT)
    return shortened(safe_repr(value), LONGEST_ARGUMENT)


def _is_meant(error: Exception) -> bool:
    """Whether it is a refusal, or an error of ours, which fails the test and speaks for itself."""
    if isinstance(error, ValueError | StrayAssumption | BoltzmannError):
        return True
    # Outside a marked test, Hypothesis's `assume` raises an exception of its own.
    hypothesis_errors = sys.modules.get("hypothesis.errors")
    return hypothesis_errors is not None and isinstance(error, hypothesis_errors.UnsatisfiedAssumption)
