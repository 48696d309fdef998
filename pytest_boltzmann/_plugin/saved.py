"""Reads and writes a test's saved failures. Each test has one JSON file in the folder `failures` of the cache.

The first failure stands at the top level of the file, and any further ones in a list:

    {"format": 4, "test": "test_a.py::test_it", "seed": 1, "example": 0, "values": {...}, "others": [{"seed": ...}]}

docs/failures.md sets out the whole format. Every later release must be able to read what this one writes.

This module knows only the file. `example_records.py` makes a `Saved` of an example, `replays.py` runs one again, and
`failures.py` decides which are kept.
"""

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

# How many hexadecimal digits of a hash name a test's files. With another number, no earlier file would be found.
_DIGITS_IN_A_NAME = 24


class Saved(NamedTuple):
    """One failure as plain data.

    The fields are the keys of its record in the file, in this order. One that has its default is left out there.
    """

    seed: int
    """The seed of the run that found it."""
    example: int
    """The number of the example. Generated ones count from 0 up, and pinned ones from -1 down."""
    values: dict[str, Any]
    """The record of each value, by the name of its parameter or fixture. The log of the test's Draw is one of them."""
    died: bool = False
    """Whether the process ended while this example was running."""
    unfit: bool = False
    """Whether the user has been told that it no longer fits the test."""
    origin: Origin | None = None
    """The options of the run that found it. Formats 1 to 3 lack them."""

    # By the last three fields a replay can tell whether it has given the test the values that failed.
    exact: bool = False
    """Whether each log has just the entries that the failing run took."""
    asked: int | None = None
    """A checksum of the lines of code at which the test has used its own Draw."""
    picks: Marks | None = None
    """The position and a checksum of each element that it took from a `OneOf`, a `choice` or a shuffle."""

    def is_like(self, other: "Saved") -> bool:
        """Whether the two are the same example with the same values, whatever else has been noted about them."""
        return (self.seed, self.example, self.values) == (other.seed, other.example, other.values)


def file_name(config: pytest.Config, nodeid: str) -> str:
    """Gives the name, without a suffix, that a test's files have in each folder of the cache."""
    identity = nodeid
    if cache_folder() == user_folder():
        # The user's folder serves all projects, and two of them may have tests with the same id.
        identity = f"{config.rootpath}{nodeid}"
    return hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:_DIGITS_IN_A_NAME]


class SavedFailures:
    """The file of saved failures of one test.

    A file that is damaged, or comes from a later release, may still hold the only record of a failure. So it is never
    overwritten or deleted, but renamed if its place is needed. Call `load` before `store`, since `load` finds that out.
    """

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._nodeid = nodeid
        self.path = cache_folder() / "failures" / f"{file_name(config, nodeid)}.json"
        self._is_unreadable = False
        """Whether the file is there, and `load` could make no sense of it."""

    @real_files()
    def load(self) -> list[Saved]:
        """Gives the failures in the file. There are none if it is missing or cannot be read."""
        # This is set first, so that the file is safe even from an error that is not caught here.
        self._is_unreadable = True
        try:
            failures = failures_in(self.path.read_text(encoding="utf-8"))
        except OSError:
            failures = []
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError, AttributeError):
            return []
        self._is_unreadable = False
        return failures

    @real_files()
    def store(self, failures: Sequence[Saved]) -> bool:
        """Replaces the file by these failures, or deletes it if there are none. Gives False if writing fails."""
        if not failures:
            if not self._is_unreadable:
                with suppress(OSError):
                    self.path.unlink()
            return True
        if self._is_unreadable:
            self._set_aside()
        return write_atomically(self.path, text_of(self._nodeid, failures))

    def _set_aside(self) -> None:
        self._is_unreadable = False
        with suppress(OSError):
            self.path.rename(self.path.with_suffix(f".unread-{os.urandom(4).hex()}"))


# Writing.


def text_of(nodeid: str, failures: Sequence[Saved]) -> str:
    """Gives the text of a test's file. There must be at least one failure."""
    first, *others = [_record_of(failure) for failure in failures]
    contents = {"format": FORMAT, "test": nodeid, **first}
    if others:
        contents["others"] = others
    return to_json(contents) + "\n"


def _record_of(failure: Saved) -> dict[str, Any]:
    record = _without_defaults(failure)
    if failure.origin is not None:
        record["origin"] = _without_defaults(failure.origin)
    return record


def _without_defaults(fields: Saved | Origin) -> dict[str, Any]:
    """Gives the fields by name, apart from those that have their defaults. Every default is None or False."""
    defaults = fields._field_defaults
    record = {}
    for name, value in fields._asdict().items():
        has_its_default = name in defaults and value is defaults[name]
        if not has_its_default:
            record[name] = value
    return record


# Reading. A damaged text may raise any of the errors that `SavedFailures.load` catches.


def nodeid_in(text: str) -> str:
    """Gives the id of the test that the text of a file belongs to."""
    return str(from_json(text)["test"])


def failures_in(text: str) -> list[Saved]:
    """Gives the failures in the text of a file."""
    # Only the format says how the strings are to be read, so the text is first taken as plain JSON.
    contents = json.loads(text)
    if contents["format"] not in READABLE_FORMATS:
        raise ValueError("a later release has written it")
    if contents["format"] >= FIRST_WITH_SPACED_SURROGATES:
        contents = from_json(text)
    records = [contents, *contents.get("others", ())]
    return [_failure_from(record) for record in records]


def _failure_from(record: Any) -> Saved:
    origin = Origin(**record["origin"]) if "origin" in record else None
    picks = [(int(position), int(checksum)) for position, checksum in record.get("picks", ())]
    return Saved(
        seed=int(record["seed"]),
        example=int(record["example"]),
        values=dict(record["values"]),
        died=bool(record.get("died")),
        unfit=bool(record.get("unfit")),
        origin=origin,
        exact=bool(record.get("exact")),
        asked=record.get("asked"),
        picks=picks or None,
    )
