"""Each kind of container gives values of its own class, with the size and the lengths that are asked for."""

import collections
import enum
import typing
from collections import UserList, abc, defaultdict, deque
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

import pytest
from annotated_types import Interval, Len, MaxLen, MinLen

from examples.trees import BinTree
from pytest_boltzmann import TuningError, sampler
from tests.drawn_values import drawn, kinds, sampled
from tests.slow_cases import slow_case

Colour = enum.Enum("Colour", "RED GREEN BLUE")


@dataclass(frozen=True)
class Point:
    x: int
    flag: bool


@pytest.mark.parametrize(
    ("hint", "cls"),
    [
        *((each[int], list) for each in (list, typing.List, abc.Sequence, abc.MutableSequence, typing.Iterable)),
        *((each[int], set) for each in (set, typing.Set, abc.Set, abc.MutableSet)),
        *((each[int], frozenset) for each in (frozenset, typing.FrozenSet)),
        *((each[int], collections.deque) for each in (collections.deque, typing.Deque)),
        *((each[int, ...], tuple) for each in (tuple, typing.Tuple)),
    ],
)
def test_sequences_and_sets(hint, cls):
    for value in drawn(hint, 2, mean_size=500, tolerance=0):
        assert (type(value), len(value), kinds(value)) == (cls, 499, {int})


@pytest.mark.parametrize(
    ("hint", "cls"),
    [
        *((each[str, int], dict) for each in (dict, typing.Dict, abc.Mapping, typing.MutableMapping)),
        *((each[str, int], each) for each in (collections.OrderedDict, collections.defaultdict, collections.ChainMap)),
        (collections.Counter[str], collections.Counter),
    ],
)
def test_mappings(hint, cls):
    for value in drawn(hint, 2, mean_size=501, tolerance=0):
        assert (type(value), len(value), kinds(value), kinds(value.values())) == (cls, 250, {str}, {int})


@pytest.mark.parametrize("hint", [list, dict, set, tuple, typing.List, typing.Tuple])
def test_bare_containers(hint):
    assert kinds(drawn(hint)) == {typing.get_origin(hint) or hint}


def test_fixed_tuples():
    assert drawn(tuple[()], 1) == [()]
    assert {(type(a), type(b), c) for a, (b, c) in drawn(tuple[int, tuple[str, None]])} == {(int, str, None)}


@pytest.mark.parametrize(
    "hint",
    [
        dict[Colour, BinTree],
        list[set[bool]],
        set[Point],
        set[tuple[int, str]],
        slow_case(set[int | str | None]),
        set[BinTree],
        slow_case(set[frozenset[int]]),
        slow_case(dict[Literal["a", "b"] | int, list[int]]),
        list[set[Annotated[int, Interval(ge=0, le=3)]]],
        dict[float, bytes],
    ],
)
def test_distinct_keys_lose_no_size(hint):
    size_of = sampler(hint).size
    assert all(900 <= size_of(value) <= 1100 for value in drawn(hint, 2, mean_size=1000))


def test_keys_that_nearly_run_out():
    digits = Annotated[int, Interval(ge=0, le=99)]
    assert drawn(set[digits], 3, mean_size=101, tolerance=0) == [set(range(100))] * 3
    with pytest.raises(TuningError, match="largest size is 101"):
        sampler(set[digits], mean_size=1000)
    with pytest.raises(TuningError, match="largest size is 3"):
        sampler(set[bool], mean_size=10)


@pytest.mark.parametrize(
    ("inner", "lengths"),
    [
        (Annotated[list[int], Len(2, 4)], {2, 3, 4}),
        (Annotated[set[Colour], MinLen(2)], {2, 3}),
        (Annotated[dict[str, int], MaxLen(2)], {0, 1, 2}),
        (Annotated[tuple[int, ...], Len(3, 3)], {3}),
    ],
)
def test_lengths(inner, lengths):
    assert {len(each) for value in drawn(list[inner]) for each in value} == lengths


Item = TypeVar("Item")


class Tags(list[str]): ...


class Stack(deque[Item]): ...


class Rows(UserList[int]): ...


class Index(dict[str, Item]): ...


class Span(tuple[int, bytes]): ...


class Tally(defaultdict[int, bool]): ...


@pytest.mark.parametrize(
    ("hint", "cls", "held"),
    [
        (Tags, Tags, {str}),
        (Stack[bytes], Stack, {bytes}),
        (Rows, Rows, {int}),
        (Index[int], Index, {str}),
        (Span, Span, {int, bytes}),
        (Tally, Tally, {int}),
    ],
)
def test_a_subclass_of_a_container_is_filled_as_its_base(hint, cls, held):
    value = sampled(hint, 1)[0]
    assert type(value) is cls and kinds(value) == held
