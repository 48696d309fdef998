"""A leaf whose payloads are given in a list, such as the names of some time zones."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .contract import Leaf
from .payload import Payload
from .randomness import Randomness

# A narrow `Randomness` draws from only this many of the first payloads, so that those of one value are often equal.
_NARROW_COUNT = 3


class Listed(Leaf):
    """A leaf that draws evenly from a list of payloads, and shrinks toward the start of the list.

    `make` turns a payload into its value. Without it the payloads are the values, and are taken to be strings.
    """

    is_partial = True

    def __init__(self, payloads: Sequence[Payload], make: Callable[[Payload], Any] | None = None) -> None:
        self._payloads = payloads
        self.make = make
        self.capacity = len(payloads)
        self.gives = None if make else str

    def draw(self, randomness: Randomness) -> Payload:
        count = len(self._payloads)
        if randomness.narrow:
            count = min(_NARROW_COUNT, count)
        return self._payloads[int(randomness.rng.random() * count)]

    def accepts(self, payload: object) -> bool:
        return payload in self._payloads

    def simplest(self) -> Payload:
        return self._payloads[0]

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return (self._payloads.index(payload),)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        earlier_payloads = self._payloads[: self._payloads.index(payload)]
        for simpler in earlier_payloads:
            if fails(simpler):
                return

    def from_the_simplest(self) -> Iterator[Payload | None]:
        return iter(self._payloads)
