"""The least value around some marked nodes. It shrinks without a predicate, for a search that is not ours."""

import itertools
from collections.abc import Collection

from ..._model.specification.schema import END, Derivation
from ..._values.tree.nodes import Node, Place, derivation_of, smallest, tree_of


def pruned(root: Node, marked: Collection[int]) -> Node:
    """`marked` holds positions in pre-order."""
    system = root.system
    marks = [0, *itertools.accumulate(position in marked for position in range(root.length))]

    def within(place: Place) -> int:
        return marks[place.position + place.node.length] - marks[place.position]

    kept = Derivation([], [])
    pending: list[tuple[Place, int] | None] = [(Place(root), 0)]
    while pending:
        entry = pending.pop()
        if entry is None:
            kept.shape.append(END)
            continue
        place, symbol = entry
        if not within(place):
            shape, payloads = derivation_of(smallest(system, symbol))
            kept.shape.extend(shape)
            kept.payloads.extend(payloads)
            continue
        # The lowest node that fits here and still holds all the marks.
        inner: Place | None = place
        while inner is not None:
            place = inner if inner.node.may_stand_at(symbol) else place
            inner = next((child for child in inner.below() if within(child) == within(place)), None)
        node, children = place.node, place.below()
        fields = system.slots[symbol][node.label]
        kept.shape.append(node.label)
        kept.payloads.extend([] if node.payload is None else [node.payload])
        if node.is_collection:
            elements = [children[start : start + len(fields)] for start in range(0, len(children), len(fields))]
            unmarked = [rank for rank, element in enumerate(elements) if not any(map(within, element))]
            dropped = set(unmarked[: len(elements) - node.constructor.form.min_length])
            children = [child for rank, element in enumerate(elements) if rank not in dropped for child in element]
            pending.append(None)
        pending += reversed(list(zip(children, itertools.cycle(fields))))
    return tree_of(system, kept)
