"""Learning from the code under test: the examples that reached new branches are kept, edited and crossed."""

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..editing import edits
from ..editing.tree import Misfit, Node, Place, derivation_of, place_at, tree_of
from ..grammar.schema import Derivation
from ..leaves.phrases import rewritten
from ..leaves.text import Strings
from ..walking import census
from ..walking.bench import Aim
from ..walking.proposals import Proposals
from ..writing.encoding import decode, encode
from .explorer import Explorer
from .pool import Pool, Specials, early

Trees = Sequence[Node]

_MOST_KEPT, _MOST_NODES_KEPT = 2000, 300_000
_EDIT_COUNTS = (1, 1, 1, 2, 2, 3, 5)
_PAYLOAD_SHARE, _CROSSING_SHARE = 0.45, 0.15
"""Of the edits. The rest change the shape, as the walk does."""
_REWRITING_SHARE = 0.8
"""Of the changes to text. The others put a new text in its place."""
_RIVALS = 3
"""Of so many kept examples, the one is edited that has cost the least so far. So new and small ones get most turns."""
_FIRST_EXAMPLES, _RARITY_POWER = 30, 0.75
"""A branch that took long to reach is rare, so its example may cost more: by the examples until then, to this power."""
_COST_OF_A_RUN = 10
"""In nodes."""
_CHARACTERS_FOR_A_NODE = 4
_LATEST_SHARE = 0.6
"""Of the edits, those of the latest finds, which lie at the edge of what has been reached."""
_MEMORY = 2000
_LEAST_SHARE = 0.25
"""Of the work, for edits and for new examples each, however little they have lately found."""
_FAITH_IN_EDITS = 3
"""When neither has found anything for long, what is left is likelier to lie beside a kept example."""
_TRIES_FOR_A_LEAF = 8


def weight_of(derivation: Derivation) -> int:
    """About what it costs to run a test on it, in nodes. A count, not a time, so that a seed repeats."""
    characters = sum([len(each) for each in derivation.payloads if type(each) is str])
    return len(derivation.shape) + characters // _CHARACTERS_FOR_A_NODE


class _Kept:
    def __init__(self, trees: Trees, rarity: float) -> None:
        self.trees, self.rarity = trees, rarity
        self.length = sum(weight_of(derivation_of(tree)) for tree in trees)
        self.cost = self.length


class Guide:
    def __init__(self, specials: Specials, rng: random.Random) -> None:
        self._specials, self._rng = specials, rng
        self.stored: list[Any] = []
        """The records of an earlier run that are still to be tried."""
        self.replayed: list[Any] = []
        self._names: list[str] = []
        self._kept: list[_Kept] = []
        self._examples = 0
        self._texts: list[str] = []
        self._proposals: Proposals | None = None
        self._finds, self._work = {False: 1.0, True: 1.0}, {False: 1.0, True: 1.0}
        """Lately, of new examples and of edited ones."""

    def __bool__(self) -> bool:
        return bool(self._kept)

    def records(self) -> list[Any]:
        return [
            {name: encode(tree.system, derivation_of(tree)) for name, tree in zip(self._names, each.trees)}
            for each in self._kept
        ]

    def next_stored(self, explorers: Mapping[str, Explorer]) -> Trees | None:
        """Those that no longer fit the types are passed over."""
        while self.stored and explorers:
            self.replayed.append(record := self.stored.pop(0))
            with suppress(LookupError, TypeError):
                derivations = [decode(each.system, record[name]) for name, each in explorers.items()]
                trees = [tree_of(each.system, d) for each, d in zip(explorers.values(), derivations) if d is not None]
                if len(trees) == len(explorers):
                    return trees
        return None

    def note(self, length: int, *, was_edited: bool, is_news: bool) -> None:
        self._examples += 1
        self._finds[was_edited] += is_news
        self._work[was_edited] += length + _COST_OF_A_RUN
        if sum(self._work.values()) > _MEMORY * _COST_OF_A_RUN * 10:
            self._finds = {way: (finds + 1) / 2 for way, finds in self._finds.items()}
            self._work = {way: work / 2 for way, work in self._work.items()}
        if self._proposals and was_edited:
            self._proposals.settle(was_valid=is_news)

    def keep(self, trees: Mapping[str, Node]) -> None:
        if list(trees) != self._names or any(
            a.system is not b.system for a, b in zip(trees.values(), self._kept[0].trees if self._kept else ())
        ):
            self._names, self._kept, self._proposals = list(trees), [], None
        self._kept.append(_Kept(list(trees.values()), (self._examples + _FIRST_EXAMPLES) ** _RARITY_POWER))
        texts = (node.payload for tree in trees.values() for node in tree.nodes() if type(node.payload) is str)
        self._texts = [*self._texts[-_MOST_KEPT:], max(texts, key=len, default="")]
        while len(self._kept) > _MOST_KEPT or (
            len(self._kept) > 1 and sum(each.length for each in self._kept) > _MOST_NODES_KEPT
        ):
            self._kept.remove(max(self._kept, key=lambda each: each.length))

    def wants_an_edit(self) -> bool:
        """Edits get the share of the work that they have of the finds for a unit of work."""
        rates = {way: finds / self._work[way] for way, finds in self._finds.items()}
        rates[True] *= _FAITH_IN_EDITS
        share = min(max(rates[True] / sum(rates.values()), _LEAST_SHARE), 1 - _LEAST_SHARE)
        return bool(self._kept) and self._work[True] < share * sum(self._work.values())

    def edited(self, explorers: Sequence[Explorer]) -> Trees:
        rng = self._rng
        rivals = rng.choices(self._kept, k=_RIVALS)
        if rng.random() < _LATEST_SHARE:
            rivals.append(self._kept[-1 - early(range(len(self._kept)), rng)])
        parent = min(rivals, key=lambda each: each.cost / each.rarity)
        parent.cost += parent.length + _COST_OF_A_RUN
        trees, pool = parent.trees, Pool(self._specials, rng, [], 1)
        for _ in range(rng.choice(_EDIT_COUNTS)):
            chance, value = rng.random(), rng.randrange(len(trees))
            with suppress(Misfit):
                if chance < _PAYLOAD_SHARE or not explorers[value].high > explorers[value].least:
                    edited = self._replacing(trees, value, self._with_another_payload(trees[value], pool))
                elif chance < _PAYLOAD_SHARE + _CROSSING_SHARE:
                    edited = self._replacing(
                        trees, value, self._crossed(trees[value], rng.choice(self._kept).trees[value])
                    )
                else:
                    edited = self._reshaped(trees, explorers)
                if all(each.allows(tree.size) for each, tree in zip(explorers, edited)):
                    trees = edited
        return trees

    def _replacing(self, trees: Trees, value: int, change: edits.Change) -> Trees:
        return [*trees[:value], edits.edited([change]), *trees[value + 1 :]]

    def _reshaped(self, trees: Trees, explorers: Sequence[Explorer]) -> Trees:
        if self._proposals is None:
            self._proposals = Proposals([each.engine.grower for each in explorers], self._rng)
            self._proposals.strictness = 0
        self._proposals.look_at(trees)
        aim = self._rng.choice((Aim.GROW, Aim.GROW, Aim.VARY, Aim.SHRINK))
        return self._proposals.propose(trees, aim, max(each.high for each in explorers)) or trees

    def _any_place(self, root: Node) -> Place:
        return place_at(root, self._rng.randrange(root.length))

    def _with_another_payload(self, root: Node, pool: Pool) -> edits.Change:
        for _ in range(_TRIES_FOR_A_LEAF):
            place = self._any_place(root)
            if leaf := place.node.constructor.form.leaf:
                if isinstance(leaf, Strings) and self._rng.random() < _REWRITING_SHARE:
                    words = self._specials.words
                    word = self._rng.choice((early(words, self._rng), self._rng.choice(words))) if words else ""
                    return edits.change_payload(
                        place, rewritten(place.node.payload, word, self._rng.choice(self._texts), self._rng)
                    )
                is_beside = self._rng.random() < 0.3
                return edits.change_payload(
                    place,
                    leaf.beside(place.node.payload, self._rng) if is_beside else pool.draw(place.node.constructor),
                )
        raise Misfit

    def _crossed(self, root: Node, other: Node) -> edits.Change:
        """With a part of another example in the place of one of its own, or added to a collection."""
        place = self._any_place(root)
        node = place.node
        adds = node.is_collection and len(node.fields) == 1 and node.fields[0] >= 0 and self._rng.random() < 0.5
        allowed = node.system.slots[node.fields[0] if adds else node.symbol]
        labels = [label for label in census.counts(other) if label in allowed]
        source = census.random_place(other, self._rng.choice(labels), self._rng) if labels else None
        if source is None:
            raise Misfit
        rank = self._rng.randint(0, len(node.children))
        return edits.splice(place, rank, rank, [source.node]) if adds else edits.copy(place, source)
