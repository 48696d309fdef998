"""Puts a copy of one part of an example in the place of another, and mostly changes it in one place."""

import random
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from .._values.tree import edits
from .._values.tree.nodes import Misfit, Node, Place, places, smallest
from .._values.writing.encoding import translated_node

# Of the copies, this share is left exact.
EXACT_SHARE = 0.25


def with_a_near_copy(roots: Sequence[Node], rng: random.Random) -> list[Node] | None:
    """Gives None if no two parts are of one type."""
    alike: dict[str, list[Place]] = defaultdict(list)
    for value, root in enumerate(roots):
        for place in places(Place(root, None, value)):
            if place.node.children or place.parent is None:
                alike[place.node.constructor.name].append(place)
    groups = [group for group in alike.values() if len(group) > 1]
    wholes = [pair for group in groups if len(pair := [each for each in group if each.parent is None]) > 1]
    if not groups:
        return None
    # Two whole parameters are what a test most often compares.
    source, target = rng.sample(rng.choice(wholes if wholes and rng.random() < 0.8 else groups), 2)
    with suppress(Misfit):
        copy = translated_node(source.node, target.node.system, target.node.symbol)
        copy = copy if rng.random() < EXACT_SHARE else _altered(copy, rng)
        value = target.top.rank
        return [*roots[:value], edits.edited([edits.replace(target, copy)]), *roots[value + 1 :]]
    return None


def _altered(node: Node, rng: random.Random) -> Node:
    """Changes a payload, or adds or drops an element. Loops most often go wrong at their first or last turn."""
    everywhere = list(places(node))
    leaves = [each for each in everywhere if each.node.payload is not None]
    collections = [each for each in everywhere if each.node.is_collection and min(each.node.fields) >= 0]
    if collections and (not leaves or rng.random() < 0.7):
        place = rng.choice((collections[0], rng.choice(collections)))
        length, fields = place.node.element_count, place.node.fields
        index = rng.choice((0, length, length, rng.randint(0, length)))
        if not length or rng.random() < 0.3:
            padding = [smallest(node.system, symbol) for symbol in fields]
            return edits.edited([edits.splice(place, index * len(fields), index * len(fields), padding)])
        start = min(index, length - 1) * len(fields)
        leaves = [each for each in places(place.child(start + len(fields) - 1)) if each.node.payload is not None]
        if not leaves or rng.random() < 0.25:
            return edits.edited([edits.splice(place, start, start + len(fields))])
    if not leaves:
        return node
    place = rng.choice(leaves)
    leaf = place.node.constructor.form.leaf
    assert leaf is not None
    return edits.edited([edits.change_payload(place, leaf.beside(place.node.payload, rng))])
