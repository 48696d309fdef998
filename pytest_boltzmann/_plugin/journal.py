"""The example that is running, in a mapped file that outlives a segfault, `os._exit` or a kill.

Writing to mapped memory takes no system call, and the operating system keeps the pages when the process dies. The file
is one byte, then a row of entries in `marshal`'s format, which is the quickest to write, and a zero byte. A test that
ends in any ordinary way deletes its file. The next run of the test turns a file that is left into a saved failure.

The first byte says whether the last example's values are in the hands of the test or its fixtures. At other times, as
while the next values are being made, they are not to blame for a death. Format 1 lacks that byte, and the origin.
"""

import io
import marshal
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pytest

from .._base.folders import cache_folder, real_files
from .._engine.engine import Engine
from .._engine.replay import Value
from .._inputs.readers.draw_logs import DRAWS
from .._model.specification.schema import Kind
from .._values.writing.encoding import encode_payload
from .origin import Origin
from .saved import Saved, file_name

FORMAT = 2
# A test that makes new types for each example must not fill the disk with the names of their constructors.
MAX_TABLES = 64

_BLAMED = ord("B")
_NOT_BLAMED = ord("N")
_START_OF_ENTRIES = 1


class Death(NamedTuple):
    """What a dead process has left."""

    path: Path
    last: Saved | None
    """The example that had started last."""
    is_blamed: bool


class Journal:
    """The file of one test in this process."""

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._folder, self._name = cache_folder() / "running", file_name(config, nodeid)
        self._path = self._folder / f"{self._name}-{os.urandom(4).hex()}"
        self._file: BinaryIO | None = None
        self._memory: mmap.mmap | None = None
        self._tables: dict[Engine, int] = {}
        self._end = self._end_of_tables = _START_OF_ENTRIES
        self.is_blaming = False
        self.outlives_the_test = False

    @real_files()
    def left_by_dead_processes(self) -> list[Death]:
        deaths = []
        for path in sorted(self._folder.glob(f"{self._name}-*")):
            with suppress(OSError), path.open("rb") as file:
                _lock(file)
                deaths.append(_death_in(path, file.read()))
        return deaths

    @real_files()
    def forget(self, death: Death) -> None:
        with suppress(OSError):
            death.path.unlink()

    @real_files()
    def __enter__(self) -> None:
        # A cache that cannot be written never fails a run.
        with suppress(OSError, ValueError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("w+b", buffering=0)
            _lock(self._file)
            self._grow(mmap.PAGESIZE)
        self.blame(False)

    @real_files()
    def __exit__(self, *_: object) -> None:
        for resource in (self._memory, self._file):
            if resource is not None:
                resource.close()
        self._memory = self._file = None
        if not self.outlives_the_test:
            with suppress(OSError):
                self._path.unlink()

    def begin(self, seed: int, number: int, origin: Origin | None) -> None:
        self.blame(False)
        if len(self._tables) > MAX_TABLES:
            self._tables = {}
            self._end_of_tables = _START_OF_ENTRIES
        self._end = self._end_of_tables
        self._append(("example", FORMAT, seed, number, origin and tuple(origin)))

    def blame(self, is_blaming: bool) -> None:
        """Says whether a death from now on would be the doing of the last example."""
        self.is_blaming = is_blaming
        if self._memory is not None:
            self._memory[0] = _BLAMED if is_blaming else _NOT_BLAMED

    def no_blame(self) -> "_NoBlame":
        """Gives a block in which a death is not the doing of the last example."""
        return _NoBlame(self)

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


class _NoBlame:
    """It is a class, since `contextmanager` would slow down every example."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def __enter__(self) -> None:
        self._was_blaming = self._journal.is_blaming
        self._journal.blame(False)

    def __exit__(self, kind: object, error: BaseException | None, frames: object) -> None:
        # After Ctrl-C the runner will ask where that came.
        self._journal.blame(self._was_blaming and not isinstance(error, KeyboardInterrupt))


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


def _death_in(path: Path, data: bytes) -> Death:
    has_first_byte = bool(data) and data[0] in (_BLAMED, _NOT_BLAMED)
    entries = data[_START_OF_ENTRIES:] if has_first_byte else data
    try:
        (last,) = _last_example(entries)
    except (ValueError, TypeError, LookupError):
        return Death(path, None, is_blamed=False)
    return Death(path, last, is_blamed=data[0] != _NOT_BLAMED)


def _last_example(data: bytes) -> list[Saved]:
    tables: dict[int, dict[str, Any]] = {}
    last: list[Saved] = []
    for entry in _entries(data):
        match entry:
            case ("example", 1, seed, number):
                last = [Saved(seed, number, {}, died=True)]
            case ("example", 2, seed, number, origin):
                last = [Saved(seed, number, {}, died=True, origin=origin and Origin(*origin))]
            case ("table", number, table):
                tables[number] = table
            case ("draw", drawn):
                record = last[0].values.setdefault(DRAWS, {"constructors": [DRAWS], "shape": [0], "payloads": [[]]})
                record["payloads"][0].append(encode_payload(drawn))
            case ("value", name, table, shape, payloads):
                last[0].values[name] = {**tables[table], "shape": shape, "payloads": [*map(encode_payload, payloads)]}
    return last
