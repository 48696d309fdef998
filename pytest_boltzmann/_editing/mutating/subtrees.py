"""The mutations that suit any node or any leaf. `MUTATIONS` in `mutator.py` lists them, with their weights.

Each takes the context and a place. It gives the changes to make, or raises `Misfit` if it does not apply there. The
mutator then checks that the changes serve its goal, so a mutation need not.

`counter_changes`, at the end, is no mutation. It gives further changes that may have to go with one.
"""

import itertools
from collections.abc import Sequence

from ..._leaves.payload import Payload
from ..._values.tree import edits
from ..._values.tree.counts import counts, random_place
from ..._values.tree.edits import Change
from ..._values.tree.nodes import Misfit, Node, fitted_node, translated_node
from ..._values.tree.places import Place, place_at, places
from .context import MAX_NEW_SIZE, Goal, MutationContext, neighbours_of, unfilled
from .surroundings import Neighbour

# The bandit's weights for whether a copy gets one new payload. An exact copy repeats keys that may have to differ.
WHETHER_TO_ALTER_A_COPY = {True: 2.0, False: 1.0}
# The bandit's weight for adjusting no counter, against 1 for each int field that may be one. Most ints are none.
WEIGHT_OF_NO_COUNTER = 3.0
# The bandit's weights for whether counters are adjusted all the way up to the root. A stored size needs that, but a
# stored height often changes only in the nearest few ancestors.
WHETHER_TO_ADJUST_ALL_COUNTERS = {False: 1.0, True: 1.0}
# Where only the nearest few are adjusted, the number beyond the first falls off exponentially at this rate.
FALL_OFF_OF_COUNTERS = 0.5


# Mutations of any node.


def regrow(context: MutationContext, place: Place) -> list[Change]:
    """Replaces the subtree by a new one: `a + b` becomes `a + (c * d)`."""
    node = place.node
    shape = context.new_shape(node.system, node.symbol, _excess_to_regrow(context, node))
    is_a_constant_or_empty = not node.children and node.payload is None
    if is_a_constant_or_empty:
        # The shape's labels mean nothing in the system of another parameter.
        peers = context.peers(place, "regrow", in_any_system=False)
    else:
        peers = [place]
    return [edits.replace(peer, context.new_subtree(peer, node.symbol, shape)) for peer in peers]


def _excess_to_regrow(context: MutationContext, node: Node) -> int:
    """Chooses the excess of the subtree that is to replace this node. Raises Misfit if regrowing is of no use here."""
    goal = context.goal
    rng = context.rng
    excess = node.size - node.system.specification.smallest[node.symbol]
    if excess > MAX_NEW_SIZE and goal is not Goal.SHRINK:
        # A new subtree as large as this one would hardly be valid.
        raise Misfit
    if excess == 0 and goal is not Goal.GROW:
        raise Misfit

    # Drawing the bound first favours small steps.
    largest_step = rng.randint(1, MAX_NEW_SIZE)
    step = rng.randint(1, largest_step)
    # Both are drawn whatever the goal. To draw them only where they are used would change what each seed gives.
    small_excess = rng.choice((0, step))
    if goal is Goal.GROW:
        return excess + step
    if goal is Goal.SHRINK:
        return small_excess
    return excess


def wrap(context: MutationContext, place: Place) -> list[Change]:
    """Puts the subtree inside a new one: `a + b` becomes `a + -b`.

    Without this, a value could grow only at its leaves, and a rule may forbid that.
    """
    node = place.node
    shape = context.new_shape(node.system, node.symbol)
    wrapper = unfilled(node.system, node.symbol, shape)
    # Position 0 is the top of the wrapper. To put the node there would wrap it in nothing.
    openings = [inner for inner in places(wrapper, start=1) if node.may_move_to(inner.node.symbol)]
    if not openings:
        raise Misfit
    # The wrapper's payloads are drawn as if the node stood beside it, on either side.
    neighbour = Neighbour(node, is_before=context.rng.random() < 0.5)
    context.fill(place._replace(node=wrapper), [neighbour])
    return [edits.wrap(place, context.rng.choice(openings))]


def unwrap(context: MutationContext, place: Place) -> list[Change]:
    """Replaces the subtree by the first node that fits, on a random way down from it: `a + -b` becomes `a + b`.

    Without this, wrappers pile up at the root, and a walk's values get ever deeper.
    """
    descendant = place
    while descendant.node.children:
        descendant = context.rng.choice(descendant.below())
        if descendant.node.may_move_to(place.node.symbol):
            return [edits.unwrap(place, descendant)]
    raise Misfit


def copy(context: MutationContext, place: Place) -> list[Change]:
    """Replaces the subtree by a part of a donor: `a + b` becomes `a + a`.

    Such a part is valid more often than a new one. If the donor is of another example, this is a fuzzer's crossover.
    """
    part = copied_part(context, place, place.node.symbol, neighbours=())
    return [edits.replace(place, part)]


def copied_part(context: MutationContext, at: Place, symbol: int, neighbours: Sequence[Neighbour]) -> Node:
    """Gives a part of a donor as a node of the symbol, to stand at the place `at`. Raises Misfit.

    Often one of its payloads is drawn anew, to suit that place.
    """
    original = _part_of_a_donor(context, at, symbol)
    part = translated_node(original, at.node.system, symbol)

    top = at._replace(node=part)
    first_places = itertools.islice(places(top), MAX_NEW_SIZE)
    leaves = [place for place in first_places if place.node.payload is not None]
    if not leaves or not context.bandit.pick(("alters a copy", part.label), WHETHER_TO_ALTER_A_COPY):
        return part

    even_weights = dict.fromkeys(range(len(leaves)), 1)
    index = context.bandit.pick(("leaf of a copy", part.label, len(leaves)), even_weights)
    leaf_in_value = leaves[index]
    payload = context.draw_payload(leaf_in_value, leaf_in_value, neighbours)
    # The edit is to give a new part and not a new value, so it needs the leaf's place in the part alone.
    leaf_in_part = place_at(part, leaf_in_value.position - top.position)
    return edits.edited([edits.change_payload(leaf_in_part, payload)])


def _part_of_a_donor(context: MutationContext, at: Place, symbol: int) -> Node:
    """Picks a donor, and in it a node whose constructor the symbol allows. Raises Misfit."""
    rng = context.rng
    donor = rng.choice(context.donors)
    # The donor may be of another system, so constructors are matched by their names.
    allowed_names = at.node.system.labels_by_name(symbol)
    counts_in_donor = counts(donor)
    labels = [label for label in donor.system.labels_named(allowed_names) if counts_in_donor[label]]
    if not labels:
        raise Misfit
    original = random_place(Place(donor), rng.choice(labels), rng)
    assert original is not None, "the label was counted in the donor"
    is_too_large = original.node.size > at.node.size + context.reach
    if original.node is at.node or is_too_large:
        raise Misfit
    return original.node


def swap(context: MutationContext, place: Place) -> list[Change]:
    """Exchanges two elements of a collection, or two fields of a record: `[a, b, c]` becomes `[c, b, a]`.

    Without this, permutations stay nearly sorted.
    """
    node = place.node
    # An element may be several children, as a dict's key and value are.
    width = len(node.fields) if node.is_collection else 1
    count = len(node.children) // width
    if count < 2:
        raise Misfit
    first, second = sorted(context.rng.sample(range(count), 2))
    changes = []
    for part in range(width):
        left = place.child(first * width + part)
        right = place.child(second * width + part)
        changes.append(edits.copy(left, right))
        changes.append(edits.copy(right, left))
    return changes


def other_constructor(context: MutationContext, place: Place) -> list[Change]:
    """Changes the constructor to one with the same fields: `a + b` becomes `a * b`, and `Red` becomes `Black`."""
    node = place.node
    fields_by_label = node.system.slots[node.symbol]
    own_fields = node.fields
    other_labels = [label for label, fields in fields_by_label.items() if label != node.label and fields == own_fields]
    if not other_labels or node.is_collection:
        raise Misfit
    label = context.rng.choice(other_labels)
    if node.children:
        return [Change(place, fitted_node(node.system, node.symbol, label, node.children))]
    # The new constructor has no fields either. It may be a leaf, which needs a payload.
    peers = context.peers(place, "other", in_any_system=False)
    return [Change(peer, context.new_subtree(peer, peer.node.symbol, [label])) for peer in peers]


# Mutations of a leaf.


def redraw_payload(context: MutationContext, place: Place) -> list[Change]:
    """Gives the leaf a wholly new payload."""
    parent = place.parent
    neighbours = []
    if parent is not None and parent.node.is_collection:
        neighbours = neighbours_of(parent.node, place.rank, is_inserted=False)
    return _with_payload(place, context.draw_payload(place, place, neighbours))


def edit_payload(context: MutationContext, place: Place) -> list[Change]:
    """Changes a little of the leaf's payload. This is how coverage leads a text through a parser, step by step."""
    node = place.node
    leaf = node.constructor.form.leaf
    assert leaf is not None
    # The edit may splice in a piece of a second payload. Callers list the donors from another example last.
    donors_of_this_type = [donor for donor in context.donors if donor.system is node.system]
    second_place = random_place(Place(donors_of_this_type[-1]), node.label, context.rng)
    if second_place is None:
        second_place = place
    words = context.payloads.dictionary.words
    payload = leaf.edited(node.payload, second_place.node.payload, words, context.rng)
    return _with_payload(place, payload)


def _with_payload(place: Place, payload: Payload) -> list[Change]:
    """Gives the change to this payload. Raises Misfit if the leaf has it already, or does not accept it."""
    if payload == place.node.payload:
        raise Misfit
    return [edits.change_payload(place, payload)]


# Counters.


def counter_changes(context: MutationContext, change: Change) -> list[Change]:
    """Gives the changes that keep a counter right after a change of size. Mostly there are none. Raises Misfit.

    A counter is an int field that stores the height, the size or the length of what lies below it. Nothing says which
    field is one, so the bandit picks among the int fields of the nearest record above the change, and learns.
    """
    counters = _picked_counters(context, change.place)
    if not counters:
        return []
    for counter in counters:
        is_the_changed_place = counter.position == change.place.position
        if type(counter.node.payload) is not int or is_the_changed_place:
            raise Misfit
    step = _step_of_counters(context.goal, change)
    return [edits.change_payload(counter, counter.node.payload + step) for counter in counters]


def _picked_counters(context: MutationContext, place: Place) -> list[Place]:
    """Picks an int field of the nearest record above the place, or none.

    Gives the places of that field in the record, and in some or all of the records of its class further up.
    """
    records = (ancestor.node for ancestor in place.ancestors() if not ancestor.node.is_collection)
    record = next(records, None)
    if record is None:
        return []
    int_ranks = [rank for rank, child in enumerate(record.children) if type(child.payload) is int]
    if not int_ranks:
        return []

    situation = (context.goal, id(record.system), place.node.label)
    weights: dict[int | None, float] = {None: WEIGHT_OF_NO_COUNTER}
    weights.update(dict.fromkeys(int_ranks, 1.0))
    counter_rank = context.bandit.pick(("counter", *situation), weights)
    if counter_rank is None:
        return []

    class_of = record.system.first_of_its_class
    counters = []
    for ancestor in place.ancestors():
        if class_of[ancestor.node.label] == class_of[record.label]:
            counters.append(ancestor.child(counter_rank))
    if context.bandit.pick(("all counters", *situation), WHETHER_TO_ADJUST_ALL_COUNTERS):
        return counters
    count = 1 + int(context.rng.expovariate(FALL_OFF_OF_COUNTERS))
    return counters[:count]


def _step_of_counters(goal: Goal, change: Change) -> int:
    """Gives what to add to a counter: the change in a collection's length, or else 1 in the goal's direction."""
    old = change.place.node
    new = change.node
    if old.is_collection and new.is_collection and new.element_count != old.element_count:
        return new.element_count - old.element_count
    return 1 if goal is Goal.GROW else -1
