"""The option `overrides` replaces a type or a field wherever it occurs, and is refused where it would do nothing."""

import enum
import re
from dataclasses import dataclass, field
from typing import Annotated, Literal

import pytest
from annotated_types import MinLen

from pytest_boltzmann import Boltzmann, OptionError, register, sampler

Word = Annotated[str, re.compile("^[a-z]+$")]


@dataclass
class Item:
    label: str
    note: str = "Plain"


@dataclass
class Order:
    owner: str
    items: list[Item] = field(default_factory=list)


class Level(enum.Enum):
    LOW = 1


@pytest.mark.parametrize("explore", [False, True])
def test_overrides(explore):
    overrides = {str: Word, (Order, "items"): Annotated[list[Item], MinLen(1)]}
    orders = list(sampler(Order, explore=explore, overrides=overrides).samples(60, seed=1))
    assert all(each.items for each in orders)
    texts = [text for each in orders for item in each.items for text in (each.owner, item.label, item.note)]
    assert all(re.fullmatch("[a-z]+\n?", each) for each in texts)
    assert not all(each.owner.isalpha() for each in sampler(Order).samples(60, seed=1))


def test_overrides_merge_and_win_over_register():
    @dataclass
    class Pair:
        first: int
        second: int

    register(Pair, fields={"first": None}, overrides={(Pair, "second"): Level})
    hint = Annotated[Pair, Boltzmann(overrides={(Pair, "first"): Literal["near"]})]
    assert sampler(Pair).sample() == Pair(None, Level.LOW)
    assert sampler(hint, overrides={(Pair, "first"): Literal["far"]}).sample() == Pair("near", Level.LOW)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({bytes: int}, "bytes is in overrides, but does not occur"),
        ({(Order, "item"): int}, "Did you mean 'items'"),
        ({"owner": int}, "A key of overrides is a type"),
    ],
)
def test_an_override_that_would_do_nothing_is_refused(overrides, message):
    with pytest.raises(OptionError, match=message):
        sampler(Order, overrides=overrides)
