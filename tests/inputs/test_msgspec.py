"""msgspec accepts the values that we make for its structs and constraints."""

import enum
from typing import Annotated

import msgspec
import pytest

from tests.drawn_values import sampled, without_retries


class Colour(enum.Enum):
    RED = "red"
    BLUE = "blue"


class Account(msgspec.Struct, kw_only=True, rename="camel"):
    user_name: Annotated[str, msgspec.Meta(pattern="^[a-z]+$", max_length=8)]
    age: Annotated[int, msgspec.Meta(ge=18, lt=120, multiple_of=2)] = 18
    colour: Colour | msgspec.UnsetType = msgspec.UNSET
    friends: "Annotated[list[Account], msgspec.Meta(max_length=3)]" = []


@pytest.mark.parametrize("explore", [False, True])
def test_msgspec_decodes_what_we_make(explore):
    accounts = without_retries(Account, explore=explore)
    assert all(msgspec.msgpack.decode(msgspec.msgpack.encode(each), type=Account) == each for each in accounts)
    assert {each.colour for each in accounts} == {*Colour, msgspec.UNSET}
    assert len({each.age for each in accounts}) > 10


@pytest.mark.parametrize("step", [0.1, 0.25, 1.7])
def test_msgspec_takes_our_multiples(step):
    hint = Annotated[float, msgspec.Meta(multiple_of=step)]
    found = sampled(hint)
    assert msgspec.convert(found, list[hint]) == found and len(set(found)) >= 5
