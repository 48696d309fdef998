"""A store on SQLite behaves as a dict does, whatever the order of the calls."""

import sqlite3
from contextlib import closing
from typing import Annotated, Protocol

import pytest
from annotated_types import Interval

from pytest_boltzmann import Calls

Key = Annotated[int, Interval(ge=-(2**63), lt=2**63)]


class Map(Protocol):
    def __setitem__(self, key: Key, value: bytes) -> None: ...
    def __getitem__(self, key: Key) -> bytes: ...
    def __delitem__(self, key: Key) -> None: ...
    def __len__(self) -> int: ...


class Store:
    def __init__(self, database):
        self.execute = database.execute
        self.execute("CREATE TABLE entries (key INTEGER PRIMARY KEY, value BLOB)")

    def __setitem__(self, key, value):
        self.execute("INSERT OR REPLACE INTO entries VALUES (?, ?)", (key, value))

    def __getitem__(self, key):
        for (value,) in self.execute("SELECT value FROM entries WHERE key = ?", (key,)):
            return value
        raise KeyError(key)

    def __delitem__(self, key):
        if not self.execute("DELETE FROM entries WHERE key = ?", (key,)).rowcount:
            raise KeyError(key)

    def __len__(self):
        return self.execute("SELECT count(*) FROM entries").fetchone()[0]


@pytest.mark.boltzmann(explore=True)
def test_it_is_like_a_dict(calls: Calls[Map], tmp_path):
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        calls.compare(Store(database), {})
