"""Chooses the new answers of a test's own Draw under `explore`. Without `explore` they are uniform.

- For `integer`, a number comes in the same ways as the int of a parameter (see `_editing/growing/payloads.py`). So it
  too may be a constant of the code under test, or repeat an earlier one.
- For `choice`, the index means nothing to the test, so no index is better than another. The elements take turns.
- For `shuffled`, the order is uniform, as without `explore`.

`_plugin/draws.py` calls this when a log has no entry for a draw. Samples do not come here.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import lru_cache

from ..._editing.growing.choosers import Swarm
from ..._editing.growing.dictionary import Dictionary
from ..._editing.growing.payloads import Payloads, Pool
from ..._leaves.contract import Leaf
from ..._leaves.int_range import Range
from ..._leaves.integers import Integers
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from .answers import Chosen, Shuffling

# This share of the ints comes from the pool, and the rest by chance. An example's pool may give one number again and
# again, and a loop such as `while draw.integer(0, 3)` must still come to an end.
POOL_SHARE = 0.5
# The elements of a longer sequence than this take no turns, since they could not all have one anyway.
MAX_TURNS = 10_000
# For how many pairs of bounds the leaf is kept. A test may work out new bounds for every draw.
MOST_RANGES = 1000


class Turns:
    """Gives each index of a `choice` one turn at each line of a test, in a random order, before any has a second.

    By chance alone, 20 examples would miss about a third of 20 elements. One `Turns` serves all of a test's examples.
    """

    def __init__(self) -> None:
        self._used_indices: dict[Hashable, set[int]] = defaultdict(set)
        """For each line that draws, the indices that have had their turn."""

    def next_index(self, leaf: Chosen, site: Hashable, randomness: Randomness) -> int:
        """Gives an index that the line `site` has not had yet or, once it has had all, a random one."""
        used_indices = self._used_indices[site]
        index: int = leaf.draw(randomness)
        element_count = leaf.high + 1
        if len(used_indices) >= element_count or element_count > MAX_TURNS:
            return index
        # Some index is still unused, so going round from the random one comes to it.
        direction = randomness.rng.choice((1, -1))
        while index in used_indices:
            index = (index + direction) % element_count
        used_indices.add(index)
        return index


class ExploringDraws:
    """Chooses the new answers of one example's Draw. The dictionary and the turns serve all of a test's examples."""

    def __init__(self, randomness: Randomness, dictionary: Dictionary, turns: Turns) -> None:
        self._randomness = randomness
        self._turns = turns
        rng = randomness.rng
        # The empty list stands for the lengths of a value's collections, of which a Draw has none.
        self._pool = Pool(Payloads(rng, Swarm(rng), dictionary), [])
        """It holds this example's ints so far, and makes new ones that may be related to those."""

    def payload_for(self, leaf: Leaf, site: Hashable) -> Payload:
        """Gives the answer to one draw. `leaf` stands for the question, and `site` is the line that asks."""
        if isinstance(leaf, Shuffling):
            return leaf.draw(self._randomness)
        if isinstance(leaf, Chosen):
            return self._turns.next_index(leaf, site, self._randomness)

        assert isinstance(leaf, Range)
        # The pool needs the kind of leaf that the int of a parameter has.
        integers = _integers_between(leaf.low, leaf.high)
        if self._randomness.rng.random() < POOL_SHARE:
            return self._pool.draw(integers, site)
        payload = leaf.varied(self._randomness)
        # A later answer from the pool may repeat this one too.
        self._pool.add(integers, site, payload)
        return payload


@lru_cache(maxsize=MOST_RANGES)
def _integers_between(low: int, high: int) -> Integers:
    """Gives the same leaf for the same bounds, since the dictionary remembers by the leaf what it has offered."""
    return Integers(low, high, spread=True)
