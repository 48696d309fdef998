"""A test's failures on disk, as JSON. The format is set out in docs/failures.md."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from ..shared.folders import cache_folder, user_folder, write_atomically
from ..writing.encoding import encode
from .example import Draw, Example

FORMAT = 2
_READABLE = (1, 2)
"""Format 2 only adds keys and one constructor, so a file of format 1 is read as it is."""


class Saved(NamedTuple):
    seed: int
    example: int
    values: dict[str, Any]

    @classmethod
    def of(cls, example: Example, draws: Mapping[str, Draw]) -> "Saved":
        values = {
            name: encode(engine.system, derivation) | ({"explore": True} if engine.options.explore else {})
            for name, (engine, derivation) in draws.items()
        }
        return cls(example.seed, example.number, values)


def file_name(config: pytest.Config, nodeid: str) -> str:
    # The user's folder serves all projects.
    project = str(config.rootpath) if cache_folder() == user_folder() else ""
    return hashlib.sha256(f"{project}{nodeid}".encode(errors="replace")).hexdigest()[:24]


class SavedFailures:
    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self._path = cache_folder() / "failures" / f"{file_name(config, nodeid)}.json"

    def load(self) -> list[Saved]:
        try:
            record = json.loads(self._path.read_text(encoding="utf-8"))
            if record["format"] not in _READABLE:
                return []
            failures = [record, *record.get("others", ())]
            return [Saved(int(each["seed"]), int(each["example"]), dict(each["values"])) for each in failures]
        except OSError:
            return []
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            self.store([])
            return []

    def store(self, failures: Sequence[Saved]) -> None:
        if not failures:
            with suppress(OSError):
                self._path.unlink()
            return
        first, *others = (each._asdict() for each in failures)
        record = {"format": FORMAT, "test": self._nodeid, **first, **({"others": others} if others else {})}
        write_atomically(self._path, json.dumps(record) + "\n")
