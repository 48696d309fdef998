"""Changes of shape at one place. Each pass gives the attempts to make there, the most promising first."""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ..._base.observations import Script
from ..._model.specification.schema import Kind
from ..._model.specification.system import NOWHERE, System
from ..._values.building.building import Builder
from ..._values.tree.edits import Change, replace, splice
from ..._values.tree.nodes import Misfit, Node, Place, derivation_of, made, places, smallest
from ..._values.writing.printing import plain_spelling
from .progress import Progress

Attempts = Iterator[Iterable[Change]]
"""Each attempt is lazy, so that one that does not fit fails alone."""
Pass = Callable[[Node, Place], Attempts]
"""Given the root, and the place."""

_SMALL = 60
"""Passes whose work grows with the square of the length look only at subtrees up to this."""
_SHORT = 6
"""In a collection up to this long, every pair of elements is tried."""
_MOST_ALTERNATIVES = 12
# A grammar's chains of rules make even a short text a few hundred nodes long.
_MAX_REHOUSED = 300
# In a larger system, only the symbols that are nearest are looked for.
_MAX_ROUTES = 2000


def at_every_place(progress: Progress, value: int, attempts_at: Pass) -> None:
    """After a success, the same place is tried again."""
    start: int | None = 0
    while start is not None:
        root = progress.trees[value]
        improved = (
            place.position
            for place in places(root, start)
            if any(progress.attempt(value, changes) for changes in attempts_at(root, place))
        )
        start = next(improved, None)


def _replacing(at: list[Place], node: Node) -> Iterator[Change]:
    return (replace(place, node) for place in at)


def _holding(place: Place, elements: Iterable[Iterable[Node]]) -> Iterator[Change]:
    yield splice(place, 0, len(place.node.children), itertools.chain.from_iterable(elements))


def unset_defaults(progress: Progress, value: int) -> None:
    """All the fields that hold their defaults at once, since a wide record has dozens."""

    def changes() -> Iterator[Change]:
        for place in places(progress.trees[value]) if progress.trees[value].system.unsets else ():
            for child, default in zip(place.below(), place.node.constructor.defaults):
                if default is None:
                    continue
                system, symbol = child.node.system, child.node.symbol
                unset = next(iter(system.slots[symbol]))
                if default == plain_spelling(child.node) and system.constructors[unset].is_unset:
                    yield replace(child, smallest(system, symbol, unset))

    progress.attempt(value, changes())


def cut_scripts(progress: Progress, value: int, builder: Builder) -> None:
    """Deletes all the calls after the one that failed, which were never made."""

    def changes() -> Iterator[Change]:
        for place in places(progress.trees[value]):
            if place.node.constructor.form.is_a_script:
                script: Script = builder.build(derivation_of(place.node))
                if (reached := script._reached()) is not None:
                    yield splice(place, reached, len(place.node.children))

    if builder.system.has_scripts:
        progress.attempt(value, changes())


def replacements(root: Node, place: Place) -> Attempts:
    """By the type's smallest value, or by a descendant."""
    return (_replacing([place], smaller) for smaller in _smaller(place.node))


def _smaller(node: Node) -> Iterator[Node]:
    if node.children:
        yield smallest(node.system, node.symbol)
    fitting = []
    pending = list(node.children[::-1])
    while pending:
        inner = pending.pop()
        if fits := inner.may_move_to(node.symbol):
            fitting.append(inner)
        if not fits or node.length <= _SMALL:
            pending += inner.children[::-1]
    yield from sorted(fitting, key=lambda each: each.length)[-_SMALL:]


def deletions(root: Node, place: Place) -> Attempts:
    """Deletes one element, two neighbours, and in a short collection any two."""
    elements = place.node.elements
    ranks = range(len(elements))
    pairs = itertools.combinations(ranks, 2) if len(elements) <= _SHORT else itertools.pairwise(ranks)
    for deleted in itertools.chain(zip(ranks), pairs):
        yield _holding(place, [element for rank, element in enumerate(elements) if rank not in deleted])


def joins(root: Node, place: Place) -> Attempts:
    """Move a collection's elements into the next one of its type, or lift an inner one's elements into it."""
    elements = place.node.elements
    if not elements:
        return
    alike = (other for other in places(root, place.position + 1) if other.node.label == place.node.label)
    for other in itertools.islice(alike, _SMALL):
        if other.position >= place.position + place.node.length:
            for kept in dict.fromkeys((0, len(elements) - 1)):
                joined = _holding(other, elements[kept:] + other.node.elements)
                yield itertools.chain(_holding(place, elements[:kept]), joined)
            return
        if other.node.children:
            child = next(
                each for each in (other, *other.ancestors()) if each.parent and each.parent.position == place.position
            )
            rank = child.rank // len(place.node.fields)
            yield _holding(place, elements[:rank] + other.node.elements + elements[rank + 1 :])


def other_constructors(root: Node, place: Place) -> Attempts:
    """Another constructor of the type: with the children that fit it, or at its smallest."""
    node = place.node
    system, symbol = node.system, node.symbol
    rules = zip(system.specification.offsets[symbol], (rule.label for rule in system.specification.rules[symbol]))
    # A shorter text may have a larger tree, as a name has beside a keyword.
    characters = node.characters
    others = [
        label
        for offset, label in sorted(rules)
        if characters or offset <= node.size - system.specification.smallest[symbol]
    ]
    others.sort(key=lambda label: not system.constructors[label].is_unset)
    adopters = [adopter for label in others if label != node.label and (adopter := _with_children(node, label))]
    adopters.sort(key=lambda each: each.length)
    for group in (adopters, (smallest(system, symbol, label) for label in others)):
        simpler = (each for each in group if (each.characters, each.length) <= (characters, node.length))
        for other in itertools.islice(simpler, _MOST_ALTERNATIVES):
            yield _replacing([place], other)


def _with_children(node: Node, label: int) -> Node | None:
    """None if no child fits."""
    system, fields = node.system, node.system.slots[node.symbol][label]
    left = list(node.children)
    if label in system.collections:
        children = [child for child in left if len(fields) == 1 and child.may_move_to(fields[0])]
        adopts = bool(children)
    else:
        children = []
        for field in fields if left else ():
            for rank, child in enumerate(left):
                if fitted := _fitted(child, field):
                    children.append(fitted)
                    del left[rank]
                    break
            else:
                children.append(smallest(system, field))
        adopts = len(left) < len(node.children)
    with suppress(Misfit):
        return made(system, node.symbol, label, children) if adopts else None
    return None


def _fitted(node: Node, symbol: int) -> Node | None:
    """The node, or its elements in a collection of another kind, such as a list that may not be empty."""
    if node.may_move_to(symbol):
        return node
    if symbol == NOWHERE or not (node.is_collection and node.children):
        return None
    system = node.system
    for label, fields in system.slots[symbol].items():
        if label in system.collections and len(fields) == len(node.fields):
            with suppress(Misfit):
                return made(system, symbol, label, node.children)
    return None


def rehousings(root: Node, place: Place) -> Attempts:
    """A descendant, in the smallest value that can hold it: `if await a: pass` becomes `await a`."""
    node, system = place.node, place.node.system
    if not 2 < node.length <= _MAX_REHOUSED or (place.parent and len(system.slots[node.symbol]) < 2):
        return
    routes, smallest_sizes = _routes_from(system, node.symbol), system.specification.smallest
    housed = []
    for inner in itertools.islice(node.nodes(), 1, None):
        is_plain = inner.size == smallest_sizes[inner.symbol] and derivation_of(inner) == derivation_of(
            smallest(system, inner.symbol)
        )
        if inner.symbol != node.symbol and inner.symbol in routes and not is_plain:
            size = smallest_sizes[node.symbol] + routes[inner.symbol].cost + inner.size - smallest_sizes[inner.symbol]
            housed += [(size, inner)] if size < node.size else []
    for _, inner in sorted(housed, key=lambda pair: pair[0])[-_SMALL:]:
        yield (replace(place, _housed(each, routes)) for each in [inner])


class _Route(NamedTuple):
    """The last step of the cheapest way to a symbol: from which symbol, through which field of which constructor."""

    cost: int
    symbol: int = NOWHERE
    label: int = 0
    rank: int = 0


def _routes_from(system: System, start: int) -> dict[int, _Route]:
    """This is Dijkstra's algorithm. The cost is the size that the way adds to the smallest value."""
    specification, routes = system.specification, dict[int, _Route]()
    queue = [(_Route(0), start)]
    while queue and len(routes) < _MAX_ROUTES:
        route, symbol = heapq.heappop(queue)
        if routes.setdefault(symbol, route) is not route:
            continue
        for rule, offset in zip(specification.rules[symbol], specification.offsets[symbol]):
            fields = system.slots[symbol].get(rule.label, ())
            if NOWHERE in fields:
                continue
            if rule.label in system.collections and not system.constructors[rule.label].form.min_length:
                offset += sum(specification.smallest[each] for each in fields)
            for rank, field in enumerate(fields):
                if field not in routes:
                    heapq.heappush(queue, (_Route(route.cost + offset, symbol, rule.label, rank), field))
    return routes


def _housed(node: Node, routes: dict[int, _Route]) -> Node:
    system = node.system
    while (route := routes[node.symbol]).symbol != NOWHERE:
        fields = system.slots[route.symbol][route.label]
        children = list(smallest(system, route.symbol, route.label).children) or [smallest(system, f) for f in fields]
        children[route.rank] = node
        node = made(system, route.symbol, route.label, children)
    return node


def reorderings(root: Node, place: Place) -> Attempts:
    """Swap two neighbouring elements or fields."""
    parts = place.node.elements or [(child,) for child in place.node.children]
    for rank in range(len(parts) - 1):
        yield _holding(place, [*parts[:rank], parts[rank + 1], parts[rank], *parts[rank + 2 :]])


def equal_constants(root: Node, place: Place) -> Attempts:
    """Gives every use of a constant an earlier member, as where two calls must name the same key."""
    node, constructors = place.node, root.system.constructors
    if node.constructor.form.kind is not Kind.CONSTANT:
        return
    alike = (each for each in places(root) if each.node.constructor.name == node.constructor.name)
    # Only the first use lists the others. If each did, the time would grow with the square of the length.
    if next(alike).position == place.position and len(uses := [place, *alike]) > 1:
        earlier = [label for label in sorted(node.system.slots[node.symbol]) if label < node.label]
        for label in [each for each in earlier if constructors[each].form.kind is Kind.CONSTANT][:_MOST_ALTERNATIVES]:
            yield _replacing(uses, Node(node.system, node.symbol, label))


def twins(root: Node, place: Place) -> Attempts:
    """The same replacement in every copy of a subtree, for failures that need them equal."""
    node = place.node
    if not 1 < node.length <= _SMALL:
        return
    derivation = derivation_of(node)
    alike = (other for other in places(root, place.position) if other.node.length == node.length)
    copies = [other for other in alike if other.node.label == node.label and derivation_of(other.node) == derivation]
    if len(copies) > 1:
        for smaller in _smaller(node):
            yield _replacing(copies, smaller)
