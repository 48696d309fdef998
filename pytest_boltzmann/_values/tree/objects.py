"""Builds the object of each node in a tree, to find out whether the constructors and predicates accept it.

Each node keeps its object in `Node.value`. An edit shares most nodes with the old tree, so only the new nodes on the
way to the root are built again. Repair and the mutator use this to check many edits of one large value cheaply.

These objects are shared between trees, and a predicate may have changed them. So a test never gets one of them. It
gets a fresh object from a `Builder`.
"""

from typing import NamedTuple

from ...errors import BoltzmannError
from ..building.building import DuplicateKeys
from .nodes import UNBUILT, Node


class Refusal(NamedTuple):
    """Which constructor has refused its parts, and with what exception."""

    label: int
    error: Exception


def is_built(node: Node) -> bool:
    return node.value is not UNBUILT


def build(root: Node) -> Refusal | None:
    """Builds every node that has not been built, and gives the first refusal, or None if all are accepted."""
    if is_built(root):
        return None
    # The list grows while it is read, so every node comes after its parent.
    unbuilt = [root]
    for node in unbuilt:
        unbuilt += [child for child in node.children if child.value is UNBUILT]
    for node in reversed(unbuilt):
        error = refusal_of(node)
        if error is not None:
            return Refusal(node.label, error)
    return None


def refusal_of(node: Node) -> Exception | None:
    """Builds one node, whose children must have been built, and stores its object in it.

    Gives None if that went well, or else the exception with which its constructor or its predicate refused.
    """
    form = node.constructor.form
    parts = [child.value for child in node.children]
    try:
        if form.leaf:
            value = form.make(node.payload)
        elif not node.is_collection:
            value = form.make(*parts)
        elif form.is_a_script:
            # A script is also given a function that gives its tree. See `Form.is_a_script`.
            value = form.make(parts, lambda: node)
        elif form.distinct and _has_duplicate_keys(node, parts):
            return DuplicateKeys()
        else:
            value = form.make(parts)
        if form.check:
            form.check(value)
        node.value = value
    except BoltzmannError:
        # An error of ours is no refusal. It must reach the user.
        raise
    except Exception as error:
        return error
    return None


def _has_duplicate_keys(collection: Node, parts: list[object]) -> bool:
    # The key is the first part of each element.
    keys = parts[:: len(collection.fields)]
    return len(set(keys)) < len(keys)
