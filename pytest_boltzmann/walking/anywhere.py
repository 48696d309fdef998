"""The edits that suit any node. Each takes the number of a value and a place in it, and may raise Misfit."""

import itertools

from ..editing import edits
from ..editing.tree import Misfit, Node, Place, places, smallest
from . import census
from .bench import EXTRA_SIZES, LARGEST_COPY, TRIES_AT_A_PART, Aim, Bench, Edit, beside, length_of

_COUNTERS = {False: 2, True: 1}


def regrow(bench: Bench, value: int, place: Place) -> Edit:
    node = place.node
    present = node.size - node.system.grammar.smallest[node.symbol]
    if bench.aim is Aim.SHRINK:
        extra = bench.rng.choice((0, 0, bench.extra()))
    elif present > EXTRA_SIZES[-1]:
        raise Misfit
    else:
        extra = present + bench.extra() * (bench.aim is Aim.GROW)
    fresh = bench.new(value, place, node.symbol, extra, [node] * (node.payload is not None))
    if bench.aim is Aim.GROW:
        bench.on_trial.append((("regrow", value, node.symbol), Place(fresh)))
    return Edit([(value, edits.replace(place, fresh))], [fresh], [node])


def regrow_as_before(bench: Bench, value: int, place: Place) -> Edit:
    known = _remembered(bench, "regrow", value, place)
    return Edit([(value, edits.copy(place, known))], [known.node], [place.node])


def wrap(bench: Bench, value: int, place: Place) -> Edit:
    node = place.node
    context = bench.bare(value, node.symbol, bench.extra())
    holes = [each for each in places(context, 1) if node.may_stand_at(each.node.symbol)]
    if not holes:
        raise Misfit
    bench.filling.fill(bench.roots, value, place._replace(node=context), [node])
    hole = bench.rng.choice(holes)
    bench.on_trial.append((("wrap", value, node.symbol), hole))
    return Edit([(value, edits.wrap(place, hole))], [context], [hole.node])


def wrap_as_before(bench: Bench, value: int, place: Place) -> Edit:
    hole = _remembered(bench, "wrap", value, place)
    *_, top = hole.ancestors()
    return Edit([(value, edits.wrap(place, hole))], [top.node], [hole.node])


def _remembered(bench: Bench, kind: str, value: int, place: Place) -> Place:
    if known := bench.worked.get((kind, value, place.node.symbol)):
        return bench.rng.choice(known)
    raise Misfit


def _source(bench: Bench, value: int, place: Place) -> Node:
    label = bench.rng.choice(list(bench.growers[value].options(place.node.symbol)))
    for _ in range(TRIES_AT_A_PART):
        source = census.random_place(bench.roots[value], label, bench.rng)
        if source and source.node is not place.node and source.node.length <= LARGEST_COPY:
            return source.node
    raise Misfit


def copy(bench: Bench, value: int, place: Place) -> Edit:
    source = _source(bench, value, place)
    return Edit([(value, edits.replace(place, source))], [source], [place.node])


def copy_a_twin(bench: Bench, value: int, place: Place) -> Edit:
    twin = bench.twin(value, place._replace(node=_source(bench, value, place)), ())
    return Edit([(value, edits.replace(place, twin))], [twin], [place.node])


def unwrap(bench: Bench, value: int, place: Place) -> Edit:
    inner = place
    while inner.node.children:
        inner = bench.rng.choice(inner.below())
        if inner.node.may_stand_at(place.node.symbol):
            return Edit([(value, edits.unwrap(place, inner))])
    raise Misfit


def rotate(bench: Bench, value: int, place: Place) -> Edit:
    """`(a + b) + c` becomes `a + (b + c)`, which keeps the order of all that lies below."""
    alike = [each for each in place.below() if each.node.label == place.node.label and not each.node.is_collection]
    if not alike:
        raise Misfit
    child = bench.rng.choice(alike)
    others = [
        each
        for each in Place(child.node).below()
        if each.rank != child.rank and place.node.may_stand_at(each.node.symbol)
    ]
    if not others:
        raise Misfit
    middle = bench.rng.choice(others)
    lowered = edits.splice(place, child.rank, child.rank + 1, [middle.node]).node
    return Edit([(value, edits.wrap(place._replace(node=lowered), middle)._replace(place=place))])


def swap(bench: Bench, value: int, place: Place) -> Edit:
    parts = place.node.elements or [(child,) for child in place.node.children]
    if len(parts) < 2:
        raise Misfit
    first, second = bench.rng.sample(range(len(parts)), 2)
    parts[first], parts[second] = parts[second], parts[first]
    return Edit([(value, edits.splice(place, 0, len(place.node.children), itertools.chain(*parts)))])


def change_payload(bench: Bench, value: int, place: Place) -> Edit:
    around = beside(place.parent.node, place.rank, 1) if place.parent and place.parent.node.is_collection else []
    payload = bench.filling.payload(bench.roots, value, place, place, around or [place.node][: place.parent is None])
    if payload == place.node.payload:
        raise Misfit
    return Edit([(value, edits.change_payload(place, payload))])


def shift(bench: Bench, value: int, place: Place) -> Edit:
    """Move an amount from one int to another, so that their sum stays, or move both, so that they stay equal."""
    if (
        type(place.node.payload) is not int
        or (other := bench.place(value, place.node.label)).position == place.position
    ):
        raise Misfit
    amount = bench.rng.randint(1, 10 ** bench.rng.randint(0, 3))
    sign = bench.odds.pick(("shift", place.node.label), {-1: 1, 1: 0.5})
    moves = ((place, amount), (other, sign * amount))
    return Edit([(value, edits.change_payload(each, each.node.payload + step)) for each, step in moves])


def recolour(bench: Bench, value: int, place: Place) -> Edit:
    """Another constant in one field of a node's children, and perhaps of the node, as in a red-black tree."""
    family = [each for each in place.below() if each.node.label == place.node.label]
    fields = [rank for rank, child in enumerate(place.node.children) if child.constructor.form.family]
    if not family or not fields or place.node.is_collection:
        raise Misfit
    field = bench.rng.choice(fields)
    changes = []
    for each in [*family, place][: len(family) + bench.odds.pick(("recolour", place.node.label), {0: 1, 1: 1})]:
        spot = each.below()[field]
        others = [label for label in bench.growers[value].options(spot.node.symbol) if label != spot.node.label]
        other = smallest(spot.node.system, spot.node.symbol, bench.rng.choice(others or [spot.node.label]))
        changes.append((value, edits.replace(spot, other)))
    return Edit(changes)


def with_counters(bench: Bench, value: int, edit: Edit) -> Edit:
    """With one int field of the nearest ancestors raised or lowered, as a stored height, size or length must be."""
    place, node = edit.changes[0][1]
    nearest = next((each.node for each in place.ancestors() if not each.node.is_collection), None)
    has_ints = nearest and any(type(child.payload) is int for child in nearest.children)
    if not has_ints or not bench.odds.pick(("counters", place.node.label), _COUNTERS, greed=2):
        return edit
    counters = [
        child
        for above in place.ancestors()
        if not above.node.is_collection
        for child in above.below()
        if type(child.node.payload) is int and child.position != place.position
    ]
    if not counters:
        raise Misfit
    field = bench.odds.pick(("counter", place.node.label), {each.rank: 1 for each in counters}, greed=2)
    counters = [each for each in counters if each.rank == field]
    if bench.odds.pick(("all counters", place.node.label), {False: 1, True: 1}) is False:
        counters = counters[: 1 + int(bench.rng.expovariate(0.5))]
    step = length_of(node) - length_of(place.node) if node.is_collection and place.node.is_collection else 0
    step = step or (1 if bench.aim is Aim.GROW else -1)
    changes = [(value, edits.change_payload(each, each.node.payload + step)) for each in counters]
    return edit._replace(changes=edit.changes + changes)
