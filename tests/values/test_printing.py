"""A printed value can be pasted back, and an encoded one survives JSON."""

import collections
import datetime
import decimal
import enum
import json
import random
from dataclasses import dataclass
from typing import NotRequired, TypedDict

import pydantic
import pytest

from examples import lambda_terms
from pytest_boltzmann import AnyFloat, sampler
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._values.writing.encoding import decode, encode
from pytest_boltzmann._values.writing.printing import python_source

Colour = enum.Enum("Colour", "RED GREEN")
Access = enum.Flag("Access", "READ WRITE")
Wide = enum.Flag("Wide", [f"B{n}" for n in range(12)])


@dataclass(frozen=True)
class Cell:
    tail: "Cell | None"


class Options(TypedDict):
    name: str
    flags: NotRequired[tuple[Access, Wide]]


class Model(pydantic.BaseModel):
    odd: list[int] = pydantic.Field(alias="odd-name")


HINTS = [
    lambda_terms.Lambda,
    pydantic.JsonValue,
    list[Options],
    list[Model],
    list[tuple[Colour] | tuple[()] | frozenset[bytes] | set[int] | collections.deque[complex]],
    dict[tuple[str, datetime.date], decimal.Decimal],
]
NAMES = {**vars(lambda_terms), **globals(), "deque": collections.deque, "Decimal": decimal.Decimal}


def printed(hint, size, seeds):
    """Gives, for each seed, the lines that are printed for a value, and the value."""
    engine = sampler(hint, mean_size=size)._engine
    for seed in seeds:
        derivation, value = one_value(engine, random.Random(seed))
        yield python_source(engine.builder, derivation, "value"), value


def evaluated(lines):
    names = dict(NAMES)
    exec("\n".join(lines), names)
    return names["value"]


@pytest.mark.parametrize("hint", HINTS)
def test_what_is_printed_can_be_pasted(hint):
    for lines, value in printed(hint, 200, range(10)):
        assert evaluated(lines) == value


def test_infinities_can_be_pasted():
    pairs = list(printed(list[AnyFloat], 200, range(10)))
    assert all(repr(evaluated(lines)) == repr(value) for lines, value in pairs)
    assert any("float('nan')" in line for lines, _ in pairs for line in lines)


def test_a_deep_value_can_be_pasted():
    lines, value = next(printed(Cell, 5000, [1]))
    assert sampler(Cell).size(evaluated(lines)) == sampler(Cell).size(value)
    assert max(map(len, lines)) < 160


@pytest.mark.parametrize("hint", [*HINTS, list[AnyFloat]])
def test_records_survive_json(hint):
    engine = sampler(hint)._engine
    for seed in range(10):
        derivation = one_value(engine, random.Random(seed)).derivation
        text = json.dumps(encode(engine.system, derivation), allow_nan=False)
        assert repr(decode(engine.system, json.loads(text))) == repr(derivation)
