"""A value as an immutable tree. An edit makes a new root, and shares every subtree that it did not touch."""

import bisect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..._leaves.leaf import Payload
from ..._model.specification.schema import END, Constructor, Derivation, Kind
from ..._model.specification.system import NOWHERE, System

UNBUILT: Any = object()


class Misfit(ValueError):
    """What was asked for is no value of the type."""


class Node:
    """A constructor with its payload or its children. A dict's children are its keys and values in turn."""

    __slots__ = ("children", "label", "length", "payload", "size", "symbol", "system", "tally", "value")

    def __init__(
        self, system: System, symbol: int, label: int, payload: Payload = None, children: tuple["Node", ...] = ()
    ) -> None:
        self.system, self.symbol, self.label, self.payload, self.children = system, symbol, label, payload, children
        size, length = system.weights[label], 1
        for child in children:
            size += child.size
            length += child.length
        self.size: int = size
        self.length: int = length
        """The number of nodes, whatever their weights."""
        self.value = UNBUILT
        """The object, once `objects.build` has made it."""
        self.tally = 0
        """The counts of the constructors in it, once `counts.tally` has made them."""

    @property
    def constructor(self) -> Constructor:
        return self.system.constructors[self.label]

    @property
    def fields(self) -> tuple[int, ...]:
        """The symbol of each field, or of each part of one element."""
        return self.system.slots[self.symbol][self.label]

    @property
    def kind(self) -> object:
        """Leaves of one kind can take each other's payloads. Other nodes have None."""
        return self.system.leaf_kinds[self.label]

    @property
    def is_collection(self) -> bool:
        return self.label in self.system.collections

    @property
    def elements(self) -> list[tuple["Node", ...]]:
        """A collection gives each as one node, or as a key and a value. Other constructors have none."""
        return list(zip(*[iter(self.children)] * len(self.fields))) if self.is_collection else []

    @property
    def element_count(self) -> int:
        return len(self.children) // len(self.fields)

    def holding(self, children: Iterable["Node"]) -> "Node":
        return made(self.system, self.symbol, self.label, children)

    @property
    def characters(self) -> int:
        """The least length of the texts that it writes."""
        characters = self.system.characters
        return sum([characters[each.label] for each in self.nodes()]) if characters else 0

    def may_stand_at(self, symbol: int) -> bool:
        """By its constructor alone. Under a depth limit, `moved` may still refuse it."""
        return symbol != NOWHERE and self.label in self.system.slots[symbol]

    def may_move_to(self, symbol: int) -> bool:
        """Also where another constructor of the same name stands, as under other options. `moved` may still refuse."""
        if symbol == NOWHERE:
            return False
        return self.constructor.name in self.system.labels_by_name(symbol) or self.twin_label(symbol) is not None

    def twin_label(self, symbol: int) -> int | None:
        """Gives the label that the same record has there. With a predicate on it, it has another than without."""
        classes = self.system.first_of_its_class
        slot = self.system.slots[symbol] if self.children and not self.is_collection else ()
        return next((label for label in slot if classes[label] == classes[self.label]), None)

    def nodes(self) -> Iterator["Node"]:
        """In pre-order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1]


class Place(NamedTuple):
    """A node, and the way from it up to the root."""

    node: Node
    parent: "Place | None" = None
    rank: int = 0
    """Its number among its parent's children. The mutator gives a root the number of its value."""
    position: int = 0
    """In the pre-order of the whole tree."""

    def below(self) -> list["Place"]:
        """The places of its children."""
        children = self.node.children
        positions = itertools.accumulate([child.length for child in children], initial=self.position + 1)
        return list(map(Place, children, itertools.repeat(self), itertools.count(), positions))

    def child(self, rank: int) -> "Place":
        children = self.node.children
        return Place(children[rank], self, rank, self.position + 1 + sum([each.length for each in children[:rank]]))

    @property
    def top(self) -> "Place":
        place = self
        while place.parent:
            place = place.parent
        return place

    def ancestors(self) -> Iterator["Place"]:
        """The nearest first."""
        place = self.parent
        while place:
            yield place
            place = place.parent


def places(root: Node | Place, start: int = 0) -> Iterator[Place]:
    """In pre-order, from the position `start` on."""
    pending = [root if isinstance(root, Place) else Place(root)]
    while pending:
        place = pending.pop()
        if place.position + place.node.length > start:
            if place.position >= start:
                yield place
            if place.node.children:
                pending += place.below()[::-1]


def places_at(root: Node, positions: Sequence[int]) -> Iterator[Place]:
    """The positions are sorted. It opens only the nodes on the way to them."""
    pending = [Place(root)]
    while pending:
        place = pending.pop()
        index = bisect.bisect_left(positions, place.position)
        if index < len(positions) and positions[index] < place.position + place.node.length:
            if positions[index] == place.position:
                yield place
            pending += place.below()[::-1]


def place_at(root: Node, position: int) -> Place:
    place = Place(root)
    while place.position < position:
        start = place.position + 1
        for rank, child in enumerate(place.node.children):
            if position < start + child.length:
                place = Place(child, place, rank, start)
                break
            start += child.length
    return place


def made(system: System, symbol: int, label: int, children: Iterable[Node]) -> Node:
    """A node over children that may come from other places."""
    fields, children = system.slots[symbol][label], tuple(children)
    check_count(system.constructors[label], len(children))
    fitted = [
        child if child.symbol == field else moved(child, field)
        for child, field in zip(children, itertools.cycle(fields))
    ]
    return Node(system, symbol, label, None, tuple(fitted))


def moved(node: Node, symbol: int) -> Node:
    """The same value, for a place of another symbol."""
    if node.symbol == symbol:
        return node
    if not node.may_stand_at(symbol):
        if not node.may_move_to(symbol):
            raise Misfit
        if (label := node.twin_label(symbol)) is not None:
            fields = node.system.slots[symbol][label]
            return Node(node.system, symbol, label, None, tuple(map(moved, node.children, fields)))
        shape, payloads = derivation_of(node)
        names = [node.system.constructors[label].name for label in shape]
        return tree_by_names(node.system, names, payloads, symbol, whatever_they_hold=True)
    if node.system.slots[symbol][node.label] != node.fields:
        # Under a depth limit each depth has symbols of its own, so all below it changes too.
        return tree_of(node.system, derivation_of(node), symbol)
    twin = Node(node.system, symbol, node.label, node.payload, node.children)
    twin.value = node.value
    return twin


def check_count(constructor: Constructor, children: int) -> None:
    form = constructor.form
    if form.kind is Kind.COLLECTION:
        length, partial = divmod(children, len(constructor.fields))
        if partial or length < form.min_length or (form.max_length is not None and length > form.max_length):
            raise Misfit
    elif children != len(constructor.fields):
        raise Misfit


def tree_of(system: System, derivation: Derivation, symbol: int = 0) -> Node:
    slots, constructors, payloads = system.slots, system.constructors, iter(derivation.payloads)
    root: list[Node] = []
    # Each unfinished node: its symbol, its label, its fields' symbols, its children so far, whether it is a collection.
    above: list[tuple[int, int, Sequence[int], list[Node], bool]] = [(NOWHERE, END, (symbol, NOWHERE), root, False)]
    for label in derivation.shape:
        own_symbol, own_label, fields, children, is_collection = above[-1]
        if label == END:
            if not is_collection:
                raise Misfit
            check_count(constructors[own_label], len(children))
            above.pop()
            node = Node(system, own_symbol, own_label, None, tuple(children))
        else:
            symbol = fields[len(children) % len(fields)]
            if symbol == NOWHERE or label not in slots[symbol]:
                raise Misfit
            form = constructors[label].form
            if slots[symbol][label]:
                above.append((symbol, label, slots[symbol][label], [], form.kind is Kind.COLLECTION))
                continue
            node = Node(system, symbol, label, next(payloads) if form.leaf else None)
        above[-1][3].append(node)
        while not above[-1][4] and len(above[-1][3]) == len(above[-1][2]):
            own_symbol, own_label, _, children, _ = above.pop()
            above[-1][3].append(Node(system, own_symbol, own_label, None, tuple(children)))
    if len(above) > 1 or not root:
        raise Misfit
    return root[0]


def tree_anywhere(system: System, derivation: Derivation) -> Node:
    """Gives the tree of a value, or of a part of one, at the first symbol where it fits."""
    for symbol, slot in enumerate(system.slots):
        if derivation.shape[0] in slot:
            with suppress(Misfit):
                return tree_of(system, derivation, symbol)
    raise Misfit


def tree_by_names(
    system: System, names: list[str], payloads: list[Payload], symbol: int, *, whatever_they_hold: bool = False
) -> Node:
    """With `whatever_they_hold`, a `list[A]` may become a `list[A | B]`."""
    try:
        derivation = Derivation(_labels(system, names, symbol, whatever_they_hold), payloads)
    except LookupError:
        raise Misfit from None
    leaves = [leaf for label in derivation.shape if (leaf := system.constructors[label].form.leaf)]
    if len(leaves) != len(payloads) or not all(leaf.accepts(payload) for leaf, payload in zip(leaves, payloads)):
        raise Misfit
    return tree_of(system, derivation, symbol)


def _labels(system: System, names: list[str], root: int, whatever_they_hold: bool) -> list[int]:
    """Several constructors may have one name, so each is looked up among those that its place allows."""
    constructors = system.constructors
    labels: list[int] = []
    # Symbols still to read; a tuple is an open collection, and holds the symbols of one element.
    expected: list[int | tuple[int, ...]] = [root]
    for name in names:
        if name == constructors[END].name:
            expected.pop()
            labels.append(END)
            continue
        if isinstance(expected[-1], tuple):
            expected += reversed(expected[-1])
        symbol = expected.pop()
        if not isinstance(symbol, int):
            raise Misfit
        label = label_named(system, symbol, name, whatever_they_hold=whatever_they_hold)
        labels.append(label)
        fields = system.slots[symbol][label]
        expected += [fields] if label in system.collections else reversed(fields)
    return labels


def label_named(system: System, symbol: int, name: str, *, whatever_they_hold: bool) -> int:
    """Raises KeyError if the symbol has no such constructor."""
    known = system.labels_by_name(symbol)
    if whatever_they_hold and name not in known:
        name = next((each for each in known if each.partition("[")[0] == name.partition("[")[0]), name)
    return known[name]


def derivation_of(root: Node) -> Derivation:
    shape: list[int] = []
    payloads: list[Payload] = []
    collections = root.system.collections
    pending: list[Node | None] = [root]
    while pending:
        node = pending.pop()
        if node is None:
            shape.append(END)
            continue
        shape.append(node.label)
        if node.payload is not None:
            payloads.append(node.payload)
        elif node.label in collections:
            pending.append(None)
        pending += node.children[::-1]
    return Derivation(shape, payloads)


def smallest(system: System, symbol: int, label: int | None = None) -> Node:
    """A symbol's smallest value with the simplest payloads, or the smallest that starts with `label`."""
    first = next((rule for rule in system.specification.rules[symbol] if rule.label == label), None)
    shape = system.specification.smallest_shape(symbol, first)
    leaves = (system.constructors[each].form.leaf for each in shape)
    return tree_of(system, Derivation(shape, [leaf.simplest() for leaf in leaves if leaf]), symbol)


def depth_of(root: Node) -> int:
    """The most constructors nested in each other. An absent key is none, and nor is a group of a grammar."""
    deepest, pending = 0, [(root, 0)]
    while pending:
        node, depth = pending.pop()
        depth += node.constructor.form.key is not None
        deepest = max(deepest, depth)
        pending += [(child, depth) for child in node.children]
    return deepest
