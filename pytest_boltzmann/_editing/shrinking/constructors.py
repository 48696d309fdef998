"""Passes that give a node a simpler constructor of its type.

- `other_constructors` turns `Mul(a, b)` into `Add(a, b)` or `Neg(a)`, or into the smallest value of another kind.
- `lower_constants` finds an early member of a long enum by bisection.
- `equal_constants` changes all the uses of one constant together.

The first and the last give the attempts for one place of a tree, as `attempts.py` describes.
"""

import itertools
from collections.abc import Iterable, Sequence

from ..._base.halving import least_failing
from ..._model.specification.schema import Kind
from ..._model.specification.system import NOWHERE
from ..._values.tree.edits import Change
from ..._values.tree.nodes import Misfit, Node, fitted_node, smallest
from ..._values.tree.places import Place, place_at, places
from .attempts import Attempts, replacing
from .progress import Progress

# At most this many other constructors are tried at one place, in each way of trying them.
MAX_ALTERNATIVES = 12
# `lower_constants` leaves a member up to this rank alone, since `other_constructors` has tried each earlier one.
FEW_MEMBERS = 10


def other_constructors(root: Node, place: Place) -> Attempts:
    """Tries other constructors of the type: first with the node's children where they fit, then at their smallest."""
    node = place.node
    labels = _labels_to_try(node)
    with_old_children = []
    for label in labels:
        if label != node.label:
            candidate = _with_children_of(node, label)
            if candidate is not None:
                with_old_children.append(candidate)
    with_old_children.sort(key=lambda candidate: candidate.length)
    yield from _replacements_by(place, with_old_children)
    # A type may have thousands of constructors, so these are made only as they are needed.
    at_their_smallest = (smallest(node.system, node.symbol, label) for label in labels)
    yield from _replacements_by(place, at_their_smallest)


def _labels_to_try(node: Node) -> list[int]:
    """Gives the constructors that may make a simpler value than the node, those with the smallest values first.

    One that leaves the field unset comes before all.
    """
    system = node.system
    specification = system.specification
    labels = [rule.label for rule in specification.rules[node.symbol]]
    # A rule's offset is the excess of its smallest value.
    offsets = specification.offsets[node.symbol]
    excess = node.size - specification.smallest[node.symbol]
    # A shorter text may have a larger tree, as a name has beside a keyword. So in a text, all are worth a look.
    is_a_text = node.characters > 0
    promising = [label for offset, label in sorted(zip(offsets, labels)) if is_a_text or offset <= excess]
    unsetting = [label for label in promising if system.constructors[label].is_unset]
    setting = [label for label in promising if not system.constructors[label].is_unset]
    return unsetting + setting


def _replacements_by(place: Place, candidates: Iterable[Node]) -> Attempts:
    """Tries the first few candidates that are no longer than the node at the place."""
    limit = (place.node.characters, place.node.length)
    no_longer = (candidate for candidate in candidates if (candidate.characters, candidate.length) <= limit)
    for candidate in itertools.islice(no_longer, MAX_ALTERNATIVES):
        yield replacing([place], candidate)


def _with_children_of(node: Node, label: int) -> Node | None:
    """Gives a node of another constructor that keeps some of this node's children, or None if it can keep none."""
    system = node.system
    fields = system.slots[node.symbol][label]
    if label in system.collections:
        children = _as_elements(node, fields)
    else:
        children = _as_fields(node, fields)
    if not children:
        return None
    try:
        return fitted_node(system, node.symbol, label, children)
    except Misfit:
        return None


def _as_elements(node: Node, fields: Sequence[int]) -> list[Node]:
    """Gives those of a node's children that can be the elements of a collection. A dict takes none."""
    if len(fields) != 1:
        return []
    return [child for child in node.children if child.may_move_to(fields[0])]


def _as_fields(node: Node, fields: Sequence[int]) -> list[Node]:
    """Fills each field with the first of a node's children that fits it and is still free, or with its smallest value.

    Gives an empty list if no child fits any field.
    """
    if not node.children:
        return []
    free_children = list(node.children)
    filled = []
    for symbol in fields:
        child = _take_fitting(free_children, symbol)
        filled.append(smallest(node.system, symbol) if child is None else child)
    has_kept_a_child = len(free_children) < len(node.children)
    return filled if has_kept_a_child else []


def _take_fitting(children: list[Node], symbol: int) -> Node | None:
    """Removes the first child that can be made to fit a symbol from the list, and gives it as it fits."""
    for rank, child in enumerate(children):
        fitted = _fitted(child, symbol)
        if fitted is not None:
            del children[rank]
            return fitted
    return None


def _fitted(node: Node, symbol: int) -> Node | None:
    """Gives the node if it fits a symbol, or else its elements in a collection that does, or else None.

    So the elements of a plain list can go to a field whose list may not be empty.
    """
    if node.may_move_to(symbol):
        return node
    if symbol == NOWHERE or not node.is_collection or not node.children:
        return None
    system = node.system
    for label, fields in system.slots[symbol].items():
        if label in system.collections and len(fields) == len(node.fields):
            try:
                return fitted_node(system, symbol, label, node.children)
            except Misfit:
                continue
    return None


def lower_constants(progress: Progress) -> None:
    """Searches each long enum or `OneOf` for an early member with which the test fails."""
    for value_index in range(len(progress.trees)):
        # One constant takes the place of another, so the positions stay true as the tree changes.
        for position, node in enumerate(progress.trees[value_index].nodes()):
            form = node.constructor.form
            is_a_member = form.family and form.kind is Kind.CONSTANT
            if is_a_member:
                _lower_constant(progress, value_index, position, node)


def _lower_constant(progress: Progress, value_index: int, position: int, node: Node) -> None:
    system = node.system
    members = [label for label in system.slots[node.symbol] if system.constructors[label].form.family]

    def fails_with_member(rank: int) -> bool:
        place = place_at(progress.trees[value_index], position)
        member = Node(system, node.symbol, members[rank])
        return progress.attempt(value_index, [Change(place, member)])

    present_rank = members.index(node.label)
    if present_rank > FEW_MEMBERS:
        least_failing(present_rank, fails_with_member)


def equal_constants(root: Node, place: Place) -> Attempts:
    """Puts an earlier constant in the place of every use of one, as where two calls must name the same key."""
    node = place.node
    if node.constructor.form.kind is not Kind.CONSTANT:
        return
    name = node.constructor.name
    all_uses = (use for use in places(root) if use.node.constructor.name == name)
    first_use = next(all_uses)
    # Only the first use lists the others. If each did, the time would grow with the square of the length.
    if first_use.position != place.position:
        return
    uses = [first_use, *all_uses]
    if len(uses) == 1:
        return
    system = node.system
    earlier_labels = sorted(label for label in system.slots[node.symbol] if label < node.label)
    earlier_constants = [label for label in earlier_labels if system.constructors[label].form.kind is Kind.CONSTANT]
    for label in earlier_constants[:MAX_ALTERNATIVES]:
        yield replacing(uses, Node(system, node.symbol, label))
