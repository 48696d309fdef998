"""Draws the payloads of grown shapes and of mutations, in ways that aim at faults and at keeping rules.

A *way* is a function that proposes a payload for a leaf: a tiny one, a constant of the code under test, a repeat of an
earlier one, and so on. For each leaf, `Payloads.draw` has a chooser pick one of the `WAYS`. That chooser is a swarm for
a new example, and a bandit for a mutation (see `choosers.py`).

Some ways go by the payloads around the leaf, which they get from its `Surroundings`. In a new example those are a
`Pool`, and in a mutation they are the tree (see `mutating/surroundings.py`). A new example is filled like this:

    pool = Pool(Payloads(rng, Swarm(rng), dictionary), growth.lengths)
    payloads = [pool.draw(leaf, site) for leaf, site in zip(leaves, growth.sites)]

To add a way, write a function like those below, and give it a weight in `WAYS`.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Protocol

from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from .choosers import Chooser, early
from .dictionary import Dictionary

# In half of the examples, this share of the ordinary payloads is awkward. In the others none is.
AWKWARD_SHARE = 0.1

# The tables below are options for the chooser, with their weights.

# The ranges of tiny ints, counted from the leaf's simplest. Ints collide often in some, and seldom in others.
TINY_RANGES = dict.fromkeys([(0, 1), (1, 2), (0, 3), (-2, 5), (0, 15), (0, 40)], 1.0)
# How a payload is to compare with those around it. "rising" and "falling" make a sorted sequence of them all. "above"
# and "below" compare it with the nearest alone, on whichever side that lies, as in a heap.
ORDERS = {"rising": 4.0, "falling": 1.0, "above": 0.5, "below": 0.5}
# What an int has to do with the length of a collection.
USES_OF_A_LENGTH = {"the length": 1.0, "the last index": 1.0, "up to the length": 2.0}


class Surroundings(Protocol):
    """What lies around the leaf that is being drawn.

    The payloads that it gives come from leaves of the same kind. Those may have other bounds, so the leaf that is being
    drawn need not accept them.
    """

    site: Hashable
    """Names the field that the leaf stands in. The chooser can decide for each site apart."""

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        """Gives payloads that are close, the nearest first, and whether each comes before the leaf."""

    def elsewhere(self) -> Payload | None:
        """Gives a random payload from anywhere in the example, or None if it finds none."""

    def length(self) -> int:
        """Gives the length of a collection that the leaf may count or index."""


class Payloads:
    """Draws payloads by the `WAYS`, and holds what those share. There is one for each new example, or each mutator."""

    def __init__(
        self,
        rng: random.Random,
        chooser: Chooser,
        dictionary: Dictionary,
        emphasis: Mapping["Way", float] | None = None,
    ) -> None:
        """`emphasis` has a factor for each way whose weight is to differ from that in `WAYS`."""
        self.rng = rng
        self.chooser = chooser
        self.dictionary = dictionary
        self._ways = WAYS
        if emphasis:
            self._ways = {way: weight * emphasis.get(way, 1) for way, weight in WAYS.items()}

        self.ordinary = Randomness(rng)
        """A leaf that is given this draws from its whole range."""
        self.ordinary.narrow = False
        self.ordinary.awkward = rng.choice((0, AWKWARD_SHARE))
        self.narrow = Randomness(rng)
        """A leaf that is given this draws small numbers and short texts."""
        self.narrow.narrow = True
        self.narrow.awkward = 0

        self.full_gaps = 0
        """How often `between` has found no payload between two neighbours. The mutator reads it, and resets it."""

    def draw(self, leaf: Leaf, around: Surroundings) -> Payload:
        """Gives a payload that the leaf accepts.

        If the chosen way gives none such, one of the `FALLBACKS` is tried, and after that the leaf is left to itself.
        """
        # This runs for every payload, so the two tries are written out.
        way = self.chooser.pick(("way", around.site), self._ways)
        payload = way(self, leaf, around)
        if payload is not None and leaf.accepts(payload):
            return payload

        way = self.chooser.pick(("fallback", around.site), FALLBACKS)
        payload = way(self, leaf, around)
        if payload is not None and leaf.accepts(payload):
            return payload

        payload = leaf.varied(self.ordinary)
        if leaf.accepts(payload):
            return payload
        return leaf.draw(self.ordinary)

    def order_at(self, around: Surroundings) -> str:
        """Picks one of the `ORDERS` for the leaf's site."""
        return self.chooser.pick(("order", around.site), ORDERS)


# The ways.

Way = Callable[[Payloads, Leaf, Surroundings], Payload | None]
"""Proposes a payload, or gives None where it does not apply. It need not check that the leaf accepts the payload."""


def ordinary(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a random payload from the leaf's whole range."""
    return leaf.varied(payloads.ordinary)


def tiny(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a small number or a short text. Without these, keys seldom collide and indices are seldom in range."""
    if not leaf.is_a_count:
        return leaf.varied(payloads.narrow)
    low, high = payloads.chooser.pick(("tiny", around.site), TINY_RANGES)
    return leaf.simplest() + payloads.rng.randint(low, high)


def special(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives the next of the dictionary's special payloads.

    Once all have had their turn, it mixes awkward payloads with ordinary ones at random, so that two of them can meet.
    """
    payload = payloads.dictionary.next_turn(leaf, around.site, payloads.ordinary)
    if payload is not None or not leaf.awkward:
        return payload
    awkward_payload = payloads.rng.choice(leaf.awkward)
    ordinary_payload = leaf.varied(payloads.ordinary)
    return payloads.rng.choice((awkward_payload, ordinary_payload))


def constant(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a constant of the code under test, or half the time something close to one.

    Its one turn in `special` is not enough, since the code that lies behind its comparison needs examples too.
    """
    constants = payloads.dictionary.constants_for(leaf)
    if not constants:
        return None
    rng = payloads.rng
    first = constants[early(len(constants), rng)]
    second = constants[early(len(constants), rng)]
    if rng.random() < 0.5 or not leaf.accepts(first):
        return first

    slightly_off = leaf.beside(first, rng)
    extended = first
    if type(first) is str:
        # Most constants that are text are prefixes, suffixes or separators.
        extended = first + rng.choice((second, "a"))
    return rng.choice((slightly_off, extended))


def extreme(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a payload at one of the leaf's bounds. Sums and differences overflow only where several are at theirs."""
    return leaf.extreme(payloads.rng)


def repeated(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a payload that the example has already. Without these, a lookup never hits and a name is never bound."""
    return around.elsewhere()


def beside(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a payload that differs a little from the nearest one. An int is off by one, so a row of them counts."""
    rng = payloads.rng
    nearby = around.nearby()
    if nearby:
        nearest, is_before = nearby[0]
    else:
        nearest = around.elsewhere()
        is_before = rng.random() < 0.5

    if nearest is None or not leaf.accepts(nearest):
        if leaf.is_a_count:
            # Start a count, from 0 or from 1.
            return leaf.simplest() + rng.randint(0, 1)
        return None
    if not leaf.is_a_count:
        return leaf.beside(nearest, rng)

    order = payloads.order_at(around)
    if order == "rising":
        goes_up = is_before
    elif order == "falling":
        goes_up = not is_before
    else:
        goes_up = order == "above"
    return nearest + 1 if goes_up else nearest - 1


def between(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives a payload that is in order with those nearby.

    A key in a sorted list or a search tree must lie between its neighbours, and one in a heap above its parent.
    """
    if not leaf.is_ordered:
        return None
    # Only some of the nearby payloads may be comparable, since leaves of one kind may differ in their payloads. That
    # of a Decimal is a text, but with bounds it is a position on a grid.
    own_type = type(leaf.simplest())
    earlier = []
    later = []
    nearest = None
    for neighbour, is_before in around.nearby():
        if type(neighbour) is not own_type and not leaf.accepts(neighbour):
            continue
        if nearest is None:
            nearest = neighbour
        if is_before:
            earlier.append(neighbour)
        else:
            later.append(neighbour)
    if not earlier and not later:
        return None

    # None leaves a side open.
    low = None
    high = None
    order = payloads.order_at(around)
    if order == "rising":
        low = max(earlier, default=None)
        high = min(later, default=None)
    elif order == "falling":
        low = max(later, default=None)
        high = min(earlier, default=None)
    elif order == "above":
        low = nearest
    else:
        high = nearest

    payload = leaf.between(low, high, payloads.rng)
    if payload is None and low is not None and high is not None and low < high:
        payloads.full_gaps += 1
    return payload


def index(payloads: Payloads, leaf: Leaf, around: Surroundings) -> Payload | None:
    """Gives an int that goes with the length of a collection. A count must equal it, and an index must lie below it."""
    if not leaf.is_a_count:
        return None
    length = around.length()
    use = payloads.chooser.pick(("index", around.site), USES_OF_A_LENGTH)
    if use == "the length":
        return length
    if use == "the last index":
        return length - 1
    return payloads.rng.randint(0, length)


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
"""All the ways, with their weights for the chooser."""

FALLBACKS: dict[Way, float] = {ordinary: 1, special: 1.5, extreme: 1}
"""The ways for a second try. They need no payloads around the leaf."""


class Pool:
    """Draws the payloads of one new example, and is the `Surroundings` of each: all that was drawn before it.

    All the values of the example share one pool. So a key in one parameter can hit a key of a dict in another.
    """

    def __init__(self, payloads: Payloads, lengths: Sequence[int]) -> None:
        """`lengths` are those of the example's collections."""
        self._payloads = payloads
        self._rng = payloads.rng
        self._lengths = lengths
        self._by_kind: dict[object, list[Payload]] = defaultdict(list)
        self._by_site_and_leaf: dict[tuple[Hashable, Leaf], list[Payload]] = defaultdict(list)

        # These three describe the leaf that is being drawn. `draw` sets them, which saves an object for each payload.
        self.site: Hashable = None
        self._of_the_kind: list[Payload] = []
        self._at_the_site: list[Payload] = []

    def draw(self, leaf: Leaf, site: Hashable) -> Payload:
        """Gives a payload for the leaf, and keeps it for later ones to go by."""
        self.site = site
        self._of_the_kind = self._by_kind[leaf.kind]
        self._at_the_site = self._by_site_and_leaf[site, leaf]
        payload = self._payloads.draw(leaf, self)
        self._of_the_kind.append(payload)
        self._at_the_site.append(payload)
        return payload

    def add(self, leaf: Leaf, site: Hashable, payload: Payload) -> None:
        """Keeps a payload that was not drawn here, so that later ones can repeat it or lie beside it."""
        self._by_kind[leaf.kind].append(payload)
        self._by_site_and_leaf[site, leaf].append(payload)

    # What the ways ask during `draw`.

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        """Gives the latest payload at the leaf's site, or else the latest of its kind. It comes before the leaf."""
        earlier = self._at_the_site or self._of_the_kind
        if not earlier:
            return []
        return [(earlier[-1], True)]

    def elsewhere(self) -> Payload | None:
        """Gives any earlier payload of the leaf's kind, or None if there is none."""
        earlier = self._of_the_kind
        if not earlier:
            return None
        return earlier[int(self._rng.random() * len(earlier))]

    def length(self) -> int:
        """Gives the length of any of the example's collections, or half the time the count of payloads at the site.

        The latter is for a script, which fills a container that is no part of the example. About as much has been put
        into that as there have been payloads at one site.
        """
        if self._lengths and self._rng.random() < 0.5:
            return self._rng.choice(self._lengths)
        return len(self._at_the_site)
