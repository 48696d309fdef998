"""A test's last failure on disk, as JSON. The format is set out in docs/failures.md."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from ..shared.folders import cache_folder, user_folder, write_atomically
from ..writing.encoding import encode
from .example import Draw, Example

FORMAT = 1


class Saved(NamedTuple):
    seed: int
    example: int
    values: dict[str, Any]


def file_name(config: pytest.Config, nodeid: str) -> str:
    # The user's folder serves all projects.
    project = str(config.rootpath) if cache_folder() == user_folder() else ""
    return hashlib.sha256(f"{project}{nodeid}".encode(errors="replace")).hexdigest()[:24]


class SavedFailure:
    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self._path = cache_folder() / "failures" / f"{file_name(config, nodeid)}.json"

    def load(self) -> Saved | None:
        try:
            record = json.loads(self._path.read_text(encoding="utf-8"))
            if record["format"] != FORMAT:
                return None
            return Saved(int(record["seed"]), int(record["example"]), dict(record["values"]))
        except OSError:
            return None
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            self.forget()
            return None

    def store(self, example: Example, draws: Mapping[str, Draw]) -> None:
        values = {name: encode(engine.system, derivation) for name, (engine, derivation) in draws.items()}
        record = {
            "format": FORMAT,
            "test": self._nodeid,
            "seed": example.seed,
            "example": example.number,
            "values": values,
        }
        write_atomically(self._path, json.dumps(record) + "\n")

    def forget(self) -> None:
        with suppress(OSError):
            self._path.unlink()
