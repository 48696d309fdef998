"""Counts what became of each method that a test's scripts have called, for the statistics and the summary."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from .._base.scripts import Repertoire, Script


class MethodCounts:
    """How often each method has returned, raised or been skipped, over all the examples of one test."""

    def __init__(self) -> None:
        self._outcomes: dict[str, Counter[str]] = defaultdict(Counter)
        self._repertoires: set[Repertoire] = set()

    def add(self, scripts: Iterable[Script]) -> None:
        for script in scripts:
            for (method, outcome), count in script._outcomes.items():
                self._outcomes[method][outcome] += count
            repertoire = script._repertoire()
            if repertoire is not None:
                self._repertoires.add(repertoire)

    def as_plain_data(self) -> list[Any]:
        """Gives a pair for each method: its name, and the count of each outcome."""
        return [[method, dict(outcomes)] for method, outcomes in sorted(self._outcomes.items())]

    def describe_useless(self) -> str:
        """Names the methods that never returned. Such a method checks little, though the test passes."""
        descriptions = []
        for method, outcomes in sorted(self._outcomes.items()):
            if outcomes["returned"]:
                continue
            if list(outcomes) == ["skipped"]:
                descriptions.append(f"{method} was always skipped")
            elif list(outcomes) == ["raised"]:
                descriptions.append(f"{method} always raised")
            else:
                descriptions.append(f"{method} always raised or was skipped")
        return ", ".join(descriptions)

    def uncalled(self) -> tuple[str, ...]:
        """Gives the methods that could have been generated, but came up in no example."""
        possible: set[str] = set()
        for repertoire in self._repertoires:
            possible.update(repertoire.methods)
        return tuple(sorted(possible - self._outcomes.keys()))

    def without_arguments(self) -> tuple[str, ...]:
        """Gives the methods that take arguments, of a class for which not one argument could be generated."""
        methods: set[str] = set()
        for repertoire in self._repertoires:
            methods.update(repertoire.without_arguments)
        return tuple(sorted(methods))
