"""A test's failures on disk, as JSON. The format is set out in docs/failures.md."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from ..shared.folders import cache_folder, real_files, user_folder, write_atomically

FORMAT = 3
# Each format only adds keys, constructors and kinds of payload to the one before, so all are read in one way.
READABLE_FORMATS = (1, 2, 3)


class Saved(NamedTuple):
    seed: int
    example: int
    values: dict[str, Any]
    died: bool = False
    """Whether the process ended while this example was running."""
    unfit: bool = False
    """Whether the user has been told that it no longer fits the test."""

    def is_like(self, other: "Saved") -> bool:
        return self[:3] == other[:3]


def file_name(config: pytest.Config, nodeid: str) -> str:
    # The user's folder serves all projects.
    project = str(config.rootpath) if cache_folder() == user_folder() else ""
    return hashlib.sha256(f"{project}{nodeid}".encode(errors="replace")).hexdigest()[:24]


class SavedFailures:
    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self.path = cache_folder() / "failures" / f"{file_name(config, nodeid)}.json"
        self._is_foreign = False
        """Whether the file is damaged or comes from a later release. It is then never overwritten or deleted."""

    @real_files()
    def load(self) -> list[Saved]:
        try:
            record = json.loads(self.path.read_text(encoding="utf-8"))
            if record["format"] in READABLE_FORMATS:
                return [_opened(each) for each in (record, *record.get("others", ()))]
        except OSError:
            return []
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError, AttributeError):
            pass
        self._is_foreign = True
        return []

    @real_files()
    def store(self, failures: Sequence[Saved]) -> None:
        with suppress(OSError):
            if self._is_foreign and failures:
                self._is_foreign = False
                self.path.rename(self.path.with_suffix(f".unread-{os.urandom(4).hex()}"))
            elif not self._is_foreign and not failures:
                self.path.unlink()
        if failures:
            first, *others = ({key: each for key, each in f._asdict().items() if each is not False} for f in failures)
            record = {"format": FORMAT, "test": self._nodeid, **first, **({"others": others} if others else {})}
            write_atomically(self.path, json.dumps(record) + "\n")


def _opened(record: Any) -> Saved:
    flags = bool(record.get("died")), bool(record.get("unfit"))
    return Saved(int(record["seed"]), int(record["example"]), dict(record["values"]), *flags)
