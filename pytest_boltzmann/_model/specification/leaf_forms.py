"""The form of a leaf."""

from ..._base.keys import key_of
from ..._leaves.leaf import Leaf
from .schema import Form, Kind


def leaf_form(leaf: Leaf, hint: object, cls: type) -> Form:
    """`hint` is its key for `weights`, and `cls` is the class of its values."""
    leaf.kind = leaf.kind or key_of(hint)
    is_hashable = cls.__hash__ is not None
    return Form(Kind.LEAF, key_of(hint), leaf.value, cls, leaf=leaf, hashable=is_hashable, is_partial=leaf.is_partial)
