"""A `From` in an override may wrap the type that it replaces, or recurse through it."""

from dataclasses import dataclass
from typing import Annotated

import pytest
from annotated_types import MinLen

from pytest_boltzmann import Boltzmann, From, IllFoundedError, OneOf
from tests.frontends.helpers import drawn


@dataclass
class Point:
    x: int
    next: "Point | None" = None
    rounds: Annotated[int, OneOf([0])] = 0


def normalise(point: "Point") -> Point:
    return Point(abs(point.x), point.next, point.rounds + 1)


def first_of(points: Annotated[list[Point], MinLen(1)]) -> Point:
    return normalise(points[0])


Normal = Annotated[Point, From(normalise)]


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize("wrapper", [Normal, Normal | Annotated[Point, From(first_of)]])
def test_an_override_may_wrap_its_own_type(wrapper, explore):
    points = drawn(Point, overrides={Point: wrapper}, explore=explore, min_size=12, max_size=30)
    points += [point.next for point in points if point.next]
    assert len(points) > 20
    assert all(point.x >= 0 and point.rounds == 1 for point in points)


def test_a_wrapper_of_a_wrapper_in_a_nested_override():
    twice = Annotated[Point, From(normalise, Normal)]
    pairs = drawn(tuple[Annotated[Point, Boltzmann(overrides={Point: twice})], Point])
    assert {(wrapped.rounds, plain.rounds) for wrapped, plain in pairs} == {(2, 0)}


def test_other_overrides_hold_within_a_wrapper():
    overrides = {Point: Normal, int: Annotated[int, From(lambda number: 10 * number, int)]}
    assert {point.x % 10 for point in drawn(Point, overrides=overrides)} == {0}


def nest(parts: list[str]) -> str:
    return f"({''.join(parts)})"


@pytest.mark.parametrize(
    "recursive",
    [Annotated[str, From(nest)], Annotated[str, From(lambda text: f"({text})", str)] | Annotated[str, OneOf(["()"])]],
)
def test_an_override_that_can_end_is_a_recursion(recursive):
    texts = drawn(str, overrides={str: recursive})
    assert set("".join(texts)) == {"(", ")"}
    assert any("(((" in text for text in texts)


def test_a_recursion_around_a_wrapper_stays_one():
    texts = Annotated[str, From(lambda point: "()" * point.rounds, Point)] | Annotated[str, From("({})".format, str)]
    assert any("((()" in text for text in drawn(str, overrides={str: texts, Point: Normal}))


def endless(text: "Endless") -> str:
    return text


Endless = Annotated[str, From(endless)]


def test_a_function_that_needs_itself_is_still_ill_founded():
    with pytest.raises(IllFoundedError):
        drawn(str, overrides={str: Endless})
