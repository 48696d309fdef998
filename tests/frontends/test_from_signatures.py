"""`From`, `OneOf` and `overrides` with signatures, constraints and slips that a newcomer brings."""

import functools
import math
import sys
import types
from dataclasses import dataclass
from typing import Annotated, Literal, NotRequired, TypedDict, Unpack

import pydantic
import pytest
from annotated_types import Ge, Predicate

from pytest_boltzmann import AnyFloat, From, OneOf, OptionError, UnsupportedTypeError, sampler


def drawn(hint, **options):
    return list(sampler(hint, **{"explore": True, **options}).samples(20, seed=1))


class Style(TypedDict):
    bold: bool
    size: NotRequired[Literal[9]]


def styled(**style: Unpack[Style]) -> tuple:
    return tuple(style.items())


@pytest.mark.parametrize("explore", [False, True])
def test_unpacked_keywords_are_generated(explore):
    keys = {tuple(dict(items)) for items in drawn(Annotated[tuple, From(styled)], explore=explore)}
    assert keys == {("bold",), ("bold", "size")}


@pytest.mark.parametrize("front_end", [From(styled, bold=None), From(functools.partial(styled, bold=None))])
def test_an_unpacked_keyword_may_be_given(front_end):
    assert {dict(items)["bold"] for items in drawn(Annotated[tuple, front_end])} == {None}


@pytest.mark.parametrize("explore", [False, True])
def test_a_parameter_by_position_after_one_that_keeps_its_default(explore):
    def pair(unit="px", flag: bool = False, /):
        return unit, flag

    assert set(drawn(Annotated[tuple, From(pair)], explore=explore)) == {("px", False), ("px", True)}


@pytest.mark.parametrize(
    "body", ["class Base:\n def __init__(self, on: 'Switch'): self.on = on", "@dataclass\nclass Base:\n on: 'Switch'"]
)
def test_an_inherited_constructor_has_the_names_of_its_own_module(body, monkeypatch):
    library = types.ModuleType("library")
    monkeypatch.setitem(sys.modules, "library", library)
    exec(f"from dataclasses import dataclass\nSwitch = bool\n{body}", vars(library))

    class Lamp(library.Base): ...

    assert {lamp.on for lamp in drawn(Annotated[Lamp, From(Lamp)])} == {False, True}


@pytest.mark.parametrize(
    ("hint", "expected"),
    [
        (Annotated[int | None, OneOf([None, 1, 5]), Ge(2)], {None, 5}),
        (Annotated[int | None, OneOf([None, 1]), Predicate(lambda value: value is not None)], {1}),
        (Annotated[object, OneOf([0, 1, "a"]), Predicate(lambda value: value > 0)], {1}),
        (Annotated[AnyFloat, OneOf([1.0, math.inf])], {1.0, math.inf}),
        (Annotated[pydantic.FiniteFloat, OneOf([1.0, math.inf])], {1.0}),
        (Annotated[AnyFloat, From(float, Literal["inf"])], {math.inf}),
    ],
)
def test_constraints_mean_what_they_do_elsewhere(hint, expected):
    assert set(drawn(hint)) == expected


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
