"""`From` in an override, with an async function, and beside another front end."""

import asyncio
import functools
from collections.abc import AsyncIterator, Awaitable, Coroutine
from dataclasses import dataclass
from typing import Annotated, Any, NewType

import pytest
from annotated_types import Ge, MinLen
from hypothesis import strategies as st
from typing_extensions import TypeAliasType

from pytest_boltzmann import Alphabet, Boltzmann, From, IllFoundedError, Near, OneOf, UnsupportedTypeError, sampler


def drawn(hint, **options):
    return list(sampler(hint, **{"explore": True, **options}).samples(20, seed=1))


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


async def fetch(number: int) -> int:
    return number


async def stream(number: int):
    yield number


class Fetcher:
    async def __call__(self, number: int) -> int:
        return number


@pytest.mark.parametrize(
    ("front_end", "remedy"),
    [
        (From(fetch), "Awaitable"),
        (From(functools.partial(fetch)), "Awaitable"),
        (From(Fetcher()), "Awaitable"),
        (From(lambda number: fetch(number), int), "Awaitable"),
        (From(stream), "AsyncIterator"),
    ],
)
def test_an_async_function_is_refused(front_end, remedy):
    with pytest.raises(UnsupportedTypeError, match=f"which nothing would.*{remedy}"):
        drawn(Annotated[int | None, front_end])


@pytest.mark.parametrize("base", [Awaitable[int], "Coroutine[Any, Any, int] | None", Any])
def test_a_hint_may_ask_for_a_coroutine(base):
    coroutine = sampler(Annotated[base, From(fetch)], namespace={"Coroutine": Coroutine}).sample(seed=1)
    assert type(asyncio.run(coroutine)) is int


def test_the_other_remedies_for_an_async_function():
    async def listed(numbers):
        return [number async for number in numbers]

    assert len(asyncio.run(listed(sampler(Annotated[AsyncIterator[int], From(stream)]).sample(seed=1)))) == 1
    assert type(sampler(Annotated[int, From(lambda number: asyncio.run(fetch(number)), int)]).sample(seed=1)) is int


Letter = Annotated[str, OneOf("ab")]


@pytest.mark.parametrize(
    "earlier",
    [
        Letter,
        "Letter",
        NewType("Wrapped", Letter),
        TypeAliasType("Aliased", Letter),
        Annotated[str, From(str, int)],
        Annotated[str, Near(["a"])],
        Annotated[str, st.just("a")],
    ],
)
def test_the_last_front_end_wins_and_the_user_is_told(earlier, terminal):
    assert set(drawn(Annotated[earlier, OneOf("bc")])) == {"b", "c"}
    assert "has no effect, since OneOf(<2 objects>) stands after it" in terminal.getvalue()


def test_nothing_is_told_where_the_values_suit_both_or_a_union_is_written(terminal):
    assert set(drawn(Annotated[Letter, OneOf("b")])) == {"b"}
    assert set(drawn(Letter | Annotated[str, OneOf("c")])) == {"a", "b", "c"}
    assert terminal.getvalue() == ""


Large = Annotated[int, Ge(5)]


@pytest.mark.parametrize("base", [Large, "Large", NewType("Wrapped", Large), TypeAliasType("Aliased", Large)])
@pytest.mark.parametrize("front_end", [OneOf(range(8)), From(lambda number: number % 8, int)])
def test_the_constraints_of_any_kind_of_alias_bind_a_front_end(base, front_end):
    assert set(drawn(Annotated[base, front_end])) == {5, 6, 7}


def test_two_alphabets_both_hold():
    assert set("".join(drawn(Annotated[str, Alphabet("abc"), Alphabet("bcd")]))) == {"b", "c"}
