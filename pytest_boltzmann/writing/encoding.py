"""A derivation as plain JSON data. Constructors go by name, so that a record outlives changes of numbering."""

import math
from typing import Any

from ..editing.tree import Misfit, Node, derivation_of, tree_of
from ..grammar.schema import END, Derivation
from ..grammar.system import NOWHERE, System
from ..leaves.leaf import Payload


def encode(system: System, derivation: Derivation) -> dict[str, Any]:
    numbers = {label: number for number, label in enumerate(dict.fromkeys(derivation.shape))}
    return {
        "constructors": [system.constructors[label].name for label in numbers],
        "shape": [numbers[label] for label in derivation.shape],
        "payloads": [_encode_payload(payload) for payload in derivation.payloads],
    }


def decode(system: System, record: Any) -> Derivation | None:
    """None if the record is damaged, or does not fit the types as they are now."""
    try:
        names = [record["constructors"][number] for number in record["shape"]]
        return derivation_of(_read(system, names, [_decode_payload(each) for each in record["payloads"]], 0))
    except (LookupError, TypeError, ValueError):
        return None


def translated(source: System, derivation: Derivation, system: System, symbol: int = 0) -> Node:
    """The same value in another system, or at another place. Raises Misfit."""
    try:
        return _read(
            system, [source.constructors[label].name for label in derivation.shape], derivation.payloads, symbol
        )
    except (LookupError, ValueError):
        raise Misfit from None


def _read(system: System, names: list[str], payloads: list[Payload], symbol: int) -> Node:
    derivation = Derivation(_labels(system, names, symbol), payloads)
    leaves = [leaf for label in derivation.shape if (leaf := system.constructors[label].form.leaf)]
    if not all(leaf.accepts(payload) for leaf, payload in zip(leaves, payloads, strict=True)):
        raise Misfit
    return tree_of(system, derivation, symbol)


def _labels(system: System, names: list[str], root: int) -> list[int]:
    """Several constructors may have one name, so each is looked up among those that its place allows."""
    constructors = system.constructors
    by_name: dict[int, dict[str, int]] = {NOWHERE: {}}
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
        assert isinstance(symbol, int)
        if symbol not in by_name:
            by_name[symbol] = {constructors[label].name: label for label in system.slots[symbol]}
        label = by_name[symbol][name]
        labels.append(label)
        fields = system.slots[symbol][label]
        expected += [fields] if label in system.collections else reversed(fields)
    return labels


def _encode_payload(payload: Payload) -> Any:
    if isinstance(payload, float) and not math.isfinite(payload):
        return {"float": repr(payload)}
    return list(payload) if isinstance(payload, tuple) else payload


def _decode_payload(data: Any) -> Payload:
    if isinstance(data, dict):
        return float(data["float"])
    return tuple(data) if isinstance(data, list) else data
