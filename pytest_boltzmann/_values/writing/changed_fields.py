"""Reads a saved value whose classes may have changed since it was saved.

A saved value lists its constructors by name, in pre-order, with each record's fields in the order that they had then.
Suppose that `Point(x, y)` has since become `Point(y, x, label="")`. The saved names then have two children for a
`Point`, and the first is now the second field.

Newer formats store a *layout* for each record: the names that its fields had. With it, each saved child goes to the
field of its name, and a new field is left at its default. Formats 1 and 2 have no layouts, so there they are guessed.

`encoding.decode` is the caller.
"""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._model.specification.schema import END, Constructor, Kind
from ..._model.specification.system import NOWHERE, System
from ..tree.by_names import shape_by_names
from ..tree.nodes import Misfit, Node, fitted_node, leaves_in

Layouts = Mapping[str, Sequence[str]]
"""For the name of each record's constructor, the names that its fields had."""

# How many layouts are guessed at most. Each guess reads the whole value, so a wide schema cannot be tried in every way.
MAX_GUESSES = 200

_BEYOND_16_BITS = re.compile("[\U00010000-\U0010ffff]")


def trees_with_changed_fields(
    system: System, names: list[str], payloads: list[Payload], layouts: Layouts | None
) -> Iterator[Node]:
    """Gives each tree that the saved value can be read as, the likeliest first. Old formats have no `layouts`."""
    candidates: Iterable[Layouts]
    if layouts is None:
        unchanged: Layouts = {}
        guesses = itertools.islice(_guessed_layouts(system, set(names)), MAX_GUESSES)
        candidates = itertools.chain([unchanged], guesses)
    else:
        candidates = [layouts or {}]
    for candidate in candidates:
        with suppress(Misfit):
            yield _read(system, names, payloads, candidate)


def _guessed_layouts(system: System, names: set[str]) -> Iterator[Layouts]:
    """Gives the layouts in which one run of neighbouring fields of one class is missing, as if those were new."""
    for constructor in system.constructors:
        if constructor.name not in names or constructor.form.kind is not Kind.RECORD:
            continue
        field_names = constructor.field_names
        may_be_new = [_may_be_left_out(system, choice) for choice in constructor.fields]
        # New fields are most often the last ones, so the runs at the end come first.
        for stop in range(len(field_names), 0, -1):
            for start in reversed(range(stop)):
                if not may_be_new[start]:
                    break
                yield {constructor.name: field_names[:start] + field_names[stop:]}


def _may_be_left_out(system: System, choice: int) -> bool:
    labels = system.schema.choices[choice].alternatives
    return any(system.constructors[label].form.is_absent for label in labels)


def _read(system: System, names: list[str], payloads: list[Payload], layouts: Layouts) -> Node:
    """Gives the tree of a saved value, on the assumption that its records had these layouts. Raises Misfit."""

    @cache
    def field_order(label: int) -> Sequence[int]:
        constructor = system.constructors[label]
        return _present_ranks(constructor, layouts.get(constructor.name))

    # A union may have gained members since, as Python's statements do with a new version. That changes the name of a
    # list of them, so type arguments are ignored.
    placed = shape_by_names(system, names, 0, ignores_type_arguments=True, field_order=field_order)
    if placed is None:
        raise Misfit
    leaves = leaves_in(system, placed.shape)
    if len(leaves) != len(payloads):
        raise Misfit
    unused_payloads = [_accepted_payload(leaf, payload) for leaf, payload in zip(leaves, payloads)]

    # The shape has its fields in the saved order, so `tree_of` cannot read it. It is read backwards, and each
    # constructor finds its finished children on the stack, the first on top.
    stack: list[Node] = []
    heights_at_ends: list[int] = []
    for label, symbol in zip(reversed(placed.shape), reversed(placed.symbols)):
        if label == END:
            heights_at_ends.append(len(stack))
        elif system.leaves[label]:
            stack.append(Node(system, symbol, label, unused_payloads.pop()))
        elif label in system.collections:
            child_count = len(stack) - heights_at_ends.pop()
            children = [stack.pop() for _ in range(child_count)]
            stack.append(fitted_node(system, symbol, label, children))
        else:
            saved_children = {rank: stack.pop() for rank in field_order(label)}
            stack.append(_record(system, symbol, label, saved_children))
    return stack[0]


def _present_ranks(constructor: Constructor, saved_fields: Sequence[str] | None) -> Sequence[int]:
    """Gives, for each field that was saved, its index among the constructor's present fields. Raises Misfit."""
    present_fields = constructor.field_names
    same_order = range(len(present_fields))
    if saved_fields is None:
        return same_order
    are_all_still_there = set(saved_fields) <= set(present_fields)
    are_names_distinct = len(set(present_fields)) == len(present_fields)
    if are_all_still_there and are_names_distinct:
        return [present_fields.index(name) for name in saved_fields]
    if len(saved_fields) == len(present_fields):
        # A field that was only renamed still has its place.
        return same_order
    raise Misfit


def _record(system: System, symbol: int, label: int, saved_children: Mapping[int, Node]) -> Node:
    """Makes a record from the children that were saved, which are given by their present ranks."""
    children = []
    for rank, field_symbol in enumerate(system.slots[symbol][label]):
        if rank in saved_children:
            children.append(saved_children[rank])
        else:
            children.append(_node_for_a_new_field(system, field_symbol))
    return fitted_node(system, symbol, label, children)


def _node_for_a_new_field(system: System, symbol: int) -> Node:
    """Gives the node that leaves a field at its default, or a TypedDict's key absent. Raises Misfit."""
    if symbol == NOWHERE:
        raise Misfit
    for label in system.slots[symbol]:
        form = system.constructors[label].form
        if form.is_absent:
            return Node(system, symbol, label)
        if form.leaf and form.key is None:
            # A leaf without a size is one that we have added, such as the tag of a call whose result is now of use.
            return Node(system, symbol, label, form.leaf.simplest())
    raise Misfit


def _accepted_payload(leaf: Leaf, payload: Payload) -> Payload:
    """Gives a saved payload as the leaf accepts it. Raises Misfit if it does not."""
    if leaf.accepts(payload):
        return payload
    if isinstance(payload, str):
        # Formats 1 to 3 joined a high and a low surrogate into one character.
        with_surrogates = _BEYOND_16_BITS.sub(_as_two_surrogates, payload)
        if leaf.accepts(with_surrogates):
            return with_surrogates
    raise Misfit


def _as_two_surrogates(match: re.Match[str]) -> str:
    """Splits one character as UTF-16 does."""
    high, low = divmod(ord(match[0]) - 0x10000, 0x400)
    return chr(0xD800 + high) + chr(0xDC00 + low)
