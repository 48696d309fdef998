"""The special payloads of a test: what a fuzzer calls its dictionary."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from ..._leaves.leaf import Leaf, Payload, Randomness
from ..._values.tree.payload_text import exact_text

# A constant may be a limit on length. This lies just past the largest common one, 65,536.
MAX_LENGTH_FROM_A_CONSTANT = 70_000
# How many leaves, and how many sites, are remembered. Each new pair of bounds in a test's draws is a new leaf.
MOST_REMEMBERED = 20_000


class Dictionary:
    def __init__(self, constants: Sequence[object] = ()) -> None:
        """The constants that the test is likeliest to meet come first."""
        self._constants = constants
        self._payloads: dict[Leaf, list[Payload]] = {}
        self._turns: dict[tuple[Leaf, Hashable], Iterator[Payload]] = {}
        self.words = [
            each.decode("latin-1") if isinstance(each, bytes) else each
            for each in constants
            if isinstance(each, str | bytes)
        ]
        self.lengths = [each for each in constants if type(each) is int and 1 < each < MAX_LENGTH_FROM_A_CONSTANT]

    def constants_for(self, leaf: Leaf) -> list[Payload]:
        if leaf not in self._payloads:
            _make_room_in(self._payloads)
            self._payloads[leaf] = [each for each in map(leaf.payload_of, self._constants) if each is not None]
        return self._payloads[leaf]

    def next_turn(self, leaf: Leaf, site: Hashable, randomness: Randomness) -> Payload | None:
        """Gives each special payload once, so that none has to wait for luck.

        Each site has turns of its own, or a busy one would use up those of the others.
        """
        if (leaf, site) not in self._turns:
            _make_room_in(self._turns)
            self._turns[leaf, site] = self._in_turn(leaf, randomness)
        return next(self._turns[leaf, site], None)

    def _in_turn(self, leaf: Leaf, randomness: Randomness) -> Iterator[Payload]:
        constants = self.constants_for(leaf)
        lengths = (leaf.of_length(length + nudge, randomness) for length in self.lengths for nudge in (1, 0))
        met: set[str] = set()
        for payloads in itertools.zip_longest(
            constants, leaf.awkward, _neighbours(leaf, constants, randomness), lengths
        ):
            for payload in payloads:
                if payload is not None and exact_text(payload) not in met and leaf.accepts(payload):
                    met.add(exact_text(payload))
                    yield payload


def _make_room_in(memory: dict[Any, Any]) -> None:
    if len(memory) >= MOST_REMEMBERED:
        memory.clear()


def _neighbours(leaf: Leaf, constants: list[Payload], randomness: Randomness) -> Iterator[Payload]:
    """Faults that are off by one lie beside a constant."""
    for constant in constants:
        if type(constant) is int:
            yield from (constant + 1, constant - 1)
        elif leaf.accepts(constant):
            yield from (leaf.beside(constant, randomness.rng) for _ in range(2))
