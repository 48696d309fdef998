"""Members of enums and subclasses of plain types come back from a report as what they were."""

import enum
import random
from dataclasses import dataclass
from typing import Annotated, Literal

import pytest

from pytest_boltzmann import OneOf, sampler
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._values.writing.printing import python_source


class Name(str): ...


class Count(int): ...


class Ratio(float): ...


class Blob(bytes): ...


class Masked(str):
    def __repr__(self):
        return "<masked>"


class Prefixed(str):
    def __new__(cls, text):
        return super().__new__(cls, f"id-{text}")


class Outer:
    class Inner(enum.IntEnum):
        ONE = 1


Odd = enum.Enum("Odd", ["a b", "class", "None", "1st", "\ufb01", "name", "plain"])


@dataclass
class WithDefault:
    odd: Odd = Odd["a b"]


@pytest.mark.parametrize(
    "hint",
    [
        *(Name, Count, Ratio, Blob, Masked, Prefixed, Odd, Outer.Inner, WithDefault),
        Literal[Name("a"), Odd["class"]],
        Annotated[object, OneOf([Name("a"), Count(1), Odd["a b"], float("inf")])],
    ],
)
def test_a_pasted_value_has_its_type(hint):
    engine = sampler(tuple[hint, bool], explore=True)._engine
    rng = random.Random(1)
    for _ in range(40):
        drawn = one_value(engine, rng)
        names = dict(globals())
        exec("\n".join(python_source(engine.builder, drawn.derivation, "pair")), names)
        pasted, original = names["pair"][0], drawn.value[0]
        assert type(pasted) is type(original)
        assert pasted == original or (pasted != pasted and original != original)


def test_the_names_in_saved_failures_stay():
    names = {constructor.name for constructor in sampler(Odd, explore=True)._engine.system.constructors}
    assert {"Odd.a b", "Odd.class"} <= names
