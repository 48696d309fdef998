"""Reads a stored value whose classes may have gained fields with defaults since, or have had theirs reordered."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._leaves.leaf import Leaf, Payload
from ..._model.specification.schema import END, Kind
from ..._model.specification.system import NOWHERE, System
from ..tree.nodes import Misfit, Node, label_named, made

Layouts = Mapping[str, Sequence[str]]
"""For the name of each record's constructor, the names that its fields had."""

# Each guess at an old record's fields reads the whole value, so a wide schema must not be tried in every way.
MAX_GUESSES = 200

_BEYOND_16_BITS = re.compile("[\U00010000-\U0010ffff]")


def trees_with_changed_fields(
    system: System, names: list[str], payloads: list[Payload], layouts: Layouts | None
) -> Iterator[Node]:
    """Gives each way to read the value, the likeliest first. Formats 1 and 2 have no `layouts`."""
    guesses = _guesses(system, set(names)) if layouts is None else ()
    for layout in itertools.chain([layouts or {}], itertools.islice(guesses, MAX_GUESSES)):
        with suppress(Misfit, LookupError):
            yield _read(system, names, payloads, layout)


def _guesses(system: System, names: set[str]) -> Iterator[Layouts]:
    """Supposes that some neighbouring fields of one class are new. They are most often its last."""
    for constructor in system.constructors:
        fields = constructor.field_names
        if constructor.name in names and constructor.form.kind is Kind.RECORD:
            may_be_new = [
                any(system.constructors[label].form.is_absent for label in system.schema.choices[field].alternatives)
                for field in constructor.fields
            ]
            for stop in range(len(fields), 0, -1):
                for start in itertools.takewhile(may_be_new.__getitem__, reversed(range(stop))):
                    yield {constructor.name: fields[:start] + fields[stop:]}


class _Unfinished(NamedTuple):
    symbol: int
    label: int
    order: Sequence[int]
    """The present number of each stored field."""
    children: list[Node]


def _read(system: System, names: list[str], payloads: list[Payload], layouts: Layouts) -> Node:
    unread = payloads[::-1]
    above: list[_Unfinished] = []
    root = None
    for name in names:
        if root is not None:
            raise Misfit
        if name != system.constructors[END].name:
            symbol = _next_symbol(system, above[-1]) if above else 0
            # A union may have gained members since, as Python's statements do with a new version.
            label = label_named(system, symbol, name, whatever_they_hold=True)
            above.append(_Unfinished(symbol, label, _order(system, label, layouts.get(name)), []))
        elif above[-1].label not in system.collections:
            raise Misfit
        is_closed = name == system.constructors[END].name
        while above and (is_closed or _is_full(system, above[-1])):
            node, is_closed = _finished(system, above.pop(), unread), False
            if above:
                above[-1].children.append(node)
            else:
                root = node
    if root is None or unread:
        raise Misfit
    return root


def _next_symbol(system: System, parent: _Unfinished) -> int:
    return system.slots[parent.symbol][parent.label][parent.order[len(parent.children) % len(parent.order)]]


def _is_full(system: System, node: _Unfinished) -> bool:
    return node.label not in system.collections and len(node.children) == len(node.order)


def _order(system: System, label: int, stored: Sequence[str] | None) -> Sequence[int]:
    present = system.constructors[label].field_names
    if stored is not None and set(stored) <= set(present) and len(set(present)) == len(present):
        return [present.index(name) for name in stored]
    if stored is not None and len(stored) != len(present):
        raise Misfit
    # A field that was only renamed still has its place.
    return range(len(present))


def _finished(system: System, unfinished: _Unfinished, unread: list[Payload]) -> Node:
    symbol, label, order, children = unfinished
    if leaf := system.constructors[label].form.leaf:
        return Node(system, symbol, label, _accepted(leaf, unread.pop()))
    if label not in system.collections:
        stored = dict(zip(order, children))
        children = [stored.get(rank) or _unset(system, each) for rank, each in enumerate(system.slots[symbol][label])]
    return made(system, symbol, label, children)


def _accepted(leaf: Leaf, payload: Payload) -> Payload:
    if leaf.accepts(payload):
        return payload
    if isinstance(payload, str):
        # Formats 1 to 3 joined a high and a low surrogate into one character.
        split = _BEYOND_16_BITS.sub(_as_two_surrogates, payload)
        if leaf.accepts(split):
            return split
    raise Misfit


def _as_two_surrogates(match: re.Match[str]) -> str:
    high, low = divmod(ord(match[0]) - 0x10000, 0x400)
    return chr(0xD800 + high) + chr(0xDC00 + low)


def _unset(system: System, symbol: int) -> Node:
    """Gives the marker for a field that is left at its default, or for a TypedDict's key that is absent."""
    for label in system.slots[symbol] if symbol != NOWHERE else ():
        if system.constructors[label].form.is_absent:
            return Node(system, symbol, label)
        form = system.constructors[label].form
        if form.leaf and form.key is None:
            # A leaf without a size is one of ours, such as the tag of a call whose result has become of use.
            return Node(system, symbol, label, form.leaf.simplest())
    raise Misfit
