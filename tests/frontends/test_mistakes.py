"""A wrong use of `From`, `OneOf`, `Alphabet` or `overrides` is refused or told, with what to do instead."""

import functools
import itertools
import re
from dataclasses import dataclass
from typing import Annotated

import pytest
from annotated_types import Ge

from pytest_boltzmann import (
    Alphabet,
    BoltzmannError,
    Draw,
    From,
    OneOf,
    OptionError,
    UnsupportedTypeError,
    assume,
    sampler,
)
from tests.frontends.helpers import drawn


def leaf():
    return "x"


def span(start: int, length: Annotated[int, Ge(0)], *, step: Annotated[int, OneOf([1, 2])] = 1, unit="px"):
    assume(start % 2)
    return range(start, start + length, step)


@dataclass
class Holder:
    draw: Draw


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Annotated[int, From(lambda x: x)], "parameter x of <lambda> has no hint"),
        (lambda: Annotated[int, From(leaf, int)], "more hints than the 0"),
        (lambda: Annotated[int, From(span, lenght=int)], "Did you mean 'length'"),
        (lambda: From(3), "takes a function"),
        (lambda: OneOf([]), "empty collection"),
        (lambda: OneOf({1, 2}), "Sort it"),
        (lambda: OneOf(itertools.count()), "1,000,000 objects at most"),
        (lambda: Annotated[int, OneOf([1]), Ge(2)], "no object of OneOf"),
        (lambda: Alphabet("a", exclude="a"), "is empty"),
        (lambda: Annotated[bytes, Alphabet("\u20ac")], "has no characters"),
        (lambda: Alphabet(categories=["Lx"]), "no category"),
        (lambda: Alphabet(encoding="rot13"), "no encoding of text"),
        (lambda: Alphabet(encoding="undefined"), "no encoding of text"),
        (lambda: Alphabet(encoding="idna"), "whole names"),
        (lambda: Alphabet("abc", encoding="punycode"), "whole names"),
        (lambda: Alphabet(["ab"]), "single characters"),
        (lambda: Annotated[str, Alphabet("ab"), re.compile(r"\d")], "no str meets"),
        (lambda: Annotated[int, Alphabet("ab")], "does not suit"),
        (lambda: Holder, "Make this value with From"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(BoltzmannError, match=message):
        sampler(make())


def test_a_front_end_that_is_not_called_is_told(terminal):
    drawn(Annotated[int, OneOf])
    assert "OneOf in Annotated is not called" in terminal.getvalue()


@dataclass
class Point:
    x: int
    y: int = 0


def test_a_value_in_the_place_of_an_override(terminal):
    with pytest.raises(UnsupportedTypeError, match=r"Point\.x: .*a value and not a type.*OneOf"):
        drawn(Point, overrides={(Point, "x"): 5})
    assert {point.y for point in drawn(Point, overrides={(Point, "y"): 5})} == {0}
    assert "Point.y keeps its default, since 5" in terminal.getvalue()
    assert {point.y for point in drawn(Point, overrides={(Point, "y"): Annotated[int, OneOf([5])]})} == {5}


def test_an_override_of_a_parameter_that_a_partial_lacks():
    at_zero = functools.partial(Point, 0)
    with pytest.raises(OptionError, match="has no field 'z'"):
        drawn(Annotated[Point, From(at_zero)], overrides={(at_zero, "z"): int})
