"""Telling whether two derivations give equal values, without building or comparing the values."""

from collections import OrderedDict

from .._model.specification.schema import Derivation
from .._model.specification.system import System
from .._values.tree.nodes import Node, tree_of
from .._values.tree.payload_text import exact_text
from .._values.writing.printing import plain_spelling

# Larger values do not repeat by chance, but only as exact copies.
_LONGEST_COMPARED_IN_FULL = 100


def fingerprint(system: System, derivation: Derivation) -> int:
    if len(derivation.shape) > _LONGEST_COMPARED_IN_FULL or not system.spells_values_twice:
        return hash((tuple(derivation.shape), exact_text(derivation.payloads)))
    return fingerprint_of_tree(tree_of(system, derivation))


def fingerprint_of_tree(root: Node) -> int:
    """Order counts in no set or dict but an OrderedDict. Nor does leaving a field unset, if the value cannot tell."""
    marks: dict[Node, object] = {}
    for node in reversed(list(root.nodes())):
        constructor, form = node.constructor, node.constructor.form
        parts = [marks[child] for child in node.children]
        if form.distinct and not issubclass(form.instance_of, OrderedDict):
            parts = [*sorted(map(hash, zip(*[iter(parts)] * len(node.fields))))]
        elif parts and not form.knows_unset and not node.is_collection:
            pairs = zip(node.children, constructor.defaults, parts)
            parts = [default or part if child.constructor.is_unset else part for child, default, part in pairs]
        if parts:
            marks[node] = hash((node.label, *parts))
        else:
            marks[node] = plain_spelling(node)
    return hash(marks[root])
