"""New payloads for all the leaves of one type or one field, in the same order and with the same repeats.

This keeps any rule that only compares payloads. It makes room between keys that have come to lie side by side, and it
gives the walk's values ordinary payloads in the end.
"""

from collections.abc import Sequence

from ..._leaves.leaf import Leaf, Payload, Randomness
from ..._model.specification.schema import Derivation
from ..._values.tree.nodes import Misfit, Node, derivation_of
from .context import Context
from .surroundings import Field

# A gap of this width can be halved twenty times before it is full.
ROOMY_STRIDE = 2**20


def relabelled(context: Context, roots: Sequence[Node], *, roomy: bool) -> list[Derivation]:
    """`roomy` payloads lie far apart, so that others fit between them. Raises Misfit."""
    groups: dict[tuple[object, tuple[int, Field] | None], float] = {}
    for kind, fields in context.fields.items():
        groups |= {(kind, field): 1 / len(fields) if field else 1 for field in fields}
    if not groups:
        raise Misfit
    kind, field = context.bandit.pick(("relabel", roomy), groups)
    derivations = [derivation_of(root) for root in roots]
    chosen: list[tuple[list[Payload], int, Leaf]] = []
    for value, (root, (shape, payloads)) in enumerate(zip(roots, derivations)):
        leaves = list(filter(None, map(root.system.leaves.__getitem__, shape)))
        fields_of_leaves = _fields_of_leaves(root, value) if field else None
        for rank, leaf in enumerate(leaves):
            if (
                leaf.kind == kind
                and leaf.is_ordered
                and (not fields_of_leaves or (value, fields_of_leaves[rank]) == field)
            ):
                chosen.append((payloads, rank, leaf))
    # NaN equals nothing, and has no place in an order.
    old = sorted({each for payloads, rank, _ in chosen if (each := payloads[rank]) == each})
    if not old:
        raise Misfit
    renamed = dict(zip(old, _distinct(context, chosen[0][2], len(old), roomy)))
    for payloads, rank, leaf in chosen:
        payloads[rank] = renamed.get(payloads[rank], payloads[rank])
        if not leaf.accepts(payloads[rank]):
            raise Misfit
    return derivations


def _fields_of_leaves(root: Node, value: int) -> list[Field]:
    found, pending = [], [(root, (-1, value))]
    while pending:
        node, field = pending.pop()
        if node.payload is not None:
            found.append(field)
        elif node.children:
            label, width = root.system.first_of_its_class[node.label], len(node.fields)
            pending += [(child, (label, rank % width)) for rank, child in enumerate(node.children)][::-1]
    return found


def _distinct(context: Context, leaf: Leaf, count: int, roomy: bool) -> list[Payload]:
    origin = leaf.simplest()
    if roomy and type(origin) is int:
        # The capacity is cut down before it is divided, since it may be too large for a float.
        room = min(leaf.capacity, ROOMY_STRIDE * (count + 1))
        stride = int(room // (count + 1)) or 1
        return [origin + stride * (rank + 1) for rank in range(count)]
    randomness, found = Randomness(context.rng), set()
    # A narrow source has only some dozens of payloads.
    randomness.narrow &= count < 10
    for _ in range(10 * count):
        if (payload := leaf.draw(randomness)) == payload:
            found.add(payload)
        if len(found) == count:
            return sorted(found)
    raise Misfit
