"""A test's failures on disk, as JSON. The format is set out in docs/failures.md."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from .._base.folders import cache_folder, real_files, user_folder, write_atomically
from .._base.picks import Marks
from .._values.writing.json_text import from_json, to_json
from .origin import Origin

FORMAT = 4
# Each format only adds keys, constructors and kinds of payload to the one before, so all are read in one way.
READABLE_FORMATS = (1, 2, 3, 4)
# From this format on, lone surrogates are kept apart as `json_text.py` says.
FIRST_WITH_SPACED_SURROGATES = 4


class Saved(NamedTuple):
    """One failure. Of a record's keys, those that have their defaults are left out."""

    seed: int
    example: int
    values: dict[str, Any]
    died: bool = False
    """Whether the process ended while this example was running."""
    unfit: bool = False
    """Whether the user has been told that it no longer fits the test."""
    origin: Origin | None = None
    """Formats 1 to 3 lack it."""
    exact: bool = False
    """Whether each log has just the entries that the failing run took."""
    asked: int | None = None
    """A checksum of the lines of code that the test's own log has answered."""
    picks: Marks | None = None
    """What stood at the places that it took from a `OneOf`, a `choice` or a shuffle."""

    def is_like(self, other: "Saved") -> bool:
        return self[:3] == other[:3]


def file_name(config: pytest.Config, nodeid: str) -> str:
    # The user's folder serves all projects.
    project = str(config.rootpath) if cache_folder() == user_folder() else ""
    return hashlib.sha256(f"{project}{nodeid}".encode(errors="replace")).hexdigest()[:24]


class SavedFailures:
    """The file of one test."""

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self.path = cache_folder() / "failures" / f"{file_name(config, nodeid)}.json"
        self._is_foreign = False
        """Whether the file is damaged or comes from a later release. It is then never overwritten or deleted."""

    @real_files()
    def load(self) -> list[Saved]:
        self._is_foreign = True
        try:
            failures = failures_in(self.path.read_text(encoding="utf-8"))
        except OSError:
            failures = []
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError, AttributeError):
            return []
        self._is_foreign = False
        return failures

    @real_files()
    def store(self, failures: Sequence[Saved]) -> bool:
        """Gives False if they cannot be written."""
        with suppress(OSError):
            if self._is_foreign and failures:
                self._is_foreign = False
                self.path.rename(self.path.with_suffix(f".unread-{os.urandom(4).hex()}"))
            elif not self._is_foreign and not failures:
                self.path.unlink()
        if not failures:
            return True
        return write_atomically(self.path, text_of(self._nodeid, failures))


def text_of(nodeid: str, failures: Sequence[Saved]) -> str:
    first, *others = map(_record_of, failures)
    record = {"format": FORMAT, "test": nodeid, **first}
    if others:
        record["others"] = others
    return to_json(record) + "\n"


def nodeid_in(text: str) -> str:
    return str(from_json(text)["test"])


def failures_in(text: str) -> list[Saved]:
    record = json.loads(text)
    if record["format"] not in READABLE_FORMATS:
        raise ValueError("a later release has written it")
    if record["format"] >= FIRST_WITH_SPACED_SURROGATES:
        record = from_json(text)
    return [_opened(failure) for failure in (record, *record.get("others", ()))]


def _record_of(failure: Saved) -> dict[str, Any]:
    record = _without_defaults(failure)
    if failure.origin is not None:
        record["origin"] = _without_defaults(failure.origin)
    return record


def _without_defaults(fields: Saved | Origin) -> dict[str, Any]:
    defaults = fields._field_defaults
    return {key: value for key, value in fields._asdict().items() if key not in defaults or value is not defaults[key]}


def _opened(record: Any) -> Saved:
    return Saved(
        int(record["seed"]),
        int(record["example"]),
        dict(record["values"]),
        died=bool(record.get("died")),
        unfit=bool(record.get("unfit")),
        origin=Origin(**record["origin"]) if "origin" in record else None,
        exact=bool(record.get("exact")),
        asked=record.get("asked"),
        picks=[(int(place), int(checksum)) for place, checksum in record.get("picks", ())] or None,
    )
