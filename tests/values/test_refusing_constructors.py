"""Values keep their size though their constructors refuse many arguments."""

from __future__ import annotations

from dataclasses import dataclass

import pydantic
import pytest

from pytest_boltzmann import GenerationError, sampler
from tests.drawn_values import drawn
from tests.slow_cases import slow_after, slow_case


@dataclass(frozen=True)
class Range:
    low: int
    high: int

    def __post_init__(self):
        if self.low >= self.high:
            raise ValueError("low must be below high")


@dataclass(frozen=True)
class Negation:
    operand: Formula

    def __post_init__(self):
        if isinstance(self.operand, Negation):
            raise ValueError("a double negation")


@dataclass(frozen=True)
class Both:
    left: Formula
    right: Formula
    weight: int

    def __post_init__(self):
        if self.weight % 2:
            raise ValueError("an odd weight")


Formula = bool | Negation | Both


class Team(pydantic.BaseModel):
    name: str
    teams: list[Team]

    @pydantic.field_validator("name")
    @classmethod
    def is_a_word(cls, name):
        assert name.isalpha()
        return name

    @pydantic.model_validator(mode="after")
    def is_small(self):
        assert len(self.teams) <= 3
        return self


@dataclass
class Never:
    number: int

    def __post_init__(self):
        raise ValueError("no number will do")


@pytest.mark.parametrize("hint", slow_after(1, [list[Range], Formula, Team]))
def test_a_thousand_refusing_nodes_keep_their_size(hint):
    assert len(drawn(hint, 2, mean_size=1000)) == 2


def test_an_exact_size_though_some_parts_have_none():
    """The only formula of size 3 is a double negation."""
    assert len(drawn(Formula, 5, mean_size=300, tolerance=0)) == 5


def test_refusals_are_counted_and_do_not_disturb_the_seed():
    values = sampler(list[Range], mean_size=300)
    assert values.sample(1) == values.sample(1)
    assert values._engine.refusals["Range"] > 50


@pytest.mark.parametrize("hint", [slow_case(Never), slow_case(list[Never]), dict[str, list[Never]] | None])
def test_a_constructor_that_always_refuses(hint):
    with pytest.raises(GenerationError, match=r"Never refused [\d,]+ values.*ValueError: no number will do"):
        list(sampler(hint, weights={} if hint is Never else {Never: 1}).samples(30, seed=1))
