"""Writes a row for `cache.py`. diskcache does the work: it makes the database, and drops old rows when that is full.

The folder may be shared, busy or not to be trusted. The two subclasses here override what diskcache would do wrong in
such a folder, partly through its private names.
"""

from pathlib import Path
from typing import Any

import diskcache

_MOST_BYTES = 2**28
"""Past this size of the database, diskcache drops the rows that were stored first."""
_PRAGMA_PREFIX = "sqlite_"
"""A setting of diskcache's whose name starts with this is passed on to SQLite as a pragma."""


def write(folder: Path, key: str, row: bytes, timeout_seconds: int) -> None:
    """Stores a row. It raises if the database stays locked for longer than the timeout."""
    with _ImpatientCache(str(folder), timeout_seconds) as cache:
        cache.set(key, row)


class _RawDisk(diskcache.Disk):  # type: ignore[misc]
    """Keeps all bytes in the row. diskcache would put large values in files, and follow the file names in rows."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        """Gives the columns of a row, in diskcache's order: the size of its file, its mode, its file and its value."""
        return 0, diskcache.core.MODE_RAW, None, value

    def remove(self, file_path: str) -> None:
        """Does nothing. No row of ours has a file, so a name that is found in one is not ours to delete."""


class _ImpatientCache(diskcache.Cache):  # type: ignore[misc]
    """Keeps to its timeout while it opens a locked database. diskcache would wait a minute, whatever the timeout."""

    def __init__(self, folder: str, timeout_seconds: int) -> None:
        self._timeout_seconds = timeout_seconds
        try:
            super().__init__(folder, timeout=timeout_seconds, disk=_RawDisk, size_limit=_MOST_BYTES)
        except Exception:
            self.close()
            raise

    @property
    def _sql_retry(self) -> Any:
        """Gives the function that runs a statement while opening. Here SQLite does the waiting, and nothing retries."""
        self._sql(f"PRAGMA busy_timeout = {self._timeout_seconds * 1000}")
        return self._sql

    def reset(self, key: str, *arguments: object, **settings: object) -> object:
        """Applies one setting. diskcache would retry a pragma for a minute too, so this tries it once.

        A pragma always gets diskcache's default, and never a value that was found in the database.
        """
        if not key.startswith(_PRAGMA_PREFIX):
            return super().reset(key, *arguments, **settings)
        pragma = key.removeprefix(_PRAGMA_PREFIX)
        return self._sql(f"PRAGMA {pragma} = {diskcache.DEFAULT_SETTINGS[key]}").fetchall()
