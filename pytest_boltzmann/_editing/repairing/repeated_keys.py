"""Repairs a dict or a set in which some keys are equal. `repair.py` calls this after a `DuplicateKeys`.

The first element with each key stays, and each later one gets a new key of the same size. But there may be too few
keys of that size: a set of tuples can hold only one empty tuple. So an element may be dropped instead, and its size
goes to another, which leaves fewer and larger elements.

The new keys are not built here, and may be equal again. The repair then comes back for another try.
"""

import random
from collections.abc import Callable

from ..._values.tree.nodes import Misfit, Node

NewSubtree = Callable[[int, int], Node | None]
"""`new_subtree(symbol, size)` draws a subtree of exactly that size, or gives None."""

# The chance that an element with a repeated key is dropped, where that is allowed. Otherwise it gets a new key.
CHANCE_TO_DROP = 0.5
# How many tries for each element are made to find a part that can take the size which is left over.
TRIES_FOR_AN_ELEMENT = 2


def with_new_keys(
    collection: Node, new_subtree: NewSubtree, rng: random.Random, *, may_drop_elements: bool
) -> Node | None:
    """Gives the collection with its repeated keys drawn again or dropped, or None if that would be a misfit.

    The collection's children must have been built, since keys are compared by their objects.
    """
    min_length = collection.constructor.form.min_length
    length = collection.element_count
    seen_keys: set[object] = set()
    # Each element is a list of its parts: `[member]` in a set, and `[key, value]` in a dict.
    elements: list[list[Node]] = []
    # The size of the dropped elements that no other part has taken yet.
    spare_size = 0

    for old_element in collection.elements:
        element = list(old_element)
        key = element[0]
        if key.value not in seen_keys:
            seen_keys.add(key.value)
        elif may_drop_elements and length > min_length and rng.random() < CHANCE_TO_DROP:
            spare_size += sum(part.size for part in element)
            length -= 1
            continue
        else:
            new_key = new_subtree(key.symbol, key.size + spare_size)
            if new_key is not None:
                element[0] = new_key
                spare_size = 0
        elements.append(element)

    if spare_size:
        _enlarge_one_part(elements, spare_size, new_subtree, rng)
    try:
        return collection.with_children(part for element in elements for part in element)
    except Misfit:
        return None


def _enlarge_one_part(elements: list[list[Node]], spare_size: int, new_subtree: NewSubtree, rng: random.Random) -> None:
    """Replaces a random key or value by one that is larger by `spare_size`. If none is found, that size is lost."""
    for _ in range(TRIES_FOR_AN_ELEMENT * len(elements)):
        element = rng.choice(elements)
        index = rng.randrange(len(element))
        part = element[index]
        larger_part = new_subtree(part.symbol, part.size + spare_size)
        if larger_part is not None:
            element[index] = larger_part
            return
