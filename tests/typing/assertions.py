"""What type checkers see. `.ci/run` checks this file with mypy and with pyright, and nothing runs it."""

import zlib
from dataclasses import dataclass
from typing import Annotated, Literal, assert_type

from pytest_boltzmann import Alphabet, Calls, Consumed, Draw, Earlier, From, Grammar, Near, OneOf, Sampler, sampler


@dataclass
class A: ...


@dataclass
class B: ...


Packed = Annotated[bytes, From(zlib.compress, bytes)]


def samplers() -> None:
    assert_type(sampler(A), Sampler[A])
    assert_type(sampler(A | B).sample(), A | B)
    assert_type(sampler(Literal["a"] | None, mean_size=3).sample(), Literal["a"] | None)
    assert_type(sampler(list[A | B]).of(A | B).sample(), A | B)
    assert_type(sampler(Packed).sample(), bytes)
    assert_type(sampler(Annotated[str, Alphabet("ab")]).sample(), str)
    assert_type(sampler(Annotated[A, OneOf([A()])]).sample(), A)


def draws(draw: Draw, items: list[A]) -> None:
    assert_type(draw.sample(list[int]), list[int])
    assert_type(draw.integer(0, 1), int)
    assert_type(draw.choice(items), A)
    assert_type(draw.shuffled(items), list[A])


def texts(query: Annotated[str, Grammar.lark("")], data: Annotated[bytes, Near([b""])]) -> None:
    assert_type(query, str)
    assert_type(data, bytes)


class Files:
    def write(self, handle: Earlier[A], closed: Consumed[B]) -> None:
        assert_type(handle, A)
        assert_type(closed, B)


async def sequences(calls: Calls[Files]) -> None:
    calls.run(Files(), check=lambda files: assert_type(files, Files))
    await calls.compare_async(Files(), object())
    assert_type(len(calls), int)
    assert_type([each.name for each in calls], list[str])
