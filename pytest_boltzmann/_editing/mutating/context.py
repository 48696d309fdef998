"""What every mutation works with: the values, the way to make new parts, and what has been learnt."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum, auto

from ..._leaves.leaf import Payload
from ..._model.specification.schema import Derivation
from ..._values.tree.counts import count_of
from ..._values.tree.nodes import Misfit, Node, Place, tree_of
from ..._values.tree.objects import build
from ..growing import payloads
from ..growing.choosers import Bandit, early
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from ..growing.payloads import Payloads
from .balance import Balance
from .surroundings import Field, InTree, Neighbours

# A new subtree lies at most so far above the smallest, since the chance that it is valid falls fast with its size.
MAX_NEW_SIZE = 12
# A new part that its own constructors refuse gets new payloads so often. That is far cheaper than a new mutation.
TRIES_FOR_A_PART = 3
# Rules that tie places together need the same edit at several: the rows of a table, or the leaves of a red-black tree.
SCOPES = {"alone": 8.0, "siblings": 1.0, "same depth": 0.3, "same kind": 0.7}
# A mutant should keep a rule, so the ways that heed the surroundings come first. Otherwise the bandit gives up on a
# constructor such as the use of a name before it has found the one way that suits it.
EMPHASIS: dict[payloads.Way, float] = {
    payloads.repeated: 3.0,
    payloads.between: 2.0,
    payloads.special: 0.3,
    payloads.constant: 0.3,
    payloads.extreme: 0.2,
}


class Goal(IntEnum):
    GROW = auto()
    VARY = auto()
    SHRINK = auto()


class Context:
    def __init__(
        self,
        growers: Sequence[Grower],
        rng: random.Random,
        dictionary: Dictionary,
        expected: Mapping[int, float] | None,
    ) -> None:
        self.rng, self.bandit = rng, Bandit(rng)
        self.payloads = Payloads(rng, self.bandit, dictionary, EMPHASIS)
        self.growers = {id(each.system): each for each in growers}
        self.balances = {id(each.system): Balance(each.system, expected) for each in growers}
        self.roots: list[Place] = []
        """The values that are being mutated."""
        self.donors: Sequence[Node] = ()
        """The values that parts are copied from."""
        self.goal = Goal.GROW
        self.reach = 0
        """How far the mutation may change the size."""
        self.fields: dict[object, dict[tuple[int, Field] | None, float]] = defaultdict(lambda: {None: 1})
        """For each kind of leaf, the values and fields that can hold one. None stands for any."""
        self.refusals: Counter[int] = Counter()
        self.errors: dict[int, Exception] = {}
        """For each constructor, how often it has refused and with what."""
        for value, grower in enumerate(growers):
            for field, symbol in _fields_in(value, grower):
                for kind in filter(None, map(grower.system.leaf_kinds.__getitem__, grower.system.slots[symbol])):
                    self.fields[kind][value, field] = 1

    def accepts(self, node: Node) -> bool:
        if refusal := build(node):
            self.refusals[refusal.label] += 1
            self.errors[refusal.label] = refusal.error
        return refusal is None

    def grower_of(self, node: Node) -> Grower:
        return self.growers[id(node.system)]

    def new_shape(self, beside: Node, symbol: int, extra: int | None = None) -> list[int]:
        """Grows a shape that lies up to `extra` above the smallest, in the system of the node `beside`."""
        system = beside.system

        def grow() -> list[int]:
            size = system.specification.smallest[symbol] + (
                1 + early(MAX_NEW_SIZE, self.rng) if extra is None else extra
            )
            return self.grower_of(beside).shape(symbol, size, self.rng, self.balances[id(system)].style)

        return self.bandit.imitate(("shape", id(system), symbol), grow)

    def new_subtree(self, at: Place, symbol: int, shape: list[int], neighbours: Neighbours = ()) -> Node:
        """Gives a shape its payloads, for the place `at`. Raises Misfit if its own constructors keep refusing them."""
        for tries in range(TRIES_FOR_A_PART):
            mark = self.bandit.mark() if tries else None
            node = unfilled(at.node, symbol, shape)
            self.fill(at._replace(node=node), neighbours)
            # The rule for a whole value is soon asked anyway.
            if at.parent is None or self.accepts(node):
                return node
            if mark is not None:
                self.bandit.blame_since(mark)
        raise Misfit

    def fill(self, top: Place, neighbours: Neighbours) -> None:
        """Draws the payloads of a subtree that no tree shares yet."""
        drawn: list[Place] = []
        pending = [top]
        while pending:
            place = pending.pop()
            if place.node.payload is not None:
                place.node.payload = self.payload(place, top, neighbours, drawn)
                drawn.append(place)
            elif place.node.children:
                pending += place.below()[::-1]

    def payload(self, place: Place, top: Place, neighbours: Neighbours, drawn: Sequence[Place] = ()) -> Payload:
        leaf = place.node.constructor.form.leaf
        assert leaf is not None
        around = InTree(self.payloads, self.roots, self.fields[leaf.kind], place, top, neighbours, drawn)
        return self.payloads.draw(leaf, around)

    def peers(self, place: Place, edit: str, *, in_any_system: bool) -> list[Place]:
        """Gives the places at which to make one edit. None of them lies inside another.

        Each type of parameter has a system of its own, which numbers its labels and symbols in its own way. So only an
        edit that carries none of those from place to place may be made `in_any_system`.
        """
        scope = self.bandit.pick(("scope", edit, self.goal, id(place.node.system), place.node.label), SCOPES)
        if scope == "alone":
            return [place]
        above = list(place.ancestors())
        if scope == "same kind":
            roots = [root for root in self.roots if in_any_system or root.node.system is place.node.system]
            found = [peer for root in roots for peer in _places_like(place.node, root, None)]
        elif scope == "same depth" and above:
            found = list(_places_like(place.node, above[-1], len(above)))
        else:
            # The colours of two siblings are fields of those, and so have only their grandparent in common.
            levels = min(len(above), 1 if place.node.is_collection else 2)
            found = list(_places_like(place.node, above[levels - 1], levels)) if levels else []
        if len(found) < 2 or (self.goal is Goal.GROW and len(found) > self.reach):
            raise Misfit
        return found


def unfilled(beside: Node, symbol: int, shape: list[int]) -> Node:
    """Gives a tree of the shape with the simplest payloads."""
    leaves = (beside.system.constructors[label].form.leaf for label in shape)
    return tree_of(beside.system, Derivation(shape, [leaf.simplest() for leaf in leaves if leaf]), symbol)


def neighbours_of(collection: Node, rank: int, taken: int) -> Neighbours:
    """Gives the same part of the elements before and after a gap, or around an element if one is `taken`."""
    width = len(collection.fields)
    ranks = rank - width, rank + taken * width
    return [(collection.children[each], each < rank) for each in ranks if 0 <= each < len(collection.children)]


def _places_like(model: Node, top: Place, depth: int | None) -> Iterator[Place]:
    """Finds collections of the model's length, or else nodes of its constructor, `depth` levels down or at any."""
    is_collection = model.is_collection
    is_same_system = top.node.system is model.system
    if is_collection:
        labels = top.node.system.collections
    elif is_same_system:
        labels = frozenset([model.label])
    else:
        return
    pending = [(top, 0)]
    while pending:
        place, level = pending.pop()
        node = place.node
        inside = sum([count_of(node, label) for label in labels]) - (node.label in labels)
        is_like = node.label in labels and (not is_collection or node.element_count == model.element_count)
        has_same_constructor = is_same_system and node.label == model.label
        is_at_the_depth = (has_same_constructor or not inside) if depth is None else level == depth
        if is_like and is_at_the_depth:
            yield place
        elif inside and level != depth:
            pending += [(each, level + 1) for each in reversed(place.below())]


def _fields_in(value: int, grower: Grower) -> Iterator[tuple[Field, int]]:
    yield (-1, value), 0
    for slot in grower.system.slots:
        for label, symbols in slot.items():
            yield from (
                ((grower.system.first_of_its_class[label], number), symbol)
                for number, symbol in enumerate(symbols)
                if symbol >= 0
            )
