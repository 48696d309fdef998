"""The one source of payloads for the search. It is given a leaf and its surroundings, and picks one of `WAYS`.

For a new example a swarm picks the way, and for a mutation a bandit does. To add a way, write a function and list it.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Protocol

from ..._leaves.leaf import Leaf, Payload, Randomness
from .choosers import Chooser, early
from .dictionary import Dictionary

# The tiny ints of an example lie in one of these ranges, so that they collide often in some, and seldom in others.
TINY_RANGES = dict.fromkeys([(0, 1), (1, 2), (0, 3), (-2, 5), (0, 15), (0, 40)], 1.0)
# An example has no awkward payloads among its ordinary ones, or this share.
AWKWARD_SHARE = 0.1
# How a payload compares with those around it: as they stand in order, or with the nearest alone.
ORDERS = {"rising": 4.0, "falling": 1.0, "above": 0.5, "below": 0.5}


class Surroundings(Protocol):
    """What lies around the leaf that is being drawn. All the payloads that it gives are of the leaf's type."""

    site: Hashable
    """The field that the leaf stands in."""

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        """Gives payloads that are close, the nearest first, and whether each comes before the leaf."""

    def elsewhere(self) -> Payload | None:
        """Gives a payload from anywhere in the example."""

    def length(self) -> int:
        """Gives the length of a collection that the leaf may count or index."""


class Payloads:
    def __init__(
        self,
        rng: random.Random,
        chooser: Chooser,
        dictionary: Dictionary,
        emphasis: Mapping["Way", float] | None = None,
    ) -> None:
        """`emphasis` multiplies the weights of some ways."""
        self._ways = {way: weight * emphasis.get(way, 1) for way, weight in WAYS.items()} if emphasis else WAYS
        self.rng, self.chooser, self.dictionary = rng, chooser, dictionary
        self.ordinary = Randomness(rng)
        self.ordinary.narrow, self.ordinary.awkward = False, rng.choice((0, AWKWARD_SHARE))
        self.narrow = Randomness(rng)
        self.narrow.narrow, self.narrow.awkward = True, 0
        self.full_gaps = 0
        """How often there was no payload between two neighbours."""

    def draw(self, leaf: Leaf, around: Surroundings) -> Payload:
        for question, ways in (("way", self._ways), ("fallback", FALLBACKS)):
            payload = self.chooser.pick((question, around.site), ways)(self, leaf, around)
            if payload is not None and leaf.accepts(payload):
                return payload
        return payload if leaf.accepts(payload := leaf.varied(self.ordinary)) else leaf.draw(self.ordinary)

    def order_at(self, around: Surroundings) -> str:
        return self.chooser.pick(("order", around.site), ORDERS)


def ordinary(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    return leaf.varied(source.ordinary)


def tiny(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Without these, keys seldom collide and indices are seldom in range."""
    if leaf.is_a_count:
        return leaf.simplest() + source.rng.randint(*source.chooser.pick(("tiny", around.site), TINY_RANGES))
    return leaf.varied(source.narrow)


def special(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Once all have had their turn they come at random, so that two of them can meet."""
    payload = source.dictionary.next_turn(leaf, around.site, source.ordinary)
    if payload is None and leaf.awkward:
        return source.rng.choice((source.rng.choice(leaf.awkward), leaf.varied(source.ordinary)))
    return payload


def constant(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """One turn is not enough for a constant of the code, since what lies behind its comparison needs examples too."""
    rng, constants = source.rng, source.dictionary.constants_for(leaf)
    if not constants:
        return None
    first, second = (constants[early(len(constants), rng)] for _ in range(2))
    if rng.random() < 0.5 or not leaf.accepts(first):
        return first
    # Most constants that are text are prefixes, suffixes or separators.
    return rng.choice((leaf.beside(first, rng), first + rng.choice((second, "a")) if type(first) is str else first))


def extreme(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Sums and differences overflow only where several values are at their bounds together."""
    return leaf.extreme(source.rng)


def repeated(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Without these, a lookup never hits and a name is never bound."""
    return around.elsewhere()


def beside(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """This gives values that are off by one, and in a row of them it counts."""
    nearest, is_before = next(iter(around.nearby()), None) or (around.elsewhere(), source.rng.random() < 0.5)
    if nearest is None or not leaf.accepts(nearest):
        return leaf.simplest() + source.rng.randint(0, 1) if leaf.is_a_count else None
    if not leaf.is_a_count:
        return leaf.beside(nearest, source.rng)
    goes_up = {"rising": is_before, "falling": not is_before, "above": True, "below": False}[source.order_at(around)]
    return nearest + (1 if goes_up else -1)


def between(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """A key in a sorted list or a search tree must lie between its neighbours, and one in a heap above its parent."""
    if not leaf.is_ordered:
        return None
    # Leaves of one class may differ in their payloads: a Decimal's is a text, but with bounds it is a place on a grid.
    own_type = type(leaf.simplest())
    nearby = [(near, is_before) for near, is_before in around.nearby() if type(near) is own_type or leaf.accepts(near)]
    if not nearby:
        return None
    order = source.order_at(around)
    if order in ("above", "below"):
        nearby = [(nearby[0][0], order == "above")]
    low = max([each for each, is_before in nearby if is_before != (order == "falling")], default=None)
    high = min([each for each, is_before in nearby if is_before == (order == "falling")], default=None)
    payload = leaf.between(low, high, source.rng)
    source.full_gaps += payload is None and low is not None and high is not None and low < high
    return payload


def index(source: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """A count must equal the length of a collection, and an index must lie below it."""
    if not leaf.is_a_count:
        return None
    length = around.length()
    below = source.chooser.pick(("index", around.site), {0: 1, 1: 1, None: 2})
    return source.rng.randint(0, length) if below is None else length - below


Way = Callable[[Payloads, Leaf, Surroundings], Payload | None]
"""It gives None where it does not apply."""

WAYS: dict[Way, float] = {
    ordinary: 3,
    tiny: 2.5,
    special: 2.5,
    constant: 2.5,
    extreme: 1.5,
    repeated: 2.5,
    beside: 1,
    between: 2,
    index: 0.7,
}
FALLBACKS: dict[Way, float] = {ordinary: 1, special: 1.5, extreme: 1}


class Pool:
    """The surroundings in a new example, which are the payloads that all its values have drawn so far."""

    def __init__(self, source: Payloads, lengths: Sequence[int]) -> None:
        """`lengths` are those of the example's collections."""
        self._source, self._lengths = source, lengths
        self._by_type: dict[object, list[Payload]] = defaultdict(list)
        self._by_site: dict[Hashable, list[Payload]] = defaultdict(list)
        self._earlier: list[Payload] = []
        self._at_the_site: list[Payload] = []
        self.site: Hashable = None

    def draw(self, leaf: Leaf, site: Hashable) -> Payload:
        self.site = site
        self._earlier = self._by_type[leaf.kind]
        self._at_the_site = self._by_site[site, leaf]
        payload = self._source.draw(leaf, self)
        self._earlier.append(payload)
        self._at_the_site.append(payload)
        return payload

    def add(self, leaf: Leaf, site: Hashable, payload: Payload) -> None:
        """Takes a payload that came from elsewhere, so that later ones can repeat it or lie beside it."""
        self._by_type[leaf.kind].append(payload)
        self._by_site[site, leaf].append(payload)

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        return [(each, True) for each in (self._at_the_site or self._earlier)[-1:]]

    def elsewhere(self) -> Payload | None:
        return self._earlier[int(self._source.rng.random() * len(self._earlier))] if self._earlier else None

    def length(self) -> int:
        # In a sequence of calls, about as much has been put in as there have been payloads at one site.
        if self._lengths and self._source.rng.random() < 0.5:
            return self._source.rng.choice(self._lengths)
        return len(self._at_the_site)
