"""`OneOf` gives the very objects of its collection."""

from typing import Annotated

import pytest
from annotated_types import Ge

from pytest_boltzmann import OneOf, sampler
from tests.frontends.helpers import values


class Awkward:
    __hash__ = __eq__ = __repr__ = None


@pytest.mark.parametrize("count", [3, 2000])
def test_one_of_hands_out_the_objects_themselves(count):
    objects = [Awkward() for _ in range(count)]
    found = {id(each) for value in values(list[Annotated[Awkward, OneOf(objects)] | None], 3) for each in value}
    assert len(found) > 3
    assert found <= {id(None), *map(id, objects)}


def test_typing_does_not_merge_one_ofs_of_equal_objects():
    assert [repr(sampler(Annotated[int, OneOf([each])]).sample()) for each in (1, True, 1.0)] == ["1", "True", "1.0"]
    assert set(values(Annotated[int, OneOf(range(9)), Ge(7)] | Annotated[str, OneOf("ab")])) == {7, 8, "a", "b"}
