"""Calls the function of a `From` while a value is built, and sorts out what it raises.

| the function                                      | what follows                                                  |
| ------------------------------------------------- | ------------------------------------------------------------- |
| raises a `ValueError`, or has a false `assume`    | The arguments are refused, and others are tried.              |
| raises another `Exception`, or calls `sys.exit`   | The same, but the user is warned, since this may be a bug.    |
| raises a `BoltzmannError`                         | The test fails with that error.                               |
| raises another `BaseException`, as `pytest.fail`  | The test ends, and a note on the exception shows the call.    |

To refuse the arguments, the exception is simply raised on. The `Builder` takes it for a refusal.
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
from .._values.writing.spellings import safe_repr
from ..errors import BoltzmannError, UnsupportedTypeError
from .draws.answers import opened_draw, spelled
from .names import expression_for
from .parameters import takes_a_draw

# A function may empty a list before it crashes, and the warning should show the list as it was given. So an argument of
# one of these types is copied before each call, unless it has more items than this.
_COPIED_TYPES = (list, dict, set, bytearray)
LONGEST_COPIED = 100

# How many characters of one argument a warning shows.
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
"""The classes of result that a function may give by mistake, each with what the user is then told."""


class Exited(Exception):
    """Is raised in place of a function's `SystemExit`, so that the arguments are refused and the run goes on."""


class Computation:
    """The constructor of a computed value. It is called with the generated arguments, just as the function is."""

    def __init__(
        self,
        function: Callable[..., object],
        fields: Sequence[Field],
        users_names: Mapping[str, Any],
        unwanted_results: frozenset[type],
    ) -> None:
        self._function = function
        self._fields = fields
        self._users_names = users_names
        """The names in the user's module, by which a message refers to the function."""
        self._unwanted_results = unwanted_results
        """Those of the `ASYNC_RESULTS` that the type beside the `From` does not allow."""
        self._takes_a_draw = takes_a_draw(fields)

    def __call__(self, /, *arguments: object, **keywords: object) -> object:
        if keywords:
            # An optional key of `**options: Unpack[...]` may have been generated as absent.
            keywords = {name: value for name, value in keywords.items() if value is not ABSENT}
        snapshots = [_snapshot(value) for value in (*arguments, *keywords.values())]
        try:
            # A false `assume` in the function must refuse its arguments, and not drop an example that is running.
            with dropping_with(None):
                if self._takes_a_draw:
                    result = self._call_with_draws(arguments, keywords)
                else:
                    result = self._function(*arguments, **keywords)
        except SystemExit as error:
            self._warn_of_crash(error, snapshots, list(keywords))
            raise Exited(f"it called sys.exit({error.code!r})") from error
        except Exception as error:
            if _is_a_crash(error):
                self._warn_of_crash(error, snapshots, list(keywords))
            raise
        except BaseException as ending:
            # This ends the test, as `pytest.fail` and a timeout do. Without the note, no report would show the call.
            call = self._spelled_call(snapshots, list(keywords))
            ending.add_note(f"It came in this call of a From function: {call}")
            raise
        if type(result) in self._unwanted_results:
            raise self._error_for_unwanted(result)
        return result

    def _call_with_draws(self, arguments: Sequence[object], keywords: Mapping[str, object]) -> object:
        """Calls a function that has a `Draw` among its parameters.

        What was generated for that parameter is a log of draws. It is opened as a `Draw` for the length of the call.
        """
        with ExitStack() as open_draws:

            def as_argument(value: object) -> object:
                if isinstance(value, Unopened):
                    return open_draws.enter_context(opened_draw(value))
                return value

            ready_arguments = [as_argument(value) for value in arguments]
            ready_keywords = {name: as_argument(value) for name, value in keywords.items()}
            return self._function(*ready_arguments, **ready_keywords)

    def _warn_of_crash(self, error: BaseException, values: list[object], keywords: list[str]) -> None:
        # Most crashes have been reported before, so the text is written only on request.
        def explain() -> str:
            call = self._spelled_call(values, keywords)
            return (
                f"{call} raised {type(error).__name__} in From. Arguments for which the "
                "function raises are left out, so the test never meets them. If that is a bug, correct it. To refuse "
                "arguments on purpose, call assume() or raise a ValueError."
            )

        report_crash(key_of(self._function), error, explain)

    def _spelled_call(self, values: list[object], keywords: list[str]) -> str:
        """Writes a call as Python. `values` has the arguments by position, and then one for each of the `keywords`."""
        count_by_position = len(values) - len(keywords)
        prefixes = []
        for field in self._fields[:count_by_position]:
            # An argument is easier to read with its keyword, where it may have one.
            prefixes.append("" if field.passing == "position" else f"{field.keyword}=")
        prefixes += [f"{keyword}=" for keyword in keywords]
        arguments = ", ".join(prefix + _spelled_argument(value) for prefix, value in zip(prefixes, values))
        function = expression_for(self._function, self._users_names)
        return f"{function}({arguments})"

    def _error_for_unwanted(self, result: object) -> UnsupportedTypeError:
        if isinstance(result, types.CoroutineType):
            # Otherwise Python warns that it was never awaited.
            result.close()
        function = expression_for(self._function, self._users_names)
        return UnsupportedTypeError(f"From({function}) {ASYNC_RESULTS[type(result)]}")


def _snapshot(value: Any) -> object:
    """Gives a shallow copy of a short container, and any other value itself."""
    if type(value) in _COPIED_TYPES and len(value) <= LONGEST_COPIED:
        return value.copy()
    return value


def _spelled_argument(value: object) -> str:
    text = spelled(value) if isinstance(value, Unopened) else safe_repr(value)
    return shortened(text, LONGEST_ARGUMENT)


def _is_a_crash(error: Exception) -> bool:
    """Whether the exception is neither a refusal on purpose, nor an error of ours, which speaks for itself."""
    if isinstance(error, ValueError | StrayAssumption | BoltzmannError):
        return False
    # Outside a marked test, Hypothesis's `assume` raises an exception of its own.
    hypothesis_errors = sys.modules.get("hypothesis.errors")
    if hypothesis_errors is None:
        return True
    return not isinstance(error, hypothesis_errors.UnsatisfiedAssumption)
