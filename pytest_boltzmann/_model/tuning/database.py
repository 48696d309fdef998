"""Writing to diskcache, made safe for a folder that is shared, busy or not to be trusted."""

from pathlib import Path
from typing import Any

import diskcache

_SIZE_LIMIT = 2**28


def write(folder: Path, key: str, row: bytes, timeout: int) -> None:
    with _Cache(str(folder), timeout) as cache:
        cache.set(key, row)


class _RawDisk(diskcache.Disk):  # type: ignore[misc]
    """diskcache puts large values in files, and follows file names in rows. This keeps all bytes in the row."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def remove(self, file_path: str) -> None:
        """No row of ours has a file, so a name found in one is not ours to delete."""


class _Cache(diskcache.Cache):  # type: ignore[misc]
    """diskcache waits a minute for a locked database while it opens one, whatever its timeout. This does not."""

    def __init__(self, folder: str, timeout: int) -> None:
        self._patience = timeout
        try:
            super().__init__(folder, timeout=timeout, disk=_RawDisk, size_limit=_SIZE_LIMIT)
        except Exception:
            self.close()
            raise

    @property
    def _sql_retry(self) -> Any:
        self._sql(f"PRAGMA busy_timeout = {self._patience * 1000}")
        return self._sql

    def reset(self, key: str, *arguments: object, **settings: object) -> object:
        if not key.startswith("sqlite_"):
            return super().reset(key, *arguments, **settings)
        return self._sql(f"PRAGMA {key.removeprefix('sqlite_')} = {diskcache.DEFAULT_SETTINGS[key]}").fetchall()
