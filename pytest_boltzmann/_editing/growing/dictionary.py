"""Keeps the constants of the code under test, and makes payloads of them. A fuzzer calls this its dictionary.

Chance will hardly ever get past `if code == 4711`. So the constants that a test may meet are collected from its code,
and the ways `constant` and `special` in `payloads.py` draw on them here.

The *special* payloads of a leaf are the constants that it can take, its own awkward payloads, the payloads beside the
constants, and texts that are as long as a constant or one longer.
"""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._values.tree.payload_text import exact_text

# An int constant below this may be a limit on length. It lies just past the largest common limit, 65,536.
MAX_LENGTH_FROM_A_CONSTANT = 70_000
# How many leaves, and how many sites, are remembered. Each new pair of bounds in a test's draws is a new leaf.
MOST_REMEMBERED = 20_000


class Dictionary:
    """The constants of one test. It serves all the test's examples, and remembers which payloads have had a turn."""

    def __init__(self, constants: Sequence[object] = ()) -> None:
        """Takes the constants, with those first that the test is likeliest to meet."""
        self.words: list[str] = []
        """The constants that are strings or bytes, as strings. An edit of a text may put one in."""
        self.lengths: list[int] = []
        """The constants that may be limits on the length of a text or a collection."""
        for constant in constants:
            if isinstance(constant, bytes):
                self.words.append(constant.decode("latin-1"))
            elif isinstance(constant, str):
                self.words.append(constant)
            elif type(constant) is int and 1 < constant < MAX_LENGTH_FROM_A_CONSTANT:
                self.lengths.append(constant)

        self._constants = constants
        self._payloads: dict[Leaf, list[Payload]] = {}
        """What `constants_for` has given so far."""
        self._turns: dict[tuple[Leaf, Hashable], Iterator[Payload]] = {}
        """For each leaf and site, the special payloads that have yet to have their turn."""

    def constants_for(self, leaf: Leaf) -> list[Payload]:
        """Gives the constants that the leaf has payloads for, as those payloads. Its bounds may still refuse them."""
        if leaf not in self._payloads:
            _forget_all_if_full(self._payloads)
            payloads = [leaf.payload_of(constant) for constant in self._constants]
            self._payloads[leaf] = [payload for payload in payloads if payload is not None]
        return self._payloads[leaf]

    def next_turn(self, leaf: Leaf, site: Hashable, randomness: Randomness) -> Payload | None:
        """Gives the leaf's next special payload, or None once all have had their turn. So none has to wait for luck.

        Each site has turns of its own, or a busy one would use up those of the others.
        """
        turns = self._turns.get((leaf, site))
        if turns is None:
            _forget_all_if_full(self._turns)
            turns = self._special_payloads(leaf, randomness)
            self._turns[leaf, site] = turns
        return next(turns, None)

    def _special_payloads(self, leaf: Leaf, randomness: Randomness) -> Iterator[Payload]:
        """Gives each special payload that the leaf accepts, once. The four sorts alternate, so that none waits long."""
        constants = self.constants_for(leaf)
        beside_constants = _beside_constants(leaf, constants, randomness)
        long_texts = self._texts_at_the_limits(leaf, randomness)
        # Payloads are told apart by their texts, since `==` takes 0.0 for -0.0, and no NaN for itself.
        given: set[str] = set()
        for one_of_each_sort in itertools.zip_longest(constants, leaf.awkward, beside_constants, long_texts):
            for payload in one_of_each_sort:
                if payload is None:
                    continue
                text = exact_text(payload)
                if text not in given and leaf.accepts(payload):
                    given.add(text)
                    yield payload

    def _texts_at_the_limits(self, leaf: Leaf, randomness: Randomness) -> Iterator[Payload | None]:
        """Gives a text just over each of the `lengths`, and one at it. A leaf that has no texts gives None for each."""
        for length in self.lengths:
            yield leaf.of_length(length + 1, randomness)
            yield leaf.of_length(length, randomness)


def _beside_constants(leaf: Leaf, constants: list[Payload], randomness: Randomness) -> Iterator[Payload]:
    """Gives two payloads beside each constant, which is where faults that are off by one show."""
    for constant in constants:
        if type(constant) is int:
            yield constant + 1
            yield constant - 1
        elif leaf.accepts(constant):
            yield leaf.beside(constant, randomness.rng)
            yield leaf.beside(constant, randomness.rng)


def _forget_all_if_full(memory: dict[Any, Any]) -> None:
    if len(memory) >= MOST_REMEMBERED:
        memory.clear()
