"""Chooses the new answers of a test's Draw under `explore`. Without `explore` they are uniform.

An int comes from the same ways as the int of a parameter (`_editing/growing/payloads.py`). So it too may be a constant
of the code under test, or repeat an earlier one. The index of a `choice` is no number to the test, and so the elements
just take turns.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import lru_cache

from ..._editing.growing.choosers import Swarm
from ..._editing.growing.dictionary import Dictionary
from ..._editing.growing.payloads import Payloads, Pool
from ..._leaves.leaf import Leaf, Payload, Randomness
from ..._leaves.logs import Range
from ..._leaves.numbers import Integers
from .answers import Chosen, Shuffling

# This share of the ints comes from the pool, and the rest by chance. An example's pool may give one number again and
# again, and a loop such as `while draw.integer(0, 3)` must still come to an end.
POOL_SHARE = 0.5
# The elements of a longer sequence could not all have a turn anyway.
MAX_TURNS = 10_000
# How many ranges keep their leaves. A test may work out new bounds for every draw.
MOST_RANGES = 1000


class Turns:
    """Gives each index of a `choice` one turn at each line of a test, in a random order. Later ones come by chance."""

    def __init__(self) -> None:
        self._taken: dict[Hashable, set[int]] = defaultdict(set)

    def next_index(self, leaf: Chosen, site: Hashable, randomness: Randomness) -> int:
        taken = self._taken[site]
        first: int = leaf.draw(randomness)
        count = leaf.high + 1
        if len(taken) >= count or count > MAX_TURNS:
            return first
        direction = randomness.rng.choice((1, -1))
        # Fewer than `count` indices are taken, so going round comes to a free one.
        index = first
        while index in taken:
            index = (index + direction) % count
        taken.add(index)
        return index


class ExploringDraws:
    """Chooses the answers of one example's Draw. The dictionary and the turns serve all of a test's examples."""

    def __init__(self, randomness: Randomness, dictionary: Dictionary, turns: Turns) -> None:
        self._randomness = randomness
        self._turns = turns
        rng = randomness.rng
        self._pool = Pool(Payloads(rng, Swarm(rng), dictionary), [])

    def payload_for(self, leaf: Leaf, site: Hashable) -> Payload:
        if isinstance(leaf, Shuffling):
            return leaf.draw(self._randomness)
        if isinstance(leaf, Chosen):
            return self._turns.next_index(leaf, site, self._randomness)
        assert isinstance(leaf, Range)
        integers = _integers(leaf.low, leaf.high)
        if self._randomness.rng.random() < POOL_SHARE:
            return self._pool.draw(integers, site)
        payload = leaf.varied(self._randomness)
        self._pool.add(integers, site, payload)
        return payload


@lru_cache(maxsize=MOST_RANGES)
def _integers(low: int, high: int) -> Integers:
    """Gives the same leaf for the same bounds, since the dictionary remembers its turns by the leaf."""
    return Integers(low, high, spread=True)
