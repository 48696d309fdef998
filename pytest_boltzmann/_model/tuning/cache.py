"""Tunings on disk, the substitute for the paper's compile time. Whatever goes wrong here is only a miss."""

import hashlib
import os
import sqlite3
import struct
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ..._base.folders import cache_folder
from .model import Model, Problem, Solution

FORMAT = 1
_TIMEOUT_SECONDS = 1
_DIGEST_BYTES = hashlib.sha256().digest_size


def load(problem: Problem) -> Model | None:
    key = _key(problem)
    symbols, variables = len(problem.specification.rules), len(problem.variables)
    layout = struct.Struct(f"<{2 * symbols + variables}d")
    row = _use(lambda folder: _read(folder, key))
    if not isinstance(row, bytes):
        return None
    digest, body = row[:_DIGEST_BYTES], row[_DIGEST_BYTES:]
    if len(body) != layout.size or digest != _digest(key, body):
        return None
    numbers = layout.unpack(body)
    if not all(abs(number) < 1e300 for number in numbers):
        return None
    return Model.of(problem, numbers[:symbols], numbers[symbols:-symbols], numbers[-symbols:])


def store(problem: Problem, solution: Solution) -> None:
    from .database import write

    key = _key(problem)
    numbers = [number for part in solution for number in part]
    body = struct.pack(f"<{len(numbers)}d", *numbers)
    _use(lambda folder: write(folder, key, _digest(key, body) + body, _TIMEOUT_SECONDS))


def _read(folder: Path, key: str) -> object:
    """Straight from diskcache's table: opening a `Cache` takes the write lock, and its `get` would unpickle."""
    with closing(sqlite3.connect(folder / "cache.db", timeout=_TIMEOUT_SECONDS)) as database:
        found = database.execute("SELECT value FROM Cache WHERE key = ? AND raw = 1", [key]).fetchone()
    return found and found[0]


def _use(action: Callable[[Path], object]) -> object:
    # diskcache expands variables in the name.
    folder = Path(os.path.expandvars(cache_folder() / f"tunings-{FORMAT}"))
    try:
        return action(folder)
    except Exception as error:
        # A busy, full or read-only database raises a subclass. A corrupt one would never heal, so start it anew.
        if type(error) is sqlite3.DatabaseError:
            import shutil

            shutil.rmtree(folder, ignore_errors=True)
        return None


def _key(problem: Problem) -> str:
    """The key is made of the numbers alone, so that renaming a class keeps its tuning."""
    parts = (
        [[tuple(rule) for rule in rules] for rules in problem.specification.rules],
        problem.size is not None,
        [(target.marks, target.value) for target in problem.targets],
        [(preference.marks, preference.lift, preference.room) for preference in problem.preferences],
        dict(problem.bias),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _digest(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()
