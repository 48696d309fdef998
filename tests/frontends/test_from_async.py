"""`From` takes an async function only where the hint asks for what that function gives."""

import asyncio
import functools
from collections.abc import AsyncIterator, Awaitable, Coroutine
from typing import Annotated, Any

import pytest

from pytest_boltzmann import From, UnsupportedTypeError, sampler
from tests.frontends.helpers import drawn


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
