"""A derivation as plain JSON data. Constructors go by name, so that a record outlives changes of numbering."""

import math
from typing import Any

from ..grammar.system import NOWHERE, System
from ..leaves.leaf import Payload
from ..schema import END, Derivation, Kind
from .outline import Misfit, Outline, Step, derivation_of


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
        steps = _steps(system, names, [_decode_payload(payload) for payload in record["payloads"]])
        Outline(system, steps)
    except (LookupError, TypeError, ValueError):
        return None
    return derivation_of(steps)


def _steps(system: System, names: list[str], payloads: list[Payload]) -> list[Step]:
    constructors = system.constructors
    by_name: dict[int, dict[str, int]] = {NOWHERE: {}}
    steps: list[Step] = []
    payloads.reverse()
    # Symbols still to read; a tuple is an open collection, and holds the symbols of one element.
    expected: list[int | tuple[int, ...]] = [0]
    for name in names:
        if name == constructors[END].name:
            expected.pop()
            steps.append((END, None))
            continue
        if isinstance(expected[-1], tuple):
            expected += reversed(expected[-1])
        symbol = expected.pop()
        assert isinstance(symbol, int)
        if symbol not in by_name:
            by_name[symbol] = {constructors[label].name: label for label in system.slots[symbol]}
        label = by_name[symbol][name]
        form, fields = constructors[label].form, system.slots[symbol][label]
        steps.append((label, payloads.pop() if form.leaf else None))
        if form.leaf and not form.leaf.accepts(steps[-1][1]):
            raise Misfit
        expected += [fields] if form.kind is Kind.COLLECTION else reversed(fields)
    if payloads:
        raise Misfit
    return steps


def _encode_payload(payload: Payload) -> Any:
    if isinstance(payload, float) and not math.isfinite(payload):
        return {"float": repr(payload)}
    return list(payload) if isinstance(payload, tuple) else payload


def _decode_payload(data: Any) -> Payload:
    if isinstance(data, dict):
        return float(data["float"])
    return tuple(data) if isinstance(data, list) else data
