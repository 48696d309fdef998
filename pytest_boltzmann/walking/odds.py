"""Choices that learn which of their options lead to valid values."""

import random
from collections.abc import Hashable, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)

_MEMORY = 150
"""After so many tries of an option, older ones count for half: what works changes as the value grows."""
_BENEFIT_OF_THE_DOUBT = 0.4
"""Successes that every option is granted. One that seldom works may be the only way to some values."""


class Odds:
    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._records: dict[Hashable, dict[Hashable, list[float]]] = {}
        """For each question and option: successes, tries, and the rate of success."""
        self._used: list[list[float]] = []

    def pick(self, question: Hashable, options: Mapping[T, float], *, greed: int = 1, enough: float = 1) -> T:
        """By its weight, times its rate of success to the power of `greed`. Rates above `enough` count alike."""
        records = self._records.setdefault(question, {})
        weights = []
        for option, weight in options.items():
            if (record := records.get(option)) is None:
                record = records[option] = [0, 0, 0.5]
            weights.append(weight * (record[2] if record[2] < enough else enough) ** greed)
        mass = self._rng.random() * sum(weights)
        for option, weight in zip(options, weights):  # noqa: B007
            if (mass := mass - weight) < 0:
                break
        self._used.append(records[option])
        return option

    def settle(self, *, succeeded: bool, weight: float = 1) -> None:
        """Credit or blame every option picked since the last time, as for so many tries."""
        for record in self._used:
            fading = 0.5 if record[1] > _MEMORY else 1
            successes, tries = record[0] * fading + succeeded * weight, record[1] * fading + weight
            record[:] = successes, tries, (successes + _BENEFIT_OF_THE_DOUBT) / (tries + 2 * _BENEFIT_OF_THE_DOUBT)
        self._used.clear()

    def mark(self) -> int:
        return len(self._used)

    def blame_since(self, mark: int) -> None:
        """Some of the picks have failed already. Those before them are still open."""
        kept, self._used = self._used[:mark], self._used[mark:]
        self.settle(succeeded=False)
        self._used = kept
