"""Tunings on disk, the substitute for the paper's compile time. Whatever goes wrong here is only a miss."""

import hashlib
import shutil
import sqlite3
import struct
from collections.abc import Callable, Sequence
from typing import Any

import diskcache

from ..folders import cache_folder
from .model import Model, Problem

FORMAT = 1
_SIZE_LIMIT = 2**28
_TIMEOUT_SECONDS = 1

Solution = tuple[Sequence[float], Sequence[float], Sequence[float]]
"""The arguments of `Model.of`."""


class _RawDisk(diskcache.Disk):  # type: ignore[misc]
    """diskcache unpickles what it finds and follows file names in rows. This reads bytes in the row, or nothing."""

    def get(self, key: object, raw: bool) -> object:
        return key if raw else None

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> object:
        return value if mode == diskcache.core.MODE_RAW else None

    def remove(self, file_path: str) -> None:
        """No row of ours has a file, so a name found in one is not ours to delete."""


class _Cache(diskcache.Cache):  # type: ignore[misc]
    """diskcache waits a minute for a locked database while it opens one, whatever its timeout. This does not."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        try:
            super().__init__(*arguments, **settings)
        except Exception:
            self.close()
            raise

    @property
    def _sql_retry(self) -> Any:
        self._sql(f"PRAGMA busy_timeout = {_TIMEOUT_SECONDS * 1000}")
        return self._sql

    def reset(self, key: str, *arguments: object, **settings: object) -> object:
        if not key.startswith("sqlite_"):
            return super().reset(key, *arguments, **settings)
        return self._sql(f"PRAGMA {key.removeprefix('sqlite_')} = {diskcache.DEFAULT_SETTINGS[key]}").fetchall()


def load(problem: Problem) -> Model | None:
    key = _key(problem)
    symbols, variables = len(problem.grammar.rules), len(problem.variables)
    layout = struct.Struct(f"<{2 * symbols + variables}d")
    row = _use(lambda cache: cache.get(key))
    if not isinstance(row, bytes) or len(row) != 32 + layout.size or row[:32] != _digest(key, row[32:]):
        return None
    numbers = layout.unpack(row[32:])
    if not all(abs(number) < 1e300 for number in numbers):
        return None
    return Model.of(problem, numbers[:symbols], numbers[symbols:-symbols], numbers[-symbols:])


def store(problem: Problem, solution: Solution) -> None:
    key = _key(problem)
    numbers = [number for part in solution for number in part]
    body = struct.pack(f"<{len(numbers)}d", *numbers)
    _use(lambda cache: cache.set(key, _digest(key, body) + body))


def _use(action: Callable[[Any], object]) -> object:
    folder = cache_folder() / f"tunings-{FORMAT}"
    try:
        with _Cache(str(folder), timeout=_TIMEOUT_SECONDS, disk=_RawDisk, size_limit=_SIZE_LIMIT) as cache:
            return action(cache)
    except Exception as error:
        # A busy, full or read-only database raises a subclass. A corrupt one would never heal, so start it anew.
        if type(error) is sqlite3.DatabaseError:
            shutil.rmtree(folder, ignore_errors=True)
        return None


def _key(problem: Problem) -> str:
    """Of the numbers alone, so that renaming a class keeps its tuning."""
    parts = (
        [[tuple(rule) for rule in rules] for rules in problem.grammar.rules],
        problem.size is not None,
        [(target.marks, target.value) for target in problem.targets],
        [(preference.marks, preference.lift, preference.room) for preference in problem.preferences],
        dict(problem.bias),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _digest(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()
