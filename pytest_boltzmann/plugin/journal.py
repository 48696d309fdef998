"""The example that is running, in a mapped file that outlives a segfault, `os._exit` or a kill.

Writing to mapped memory takes no system call, and the operating system keeps the pages when the process dies. The file
is a row of entries in `marshal`'s format, which is the quickest to write, and a zero byte ends it. A test that ends in
any ordinary way deletes its file. The next run of the test turns a file that is left into a saved failure.
"""

import io
import marshal
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import pytest

from ..drawing.engine import Engine
from ..drawing.replay import Value
from ..grammar.schema import Kind
from ..reflect.readers.draw_logs import DRAWS
from ..shared.folders import cache_folder, real_files
from ..writing.encoding import encode_payload
from .saved import Saved, file_name

FORMAT = 1
# A test that makes new types for each example must not fill the disk with the names of their constructors.
MAX_TABLES = 64


class Journal:
    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._folder, self._name = cache_folder() / "running", file_name(config, nodeid)
        self._path = self._folder / f"{self._name}-{os.urandom(4).hex()}"
        self._file: BinaryIO | None = None
        self._memory: mmap.mmap | None = None
        self._tables: dict[Engine, int] = {}
        self._end = self._end_of_tables = 0
        self.outlives_the_test = False

    @real_files()
    def left_by_dead_processes(self) -> list[Saved]:
        found = []
        for path in sorted(self._folder.glob(f"{self._name}-*")):
            with suppress(OSError):
                with path.open("rb") as file:
                    _lock(file)
                    data = file.read()
                with suppress(ValueError, TypeError, LookupError):
                    found += _last_example(data)
                path.unlink()
        return found

    @real_files()
    def __enter__(self) -> None:
        # A cache that cannot be written never fails a run.
        with suppress(OSError, ValueError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("w+b", buffering=0)
            _lock(self._file)
            self._grow(mmap.PAGESIZE)

    @real_files()
    def __exit__(self, *_: object) -> None:
        for resource in (self._memory, self._file):
            if resource is not None:
                resource.close()
        self._memory = self._file = None
        if not self.outlives_the_test:
            with suppress(OSError):
                self._path.unlink()

    def begin(self, seed: int, number: int) -> None:
        if len(self._tables) > MAX_TABLES:
            self._tables, self._end_of_tables = {}, 0
        self._end = self._end_of_tables
        self._append(("example", FORMAT, seed, number))

    def add(self, name: str, value: Value) -> None:
        engine, (shape, payloads) = value
        if (table := self._tables.get(engine)) is None:
            table = self._tables[engine] = len(self._tables)
            self._append(("table", table, _table_of(engine)))
            self._end_of_tables = self._end
        try:
            self._append(("value", name, table, shape, payloads))
        except ValueError:
            self._append(("value", name, table, shape, list(map(encode_payload, payloads))))

    def add_draw(self, entry: int | None) -> None:
        """A sample has None here, and its value under its own name."""
        self._append(("draw", entry))

    def _append(self, entry: tuple[Any, ...]) -> None:
        if self._memory is None:
            return
        data = marshal.dumps(entry) + b"\0"
        end = self._end + len(data)
        if end > len(self._memory):
            self._grow(2 * end)
        if self._memory is not None:
            self._memory[self._end : end] = data
            self._end = end - 1

    def _grow(self, length: int) -> None:
        """The zeros are really written, since a full disk would otherwise kill the process when it touches a page."""
        assert self._file is not None
        if self._memory is not None:
            self._memory.close()
        self._memory = None
        with suppress(OSError, ValueError):
            self._file.write(bytes(length - self._file.seek(0, os.SEEK_END)))
            self._memory = mmap.mmap(self._file.fileno(), length)


def _lock(file: BinaryIO) -> None:
    """Raises OSError if a living process has the file. On Windows, deleting it raises instead."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _table_of(engine: Engine) -> dict[str, Any]:
    """Gives the part of a saved value that is the same for all the values of an engine."""
    constructors = engine.system.constructors
    return {
        "constructors": [each.name for each in constructors],
        "fields": {each.name: list(each.field_names) for each in constructors if each.form.kind is Kind.RECORD},
        "explore": bool(engine.options.explore),
    }


def _entries(data: bytes) -> Iterator[Any]:
    stream = io.BytesIO(data)
    with suppress(ValueError, EOFError, TypeError):
        while True:
            yield marshal.load(stream)


def _last_example(data: bytes) -> list[Saved]:
    tables: dict[int, dict[str, Any]] = {}
    last: list[Saved] = []
    for entry in _entries(data):
        match entry:
            case ("example", version, seed, number) if version == FORMAT:
                last = [Saved(seed, number, {}, died=True)]
            case ("table", number, table):
                tables[number] = table
            case ("draw", drawn):
                record = last[0].values.setdefault(DRAWS, {"constructors": [DRAWS], "shape": [0], "payloads": [[]]})
                record["payloads"][0].append(encode_payload(drawn))
            case ("value", name, table, shape, payloads):
                last[0].values[name] = {**tables[table], "shape": shape, "payloads": [*map(encode_payload, payloads)]}
    return last
