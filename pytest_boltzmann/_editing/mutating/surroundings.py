"""The payloads around a leaf in a tree that is being mutated."""

import itertools
from collections.abc import Hashable, Sequence

from ..._leaves.leaf import Payload
from ..._values.tree.counts import count_of, random_place
from ..._values.tree.nodes import Node, Place, places
from ..growing.payloads import Payloads

Field = tuple[int, int]
"""A constructor's label and the number of one of its fields. A root stands in the field (-1, its value's number)."""
Neighbours = Sequence[tuple[Node, bool]]
"""The elements beside a place, and whether each comes before it."""

# A neighbouring element is searched only so far for a like field, since it may be very large.
MAX_NODES_OF_A_NEIGHBOUR = 12


def field_of(place: Place) -> Field:
    if place.parent is None:
        return -1, place.rank
    parent = place.parent.node
    return parent.system.first_of_its_class[parent.label], place.rank % len(parent.fields)


class InTree:
    """The surroundings of a leaf at `place`, in a new subtree at `top` whose leaves so far are `drawn`."""

    def __init__(
        self,
        source: Payloads,
        roots: Sequence[Place],
        fields: dict[tuple[int, Field] | None, float],
        place: Place,
        top: Place,
        neighbours: Neighbours,
        drawn: Sequence[Place],
    ) -> None:
        """`fields` are all that hold such a leaf, and None for one close by. `neighbours` lie beside `top`."""
        self._source, self._roots, self._fields = source, roots, fields
        self._place, self._top, self._neighbours, self._drawn = place, top, neighbours, drawn
        self._kind, self._field = place.node.kind, field_of(place)
        self.site: Hashable = id(place.node.system), self._field

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        """Keys are compared with their own field alone, but the start of a span with the end of the one before."""
        found = self._close_by()
        alike = [each for each in found if each[0] in (self._field, None)]
        if (
            alike
            and len(alike) < len(found)
            and self._source.chooser.pick(("own field", self.site), {True: 2, False: 1})
        ):
            found = alike
        return [(payload, is_before) for _, payload, is_before in found]

    def elsewhere(self) -> Payload | None:
        rng = self._source.rng
        choice = self._source.chooser.pick(("from", self.site), self._fields)
        if choice is None:
            found = self._close_by()
            return found[int(rng.random() ** 2 * len(found))][1] if found else None
        value, (label, number) = choice
        if label < 0:
            candidates: Sequence[Node] = [self._roots[value].node]
        else:
            root = self._roots[value]
            labels = [each for each, first in enumerate(root.node.system.first_of_its_class) if first == label]
            holder = random_place(
                root, rng.choices(labels, [count_of(root.node, each) + 1e-9 for each in labels])[0], rng
            )
            candidates = holder.node.children[number :: len(holder.node.fields)] if holder else ()
        return chosen.payload if candidates and (chosen := rng.choice(candidates)).kind == self._kind else None

    def length(self) -> int:
        return next((each.node.element_count for each in self._top.ancestors() if each.node.is_collection), 0)

    def _close_by(self) -> list[tuple[Field | None, Payload, bool]]:
        """Looks beside the leaf, and then in the fields of all that lies above it. A bare element has no field."""
        kind, found = self._kind, list[tuple[Field | None, Payload, bool]]()
        is_filled = {id(each.node) for each in self._drawn}
        is_new = self._place is not self._top
        found += [
            (field_of(each), each.node.payload, True)
            for each in self._drawn[::-1]
            if each.node.kind == kind and not _lies_above(each, self._place)
        ]
        for neighbour, is_before in self._neighbours:
            inside = itertools.islice(places(neighbour), MAX_NODES_OF_A_NEIGHBOUR)
            leaves = [
                (field_of(e) if e.parent else None, e.node.payload, is_before) for e in inside if e.node.kind == kind
            ]
            found += leaves[::-1] if is_before else leaves
        below = self._place
        while above := below.parent:
            node = above.node
            if not node.is_collection:
                for rank, child in enumerate(node.children):
                    if (
                        child.payload is not None
                        and rank != below.rank
                        and child.kind == kind
                        and (not is_new or id(child) in is_filled)
                    ):
                        label = node.system.first_of_its_class[node.label]
                        found.append(((label, rank), child.payload, _comes_before(node, rank, below.rank)))
            below, is_new = above, is_new and above is not self._top
        return found


def _lies_above(leaf: Place, place: Place) -> bool:
    holder = leaf.parent and leaf.parent.node
    return bool(holder and not holder.is_collection and any(each.node is holder for each in place.ancestors()))


def _comes_before(node: Node, rank: int, other: int) -> bool:
    """A node's own key stands between its first subtree and its second, in whatever order the class lists them."""
    fields = node.fields
    twins = [each for each, symbol in enumerate(fields) if symbol == fields[other]]
    return other != twins[0] if len(twins) > 1 and fields[rank] != fields[other] else rank < other
