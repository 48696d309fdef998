"""A derivation as plain JSON data. Constructors go by name, so that a record outlives changes of numbering."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..._leaves.leaf import MOST_BITS, Payload
from ..._model.specification.schema import Derivation, Kind
from ..._model.specification.system import System
from ..tree.nodes import Node, derivation_of, moved, tree_by_names
from .changed_fields import trees_with_changed_fields


def encode(system: System, derivation: Derivation) -> dict[str, Any]:
    numbers = {label: number for number, label in enumerate(dict.fromkeys(derivation.shape))}
    record: dict[str, Any] = {
        "constructors": [system.constructors[label].name for label in numbers],
        "shape": [numbers[label] for label in derivation.shape],
        "payloads": [encode_payload(payload) for payload in derivation.payloads],
    }
    used = [system.constructors[label] for label in numbers]
    if fields := {each.name: list(each.field_names) for each in used if each.form.kind is Kind.RECORD}:
        record["fields"] = fields
    return record


def decode(system: System, record: Any) -> Derivation | None:
    """Gives None if the record is damaged, or does not fit the types as they are now."""
    with suppress(LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        names = [record["constructors"][number] for number in record["shape"]]
        payloads = [decode_payload(each) for each in record["payloads"]]
        for tree in trees_with_changed_fields(system, names, payloads, record.get("fields")):
            return derivation_of(tree)
    return None


def translated(source: System, derivation: Derivation, system: System, symbol: int = 0) -> Node:
    """Gives the same value in another system, or at another place. Raises Misfit."""
    names = [source.constructors[label].name for label in derivation.shape]
    return tree_by_names(system, names, derivation.payloads, symbol)


def translated_node(node: Node, system: System, symbol: int) -> Node:
    return (
        moved(node, symbol) if node.system is system else translated(node.system, derivation_of(node), system, symbol)
    )


def encode_payload(payload: Payload) -> Any:
    if isinstance(payload, float) and not math.isfinite(payload):
        return {"float": repr(payload)}
    if isinstance(payload, Fraction):
        return {"fraction": [encode_payload(payload.numerator), encode_payload(payload.denominator)]}
    if isinstance(payload, int) and payload.bit_length() > MOST_BITS:
        return {"hex": hex(payload)}
    return [encode_payload(each) for each in payload] if isinstance(payload, tuple) else payload


def decode_payload(data: Any) -> Payload:
    match data:
        case {"float": text}:
            return float(text)
        case {"fraction": [numerator, denominator]}:
            return Fraction(decode_payload(numerator), decode_payload(denominator))
        case {"hex": text}:
            return int(text, 16)
        case list():
            return tuple(map(decode_payload, data))
    return data
