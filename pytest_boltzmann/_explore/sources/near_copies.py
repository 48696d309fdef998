"""The source of examples in which two parts are equal, or differ in one place.

Diffs, comparisons and caches break on such parts, and two large parts that are grown apart are never so alike. So this
grows an example, puts a copy of one part in the place of another, and mostly changes the copy a little:

    grown              old=[3, 1, 4, 1], new=[9, 9]
    with a near copy   old=[3, 1, 4, 1], new=[3, 1, 4, 2]
"""

import itertools
import random
from collections import defaultdict
from collections.abc import Sequence

from ..._model.specification.system import NOWHERE
from ..._values.building.building import Drawn
from ..._values.tree.edits import change_payload, edited, replace, splice
from ..._values.tree.nodes import Misfit, Node, derivation_of, smallest, translated_node, tree_of
from ..._values.tree.places import Place, places
from ..search import Search
from .grown import Grown

# The source's weight is higher if two whole values may be of one type, since the test is then likely to compare them.
WEIGHT_WITH_TWO_ALIKE = 3.0
# If two whole values are alike, this share of the copies is of a whole value. The others may be of any part.
WHOLE_VALUE_SHARE = 0.8
# This share of the copies is left exact.
EXACT_SHARE = 0.25
# If a copy has both collections and leaves, this share of the changes is made at one element of a collection.
AT_AN_ELEMENT_SHARE = 0.7
# This share of those changes inserts an element.
INSERTION_SHARE = 0.3
# This share of the rest deletes the element. The others change a payload in it.
DELETION_SHARE = 0.25
# A value needs about this size to have two parts, beside the constructor that holds them.
SIZE_FOR_TWO_PARTS = 3


class NearCopies(Grown):
    """Gives a grown example in which one part is a near copy of another. If no copy fits, it is left as it was."""

    weight = 1.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        root_names = [space.system.labels_by_name(0).keys() for space in self.spaces]
        if any(first & second for first, second in itertools.combinations(root_names, 2)):
            self.weight = WEIGHT_WITH_TWO_ALIKE

    def is_ready(self) -> bool:
        return len(self.spaces) > 1 or any(space.high >= SIZE_FOR_TWO_PARTS for space in self.spaces)

    def propose(self) -> Sequence[Drawn] | None:
        spaces = self.spaces
        trees = [tree_of(space.system, derivation) for space, derivation in zip(spaces, self.derivations())]
        with_a_copy = _with_a_near_copy(trees, self.rng)
        if with_a_copy is not None and all(space.allows(tree.size) for space, tree in zip(spaces, with_a_copy)):
            trees = with_a_copy
        return [space.valid(derivation_of(tree), self.rng) for space, tree in zip(spaces, trees)]


def _with_a_near_copy(trees: Sequence[Node], rng: random.Random) -> list[Node] | None:
    """Gives the trees with one part replaced. Gives None if no two parts are alike, or if the copy does not fit."""
    groups = _groups_of_like_parts(trees)
    if not groups:
        return None
    original, target = rng.sample(_choose_a_group(groups, rng), 2)
    try:
        # The two may be in values with different systems, where the same constructor has another label.
        copy = translated_node(original.node, target.node.system, target.node.symbol)
        if rng.random() >= EXACT_SHARE:
            copy = _changed_in_one_place(copy, rng)
        new_tree = edited([replace(target, copy)])
    except Misfit:
        return None
    new_trees = list(trees)
    new_trees[target.top.rank] = new_tree
    return new_trees


def _groups_of_like_parts(trees: Sequence[Node]) -> list[list[Place]]:
    """Groups the parts by the name of their constructor, and gives the groups that have at least two.

    A part is a whole value, or any node with children. Equal leaves further down come from the pool anyway.
    """
    parts_by_name: dict[str, list[Place]] = defaultdict(list)
    for value_index, tree in enumerate(trees):
        # The rank of the top place says later which tree a part is in.
        for place in places(Place(tree, None, value_index)):
            if place.node.children or place.parent is None:
                parts_by_name[place.node.constructor.name].append(place)
    return [group for group in parts_by_name.values() if len(group) > 1]


def _choose_a_group(groups: list[list[Place]], rng: random.Random) -> list[Place]:
    """Prefers a group of whole values, since two whole parameters are what a test most often compares."""
    groups_of_whole_values = []
    for group in groups:
        whole_values = [place for place in group if place.parent is None]
        if len(whole_values) > 1:
            groups_of_whole_values.append(whole_values)
    if groups_of_whole_values and rng.random() < WHOLE_VALUE_SHARE:
        return rng.choice(groups_of_whole_values)
    return rng.choice(groups)


def _changed_in_one_place(copy: Node, rng: random.Random) -> Node:
    """Changes one payload, or inserts or deletes one element. A copy with neither is given back as it is."""
    leaves = []
    collections = []
    for place in places(copy):
        if place.node.payload is not None:
            leaves.append(place)
        elif place.node.is_collection and NOWHERE not in place.node.fields:
            collections.append(place)
    if collections and (not leaves or rng.random() < AT_AN_ELEMENT_SHARE):
        # The first is an outermost one, and gets at least half of the changes.
        collection = rng.choice((collections[0], rng.choice(collections)))
        return _changed_at_an_element(collection, rng)
    if leaves:
        return _with_a_payload_nudged(rng.choice(leaves), rng)
    return copy


def _changed_at_an_element(collection: Place, rng: random.Random) -> Node:
    """Inserts, deletes or changes one element, and gives the new root."""
    node = collection.node
    length = node.element_count
    # An element is this many children in a row. That of a dict is a key and a value.
    width = len(node.fields)
    # Loops most often go wrong at their first or last turn.
    index = rng.choice((0, length, length, rng.randint(0, length)))

    if length == 0 or rng.random() < INSERTION_SHARE:
        new_element = [smallest(node.system, symbol) for symbol in node.fields]
        return edited([splice(collection, index * width, index * width, new_element)])

    start = min(index, length - 1) * width
    # Only the last part of the element is changed, so that a dict keeps its keys.
    last_part = collection.child(start + width - 1)
    leaves = [place for place in places(last_part) if place.node.payload is not None]
    if not leaves or rng.random() < DELETION_SHARE:
        return edited([splice(collection, start, start + width)])
    return _with_a_payload_nudged(rng.choice(leaves), rng)


def _with_a_payload_nudged(place: Place, rng: random.Random) -> Node:
    """Gives the leaf at this place a payload beside its own, and gives the new root."""
    leaf = place.node.constructor.form.leaf
    assert leaf is not None
    return edited([change_payload(place, leaf.beside(place.node.payload, rng))])
