r"""Finds the payloads that lie around a leaf in a tree, so that a mutation can give the leaf one that suits them.

Many rules compare a payload with others: a list is sorted, a name is bound before it is used, an index is in range. So
the ways of drawing a payload (`growing/payloads.py`) put three questions to a leaf's `Surroundings`: `nearby`,
`elsewhere` and `length`. `TreeSurroundings` answers them during a mutation, and the way decides what to make of that.
It gives only payloads of leaves with the same `Node.leaf_kind`, such as all ints whatever their bounds.

The leaf lies in a *new part*: the subtree that the mutation is about to put into a value. If a mutation redraws just
one leaf, in the value or in a subtree that it has copied, the new part is that leaf alone. Three groups of payloads are
*close* to the leaf. "The nearest first" means this order, and no distance is measured:

1. All that have been drawn in the new part so far, the latest first, apart from those of group 3.
2. Those in the first `MAX_NODES_OF_A_NEIGHBOUR` nodes of each `Neighbour`, such as the adjacent elements of a list.
3. Those of the leaves that are children of a record above the leaf, from its parent all the way up to the root.

Say that a new branch with the key `?` is put into this search tree, whose class is `Branch(left, key, right)`:

          20
         /  \
       10    30
         \
          ?

`nearby` gives `[(10, True), (20, False)]`: the nearest key is 10 and comes before the leaf, and the next is 20 and
comes after it. The way `between` can then draw a key between them. The 30 is not close, since its branch is not above
the leaf.

`context.py` makes one `TreeSurroundings` for each payload, and works out the `FieldWeights` and a collection's
neighbours. The way `between` heeds all that `nearby` gives, and the way `beside` only the first.
"""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from ..._leaves.payload import Payload
from ..._values.tree.counts import count_of, random_place
from ..._values.tree.nodes import Node
from ..._values.tree.places import Place, places
from ..growing.payloads import Payloads

# How many nodes of a neighbour are searched for leaves, from its top and in pre-order. The limit saves time,
# since a neighbour may be very large.
MAX_NODES_OF_A_NEIGHBOUR = 12
# The chooser's weights for whether `nearby` keeps to the leaf's own field.
WHETHER_TO_KEEP_TO_THE_FIELD = {True: 2.0, False: 1.0}
# This is added to counts that serve as weights, since `Random.choices` refuses weights that are all 0.
TINY_WEIGHT = 1e-9


class ClassField(NamedTuple):
    """One field of a class, such as `Branch.key`, or one part of a collection's elements, such as a dict's keys.

    One class may have several constructors: a search tree with a predicate on the whole has one for its top `Branch`,
    and another for those below. Their keys must still be compared, so constructors of one class whose fields have the
    same types share their `ClassField`s. `list[int]` and `list[str]` do not.

    The root of each of the example's values stands in no class. It has a `ClassField` of its own, with the label None.
    """

    label: int | None
    """The lowest label among those constructors, from `System.first_of_its_class`."""
    number: int
    """The index of the field in the class. For a root, it is its `Place.rank`: which of the values it is."""


class FieldInValue(NamedTuple):
    """A field within one of the example's values. Each value may have its own system, so a label alone says nothing."""

    value: int
    """The index of the value in the example."""
    field: ClassField


FieldWeights = Mapping[FieldInValue | None, float]
"""The fields of an example that can hold a leaf of some kind, each with its weight for the chooser.

The key None is a further option: to take a close payload, whatever its field.
"""


class Neighbour(NamedTuple):
    """A subtree that lies beside what a mutation puts in. The mutation names these, and may name none.

    In a collection, the neighbours are the same part of the element before and of the element after, in that order. So
    those of a dict's key are keys. The mutation `wrap` names the subtree that it wraps, on a random side.
    """

    node: Node
    is_before: bool
    """Whether it comes before the new part."""


class _ClosePayload(NamedTuple):
    """A payload that was found close to the leaf that is being drawn."""

    payload: Payload
    is_before: bool
    """Whether it comes before that leaf, so that it would be the lesser of the two in a sorted structure."""
    field: ClassField | None
    """The field that it stands in. It is None, for unknown, if it is a whole neighbour, as in a list of ints."""


def field_of(place: Place) -> ClassField:
    """Gives the field of its parent that a place stands in."""
    if place.parent is None:
        return ClassField(None, place.rank)
    parent = place.parent.node
    # `fields` has one symbol for each part of an element, while a collection's children are the parts of all its
    # elements in a row: key, value, key, value.
    number = place.rank % len(parent.fields)
    return ClassField(parent.system.first_of_its_class[parent.label], number)


class TreeSurroundings:
    """What lies around one leaf whose payload a mutation is drawing. It follows the protocol `Surroundings`.

    The new part has its final shape, lengths included, but each leaf starts with a *placeholder*: its simplest payload.
    `MutationContext.fill` overwrites those in pre-order, in the very nodes. A placeholder must never be given out, and
    only `drawn` tells it from a real payload. The nodes above the new part are the old ones, of the value or of the
    copied subtree. Their payloads are real, and they still hold what the mutation replaces.

    `payloads` is the object that draws the payload. Only its random generator and its chooser are used.
    """

    def __init__(
        self,
        place: Place,
        *,
        new_part: Place,
        drawn: Sequence[Place],
        neighbours: Sequence[Neighbour],
        roots: Sequence[Place],
        fields: FieldWeights,
        payloads: Payloads,
    ) -> None:
        self._place = place
        """The place of the leaf."""
        self._new_part = new_part
        """The top of the new part. It is the very object `place`, or one of `place.ancestors()`."""
        self._drawn = drawn
        """The leaves of the new part that have their real payloads already, in pre-order."""
        self._neighbours = neighbours
        """What lies beside the new part or, if that is a leaf of a copied subtree, beside the whole copy."""
        self._roots = roots
        """All the values of the example, as before the mutation. So `elsewhere` may give the leaf's old payload."""
        self._fields = fields
        """Where `elsewhere` may take a payload from."""
        self._rng = payloads.rng
        self._chooser = payloads.chooser
        """The mutator's bandit. `pick(question, weights)` gives one of the keys of `weights`.

        It comes to favour the answers that gave valid values. Within one try of a mutation it repeats its first answer
        to a question, even if `weights` now lacks that key.
        """
        self._kind = place.node.leaf_kind
        self._field = field_of(place)
        self.site: Hashable = (id(place.node.system), self._field)
        """The leaf's field. Unlike the glossary's site, all the constructors of a class share it.

        It goes into each question to the chooser, here and in the ways, so the chooser learns about each field apart.
        """

    # The three questions that a way may ask.

    def nearby(self) -> Sequence[tuple[Payload, bool]]:
        """Gives the payloads that are close to the leaf, the nearest first, and whether each comes before it.

        Some rules compare a field only with itself, as with the keys of a tree whose nodes also store heights. Others
        compare across fields, as when a span must start after the end of the span before it. If the close payloads
        are of both sorts, the chooser decides whether to leave out those of other fields.
        """
        all_close = self._close_payloads()
        # A neighbour that is itself a leaf is always kept. Its field is unknown, but in a list of ints it is the same.
        in_same_field = [close for close in all_close if close.field is None or close.field == self._field]
        is_mixed = 0 < len(in_same_field) < len(all_close)
        if is_mixed and self._chooser.pick(("own field", self.site), WHETHER_TO_KEEP_TO_THE_FIELD):
            wanted = in_same_field
        else:
            wanted = all_close
        return [(close.payload, close.is_before) for close in wanted]

    def elsewhere(self) -> Payload | None:
        """Gives a payload that the example has already, for the leaf to repeat, or None if this try finds none.

        The chooser picks the field to take it from. So it can learn, say, that `Use.name` must repeat a `Binding.name`.
        If it picks None in the place of a field, the payload is one of those that are close.
        """
        origin = self._chooser.pick(("from", self.site), self._fields)
        if origin is None:
            return self._random_close_payload()
        candidates = self._some_nodes_in(origin)
        if not candidates:
            return None
        node = self._rng.choice(candidates)
        if node.leaf_kind != self._kind:
            # The field allows other things too, as `int | None` does.
            return None
        return node.payload

    def length(self) -> int:
        """Gives the length of the nearest collection above the new part, or 0 if there is none.

        The way `index` makes a count or an index of it, even of 0. An element that is being inserted does not count.
        A collection in the new part or beside the leaf, as in `Cursor(items, index)`, is not seen.
        """
        for ancestor in self._new_part.ancestors():
            if ancestor.node.is_collection:
                return ancestor.node.element_count
        return 0

    # The parts of `elsewhere`.

    def _random_close_payload(self) -> Payload | None:
        all_close = self._close_payloads()
        if not all_close:
            return None
        # Squaring a number below 1 makes it smaller, which favours the nearest payloads.
        index = int(self._rng.random() ** 2 * len(all_close))
        return all_close[index].payload

    def _some_nodes_in(self, origin: FieldInValue) -> Sequence[Node]:
        """Picks a random node of the field's class, and gives what that node holds in the field.

        That is one node for a record, and one for each element of a collection. It is nothing if the value has no node
        of the class. For the field of a root, it is that root.
        """
        root = self._roots[origin.value]
        field = origin.field
        if field.label is None:
            return [root.node]

        first_of_its_class = root.node.system.first_of_its_class
        labels_of_the_class = [label for label, first in enumerate(first_of_its_class) if first == field.label]
        # Weighing the labels by their counts makes every node of the class as likely.
        weights = [count_of(root.node, label) + TINY_WEIGHT for label in labels_of_the_class]
        [label] = self._rng.choices(labels_of_the_class, weights)
        holder = random_place(root, label, self._rng)
        if holder is None:
            return []
        field_count = len(holder.node.fields)
        return holder.node.children[field.number :: field_count]

    # What counts as close.

    def _close_payloads(self) -> list[_ClosePayload]:
        """Lists the payloads that are close to the leaf. These are the three groups in the module's docstring."""
        return [*self._drawn_before(), *self._in_neighbours(), *self._in_ancestors()]

    def _drawn_before(self) -> list[_ClosePayload]:
        """Lists the payloads that the new part has so far, the latest first.

        Children of the records above the leaf are left to `_in_ancestors`, which knows on which side of it they lie.
        """
        close = []
        for earlier in reversed(self._drawn):
            if earlier.node.leaf_kind == self._kind and not self._is_a_field_of_an_ancestor(earlier):
                close.append(_ClosePayload(earlier.node.payload, is_before=True, field=field_of(earlier)))
        return close

    def _is_a_field_of_an_ancestor(self, other_leaf: Place) -> bool:
        """Says whether another leaf is a child of some record above the leaf that is being drawn."""
        parent = other_leaf.parent
        if parent is None or parent.node.is_collection:
            return False
        return any(ancestor.node is parent.node for ancestor in self._place.ancestors())

    def _in_neighbours(self) -> list[_ClosePayload]:
        """Lists the payloads in the first few nodes of each neighbour."""
        close = []
        for neighbour, is_before in self._neighbours:
            in_this_neighbour = []
            for place in itertools.islice(places(neighbour), MAX_NODES_OF_A_NEIGHBOUR):
                if place.node.leaf_kind != self._kind:
                    continue
                is_the_whole_neighbour = place.parent is None
                field = None if is_the_whole_neighbour else field_of(place)
                in_this_neighbour.append(_ClosePayload(place.node.payload, is_before, field))
            if is_before:
                # Of the leaves that were searched, the last is the nearest. The true end of a large neighbour lies
                # beyond the limit, and is missed.
                in_this_neighbour.reverse()
            close += in_this_neighbour
        return close

    def _in_ancestors(self) -> list[_ClosePayload]:
        """Lists the payloads that are children of the records above the leaf, from its parent up to the root.

        Collections are passed over. Of their elements, only the neighbours are close.
        """
        close = []
        place = self._place
        parent_is_new = place is not self._new_part
        while place.parent is not None:
            parent = place.parent
            if not parent.node.is_collection:
                close += self._in_other_fields(parent.node, place.rank, is_new=parent_is_new)
            if parent is self._new_part:
                parent_is_new = False
            place = parent
        return close

    def _in_other_fields(self, record: Node, own_rank: int, *, is_new: bool) -> list[_ClosePayload]:
        """Lists the payloads among the children of one ancestor. What lies deeper in its fields is not searched.

        The leaf that is being drawn lies in the field `own_rank`, or below it. `is_new` says whether the record belongs
        to the new part, and so may still hold placeholders.
        """
        close = []
        for rank, child in enumerate(record.children):
            # `payload is None` only rules out a child that is no leaf sooner than `leaf_kind` would.
            if rank == own_rank or child.payload is None or child.leaf_kind != self._kind:
                continue
            is_a_placeholder = is_new and not any(earlier.node is child for earlier in self._drawn)
            if is_a_placeholder:
                continue
            field = ClassField(record.system.first_of_its_class[record.label], rank)
            is_before = _comes_before(record, key_rank=rank, own_rank=own_rank)
            close.append(_ClosePayload(child.payload, is_before, field))
        return close


def _comes_before(record: Node, *, key_rank: int, own_rank: int) -> bool:
    """Says whether the payload in the record's field `key_rank` comes before all that is in its field `own_rank`.

    As a rule, fields come in the order in which the class lists them. But the key of a search tree belongs between its
    two subtrees, even in a class such as `Branch(key, left, right)`. So if `own_rank` is one of several fields with one
    symbol, and the payload's field has another, the payload is taken for such a key. It then comes after the first of
    those fields and before the rest. A symbol stands for the field's type here.

    This is only a guess, and it is made for records that are no trees too. In `Row(a: int, b: int, c: int | None)`,
    `c` is said to come after `a` and before `b`.
    """
    symbols = record.fields
    own_symbol = symbols[own_rank]
    is_one_of_several_subtrees = symbols.count(own_symbol) > 1 and symbols[key_rank] != own_symbol
    if is_one_of_several_subtrees:
        first_subtree_rank = symbols.index(own_symbol)
        return own_rank != first_subtree_rank
    return key_rank < own_rank
