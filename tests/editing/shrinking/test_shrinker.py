"""Shrinking ends at the least counterexample, in few runs of the test."""

import datetime as dt
import enum
import math
import random
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Literal, NewType

import pytest
from annotated_types import Gt, Interval, MinLen, MultipleOf

from examples.lambda_terms import Abs, App, Index, Lambda, S, Z, nodes
from pytest_boltzmann import AnyFloat, register_leaf, sampler
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from testbed.shrinking_challenges import CHALLENGES
from testbed.shrunk_values import shrunk
from tests.values.test_refusing_constructors import Range

Colour = enum.Enum("Colour", "RED GREEN BLUE")
Port = NewType("Port", int)
register_leaf(Port, lambda rng: rng.randrange(1, 65536))


@dataclass(frozen=True)
class Insert:
    key: int


@dataclass(frozen=True)
class Delete:
    key: int


@pytest.mark.parametrize("name", CHALLENGES)
def test_the_challenges(name):
    hint, fails, least = CHALLENGES[name]
    values = sampler(hint, mean_size=1000)
    for seed in range(3):
        value, runs = shrunk(values, fails, seed)
        assert values.size(value) == least
        assert runs <= 400


def has_redex(term):
    return any(isinstance(node, App) and isinstance(node.function, Abs) for node in nodes(term))


def deletes_what_it_inserted(operations):
    return any(isinstance(each, Delete) and Insert(each.key) in operations[:n] for n, each in enumerate(operations))


@pytest.mark.parametrize(
    ("hint", "fails", "expected"),
    [
        (Lambda, has_redex, App(Abs(Index(Z())), Index(Z()))),
        (Lambda, lambda term: S(S(Z())) in [n for n in nodes(term) if isinstance(n, S)], Index(S(S(Z())))),
        (list[int], lambda items: any(n >= 1000 for n in items), [1000]),
        (list[int], lambda items: any(n > 9 and items.count(n) > 1 for n in items), [10, 10]),
        (list[int], lambda items: items != sorted(items), [0, -1]),
        (list[Insert | Delete], deletes_what_it_inserted, [Insert(0), Delete(0)]),
        (list[str], lambda items: any('"' in text for text in items), ['"']),
        (list[str], lambda items: not "".join(items).isascii(), ["\x80"]),
        (list[bytes], lambda items: any(len(each) > 2 for each in items), [b"aaa"]),
        (list[float], lambda items: any(x > 2.5 for x in items), [3.0]),
        (list[Decimal], lambda items: len(items) > 0, [Decimal(0)]),
        (list[dt.date], lambda items: any(day.year > 2000 for day in items), [dt.date(2001, 1, 1)]),
        (list[Port], lambda items: any(port > 80 for port in items), [81]),
        (dict[int, int], lambda pairs: len(pairs) > 2, {0: 0, 1: 0, -1: 0}),
        (dict[Colour, list[bool]], lambda pairs: any(pairs.get(Colour.GREEN, ())), {Colour.GREEN: [True]}),
        (Annotated[list[Annotated[int, Gt(10), MultipleOf(7)]], MinLen(2)], bool, [14, 14]),
        (list[Annotated[str, re.compile("^[a-z]{2}-[0-9]+$")]], bool, ["aa-0"]),
        (list[Range], bool, [Range(0, 1)]),
    ],
)
def test_the_least_counterexample(hint, fails, expected):
    assert shrunk(sampler(hint, mean_size=200), fails, 1)[0] == expected


def test_nan_is_kept_where_the_failure_needs_it():
    value, _ = shrunk(sampler(list[AnyFloat]), lambda items: any(map(math.isnan, items)), 1)
    assert repr(value) == "[nan]"


def test_no_candidate_is_tried_twice_and_all_are_valid():
    tried = []

    def fails(value):
        tried.append(repr(value))
        assert all(len(each) >= 2 for each in value)
        return sum(map(sum, value)) > 500

    shrunk(sampler(list[Annotated[list[int], MinLen(2)]]), fails, 1)
    assert len(set(tried)) == len(tried) > 20


@pytest.mark.slow
def test_runs_grow_with_the_logarithm_of_the_size():
    values = sampler(Lambda, mean_size=100_000)
    value, runs = shrunk(values, has_redex, 1)
    assert values.size(value) == 6
    assert runs < 150


@dataclass(frozen=True)
class Labelled:
    label: tuple[int, int]
    items: list[int]


@dataclass(frozen=True)
class Filled:
    items: Annotated[list[int], MinLen(1)]


def test_elements_move_into_a_collection_with_other_bounds():
    values = sampler(Labelled | Filled, mean_size=30, frequencies={Filled: 0.001})
    for seed in range(3):
        assert shrunk(values, lambda value: any(item > 9 for item in value.items), seed)[0] == Filled([10])


def least_from(hint, payloads, fails):
    builder = sampler(hint)._engine.builder
    start = builder.with_payloads(sampler(hint)._engine.grower.shape(0, 0, random.Random(0)), random.Random(0))
    result = shrink(
        [(builder, start._replace(payloads=payloads))], lambda each: fails(*builder.build(each[0])), Budget()
    )
    return builder.build(result.derivations[0])


def test_numbers_that_must_stay_close_fall_together():
    assert least_from(tuple[int, int], [10**9, 10**9 - 3], lambda a, b: a >= 10 and 1 <= a - b <= 4) == (10, 6)


def test_a_sum_that_overflows_is_kept():
    byte = Annotated[int, Interval(ge=-128, le=127)]
    assert least_from(tuple[byte, byte], [1, 127], lambda a, b: (a + b) % 256 == 128) == (0, -128)


def test_equal_constants_fall_together():
    letter = Literal["a", "b", "c"]
    values = sampler(tuple[letter, int, letter])
    assert {shrunk(values, lambda value: value[0] == value[2], seed)[0] for seed in range(6)} == {("a", 0, "a")}
