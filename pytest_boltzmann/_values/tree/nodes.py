"""A value as an immutable tree of nodes.

A derivation is flat, which is quick to draw and to build, but awkward to edit. `tree_of` turns it into a tree, and
`derivation_of` turns the tree back. For `[Pair(1, 2)]`:

    the derivation                          the tree      position
    shape:    list, Pair, int, int, END     list          0
    payloads: 1, 2                            Pair        1
                                                int 1     2
                                                int 2     3

An edit (see `edits.py`) makes a new root, and shares every subtree that it did not touch. One node may therefore lie in
many trees, or twice in one, and it cannot know its parent. `places.py` adds the way up to one root.

Every node stands at a symbol, which says what constructors may be there and what symbols their fields have. To put a
node at a place of another symbol, call `moved`. Whatever would give no value of the type raises `Misfit`.

Trees may be thousands of levels deep, so they are walked with a list as the stack, and not by recursion.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._model.specification.schema import END, Constructor, Derivation, Kind
from ..._model.specification.system import NOWHERE, System
from .by_names import shape_by_names

UNBUILT: Any = object()
"""What `Node.value` holds until the node's object has been built."""


class Misfit(ValueError):
    """The tree or the edit that was asked for would be no value of the type."""


class Node:
    """One constructor in a value, with its payload if it is a leaf, or else with its children.

    A record's children are its fields. A collection's children are the parts of all its elements in one flat tuple, so
    a dict has a key, a value, a key, a value, and so on. No node stands for `END`.

    A node is never changed once it is in a tree, apart from the caches `value` and `tally`. Nodes are compared and
    hashed by identity. `Node(...)` checks nothing: use `fitted_node` for children that may not fit.
    """

    __slots__ = ("children", "label", "length", "payload", "size", "symbol", "system", "tally", "value")

    def __init__(
        self, system: System, symbol: int, label: int, payload: Payload = None, children: tuple["Node", ...] = ()
    ) -> None:
        self.system = system
        self.symbol = symbol
        self.label = label
        self.payload = payload
        """It is None unless the node is a leaf."""
        self.children = children
        size = system.weights[label]
        length = 1
        for child in children:
            size += child.size
            length += child.length
        self.size: int = size
        """The sum of the weights in this subtree."""
        self.length: int = length
        """The number of nodes in this subtree, whatever their weights."""
        self.value = UNBUILT
        """The node's object, once `objects.build` has made it."""
        self.tally = 0
        """How often each constructor occurs in this subtree. It is 0 until `counts.tally` has counted them."""

    @property
    def constructor(self) -> Constructor:
        return self.system.constructors[self.label]

    @property
    def fields(self) -> tuple[int, ...]:
        """The symbol of each field of a record, or of each part of one element of a collection."""
        return self.system.slots[self.symbol][self.label]

    @property
    def leaf_kind(self) -> object:
        """The kind of its leaf, or None if it is no leaf. Leaves of one kind can take each other's payloads."""
        return self.system.leaf_kinds[self.label]

    @property
    def is_collection(self) -> bool:
        return self.label in self.system.collections

    @property
    def elements(self) -> list[tuple["Node", ...]]:
        """A collection's children in groups: `(item,)` for a list, `(key, value)` for a dict. Others have none."""
        if not self.is_collection:
            return []
        children = self.children
        width = len(self.fields)
        return [children[start : start + width] for start in range(0, len(children), width)]

    @property
    def element_count(self) -> int:
        """How many elements a collection has."""
        return len(self.children) // len(self.fields)

    @property
    def characters(self) -> int:
        """The least number of characters that this subtree adds to a text. It is 0 where values are no texts."""
        characters_by_label = self.system.characters
        if not characters_by_label:
            return 0
        return sum([characters_by_label[node.label] for node in self.nodes()])

    def with_children(self, children: Iterable["Node"]) -> "Node":
        """Gives a node like this one, but with other children. Raises Misfit if they do not fit."""
        return fitted_node(self.system, self.symbol, self.label, children)

    def may_stand_at(self, symbol: int) -> bool:
        """Whether the symbol allows this very constructor. Under a depth limit, `moved` may still refuse the node."""
        return symbol != NOWHERE and self.label in self.system.slots[symbol]

    def may_move_to(self, symbol: int) -> bool:
        """Whether the symbol allows this constructor, another of the same name, or its twin.

        One class has several constructors if it is used under different options. This is only a quick test of the
        node itself, so `moved` may still refuse what lies below it.
        """
        if symbol == NOWHERE:
            return False
        if self.constructor.name in self.system.labels_by_name(symbol):
            return True
        return self.twin_label(symbol) is not None

    def twin_label(self, symbol: int) -> int | None:
        """Gives the label that the symbol has for a record of the same class and the same fields, if it has one.

        Such twins arise since a record has one label where a predicate is put on it, and another elsewhere.
        """
        if not self.children or self.is_collection:
            return None
        first_of_its_class = self.system.first_of_its_class
        for label in self.system.slots[symbol]:
            if first_of_its_class[label] == first_of_its_class[self.label]:
                return label
        return None

    def nodes(self) -> Iterator["Node"]:
        """Gives this node and all below it, in pre-order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1]


# From a derivation to a tree, and back.


def tree_of(system: System, derivation: Derivation, symbol: int = 0) -> Node:
    """Gives the tree of a derivation. Raises Misfit unless its shape is one whole value of the symbol.

    The payloads are taken on trust. Symbol 0 is the root of the system.
    """
    slots = system.slots
    constructors = system.constructors
    payloads = iter(derivation.payloads)

    # The loop runs for every node, so the innermost unfinished node, the parent, is held in five local variables and
    # not in a record. At first it is a stand-in whose one child will be the root. Its second field allows nothing, so
    # it is never finished, and any label after the root is a misfit.
    parent_symbol = NOWHERE
    parent_label = END
    parent_fields: Sequence[int] = (symbol, NOWHERE)
    parent_is_collection = False
    children: list[Node] = []
    # The same five things for each unfinished node above the parent.
    ancestors: list[tuple[int, int, Sequence[int], bool, list[Node]]] = []

    for label in derivation.shape:
        if label == END:
            if not parent_is_collection:
                raise Misfit
            check_count(constructors[parent_label], len(children))
            node = Node(system, parent_symbol, parent_label, None, tuple(children))
            parent_symbol, parent_label, parent_fields, parent_is_collection, children = ancestors.pop()
        else:
            # A collection's fields come round again for each element.
            symbol = parent_fields[len(children) % len(parent_fields)]
            if symbol == NOWHERE or label not in slots[symbol]:
                raise Misfit
            form = constructors[label].form
            fields = slots[symbol][label]
            if fields:
                # Its children come next, so it becomes the parent.
                ancestors.append((parent_symbol, parent_label, parent_fields, parent_is_collection, children))
                parent_symbol = symbol
                parent_label = label
                parent_fields = fields
                parent_is_collection = form.kind is Kind.COLLECTION
                children = []
                continue
            payload = next(payloads) if form.leaf else None
            node = Node(system, symbol, label, payload)
        children.append(node)

        # A record is finished by its last child, and may in turn be the last child of the record above it.
        while not parent_is_collection and len(children) == len(parent_fields):
            node = Node(system, parent_symbol, parent_label, None, tuple(children))
            parent_symbol, parent_label, parent_fields, parent_is_collection, children = ancestors.pop()
            children.append(node)

    if ancestors or not children:
        raise Misfit
    return children[0]


def tree_anywhere(system: System, derivation: Derivation) -> Node:
    """Gives the tree of a value, or of a part of one, at the first symbol where it fits."""
    for symbol, allowed_labels in enumerate(system.slots):
        if derivation.shape[0] in allowed_labels:
            with suppress(Misfit):
                return tree_of(system, derivation, symbol)
    raise Misfit


def tree_by_names(
    system: System, names: list[str], payloads: list[Payload], symbol: int, *, ignores_type_arguments: bool = False
) -> Node:
    """Gives the tree of a value whose constructors are given by their names, in pre-order. Raises Misfit.

    The payloads may come from other leaves, so each is checked. `by_names.py` explains `ignores_type_arguments`.
    """
    placed = shape_by_names(system, names, symbol, ignores_type_arguments=ignores_type_arguments)
    if placed is None:
        raise Misfit
    leaves = leaves_in(system, placed.shape)
    if len(leaves) != len(payloads):
        raise Misfit
    for leaf, payload in zip(leaves, payloads):
        if not leaf.accepts(payload):
            raise Misfit
    return tree_of(system, Derivation(placed.shape, payloads), symbol)


def derivation_of(root: Node) -> Derivation:
    """Gives the derivation of a tree or of a subtree."""
    shape: list[int] = []
    payloads: list[Payload] = []
    collections = root.system.collections
    # None stands for the END that follows the children of a collection.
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


def names_in(system: System, shape: Iterable[int]) -> list[str]:
    """Gives the name of the constructor for each label of a shape."""
    constructors = system.constructors
    return [constructors[label].name for label in shape]


def leaves_in(system: System, shape: Iterable[int]) -> list[Leaf]:
    """Gives the leaf for each payload that a shape needs."""
    leaves = [system.leaves[label] for label in shape]
    return [leaf for leaf in leaves if leaf]


def smallest(system: System, symbol: int, label: int | None = None) -> Node:
    """Gives a symbol's smallest value with the simplest payloads, or the smallest that starts with `label`."""
    rules = system.specification.rules[symbol]
    first_rule = next((rule for rule in rules if rule.label == label), None)
    shape = system.specification.smallest_shape(symbol, first_rule)
    payloads = [leaf.simplest() for leaf in leaves_in(system, shape)]
    return tree_of(system, Derivation(shape, payloads), symbol)


def depth_of(root: Node) -> int:
    """Gives the greatest number of constructors that are nested in each other.

    A constructor that the user cannot name does not count, such as an absent key or a group in a grammar.
    """
    deepest = 0
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if node.constructor.form.key is not None:
            depth += 1
        deepest = max(deepest, depth)
        pending += [(child, depth) for child in node.children]
    return deepest


# Fitting nodes to other symbols.


def fitted_node(system: System, symbol: int, label: int, children: Iterable[Node]) -> Node:
    """Makes a node over children that may come from other places, and fits each to its field. Raises Misfit."""
    fields = system.slots[symbol][label]
    children = tuple(children)
    check_count(system.constructors[label], len(children))
    fitted = []
    for child, field in zip(children, itertools.cycle(fields)):
        if child.symbol != field:
            child = moved(child, field)
        fitted.append(child)
    return Node(system, symbol, label, None, tuple(fitted))


def moved(node: Node, symbol: int) -> Node:
    """Gives the same value as a node of another symbol in the same system. Raises Misfit."""
    if node.symbol == symbol:
        return node
    if not node.may_stand_at(symbol):
        return _moved_to_another_label(node, symbol)
    if node.system.slots[symbol][node.label] != node.fields:
        # Under a depth limit each depth has symbols of its own, so all that lies below the node changes too.
        return tree_of(node.system, derivation_of(node), symbol)
    moved_node = Node(node.system, symbol, node.label, node.payload, node.children)
    moved_node.value = node.value
    return moved_node


def _moved_to_another_label(node: Node, symbol: int) -> Node:
    """Moves a node to a symbol that does not allow its own constructor, but may allow a like one."""
    if not node.may_move_to(symbol):
        raise Misfit
    system = node.system
    twin_label = node.twin_label(symbol)
    if twin_label is not None:
        fields = system.slots[symbol][twin_label]
        children = [moved(child, field) for child, field in zip(node.children, fields)]
        return Node(system, symbol, twin_label, None, tuple(children))
    shape, payloads = derivation_of(node)
    return tree_by_names(system, names_in(system, shape), payloads, symbol, ignores_type_arguments=True)


def check_count(constructor: Constructor, child_count: int) -> None:
    """Raises Misfit unless the constructor can have this number of children."""
    form = constructor.form
    if form.kind is not Kind.COLLECTION:
        if child_count != len(constructor.fields):
            raise Misfit
        return
    length, spare_parts = divmod(child_count, len(constructor.fields))
    is_too_long = form.max_length is not None and length > form.max_length
    if spare_parts or length < form.min_length or is_too_long:
        raise Misfit


# From one system to another.


def translated(old_system: System, derivation: Derivation, new_system: System, symbol: int = 0) -> Node:
    """Gives the value of a derivation as a tree of another system, at one of its symbols. Raises Misfit."""
    names = names_in(old_system, derivation.shape)
    return tree_by_names(new_system, names, derivation.payloads, symbol)


def translated_node(node: Node, system: System, symbol: int) -> Node:
    """Gives the value of a node at a symbol of any system, be it the node's own or another. Raises Misfit."""
    if node.system is system:
        return moved(node, symbol)
    return translated(node.system, derivation_of(node), system, symbol)
