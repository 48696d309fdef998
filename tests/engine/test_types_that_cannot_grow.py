"""A type whose larger values are all refused costs one long search, and not one for every value."""

import random
from typing import Annotated

import pytest
from annotated_types import Predicate

from pytest_boltzmann import sampler
from pytest_boltzmann._engine.valid import Sizes, ValidValues


@pytest.mark.slow
def test_later_values_are_not_sent_past_the_size_at_which_the_walk_got_stuck(terminal):
    asked = []

    def is_empty(items):
        asked.append(items)
        return not items

    engine = sampler(Annotated[list[bool], Predicate(is_empty)], explore=True)._engine
    values = ValidValues(engine, engine.grower.try_draw)
    sizes = Sizes(low=50, high=60, least=1, most=60, insists=False)
    rng = random.Random(1)
    assert values.walked(sizes, rng).value == []
    assert "its values are smaller" in terminal.getvalue()

    asked.clear()
    assert [values.walked(sizes, rng).value for _ in range(5)] == [[]] * 5
    assert len(asked) < 50
