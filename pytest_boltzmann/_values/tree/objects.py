"""The objects of a tree. Each node keeps its own, so after an edit only the path to the root is built again."""

from typing import NamedTuple

from ...errors import BoltzmannError
from ..building.building import DuplicateKeys
from .nodes import UNBUILT, Node


def refusal_of(node: Node) -> Exception | None:
    """Build a node whose children have been built. None if its constructor accepts."""
    form = node.constructor.form
    values = [child.value for child in node.children]
    try:
        if form.leaf:
            value = form.make(node.payload)
        elif not node.is_collection:
            value = form.make(*values)
        elif form.is_a_script:
            value = form.make(values, lambda: node)
        elif form.distinct and len(set(keys := values[:: len(node.fields)])) < len(keys):
            return DuplicateKeys()
        else:
            value = form.make(values)
        if form.check:
            form.check(value)
        node.value = value
    except BoltzmannError:
        raise
    except Exception as error:
        return error
    return None


def is_built(node: Node) -> bool:
    return node.value is not UNBUILT


class Refusal(NamedTuple):
    label: int
    error: Exception


def build(root: Node) -> Refusal | None:
    """Build every node that has not been built. None if all the constructors accept."""
    unbuilt = [] if is_built(root) else [root]
    for node in unbuilt:
        unbuilt += [child for child in node.children if child.value is UNBUILT]
    for node in reversed(unbuilt):
        if (error := refusal_of(node)) is not None:
            return Refusal(node.label, error)
    return None
