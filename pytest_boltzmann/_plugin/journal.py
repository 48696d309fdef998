"""The example that is running, in a mapped file that outlives a segfault, `os._exit` or a kill.

Writing to mapped memory takes no system call, and the operating system keeps the pages when the process dies. A test
that ends in any ordinary way deletes its file. The next run of the test turns a file that is left into a saved failure.

The file is one byte, then a row of entries in `marshal`'s format, which is the quickest to write, and a zero byte.

The first byte is "B" while the last example's values are in the hands of the test or its fixtures, so that they are to
blame for a death. At other times, as while the next values are being made, it is "N".

Each entry is a tuple:

    ("example", 2, seed, number, origin)        An example starts. 2 is the format, and the origin is a tuple or None.
    ("table", number, table)                    The names of one engine's constructors, for its values to refer to.
    ("value", name, table's number, shape, payloads)        A value of a parameter, a fixture or a sample.
    ("draw", payload)                           An answer of the test's Draw. For a sample it is None.

An example overwrites the one before, from the end of the last table on. So a table is written only once, and the file
stays small. Parts of earlier examples may be left in front of that table, and only the last example counts.

Format 1 lacks the first byte, and the origin. Every later release must be able to read both formats.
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
    """The example that had started last. It is None if none had, or if the file is damaged."""
    is_blamed: bool
    """Whether the test or its fixtures had that example's values when the process died."""


class Journal:
    """The file of one test in this process. Without it, a test that kills its process would leave no value to go by.

    The file exists within `with journal:`. Each example calls `begin`, and then `add` and `add_draw` as it hands out
    values. Outside that block, or if the file cannot be written, these write nothing: a cache never fails a run.

    Those three methods, `blame` and `_append` run for every example or draw, so they make as few calls as they can.
    """

    def __init__(self, config: pytest.Config, nodeid: str) -> None:
        self._folder = cache_folder() / "running"
        self._name_of_test = file_name(config, nodeid)
        # Several processes may run the same test at once, so each takes a name of its own.
        self._path = self._folder / f"{self._name_of_test}-{os.urandom(4).hex()}"
        self._file: BinaryIO | None = None
        self._memory: mmap.mmap | None = None
        self._table_numbers: dict[Engine, int] = {}
        """The engines whose tables are in the file."""
        self._end = _START_OF_ENTRIES
        """The offset of the closing zero byte, at which the next entry goes."""
        self._end_of_tables = _START_OF_ENTRIES
        """The offset at which the next example starts."""
        self.is_blaming = False
        """Whether a death just now would be the doing of the last example. Set it with `blame`."""
        self.outlives_the_test = False
        """Whether the file is to stay as if the process had died. The runner sets this if Ctrl-C has ended a hang."""

    # The files of earlier runs.

    @real_files()
    def left_by_dead_processes(self) -> list[Death]:
        """Reads this test's files, apart from those that a living process has locked."""
        deaths = []
        for path in sorted(self._folder.glob(f"{self._name_of_test}-*")):
            with suppress(OSError), path.open("rb") as file:
                _lock(file)
                deaths.append(_death_in(path, file.read()))
        return deaths

    @real_files()
    def forget(self, death: Death) -> None:
        """Deletes the file that a dead process has left."""
        with suppress(OSError):
            death.path.unlink()

    # The file of this run.

    @real_files()
    def __enter__(self) -> None:
        with suppress(OSError, ValueError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("w+b", buffering=0)
            _lock(self._file)
            self._grow(mmap.PAGESIZE)
        self.blame(False)

    @real_files()
    def __exit__(self, *_: object) -> None:
        if self._memory is not None:
            self._memory.close()
        if self._file is not None:
            self._file.close()
        self._memory = None
        self._file = None
        if not self.outlives_the_test:
            with suppress(OSError):
                self._path.unlink()

    def begin(self, seed: int, number: int, origin: Origin | None) -> None:
        """Starts the record of an example, in place of the last one."""
        self.blame(False)
        if len(self._table_numbers) > MAX_TABLES:
            self._table_numbers = {}
            self._end_of_tables = _START_OF_ENTRIES
        self._end = self._end_of_tables
        # `marshal` takes no subclass of tuple.
        self._append(("example", FORMAT, seed, number, None if origin is None else tuple(origin)))

    def blame(self, is_blaming: bool) -> None:
        """Says whether a death from now on would be the doing of the last example."""
        self.is_blaming = is_blaming
        if self._memory is not None:
            self._memory[0] = _BLAMED if is_blaming else _NOT_BLAMED

    def no_blame(self) -> "_NoBlame":
        """Gives a block in which a death is not the doing of the last example."""
        return _NoBlame(self)

    def add(self, name: str, value: Value) -> None:
        """Records a value that the example hands out."""
        engine, (shape, payloads) = value
        table_number = self._table_numbers.get(engine)
        if table_number is None:
            table_number = self._add_table(engine)
        try:
            self._append(("value", name, table_number, shape, payloads))
        except ValueError:
            # `marshal` takes only built-in types, and a payload may be of another, such as a Fraction.
            encoded_payloads = [encode_payload(payload) for payload in payloads]
            self._append(("value", name, table_number, shape, encoded_payloads))

    def add_draw(self, entry: int | None) -> None:
        """Records an answer of the test's Draw. A sample has None here, and `add` records it under its own name."""
        self._append(("draw", entry))

    def _add_table(self, engine: Engine) -> int:
        """Writes the table of an engine, keeps later examples from overwriting it, and gives its number."""
        table_number = len(self._table_numbers)
        self._table_numbers[engine] = table_number
        self._append(("table", table_number, _table_of(engine)))
        self._end_of_tables = self._end
        return table_number

    def _append(self, entry: tuple[Any, ...]) -> None:
        if self._memory is None:
            return
        # The zero byte stops a reader before what is left of a longer example. The next entry overwrites it.
        data = marshal.dumps(entry) + b"\0"
        end = self._end + len(data)
        if end > len(self._memory):
            self._grow(2 * end)
        if self._memory is not None:
            self._memory[self._end : end] = data
            self._end = end - 1

    def _grow(self, length: int) -> None:
        """Lengthens the file, and maps it anew. If that fails, there is no memory and nothing more is recorded."""
        assert self._file is not None
        if self._memory is not None:
            self._memory.close()
        self._memory = None
        with suppress(OSError, ValueError):
            present_length = self._file.seek(0, os.SEEK_END)
            # The zeros are really written, since a full disk would otherwise kill the process when it touches a page.
            self._file.write(bytes(length - present_length))
            self._memory = mmap.mmap(self._file.fileno(), length)


class _NoBlame:
    """The block that `Journal.no_blame` gives. It is a class, since `contextmanager` is slower."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def __enter__(self) -> None:
        self._was_blaming = self._journal.is_blaming
        self._journal.blame(False)

    def __exit__(self, kind: object, error: BaseException | None, frames: object) -> None:
        # After Ctrl-C the blame stays off, since the runner will ask the journal where that came.
        self._journal.blame(self._was_blaming and not isinstance(error, KeyboardInterrupt))


def _lock(file: BinaryIO) -> None:
    """Locks a file until it is closed or the process dies. Raises OSError if a living process has the lock.

    On Windows this does nothing. There it is deleting such a file that raises.
    """
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _table_of(engine: Engine) -> dict[str, Any]:
    """Gives the part of a saved value that is the same for all the values of an engine."""
    constructors = engine.system.constructors
    records = [constructor for constructor in constructors if constructor.form.kind is Kind.RECORD]
    return {
        "constructors": [constructor.name for constructor in constructors],
        "fields": {record.name: list(record.field_names) for record in records},
        "explore": bool(engine.options.explore),
    }


# Reading a file that is left.


def _death_in(path: Path, data: bytes) -> Death:
    """Reads the contents of a file, in either format."""
    has_a_blame_byte = len(data) > 0 and data[0] in (_BLAMED, _NOT_BLAMED)
    entries = data[_START_OF_ENTRIES:] if has_a_blame_byte else data
    try:
        last = _last_example_in(entries)
    except (ValueError, TypeError, LookupError):
        return Death(path, None, is_blamed=False)
    # Format 1 always blames the example.
    return Death(path, last, is_blamed=data[0] != _NOT_BLAMED)


def _last_example_in(data: bytes) -> Saved:
    """Makes a saved failure of the last example in a row of entries. Raises a LookupError if there is none."""
    tables: dict[int, dict[str, Any]] = {}
    examples: list[Saved] = []
    for entry in _entries_in(data):
        match entry:
            case ("example", 1, seed, number):
                examples.append(Saved(seed, number, {}, died=True))
            case ("example", 2, seed, number, fields_of_origin):
                origin = Origin(*fields_of_origin) if fields_of_origin else None
                examples.append(Saved(seed, number, {}, died=True, origin=origin))
            case ("table", table_number, table):
                tables[table_number] = table
            case ("draw", payload):
                _log_of_draws(examples[-1]).append(encode_payload(payload))
            case ("value", name, table_number, shape, payloads):
                encoded_payloads = [encode_payload(payload) for payload in payloads]
                examples[-1].values[name] = {**tables[table_number], "shape": shape, "payloads": encoded_payloads}
    return examples[-1]


def _entries_in(data: bytes) -> Iterator[Any]:
    """Yields the entries up to the first that cannot be read, which is normally the closing zero byte."""
    stream = io.BytesIO(data)
    with suppress(ValueError, EOFError, TypeError):
        while True:
            yield marshal.load(stream)


def _log_of_draws(example: Saved) -> list[Any]:
    """Gives the list in which an example holds the answers of its Draw, and starts one if it has none."""
    # The draws are saved as a value that is a single leaf, whose payload is the log.
    record = example.values.setdefault(DRAWS, {"constructors": [DRAWS], "shape": [0], "payloads": [[]]})
    log: list[Any] = record["payloads"][0]
    return log
