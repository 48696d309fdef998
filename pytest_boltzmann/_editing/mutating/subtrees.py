"""The mutations that suit any node. Each gives its changes, or raises Misfit."""

import itertools

from ..._values.tree import edits
from ..._values.tree.counts import counts, random_place
from ..._values.tree.edits import Change
from ..._values.tree.nodes import Misfit, Node, Place, made, place_at, places
from ..._values.writing.encoding import translated_node
from .context import MAX_NEW_SIZE, Context, Goal, neighbours_of, unfilled
from .surroundings import Neighbours


def regrow(context: Context, place: Place) -> list[Change]:
    """`a + b` becomes `a + (c * d)`."""
    node = place.node
    present = node.size - node.system.specification.smallest[node.symbol]
    if (present > MAX_NEW_SIZE and context.goal is not Goal.SHRINK) or (not present and context.goal is not Goal.GROW):
        raise Misfit
    step = context.rng.randint(1, context.rng.randint(1, MAX_NEW_SIZE))
    extra = {Goal.GROW: present + step, Goal.VARY: present, Goal.SHRINK: context.rng.choice((0, step))}[context.goal]
    shape = context.new_shape(node, node.symbol, extra)
    if node.children or node.payload is not None:
        peers = [place]
    else:
        # The shape's labels mean nothing in the system of another parameter.
        peers = context.peers(place, "regrow", in_any_system=False)
    return [edits.replace(each, context.new_subtree(each, node.symbol, shape)) for each in peers]


def wrap(context: Context, place: Place) -> list[Change]:
    """`a + b` becomes `a + -b`. Without it, a value could grow only at its leaves, and a rule may close those."""
    node = place.node
    wrapper = unfilled(node, node.symbol, context.new_shape(node, node.symbol))
    holes = [each for each in places(wrapper, 1) if node.may_move_to(each.node.symbol)]
    if not holes:
        raise Misfit
    context.fill(place._replace(node=wrapper), [(node, context.rng.random() < 0.5)])
    return [edits.wrap(place, context.rng.choice(holes))]


def unwrap(context: Context, place: Place) -> list[Change]:
    """`a + -b` becomes `a + b`. Without it, wrappers pile up at the root, and a walk's values get ever deeper."""
    inner = place
    while inner.node.children:
        inner = context.rng.choice(inner.below())
        if inner.node.may_move_to(place.node.symbol):
            return [edits.unwrap(place, inner)]
    raise Misfit


def copy(context: Context, place: Place) -> list[Change]:
    """Puts in a part from elsewhere, which is valid more often than a new one. From another example it is crossover."""
    return [edits.replace(place, copied_part(context, place, place.node.symbol, ()))]


def copied_part(context: Context, at: Place, symbol: int, neighbours: Neighbours) -> Node:
    """Gives a part of a donor for the place `at`, and often changes one of its payloads to suit that."""
    rng, system = context.rng, at.node.system
    donor = rng.choice(context.donors)
    names, present = system.labels_by_name(symbol), counts(donor)
    labels = [label for label in donor.system.labels_named(names) if present[label]]
    source = random_place(Place(donor), rng.choice(labels), rng) if labels else None
    if source is None or source.node is at.node or source.node.size > context.reach + at.node.size:
        raise Misfit
    part = translated_node(source.node, system, symbol)
    top = at._replace(node=part)
    leaves = [each for each in itertools.islice(places(top), MAX_NEW_SIZE) if each.node.payload is not None]
    if not leaves or not context.bandit.pick(("alters a copy", part.label), {True: 2, False: 1}):
        return part
    leaf = leaves[
        context.bandit.pick(("leaf of a copy", part.label, len(leaves)), dict.fromkeys(range(len(leaves)), 1))
    ]
    payload = context.payload(leaf, leaf, neighbours)
    return edits.edited([edits.change_payload(place_at(part, leaf.position - top.position), payload)])


def _are_alike(one: Node, other: Node) -> bool:
    return one.system.first_of_its_class[one.label] == one.system.first_of_its_class[other.label]


def swap(context: Context, place: Place) -> list[Change]:
    """Exchanges two elements or two fields. Without it, permutations stay nearly sorted."""
    node = place.node
    width = len(node.fields) if node.is_collection else 1
    if len(node.children) < 2 * width:
        raise Misfit
    first, second = sorted(width * each for each in context.rng.sample(range(len(node.children) // width), 2))
    pairs = [(first + part, second + part) for part in range(width)]
    return [edits.copy(place.child(a), place.child(b)) for pair in pairs for a, b in (pair, pair[::-1])]


def other_constructor(context: Context, place: Place) -> list[Change]:
    """`a + b` becomes `a * b`, and `Red` becomes `Black`. The fields stay as they are."""
    node, slot = place.node, place.node.system.slots[place.node.symbol]
    others = [label for label, fields in slot.items() if label != node.label and fields == slot[node.label]]
    if not others or node.is_collection:
        raise Misfit
    label = context.rng.choice(others)
    if node.children:
        return [Change(place, made(node.system, node.symbol, label, node.children))]
    peers = context.peers(place, "other", in_any_system=False)
    return [Change(peer, context.new_subtree(peer, peer.node.symbol, [label])) for peer in peers]


def redraw_payload(context: Context, place: Place) -> list[Change]:
    parent = place.parent
    neighbours = neighbours_of(parent.node, place.rank, 1) if parent and parent.node.is_collection else []
    return _with_payload(place, context.payload(place, place, neighbours))


def edit_payload(context: Context, place: Place) -> list[Change]:
    """Keeps most of a payload, which is how coverage leads a text through a parser."""
    node, leaf = place.node, place.node.constructor.form.leaf
    assert leaf is not None
    # The last donor of its type comes from another example, where there is one.
    donor = [each for each in context.donors if each.system is node.system][-1]
    other = random_place(Place(donor), node.label, context.rng)
    words = context.payloads.dictionary.words
    return _with_payload(place, leaf.edited(node.payload, (other or place).node.payload, words, context.rng))


def _with_payload(place: Place, payload: object) -> list[Change]:
    if payload == place.node.payload:
        raise Misfit
    return [edits.change_payload(place, payload)]


def counter_changes(context: Context, change: Change) -> list[Change]:
    """Raises or lowers one int field of the nearest ancestors, as a stored height, size or length needs."""
    place, node = change
    bandit, question = context.bandit, (context.goal, id(node.system), place.node.label)
    holder = next((each.node for each in place.ancestors() if not each.node.is_collection), None)
    ranks: dict[int | None, float] = {
        rank: 1.0 for rank, child in enumerate(holder.children if holder else ()) if type(child.payload) is int
    }
    if not holder or not ranks or (rank := bandit.pick(("counter", *question), {None: 3, **ranks})) is None:
        return []
    counters = [each.child(rank) for each in place.ancestors() if _are_alike(each.node, holder)]
    if not bandit.pick(("all counters", *question), {False: 1, True: 1}):
        counters = counters[: 1 + int(context.rng.expovariate(0.5))]
    step = node.element_count - place.node.element_count if node.is_collection and place.node.is_collection else 0
    step = step or (1 if context.goal is Goal.GROW else -1)
    if any(type(each.node.payload) is not int or each.position == place.position for each in counters):
        raise Misfit
    return [edits.change_payload(each, each.node.payload + step) for each in counters]
