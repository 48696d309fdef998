"""Keeps the solutions of tuning problems on disk. This takes the place of the paper's tuning at compile time.

The store is diskcache's SQLite database, in the folder `tunings-<FORMAT>` of the cache folder. A row's key is a hash of
the problem. Its value is a checksum, followed by the numbers of the `Solution` as little-endian doubles.

The folder may be shared, locked, read-only or damaged. Whatever goes wrong here is only a miss, and never an error.
"""

import hashlib
import os
import sqlite3
import struct
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ..._base.folders import cache_folder
from .model import Problem, Solution

FORMAT = 1
"""Raise this when a row changes its layout or meaning. The old rows are then left alone in their own folder."""
_TIMEOUT_SECONDS = 1
"""How long to wait for a database that another process has locked."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_LARGEST_NUMBER = 1e300
"""A row that holds a larger number, or NaN, is no solution."""


def load(problem: Problem) -> Solution | None:
    """Gives the stored solution of a problem, or None if there is no sound one."""
    key = _key(problem)
    row = _try_in_folder(lambda folder: _read_row(folder, key))
    if not isinstance(row, bytes):
        return None
    checksum = row[:_CHECKSUM_BYTES]
    body = row[_CHECKSUM_BYTES:]

    symbol_count = len(problem.specification.rules)
    variables_end = symbol_count + len(problem.variables)
    layout = _layout(variables_end + symbol_count)
    if len(body) != layout.size or checksum != _checksum(key, body):
        return None
    numbers = layout.unpack(body)
    if not all(abs(number) < _LARGEST_NUMBER for number in numbers):
        return None
    return Solution(
        log_values=numbers[:symbol_count],
        log_variables=numbers[symbol_count:variables_end],
        visits=numbers[variables_end:],
    )


def store(problem: Problem, solution: Solution) -> None:
    """Stores the solution of a problem, if the folder allows it."""
    # This is imported here since it brings diskcache, which reading does without.
    from .database import write

    key = _key(problem)
    numbers = [*solution.log_values, *solution.log_variables, *solution.visits]
    body = _layout(len(numbers)).pack(*numbers)
    row = _checksum(key, body) + body
    _try_in_folder(lambda folder: write(folder, key, row, _TIMEOUT_SECONDS))


def _layout(count: int) -> struct.Struct:
    return struct.Struct(f"<{count}d")


def _read_row(folder: Path, key: str) -> object:
    """Reads straight from diskcache's table. Opening a `Cache` takes the write lock, and its `get` would unpickle."""
    with closing(sqlite3.connect(folder / "cache.db", timeout=_TIMEOUT_SECONDS)) as database:
        columns = database.execute("SELECT value FROM Cache WHERE key = ? AND raw = 1", [key]).fetchone()
    return None if columns is None else columns[0]


def _try_in_folder(action: Callable[[Path], object]) -> object:
    """Calls `action` with the database's folder and gives its result, or None if it raises."""
    # diskcache expands environment variables in the name, so reading must do the same.
    folder = Path(os.path.expandvars(cache_folder() / f"tunings-{FORMAT}"))
    try:
        return action(folder)
    except Exception as error:
        # A busy, full or read-only database raises a subclass. A corrupt one would never heal, so start it anew.
        is_corrupt = type(error) is sqlite3.DatabaseError
        if is_corrupt:
            import shutil

            shutil.rmtree(folder, ignore_errors=True)
        return None


def _key(problem: Problem) -> str:
    """Hashes a problem. Only its numbers go in, so that renaming a class keeps its tuning."""
    parts = (
        [[tuple(rule) for rule in rules] for rules in problem.specification.rules],
        problem.size is not None,
        [(target.marks, target.value) for target in problem.targets],
        [(preference.marks, preference.lift, preference.room) for preference in problem.preferences],
        dict(problem.bias),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _checksum(key: str, body: bytes) -> bytes:
    """Covers the key too, so that a sound row under the wrong key is noticed."""
    return hashlib.sha256(key.encode() + body).digest()
