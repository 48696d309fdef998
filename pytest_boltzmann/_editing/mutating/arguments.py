"""Aims the plain arguments of an example at the payloads in its structures.

In `test_delete(tree: Tree, key: int)`, the telling keys are those that the tree holds, and those just beside them. But
any key is valid, so the bandit, which learns only what is valid, would never come to prefer them. This module sets
such a key on purpose. It is called through `Mutator.with_arguments_that_hit`.

An *argument* here is a leaf that is a whole value of the example, or a field of a value whose type has one constructor
only, such as a tuple or a dataclass that holds the tree and the key together.
"""

from collections.abc import Sequence
from contextlib import suppress

from ..._leaves.payload import Payload
from ..._values.tree.counts import random_place
from ..._values.tree.edits import Change, change_payload
from ..._values.tree.nodes import Misfit
from ..._values.tree.places import Place
from .context import MutationContext

# The bandit's weights for aiming an argument, and for leaving it alone. One that a rule ties down, such as a stored
# length, has to be left alone.
WHETHER_TO_AIM = {True: 3.0, False: 1.0}
# An argument that is aimed at a payload equals it in this share of the examples. In the others it lies beside it.
HIT_SHARE = 0.7


def changes_that_hit(context: MutationContext, roots: Sequence[Place]) -> list[Change]:
    """Gives a change for each argument that it aims. The list is empty if it aims none."""
    rng = context.rng
    structures = [root for root in roots if root.node.children] or roots
    changes = []
    for argument in _arguments_in(roots):
        leaf = argument.node.constructor.form.leaf
        assert leaf is not None
        payload = _payload_of_kind(context, rng.choice(structures), leaf.kind)
        if payload is None or not leaf.accepts(payload):
            continue
        if not context.bandit.pick(("hits", argument.top.rank, argument.rank), WHETHER_TO_AIM):
            continue
        if rng.random() >= HIT_SHARE:
            payload = leaf.beside(payload, rng)
        # A payload beside an accepted one may lie out of bounds.
        with suppress(Misfit):
            changes.append(change_payload(argument, payload))
    return changes


def _arguments_in(roots: Sequence[Place]) -> list[Place]:
    """Gives the places of the example's arguments, as the module's docstring defines them."""
    candidates = list(roots)
    for root in roots:
        has_one_constructor = len(root.node.system.slots[0]) == 1
        if has_one_constructor and not root.node.is_collection:
            candidates += root.below()
    return [place for place in candidates if place.node.payload is not None]


def _payload_of_kind(context: MutationContext, structure: Place, kind: object) -> Payload | None:
    """Picks a leaf constructor of this kind, and gives one of its payloads in the structure, or None if it has none."""
    leaf_kinds = structure.node.system.leaf_kinds
    labels = [label for label, leaf_kind in enumerate(leaf_kinds) if leaf_kind == kind]
    if not labels:
        return None
    place = random_place(structure, context.rng.choice(labels), context.rng)
    if place is None:
        return None
    return place.node.payload
