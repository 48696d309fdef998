"""The examples of a test that reached new branches, on disk. Whatever goes wrong here costs only time."""

import json
from collections.abc import Sequence
from typing import Any

import pytest

from .._base.folders import cache_folder, real_files, write_atomically
from .._values.writing.json_text import from_json, to_json
from .saved import file_name

# Format 1 is plain JSON, which joins some lone surrogates. Otherwise the two are alike.
FORMAT = 2
MOST_EXAMPLES, MOST_CHARACTERS = 1000, 1_000_000


class KeptExamples:
    """Each example is a record for each of its values, as in a saved failure."""

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self._path = cache_folder() / "examples" / f"{file_name(config, nodeid)}.json"

    @real_files()
    def load(self) -> list[Any]:
        try:
            if self._path.stat().st_size > 2 * MOST_CHARACTERS:
                return []
            text = self._path.read_text(encoding="utf-8")
            stored = from_json(text)
            if stored["format"] == 1:
                return list(json.loads(text)["examples"])
            return list(stored["examples"]) if stored["format"] == FORMAT else []
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return []

    def store(self, examples: Sequence[Any], superseded: Sequence[Any]) -> None:
        """With those on disk that this run has not tried, which another run may have written meanwhile."""
        if not examples:
            return
        tried = set(map(to_json, superseded))
        untried = [text for text in map(to_json, self.load()) if text not in tried]
        texts: list[str] = []
        length = 0
        for text in dict.fromkeys([*sorted(map(to_json, examples), key=len), *untried]):
            if len(texts) < MOST_EXAMPLES and length + len(text) <= MOST_CHARACTERS:
                texts.append(text)
                length += len(text)
        head = to_json({"format": FORMAT, "test": self._nodeid}).removesuffix("}")
        write_atomically(self._path, f'{head}, "examples": [{", ".join(texts)}]}}\n')
