"""JSON values through the standard library."""

import json

import pytest

Json = None | bool | int | float | str | list["Json"] | dict[str, "Json"]


@pytest.mark.boltzmann(mean_size=1000)
def test_round_trip(value: Json, ensure_ascii: bool):
    assert json.loads(json.dumps(value, ensure_ascii=ensure_ascii)) == value


@pytest.mark.boltzmann(mean_size=200, sizes="growing")
def test_indenting_changes_nothing(value: Json):
    assert json.loads(json.dumps(value, indent=2)) == value
