"""`draw.sample` in a From function watches the global generators only where the user's code may use them."""

from typing import Annotated

from pytest_boltzmann import Draw, From, sampler
from pytest_boltzmann._base import global_generators


def test_samples_of_a_plain_type_do_not_read_the_global_generators(monkeypatch):
    def numbers(draw: Draw) -> list[int]:
        return [draw.sample(int) for _ in range(200)]

    readings = []
    present_states = global_generators.present_states
    monkeypatch.setattr(global_generators, "present_states", lambda: readings.append(1) or present_states())
    assert len(sampler(Annotated[list[int], From(numbers)]).sample(seed=1)) == 200
    assert 0 < len(readings) < 20
