"""Printed Python gives the value that it stands for, also where its repr or its name would not."""

import datetime
import itertools
import math

import pytest

from pytest_boltzmann._frontends.calls.assertions import equal_to
from pytest_boltzmann._frontends.names import expression_for
from pytest_boltzmann._values.writing.spellings import pasteable


def test_a_complex_number_keeps_its_zeros_and_infinities():
    for parts in itertools.product([0.0, -0.0, 1.5, -2.0, math.inf, math.nan], repeat=2):
        number = complex(*parts)
        assert repr(eval(pasteable(number))) == repr(number)
    assert pasteable(1 + 2j) == "(1+2j)"


def test_a_class_that_is_named_like_its_module():
    names = {"datetime": datetime}
    assert eval(expression_for(datetime.datetime, names), names) is datetime.datetime


def test_an_assertion_does_not_rely_on_a_repr_that_gives_another_value():
    pydantic = pytest.importorskip("pydantic")

    class Item(pydantic.BaseModel):
        count: int = pydantic.Field(0, alias="Count")

    names = {"Item": Item, "wrong": Item(), "right": Item(Count=1)}
    before, after = equal_to(names["wrong"], names["right"], names)
    exec(f"{before}right{after}", names)
    with pytest.raises(AssertionError):
        exec(f"{before}wrong{after}", names)
