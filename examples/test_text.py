"""Two parsers of the standard library, tested from a grammar and from samples."""

import importlib.util
import json
import tomllib
from pathlib import Path
from typing import Annotated

import pytest

from pytest_boltzmann import Grammar, Near

JsonText = Annotated[str, Grammar.lark(Path(__file__).with_name("json.lark"), start="value")]
TOML = [
    'title = "a \\u00e9"\nports = [80, 0x1bb]\n\n[owner]\nborn = 1979-05-27T07:32:00Z\n',
    "[[item]]\nsize = {width = 1.5e3, deep = true}\nnote = '''\ntwo\nlines'''  # a comment\n",
]


@pytest.mark.skipif(not importlib.util.find_spec("lark"), reason="it needs the extra `lark`")
@pytest.mark.boltzmann(explore=True, mean_size=300)
def test_json_is_written_as_it_was_read(text: JsonText):
    written = json.dumps(json.loads(text))
    assert json.dumps(json.loads(written)) == written


@pytest.mark.boltzmann(explore=True, examples=500)
def test_toml_is_a_table_or_is_refused_with_a_place(text: Annotated[str, Near(TOML)]):
    try:
        assert isinstance(tomllib.loads(text), dict)
    except tomllib.TOMLDecodeError as error:
        assert "line" in str(error) or "end of document" in str(error)
    except (RecursionError, ValueError) as error:
        # These two defects of tomllib are known: arrays that nest too deep, and ints of over 4,300 digits.
        assert isinstance(error, RecursionError) or "digits" in str(error)
