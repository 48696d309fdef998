"""Saved failures hold the names of constructors, so those of our own hints must not follow the code when it moves."""

import re

import pytest

from pytest_boltzmann._base.options import Options
from pytest_boltzmann._inputs.reading import Reading
from pytest_boltzmann.python import Expression, Program
from tests.slow_cases import slow_case


@pytest.mark.parametrize(
    ("hint", "released_name"),
    [
        (Expression, "Expression@pytest_boltzmann.python"),
        (Expression, "Identifier@pytest_boltzmann.reflect.readers.blueprints from a to cell"),
        (list[Expression], "list[Expression@pytest_boltzmann.python.roots]"),
        slow_case(list[Program], "list[Program@pytest_boltzmann.python.roots]"),
        (re.Pattern[bytes], "BytePattern@pytest_boltzmann.reflect.readers.standard_library"),
    ],
)
def test_a_hint_of_ours_keeps_its_released_name(hint, released_name):
    schema = Reading(hint, {}, Options()).schema()
    names = [constructor.name for constructor in schema.constructors]
    assert released_name in names
    assert [name for name in names if "@pytest_boltzmann._" in name] == []
