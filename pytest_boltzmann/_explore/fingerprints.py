"""Tells whether two derivations give equal values, without building or comparing the values.

A fingerprint is a hash. Derivations of one system that differ only in how they spell a value get the same one, as
`{1, 2}` and `{2, 1}` do, or a field that is left unset and one that is given its default. Others differ in it, but for
a rare collision. It holds within one process only, since Python salts the hashes of strings.
"""

from collections import OrderedDict
from collections.abc import Hashable

from .._model.specification.schema import Derivation
from .._model.specification.system import System
from .._values.tree.nodes import Node, tree_of
from .._values.tree.payload_text import exact_text
from .._values.writing.spellings import plain_spelling

# A shape with more labels than this is hashed as it is spelled, which is much quicker. Such a value does not repeat by
# chance, but only as an exact copy.
_LONGEST_COMPARED_IN_FULL = 100


def fingerprint(system: System, derivation: Derivation) -> int:
    """Gives the fingerprint of a derivation. Compare it only with others that this function has given."""
    shape, payloads = derivation
    if system.spells_values_twice and len(shape) <= _LONGEST_COMPARED_IN_FULL:
        return fingerprint_of_tree(tree_of(system, derivation))
    # This runs for each value of each example, and `map` is quicker than a comprehension.
    return hash((*shape, *map(exact_text, payloads)))


def fingerprint_of_tree(root: Node) -> int:
    """Gives the fingerprint of a tree, of any size.

    Each node gets a digest: its plain spelling if it has no children, or else a hash of its label and their digests.
    """
    digests: dict[Node, Hashable] = {}
    # In reversed pre-order, a node comes after all its children.
    for node in reversed(list(root.nodes())):
        if not node.children:
            digests[node] = plain_spelling(node)
            continue
        constructor = node.constructor
        form = constructor.form
        parts = [digests[child] for child in node.children]
        if form.distinct and not issubclass(form.instance_of, OrderedDict):
            parts = _in_a_fixed_order(parts, len(node.fields))
        elif not form.knows_unset and not node.is_collection:
            # The value cannot tell a field that was left unset from one that was given its default.
            parts = [
                default if default and child.constructor.is_unset else part
                for child, default, part in zip(node.children, constructor.defaults, parts)
            ]
        digests[node] = hash((node.label, *parts))
    return hash(digests[root])


def _in_a_fixed_order(parts: list[Hashable], width: int) -> list[Hashable]:
    """Gives a hash for each element of a set or a dict, sorted. An element is `width` parts in a row."""
    hashes = [hash(tuple(parts[start : start + width])) for start in range(0, len(parts), width)]
    return [*sorted(hashes)]
