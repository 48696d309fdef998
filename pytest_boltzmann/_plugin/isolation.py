"""Keeps the warnings of each example apart.

pytest restores the warning filters after each test, and lists the test's warnings in its summary. Here the filters are
restored after each example too, so that one example cannot change them for the next. An example's warnings are caught,
and only those that the test has not given before are passed on to pytest. `reusable.py` opens a block for each example.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from .terminal import escaped

# A text may quote the example, and thousands of those would fill the memory and the summary.
_MOST_TEXTS_FROM_A_LINE = 5


class _WarningSource(NamedTuple):
    """The kind of a warning, and the line that gives it."""

    category: type[Warning]
    filename: str
    lineno: int


class Warnings:
    """Passes each distinct warning of a test's examples on to pytest once."""

    def __init__(self) -> None:
        self._passed_on: dict[_WarningSource, set[str]] = defaultdict(set)
        """The texts that pytest has been given so far."""

    def of_one_example(self) -> AbstractContextManager[None]:
        """Gives a block that has its own filters, and whose new warnings are passed on at its end."""
        return _CatchingBlock(self._pass_on)

    def _pass_on(self, caught: list[warnings.WarningMessage]) -> None:
        for warning in caught:
            earlier_texts = self._passed_on[_WarningSource(warning.category, warning.filename, warning.lineno)]
            if len(earlier_texts) >= _MOST_TEXTS_FROM_A_LINE:
                continue
            text = str(warning.message)
            if text in earlier_texts:
                continue
            earlier_texts.add(text)
            message = warning.message
            safe_text = escaped(text)
            if safe_text != text:
                # A generated string may hold characters that cannot be printed or sent as they are.
                message = UserWarning(safe_text)
            warnings.showwarning(message, warning.category, warning.filename, warning.lineno)


class _CatchingBlock:
    """Catches the warnings in a block, and hands them to `pass_on` afterwards.

    It is a class, since a generator would take several times as long, and a batch enters one for each example.
    """

    def __init__(self, pass_on: Callable[[list[warnings.WarningMessage]], None]) -> None:
        self._pass_on = pass_on
        self._catcher = warnings.catch_warnings(record=True)

    def __enter__(self) -> None:
        self._caught = self._catcher.__enter__()

    def __exit__(self, *_: object) -> None:
        self._catcher.__exit__(None, None, None)
        self._pass_on(self._caught)
