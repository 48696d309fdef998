"""Passes that delete, replace, join or swap the parts of a value.

All but `unset_defaults` give the attempts for one place of a tree, as `attempts.py` describes.
"""

import itertools
from collections.abc import Iterable, Iterator

from ..._values.tree.edits import Change, replace
from ..._values.tree.nodes import Node, derivation_of, smallest
from ..._values.tree.places import Place, places
from ..._values.writing.spellings import plain_spelling
from .attempts import Attempts, replacing, with_elements
from .progress import Progress

# Work that grows with the square of a subtree's length is done only for subtrees of up to this many nodes.
SMALL_SUBTREE = 60
# At most this many descendants are tried in the place of one node.
MAX_DESCENDANTS_TRIED = 60
# At most this many other collections are looked at for a join with one.
MAX_JOINS_TRIED = 60
# In a collection of up to this many elements, every pair of them is deleted in turn.
SHORT_COLLECTION = 6


def unset_defaults(progress: Progress, value_index: int) -> None:
    """Leaves out the fields that hold their defaults. It tries them all at once, since a wide record has dozens."""
    progress.attempt(value_index, _unsetting_defaults(progress.trees[value_index]))


def _unsetting_defaults(root: Node) -> Iterator[Change]:
    system = root.system
    if not system.unsets:
        return
    for place in places(root):
        for field, default in zip(place.below(), place.node.constructor.defaults):
            if default is None or default != plain_spelling(field.node):
                continue
            # If a field may be left unset, the constructor for that is the first of its symbol.
            symbol = field.node.symbol
            first_label = next(iter(system.slots[symbol]))
            if system.constructors[first_label].is_unset:
                yield replace(field, smallest(system, symbol, first_label))


def deletions(root: Node, place: Place) -> Attempts:
    """Deletes one element of a collection, then two neighbours, or in a short collection any two."""
    elements = place.node.elements
    ranks = range(len(elements))
    singles = [(rank,) for rank in ranks]
    pairs: Iterable[tuple[int, int]]
    if len(elements) <= SHORT_COLLECTION:
        pairs = itertools.combinations(ranks, 2)
    else:
        pairs = itertools.pairwise(ranks)
    for deleted_ranks in itertools.chain(singles, pairs):
        remaining = [element for rank, element in enumerate(elements) if rank not in deleted_ranks]
        yield with_elements(place, remaining)


def replacements(root: Node, place: Place) -> Attempts:
    """Replaces a node by the smallest value of its type, or by one of its descendants."""
    for smaller in _smaller_nodes(place.node):
        yield replacing([place], smaller)


def twins(root: Node, place: Place) -> Attempts:
    """Makes the same replacement in a subtree and in all its later copies, for a failure that needs them equal."""
    node = place.node
    if not 1 < node.length <= SMALL_SUBTREE:
        return
    derivation = derivation_of(node)
    copies = []
    for candidate in places(root, place.position):
        # Listing a derivation is slow, so most candidates are ruled out before that.
        may_be_equal = candidate.node.length == node.length and candidate.node.label == node.label
        if may_be_equal and derivation_of(candidate.node) == derivation:
            copies.append(candidate)
    if len(copies) > 1:
        for smaller in _smaller_nodes(node):
            yield replacing(copies, smaller)


def _smaller_nodes(node: Node) -> Iterator[Node]:
    """Gives the smallest value of a node's type, and then descendants that can stand in its place, the shortest first.

    In a large subtree it does not look below a descendant that fits. If too many fit, it gives the longest.
    """
    if not node.children:
        return
    yield smallest(node.system, node.symbol)
    fitting = []
    pending = list(reversed(node.children))
    while pending:
        descendant = pending.pop()
        fits = descendant.may_move_to(node.symbol)
        if fits:
            fitting.append(descendant)
        if not fits or node.length <= SMALL_SUBTREE:
            pending += reversed(descendant.children)
    fitting.sort(key=lambda descendant: descendant.length)
    yield from fitting[-MAX_DESCENDANTS_TRIED:]


def joins(root: Node, place: Place) -> Attempts:
    """Joins a collection with another that has the same constructor, for a failure that needs only the elements.

    The other collection may lie inside this one, or be the next one after it.
    """
    if not place.node.elements:
        return
    end_of_subtree = place.position + place.node.length
    later_places = places(root, place.position + 1)
    partners = (later for later in later_places if later.node.label == place.node.label)
    for partner in itertools.islice(partners, MAX_JOINS_TRIED):
        if partner.position >= end_of_subtree:
            yield from _moves_into_the_next(place, partner)
            return
        if partner.node.children:
            yield _lifting_elements(place, partner)


def _moves_into_the_next(source: Place, target: Place) -> Attempts:
    """Moves all the elements, or else the last: `[a, b], [c]` becomes `[], [a, b, c]` or `[a], [b, c]`."""
    elements = source.node.elements
    cuts = [0]
    if len(elements) > 1:
        cuts.append(len(elements) - 1)
    for cut in cuts:
        shortened_source = with_elements(source, elements[:cut])
        lengthened_target = with_elements(target, elements[cut:] + target.node.elements)
        yield itertools.chain(shortened_source, lengthened_target)


def _lifting_elements(outer: Place, inner: Place) -> Iterator[Change]:
    """Puts an inner collection's elements in the place of the element that holds it.

    So `[a, f([b, c])]` becomes `[a, b, c]`.
    """
    child_of_outer = inner
    for ancestor in inner.ancestors():
        if ancestor.position == outer.position:
            break
        child_of_outer = ancestor
    # An element of a dict is two children.
    rank = child_of_outer.rank // len(outer.node.fields)
    elements = outer.node.elements
    return with_elements(outer, elements[:rank] + inner.node.elements + elements[rank + 1 :])


def reorderings(root: Node, place: Place) -> Attempts:
    """Swaps two neighbouring elements of a collection, or two neighbouring fields of a record."""
    if place.node.is_collection:
        parts = place.node.elements
    else:
        parts = [(child,) for child in place.node.children]
    for rank in range(len(parts) - 1):
        swapped = [*parts[:rank], parts[rank + 1], parts[rank], *parts[rank + 2 :]]
        yield with_elements(place, swapped)
