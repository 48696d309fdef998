"""What every edit of a walk works with: the values, the way to make new parts, and what has been learnt."""

import itertools
import random
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ..editing import edits
from ..editing.edits import Change
from ..editing.growing import Grower
from ..editing.objects import build
from ..editing.tree import Misfit, Node, Place, derivation_of, places, tree_of
from ..grammar.schema import Derivation
from . import census
from .balance import Balance
from .filling import Filling
from .odds import Odds

_DEPTHS = {"any": 6, "shallow": 1}
"""A balanced tree has room only in its shallowest places."""
_RIVALS_FOR_SHALLOW = 3
EXTRA_SIZES = (1, 2, 2, 3, 4, 5, 6, 8, 12)
"""Of a new subtree, above the smallest. The chance that it is valid falls fast with its size."""
LARGEST_COPY = 40
TRIES_AT_A_PART = 3


class Aim(Enum):
    GROW = auto()
    VARY = auto()
    SHRINK = auto()


class Edit(NamedTuple):
    changes: list[tuple[int, Change]]
    """Each with the number of the value that it is in."""
    gained: Sequence[Node] = ()
    lost: Sequence[Node] = ()

    @property
    def growth(self) -> int:
        return sum(change.node.size - change.place.node.size for _, change in self.changes)


class Bench:
    def __init__(self, growers: Sequence[Grower], rng: random.Random, expected: Mapping[int, float] | None) -> None:
        self.growers, self.rng = growers, rng
        self.odds = Odds(rng)
        self.filling = Filling(self.odds, rng)
        self.balances = [Balance(each.system, expected) for each in growers]
        self.roots: Sequence[Node] = ()
        self.aim, self.reach = Aim.GROW, 0
        self.worked: dict[object, deque[Place]] = {}
        """New subtrees and contexts that have been valid, for each symbol. They may well be valid elsewhere."""
        self.on_trial: list[tuple[object, Place]] = []
        self.refusals: Counter[int] = Counter()
        self.errors: dict[int, Exception] = {}
        """For each constructor, how often it has refused and with what."""

    def accepts(self, node: Node) -> bool:
        if refusal := build(node):
            self.refusals[refusal.label] += 1
            self.errors[refusal.label] = refusal.error
        return refusal is None

    def place(self, value: int, label: int) -> Place:
        is_shallow = self.aim is Aim.GROW and self.odds.pick(("depth", value, label), _DEPTHS, greed=2) == "shallow"
        rivals = [
            census.random_place(self.roots[value], label, self.rng)
            for _ in range(_RIVALS_FOR_SHALLOW if is_shallow else 1)
        ]
        if rivals[0] is None:
            raise Misfit
        return (
            min(filter(None, rivals), key=lambda place: sum(1 for _ in place.ancestors())) if is_shallow else rivals[0]
        )

    def bare(self, value: int, symbol: int, extra: int) -> Node:
        """A new subtree, with the simplest payloads."""
        grower = self.growers[value]
        system = grower.system
        shape = grower.shape(symbol, system.grammar.smallest[symbol] + extra, self.rng, self.balances[value].style)
        leaves = (system.constructors[label].form.leaf for label in shape)
        return tree_of(system, Derivation(shape, [leaf.simplest() for leaf in leaves if leaf]), symbol)

    def new(self, value: int, at: Place, symbol: int, extra: int, around: Sequence[Node] = ()) -> Node:
        """A new subtree for the place `at`, which its own constructors accept."""
        bare = self.bare(value, symbol, extra)
        for _ in range(TRIES_AT_A_PART):
            mark = self.odds.mark()
            self.filling.fill(self.roots, value, at._replace(node=bare), around)
            # The rule for the whole value is soon asked anyway.
            if at.parent is None or self.accepts(bare):
                return bare
            self.odds.blame_since(mark)
            bare = tree_of(bare.system, derivation_of(bare), symbol)
        raise Misfit

    def extra(self) -> int:
        return self.rng.choice(EXTRA_SIZES)

    def twin(self, value: int, top: Place, around: Sequence[Node]) -> Node:
        """A copy with one payload changed, for a new place."""
        leaves = [each for each in itertools.islice(places(top.node), LARGEST_COPY) if each.node.payload is not None]
        if not leaves:
            return top.node
        spot = self.rng.choice(leaves)
        payload = self.filling.payload(self.roots, value, spot if spot.parent else top, top, around)
        return edits.edited([edits.change_payload(spot, payload)])


def length_of(collection: Node) -> int:
    return len(collection.children) // len(collection.fields)


def beside(collection: Node, rank: int, taken: int) -> list[Node]:
    """The same part of the elements before and after a gap, or around an element if that is `taken`."""
    width = len(collection.fields)
    return [
        collection.children[each]
        for each in (rank - width, rank + taken * width)
        if 0 <= each < len(collection.children)
    ]
