"""A derivation as plain JSON data. Constructors go by name, so that a record outlives changes of numbering."""

import math
from typing import Any

from ..editing.tree import Node, derivation_of, tree_by_names
from ..grammar.schema import Derivation
from ..grammar.system import System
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
        payloads = [_decode_payload(each) for each in record["payloads"]]
        # A union may have gained members since, as Python's statements do with a new version.
        return derivation_of(tree_by_names(system, names, payloads, 0, whatever_they_hold=True))
    except (LookupError, TypeError, ValueError):
        return None


def translated(source: System, derivation: Derivation, system: System, symbol: int = 0) -> Node:
    """The same value in another system, or at another place. Raises Misfit."""
    names = [source.constructors[label].name for label in derivation.shape]
    return tree_by_names(system, names, derivation.payloads, symbol)


def _encode_payload(payload: Payload) -> Any:
    if isinstance(payload, float) and not math.isfinite(payload):
        return {"float": repr(payload)}
    return list(payload) if isinstance(payload, tuple) else payload


def _decode_payload(data: Any) -> Payload:
    if isinstance(data, dict):
        return float(data["float"])
    return tuple(data) if isinstance(data, list) else data
