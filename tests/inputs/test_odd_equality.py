"""Objects whose `==` or `hash` cannot be trusted, in each place where a hint can hold an object."""

import enum
import json
import random
from dataclasses import field, make_dataclass
from typing import Annotated, Literal

import numpy as np
import pytest

from pytest_boltzmann import From, OneOf, UnsupportedTypeError, sampler
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._values.writing.encoding import decode, encode
from pytest_boltzmann._values.writing.printing import python_source


class Unhashable:
    def __eq__(self, other):
        return self is other


class AlwaysEqual:
    def __eq__(self, other):
        return True

    def __hash__(self):
        return id(self)


class Incomparable:
    def __eq__(self, other):
        raise RuntimeError("do not compare me")

    def __hash__(self):
        return id(self)


class Elementwise:
    def __eq__(self, other):
        return np.array([True, False])


class AllAlike(AlwaysEqual):
    def __hash__(self):
        return 0


ODD_CLASSES = [Unhashable, AlwaysEqual, Incomparable, Elementwise]


def enum_like(odd_class):
    class Level(enum.Enum):
        LOW = 1
        HIGH = 2
        __eq__ = odd_class.__eq__
        __hash__ = odd_class.__hash__

    return Level


def assert_served(hint, objects, explore):
    """Each object is drawn as it is, has size 1, is printed, and is the same after it was saved."""
    pairs = sampler(tuple[hint, bool], explore=explore)
    engine = pairs._engine
    rng = random.Random(1)
    seen = set()
    for _ in range(30):
        drawn = one_value(engine, rng)
        seen.add(id(drawn.value[0]))
        assert pairs.size(drawn.value) == 3
        assert "cannot be printed" not in python_source(engine.builder, drawn.derivation, "pair")[0]
        record = json.dumps(encode(engine.system, drawn.derivation))
        assert "0x" not in record
        assert engine.builder.build(decode(engine.system, json.loads(record)))[0] is drawn.value[0]
    assert seen == set(map(id, objects))


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize("odd_class", [*ODD_CLASSES, AllAlike])
def test_members_of_an_enum(odd_class, explore):
    levels = enum_like(odd_class)
    assert_served(levels, list(levels), explore)
    assert_served(Annotated[levels, OneOf(list(levels))], list(levels), explore)


@pytest.mark.parametrize("make", [*ODD_CLASSES, lambda: np.arange(3)])
def test_literals_and_objects_of_one_of(make):
    objects = [make(), make()]
    # Given two objects at once, a recent `typing` compares them itself, and fails if they answer with an array.
    assert_served(Literal[objects[0]].copy_with(tuple(objects)), objects, explore=True)
    assert_served(Annotated[object, OneOf(objects)], objects, explore=True)


def test_an_enum_whose_values_are_odd():
    kinds = enum.Enum("Kind", {"LIST": [1], "OBJECT": Unhashable()})
    assert_served(kinds, list(kinds), explore=True)


def test_a_flag_without_a_hash():
    class Access(enum.Flag):
        READ = 1
        WRITE = 2
        __eq__ = Unhashable.__eq__

    assert {access.value for access in sampler(Access, explore=True).samples(20, seed=1)} == {0, 1, 2, 3}


@pytest.mark.parametrize("odd_class", [AlwaysEqual, Incomparable])
def test_a_weight_goes_to_its_own_member(odd_class):
    levels = enum_like(odd_class)
    weighted = sampler(levels, weights={levels.HIGH: 5}, explore=True)
    assert [weighted.size(level) for level in levels] == [1, 5]


def test_an_unhashable_enum_is_a_key_of_weights_and_its_members_are_keys_of_results():
    levels = enum_like(Unhashable)
    assert sampler(levels, weights={levels: 4}).size(levels.LOW) == 4
    assert sampler(levels).probabilities(levels)[levels.HIGH] == pytest.approx(0.5)


@pytest.mark.parametrize("container", [lambda key: set[key], lambda key: dict[tuple[key, int], int]])
def test_an_unhashable_member_is_refused_as_a_key(container):
    with pytest.raises(UnsupportedTypeError, match=r"Level\.\w+ is not hashable"):
        sampler(container(enum_like(Unhashable)))


@pytest.mark.parametrize("make", [*ODD_CLASSES, lambda: np.arange(3)])
def test_defaults_and_metadata(make, terminal):
    def pair(number: Annotated[int, make()], extra: int = make()):
        return number, extra

    def row_init(self, number: Annotated[int, make()], extra: int | None = make()):
        self.number = number
        self.extra = extra

    row = type("Row", (), {"__init__": row_init})
    record = make_dataclass("Record", [("row", row), ("spare", object, field(default_factory=make))])
    records = sampler(record, explore=True)
    for value in records.samples(20, seed=1):
        assert type(value.row.number) is int
        assert records.size(value) >= 3
    computed = tuple[Annotated[tuple, From(pair, Annotated[int, make()])], Annotated[tuple, From(pair)]]
    assert all(type(first[0]) is int for first, _ in sampler(computed, explore=True).samples(20, seed=1))


def test_a_failure_shrinks_is_printed_and_replays(project):
    project.write("""
        import enum

        class Level(enum.Enum):
            LOW = 1
            HIGH = 2

            def __eq__(self, other):
                raise RuntimeError("do not compare me")

        @dataclass
        class Alarm:
            level: Level
            backup: Level | None = None

        @pytest.mark.boltzmann(explore=True)
        def test_it(alarms: list[Alarm]):
            assert all(alarm.level is Level.LOW for alarm in alarms)
    """)
    project.run("--boltzmann-statistics").stdout.fnmatch_lines(["alarms = [[]Alarm(level=Level.HIGH)]"])
    project.run().stdout.fnmatch_lines(["The saved failure fails again*", "alarms = [[]Alarm(level=Level.HIGH)]"])
