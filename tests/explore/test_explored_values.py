"""What `sampler(T, explore=True)` gives."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import pydantic
import pytest
from annotated_types import Interval, Len

from examples.lambda_terms import Abs, App, Lambda
from pytest_boltzmann import sampler
from testbed.enumeration import constructors_in, depth_of, shape_of
from tests.drawn_values import kinds
from tests.slow_cases import slow_case


def explored(hint, count=100, seed=1, **options):
    return list(sampler(hint, explore=True, **options).samples(count, seed))


@pytest.mark.parametrize("hint", [list[int], Lambda, slow_case(dict[str, list[bool | None]]), set[int]])
def test_from_the_smallest_to_the_window_without_repeats(hint):
    values = sampler(hint, explore=True, mean_size=300)
    found = list(values.samples(100, seed=1))
    sizes = list(map(values.size, found))
    assert sizes[0] == min(sizes) <= 2
    assert sum(270 <= size <= 330 for size in sizes) >= 15
    assert max(sizes) <= 330
    assert not any(each == other for place, each in enumerate(found) for other in found[:place])
    assert list(map(repr, values.samples(30, seed=1))) == list(map(repr, found[:30]))


@pytest.mark.parametrize(
    ("hint", "count"),
    [
        (tuple[bool, Literal["a", "b", "c"] | None], 8),
        (set[Literal[1, 2, 3]], 8),
        (Annotated[int, Interval(ge=-20, le=20)], 41),
        (Annotated[list[bool], Len(0, 4)], 31),
    ],
)
def test_a_small_type_gives_each_value_once(hint, count):
    found = explored(hint, count)
    assert not any(each == other for place, each in enumerate(found) for other in found[:place])


@dataclass
class Animal:
    name: str


@dataclass
class Dog(Animal):
    tricks: list[str]


class Profile(pydantic.BaseModel):
    pet: Animal
    contact: str | list[str] | None
    scores: dict[str, float] = {}
    extra: dict[str, Any]
    items: list[int]


def test_every_case_of_every_field():
    profiles = explored(Profile, mean_size=300)
    assert kinds(each.pet for each in profiles) == {Animal, Dog}
    contacts = {(type(each.contact), bool(each.contact)) for each in profiles}
    assert len(contacts) == 5
    assert {("scores" in each.model_fields_set, bool(each.scores)) for each in profiles} == {
        (False, False),
        (True, False),
        (True, True),
    }
    assert min(sum(bool(getattr(each, name)) for each in profiles) for name in ("scores", "extra", "items")) >= 40
    any_size = sum(map(sampler(dict[str, Any]).size, (each.extra for each in profiles)))
    assert any_size < sum(len(each.items) + 2 * len(each.scores) for each in profiles)


def test_without_explore_nothing_awkward_is_added():
    profiles = list(sampler(Profile, balanced=True).samples(200, seed=1))
    assert kinds(each.pet for each in profiles) == {Animal}
    assert all(math.isfinite(score) for each in profiles for score in each.scores.values())
    assert all("scores" in each.model_fields_set for each in profiles)


@pytest.mark.parametrize("seed", range(5))
def test_awkward_payloads_take_turns(seed):
    assert {"nan", "inf", "-inf", "-0.0"} <= set(map(repr, explored(float, seed=seed)))
    assert {0, 1, -1, 2**31, 2**63} <= {each for value in explored(int, seed=seed) for each in (value, abs(value))}
    texts = explored(str, seed=seed, mean_size=1000)
    assert "" in texts
    assert max(map(len, texts)) >= 900
    assert max(map(len, explored(bytes, seed=seed, mean_size=1000))) >= 900


def test_payloads_are_shared():
    pairs = explored(tuple[dict[str, int], str])
    assert sum(key in table for table, key in pairs) >= 15
    numbers = [each for value in explored(list[int]) for each in value]
    assert sum(0 <= each <= 15 for each in numbers) > len(numbers) / 5


def test_what_the_user_has_said_still_binds():
    terms = sampler(Lambda, explore=True, min_size=10, max_size=60, max_depth=8)
    found = list(terms.samples(100, seed=1))
    assert all(10 <= terms.size(each) <= 60 and depth_of(shape_of(each)) <= 8 for each in found)
    assert not any(constructors_in(shape_of(each))[Abs] for each in explored(Lambda, frequencies={Abs: 0}))
    assert all(3 <= each <= 9 for value in explored(list[Annotated[int, Interval(ge=3, le=9)]]) for each in value)
    assert all(89 <= len(each) <= 109 for each in explored(list[int], sizes="window"))


def test_a_frequency_wins():
    counts = constructors_in((None, *map(shape_of, explored(Lambda, frequencies={Abs: 0.05}, max_depth=100))))
    assert 0.03 < counts[Abs] / counts.total() < 0.08 < counts[App] / counts.total()
