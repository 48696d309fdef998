"""Fair values hold varied and awkward payloads, for the built-in leaves and for registered ones."""

import datetime as dt
import ipaddress as ip
import math
import pathlib
import uuid
from decimal import Decimal
from fractions import Fraction
from typing import NewType

import pydantic
import pytest

from pytest_boltzmann import AnyFloat, GenerationError, OptionError, register_leaf, sampler
from tests.drawn_values import drawn, elements, kinds

LEAVES = [
    *(int, float, str, bytes, complex, Decimal, Fraction, dt.date, dt.time, dt.datetime, dt.timedelta, uuid.UUID),
    *(pathlib.Path, pathlib.PureWindowsPath, ip.IPv4Address, ip.IPv6Address, ip.IPv4Network, ip.IPv6Interface),
    *(pydantic.AnyUrl, pydantic.HttpUrl, pydantic.PostgresDsn, pydantic.FileUrl, pydantic.SecretStr),
]


@pytest.mark.parametrize("cls", LEAVES)
def test_every_leaf_gives_varied_instances(cls):
    values = elements(cls)
    assert all(isinstance(each, getattr(cls, "__origin__", cls)) for each in values)
    assert len({str(getattr(each, "_secret_value", each)) for each in values}) > 500


def many(hint):
    return [each for value in drawn(list[hint], 100, mean_size=300) for each in value]


def test_awkward_integers():
    assert {0, 1, -1, 255, 256, 2**31 - 1, 2**31, -(2**63), 2**64} <= set(many(int))


def test_floats_are_finite_unless_asked():
    plain, wild = many(float), many(AnyFloat)
    assert all(map(math.isfinite, plain))
    assert {"0.0", "-0.0", "5e-324", "1e+16"} <= set(map(repr, plain))
    assert {"nan", "inf", "-inf"} <= set(map(repr, wild))


def test_text_is_awkward_but_encodes():
    texts = many(str)
    assert "" in texts
    assert set("\"'\\\n\0é😀") <= set("".join(texts).encode().decode())


def test_some_values_have_repeats_and_zeros_and_some_have_none():
    lists = drawn(list[int], 100, mean_size=300)
    assert 20 < sum(0 in each for each in lists) < 80
    assert any(len({n for n in each if n > 2**20}) < sum(n > 2**20 for n in each) for each in lists)


def test_register_leaf():
    Port = NewType("Port", int)
    register_leaf(Port, lambda rng: rng.randrange(1, 65536))
    pairs = elements(tuple[Port, int])
    assert all(1 <= port < 65536 for port, _ in pairs)
    assert any(other < 0 for _, other in pairs)
    assert sampler(list[Port]).sample(1) == sampler(list[Port]).sample(1)


def test_register_leaf_for_a_class_of_any_kind():
    class Handle:
        def __init__(self, number):
            self.number = number

    register_leaf(Handle, lambda rng: Handle(rng.gauss(0, 1)))
    assert kinds(elements(Handle | None)) == {Handle, type(None)}


def test_a_broken_leaf_function():
    Broken = NewType("Broken", int)
    with pytest.raises(OptionError, match="give a function"):
        register_leaf(Broken, 3)
    register_leaf(Broken, lambda rng: 1 // 0)
    with pytest.raises(GenerationError, match=r"register_leaf.* raised ZeroDivisionError"):
        sampler(Broken).sample(1)
