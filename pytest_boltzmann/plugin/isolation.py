"""Warning filters, which pytest restores after each test, are restored after each example."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_TEXTS_FROM_A_LINE = 5
"""A text may quote the example, and thousands of those would fill the memory and the summary."""


class Warnings:
    """Passes each distinct warning of a test's examples on to pytest once."""

    def __init__(self) -> None:
        self._passed_on: dict[object, set[str]] = defaultdict(set)

    @contextmanager
    def of_one_example(self) -> Iterator[None]:
        caught: list[warnings.WarningMessage] = []
        try:
            with warnings.catch_warnings(record=True) as caught:
                yield
        finally:
            for each in caught:
                texts = self._passed_on[each.category, each.filename, each.lineno]
                if len(texts) < _MOST_TEXTS_FROM_A_LINE and str(each.message) not in texts:
                    texts.add(str(each.message))
                    warnings.showwarning(each.message, each.category, each.filename, each.lineno)
