"""The objects of a tree. Each node keeps its own, so after an edit only the path to the root is built again."""

from ..errors import BoltzmannError
from ..values.building import DuplicateKeys
from .tree import UNBUILT, Node


def refusal_of(node: Node) -> Exception | None:
    """Build a node whose children have been built. None if its constructor accepts."""
    form = node.constructor.form
    values = [child.value for child in node.children]
    try:
        if form.leaf:
            node.value = form.make(node.payload)
        elif not node.is_collection:
            node.value = form.make(*values)
        elif form.distinct and len(set(keys := values[:: len(node.fields)])) < len(keys):
            return DuplicateKeys()
        else:
            node.value = form.make(values)
    except BoltzmannError:
        raise
    except Exception as error:
        return error
    return None


def is_built(node: Node) -> bool:
    return node.value is not UNBUILT
