"""A hint that is too long or too deep is refused at once with its true cause, and the remedy works."""

import re
import typing
from decimal import Decimal
from typing import Annotated, NewType

import pydantic
import pytest
from annotated_types import MinLen

from pytest_boltzmann import UnsupportedTypeError, register_leaf, sampler


def nested(depth, wrap=lambda inner: list[inner], hint=int):
    for _ in range(depth):
        hint = wrap(hint)
    return hint


@pytest.mark.parametrize(
    ("make_hint", "message"),
    [
        (lambda: Annotated[str, MinLen(10**9)], "longest text supported"),
        (lambda: list[Annotated[bytes, MinLen(10**12)]], "longest text supported"),
        (lambda: Annotated[str, re.compile("(a{30000}){30000}")], "900,000,000 pieces"),
        (lambda: Annotated[str, re.compile("b|((a?){30000}){30000}")], "900,000,000 pieces"),
        (lambda: Annotated[str, re.compile("^a+$"), MinLen(10**8)], "100,000,000 pieces"),
        (lambda: Annotated[Decimal, pydantic.Field(max_digits=10**9)], "4,300 digits"),
        (lambda: nested(2000), "nested more than 100 deep"),
        (lambda: nested(101, lambda inner: typing.List[inner]), "nested more than 100 deep"),
        (lambda: nested(60, lambda inner: list[inner] | None), "nested more than 100 deep"),
        (lambda: nested(40, lambda inner: tuple[inner, inner]), "over 1,000,000 parts"),
        (lambda: "list[" * 2000 + "int" + "]" * 2000, r"^.{,150} raises \w+Error"),
    ],
)
def test_past_a_limit(make_hint, message):
    with pytest.raises(UnsupportedTypeError, match=message):
        sampler(make_hint())


def test_within_the_limits():
    assert isinstance(sampler(nested(100)).sample(1), list)
    assert len(sampler(Annotated[str, MinLen(10**6)]).sample(1)) >= 10**6
    assert sampler(Annotated[str, re.compile("(a{100}){100}")]).sample(1) == "a" * 10_000


def test_the_remedies():
    assert isinstance(sampler(nested(80, hint=NewType("Inner", nested(80)))).sample(1), list)
    Long = NewType("Long", Annotated[str, re.compile("(a{3000}){3000}")])
    register_leaf(Long, lambda _: "a" * 9_000_000)
    assert len(sampler(Long).sample(1)) == 9_000_000
