"""Gives new payloads to a whole group of leaves, in the same order and with the same repeats.

    [4, 5, 5, 9]   may become   [-70, 12, 12, 31]

This keeps any rule that only compares payloads. The mutator uses it to make room between keys that have come to lie
side by side. The walk uses it at its end, to give a value ordinary payloads again.

A group is all the leaves of one kind, or those of one kind in one field. The latter lets the keys of a tree change
while its stored heights stay. Despite the name, the labels of constructors are never changed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._model.specification.schema import Derivation
from ..._values.tree.nodes import Misfit, Node, derivation_of, leaves_in
from .context import MutationContext
from .surroundings import ClassField, FieldInValue

# How far apart roomy ints lie. A gap of this width can be halved twenty times before it is full.
ROOMY_STRIDE = 2**20
# A narrow `Randomness` has only some dozens of payloads to give, so it is used only where fewer than this are needed.
TOO_MANY_FOR_NARROW = 10
# How many draws are allowed for each distinct payload that is needed. The leaf may not have enough.
DRAWS_FOR_A_PAYLOAD = 10


class _LeafGroup(NamedTuple):
    """Says which leaves get new payloads together."""

    kind: object
    field: FieldInValue | None
    """It is None for all the leaves of the kind, wherever they stand."""


class _GroupMember(NamedTuple):
    """One leaf of the group, and where its payload is: at `payloads[position]`."""

    leaf: Leaf
    payloads: list[Payload]
    """All the payloads of the derivation that it is in."""
    position: int


def relabelled(context: MutationContext, roots: Sequence[Node], *, roomy: bool) -> list[Derivation]:
    """Picks a group of leaves, and gives the derivations of the values with new payloads for it. Raises Misfit.

    If `roomy` is true and the payloads are ints, they lie far apart, so that others fit between them.
    """
    group = _pick_group(context, roomy)
    derivations = [derivation_of(root) for root in roots]
    members: list[_GroupMember] = []
    for value, (root, derivation) in enumerate(zip(roots, derivations)):
        members += _members_in(group, value, root, derivation)

    old_payloads = [member.payloads[member.position] for member in members]
    # NaN is not equal to itself and has no place in an order, so it stays as it is.
    old_in_order = sorted({payload for payload in old_payloads if payload == payload})
    if not old_in_order:
        raise Misfit
    new_in_order = _sorted_distinct_payloads(context, members[0].leaf, len(old_in_order), roomy)
    replacements = dict(zip(old_in_order, new_in_order))

    for member, old_payload in zip(members, old_payloads):
        new_payload = replacements.get(old_payload, old_payload)
        # The payloads were drawn for the first leaf, and another may have narrower bounds.
        if not member.leaf.accepts(new_payload):
            raise Misfit
        member.payloads[member.position] = new_payload
    return derivations


def _pick_group(context: MutationContext, roomy: bool) -> _LeafGroup:
    """Has the bandit pick a group. A whole kind weighs about as much as all its single fields together."""
    weights: dict[_LeafGroup, float] = {}
    for kind, fields in context.fields_by_kind.items():
        for field in fields:
            if field is None:
                weights[_LeafGroup(kind, field)] = 1
            else:
                weights[_LeafGroup(kind, field)] = 1 / len(fields)
    if not weights:
        raise Misfit
    return context.bandit.pick(("relabel", roomy), weights)


def _members_in(group: _LeafGroup, value: int, root: Node, derivation: Derivation) -> list[_GroupMember]:
    """Finds the group's leaves in the example's value with this index. Those that have no order are left out."""
    members = []
    for position, leaf in enumerate(leaves_in(root.system, derivation.shape)):
        if leaf.kind == group.kind and leaf.is_ordered:
            members.append(_GroupMember(leaf, derivation.payloads, position))
    if group.field is None:
        return members
    if group.field.value != value:
        return []
    fields = _fields_of_leaves(root, value)
    return [member for member in members if fields[member.position] == group.field.field]


def _fields_of_leaves(root: Node, value: int) -> list[ClassField]:
    """Gives the field that each leaf of a value stands in, in the order of its payloads."""
    fields_of_leaves = []
    pending = [(root, ClassField(None, value))]
    while pending:
        node, field = pending.pop()
        if node.payload is not None:
            fields_of_leaves.append(field)
        elif node.children:
            class_label = root.system.first_of_its_class[node.label]
            width = len(node.fields)
            fields = [ClassField(class_label, number) for number in range(width)]
            children = [(child, fields[rank % width]) for rank, child in enumerate(node.children)]
            pending += reversed(children)
    return fields_of_leaves


def _sorted_distinct_payloads(context: MutationContext, leaf: Leaf, count: int, roomy: bool) -> list[Payload]:
    """Gives `count` payloads for the leaf, in rising order. Raises Misfit if it does not find that many."""
    simplest = leaf.simplest()
    if roomy and type(simplest) is int:
        gap_count = count + 1
        # The capacity may be infinite, so it is cut down before it is divided.
        room = min(leaf.capacity, ROOMY_STRIDE * gap_count)
        stride = max(int(room // gap_count), 1)
        return [simplest + stride * step for step in range(1, count + 1)]

    randomness = Randomness(context.rng)
    if count >= TOO_MANY_FOR_NARROW:
        randomness.narrow = False
    payloads = set()
    for _ in range(DRAWS_FOR_A_PAYLOAD * count):
        payload = leaf.draw(randomness)
        is_nan = payload != payload
        if not is_nan:
            payloads.add(payload)
        if len(payloads) == count:
            return sorted(payloads)
    raise Misfit
