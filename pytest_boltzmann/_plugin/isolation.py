"""Warning filters, which pytest restores after each test, are restored after each example."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager

from .terminal import escaped

_MOST_TEXTS_FROM_A_LINE = 5
"""A text may quote the example, and thousands of those would fill the memory and the summary."""


class Warnings:
    """Passes each distinct warning of a test's examples on to pytest once."""

    def __init__(self) -> None:
        self._passed_on: dict[object, set[str]] = defaultdict(set)

    def of_one_example(self) -> AbstractContextManager[None]:
        return _Scope(self._pass_on)

    def _pass_on(self, caught: list[warnings.WarningMessage]) -> None:
        for each in caught:
            texts = self._passed_on[each.category, each.filename, each.lineno]
            if len(texts) < _MOST_TEXTS_FROM_A_LINE and str(each.message) not in texts:
                texts.add(str(each.message))
                message = each.message if escaped(text := str(each.message)) == text else UserWarning(escaped(text))
                warnings.showwarning(message, each.category, each.filename, each.lineno)


class _Scope:
    """A class, since a generator would take several times as long, and a batch enters one for each example."""

    def __init__(self, pass_on: Callable[[list[warnings.WarningMessage]], None]) -> None:
        self._pass_on, self._catching = pass_on, warnings.catch_warnings(record=True)

    def __enter__(self) -> None:
        self._caught = self._catching.__enter__()

    def __exit__(self, *_: object) -> None:
        self._catching.__exit__(None, None, None)
        self._pass_on(self._caught)
