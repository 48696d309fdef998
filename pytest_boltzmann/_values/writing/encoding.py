"""Turns a value into plain JSON data, and back.

Labels hold in one system only, and change when the user edits a type. So the data goes by the names of constructors.
`Point(x=1, y=2)` of the module `geo` is encoded as

    {"constructors": ["Point@geo", "int"], "shape": [0, 1, 1], "payloads": [1, 2], "fields": {"Point@geo": ["x", "y"]}}

The numbers in "shape" are indices into "constructors". "fields" lets `changed_fields.py` read the value after its
classes have changed. Saved failures hold this data, so every later release must be able to decode it.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..._leaves.payload import MOST_BITS, Payload
from ..._model.specification.schema import Derivation, Kind
from ..._model.specification.system import System
from ..tree.nodes import derivation_of, names_in
from .changed_fields import trees_with_changed_fields

# The data comes from a file, which may hold anything. These are what reading the wrong thing can raise.
_ERRORS_OF_DAMAGED_DATA = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


def encode(system: System, derivation: Derivation) -> dict[str, Any]:
    """Gives a derivation as data that JSON can hold."""
    used_labels = list(dict.fromkeys(derivation.shape))
    index_by_label = {label: index for index, label in enumerate(used_labels)}
    record: dict[str, Any] = {
        "constructors": names_in(system, used_labels),
        "shape": [index_by_label[label] for label in derivation.shape],
        "payloads": [encode_payload(payload) for payload in derivation.payloads],
    }
    layouts = {}
    for label in used_labels:
        constructor = system.constructors[label]
        if constructor.form.kind is Kind.RECORD:
            layouts[constructor.name] = list(constructor.field_names)
    if layouts:
        record["fields"] = layouts
    return record


def decode(system: System, record: Any) -> Derivation | None:
    """Undoes `encode`. Gives None if the record is damaged, or does not fit the types as they are now."""
    with suppress(*_ERRORS_OF_DAMAGED_DATA):
        names = [record["constructors"][index] for index in record["shape"]]
        payloads = [decode_payload(data) for data in record["payloads"]]
        trees = trees_with_changed_fields(system, names, payloads, record.get("fields"))
        likeliest = next(trees, None)
        if likeliest is not None:
            return derivation_of(likeliest)
    return None


def encode_payload(payload: Payload) -> Any:
    """Gives a payload as data that JSON can hold. A number that JSON cannot hold becomes a dict with one key."""
    if isinstance(payload, float) and not math.isfinite(payload):
        return {"float": repr(payload)}
    if isinstance(payload, Fraction):
        return {"fraction": [encode_payload(payload.numerator), encode_payload(payload.denominator)]}
    if isinstance(payload, int) and payload.bit_length() > MOST_BITS:
        # Python limits the digits of an int in decimal, but not in hexadecimal.
        return {"hex": hex(payload)}
    if isinstance(payload, tuple):
        return [encode_payload(item) for item in payload]
    return payload


def decode_payload(data: Any) -> Payload:
    """Undoes `encode_payload`."""
    match data:
        case {"float": text}:
            return float(text)
        case {"fraction": [numerator, denominator]}:
            return Fraction(decode_payload(numerator), decode_payload(denominator))
        case {"hex": text}:
            return int(text, 16)
        case list():
            return tuple([decode_payload(item) for item in data])
    return data
