"""Keeps on disk the examples of a test that reached new branches, so that the next timed run can go on from them.

Only a timed run under `explore` reads and writes them. Each test has one file in the folder `examples` of the cache:

    {"format": 2, "test": "test_a.py::test_it", "examples": [{"numbers": {...}}, ...]}

An example has a record for each of its values, like the `values` of a saved failure. These examples only give a search
a head start. So a file that is damaged, too large or of a later format counts as empty, and is overwritten.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import pytest

from .._base.folders import cache_folder, real_files, write_atomically
from .._values.writing.json_text import from_json, to_json
from .saved import file_name

# Format 1 is plain JSON, which joins some lone surrogates. Otherwise the two are alike.
FORMAT = 2
# These limit what a file holds. With more, a run would keep more branches, but take longer to get through them.
MOST_EXAMPLES = 1000
MOST_CHARACTERS = 1_000_000


class KeptExamples:
    """The file of kept examples of one test."""

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self._path = cache_folder() / "examples" / f"{file_name(config, nodeid)}.json"

    @real_files()
    def load(self) -> list[Any]:
        """Gives the examples in the file as plain data, or an empty list if it cannot be read."""
        try:
            # The limit counts only the examples, so a file of ours may be somewhat larger.
            is_too_large = self._path.stat().st_size > 2 * MOST_CHARACTERS
            if is_too_large:
                return []
            return _examples_in(self._path.read_text(encoding="utf-8"))
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return []

    def store(self, examples: Sequence[Any], superseded: Sequence[Any]) -> None:
        """Writes the examples that this run keeps, the smallest first, as far as there is room.

        `superseded` are the examples from the file that this run has tried. Any others in the file stay, behind the new
        ones: this run may not have come to them, or another run may have written them meanwhile.
        """
        if not examples:
            return
        tried_texts = {to_json(example) for example in superseded}
        stored_texts = [to_json(example) for example in self.load()]
        untried_texts = [text for text in stored_texts if text not in tried_texts]
        new_texts = sorted((to_json(example) for example in examples), key=len)
        distinct_texts = dict.fromkeys([*new_texts, *untried_texts])
        write_atomically(self._path, self._text_of_file(_within_the_limits(distinct_texts)))

    def _text_of_file(self, example_texts: list[str]) -> str:
        """Puts the file together by hand, since the examples are JSON already."""
        head = to_json({"format": FORMAT, "test": self._nodeid}).removesuffix("}")
        examples = ", ".join(example_texts)
        return head + ', "examples": [' + examples + "]}\n"


def _examples_in(text: str) -> list[Any]:
    contents = from_json(text)
    if contents["format"] == 1:
        return list(json.loads(text)["examples"])
    if contents["format"] == FORMAT:
        return list(contents["examples"])
    return []


def _within_the_limits(texts: Iterable[str]) -> list[str]:
    """Takes the texts in order, and passes over each for which the file has no room left."""
    taken: list[str] = []
    characters = 0
    for text in texts:
        if len(taken) < MOST_EXAMPLES and characters + len(text) <= MOST_CHARACTERS:
            taken.append(text)
            characters += len(text)
    return taken
