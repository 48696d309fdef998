"""The form of a leaf, which the readers and the front ends all make in the same way."""

from ..._base.keys import key_of
from ..._leaves.contract import Leaf
from .schema import Form, Kind


def leaf_form(leaf: Leaf, hint: object, cls: type) -> Form:
    """Makes the form for a leaf whose values are instances of `cls`, and which `weights` names by `hint`.

    A leaf that has no `kind` yet is given the hint's key for one.
    """
    key = key_of(hint)
    if not leaf.kind:
        leaf.kind = key
    is_hashable = cls.__hash__ is not None
    return Form(Kind.LEAF, key, leaf.value, cls, leaf=leaf, hashable=is_hashable, is_partial=leaf.is_partial)
