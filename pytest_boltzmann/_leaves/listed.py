"""A leaf with a few known payloads, such as the names of time zones."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .leaf import Leaf, Payload, Randomness

_NARROW = 3
"""A value with a narrow source keeps to so many."""


class Listed(Leaf):
    is_partial = True

    def __init__(self, words: Sequence[Payload], make: Callable[[Payload], Any] | None = None) -> None:
        """The simplest comes first."""
        self._words, self.make, self.capacity = words, make, len(words)
        self.gives = None if make else str

    def draw(self, randomness: Randomness) -> Payload:
        count = min(_NARROW, len(self._words)) if randomness.narrow else len(self._words)
        return self._words[int(randomness.rng.random() * count)]

    def accepts(self, payload: object) -> bool:
        return payload in self._words

    def simplest(self) -> Payload:
        return self._words[0]

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return (self._words.index(payload),)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        any(map(fails, self._words[: self._words.index(payload)]))

    def from_the_simplest(self) -> Iterator[Payload | None]:
        return iter(self._words)
