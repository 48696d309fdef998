"""`From` calls functions and classes with any kind of parameter."""

import functools
import sys
import types
from typing import Annotated, Literal, NotRequired, TypedDict, Unpack

import pytest

from pytest_boltzmann import From
from tests.frontends.helpers import drawn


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
