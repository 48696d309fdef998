"""The cache of tunings hits when it should, and survives a damaged, locked or unwritable database."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import make_dataclass

import diskcache
import pytest

from examples.lambda_terms import Abs, Index, Lambda
from pytest_boltzmann import sampler
from pytest_boltzmann._base import notices
from pytest_boltzmann._base.running import running
from pytest_boltzmann._model.tuning import cache, solver
from tests.processes import python

PROGRAM = """
import sys
from examples.lambda_terms import Lambda, encode
from pytest_boltzmann import sampler
print(encode(sampler(Lambda, mean_size=200).sample(1)))
print(sampler(dict[str, set[int | str] | list[bytes | None]], mean_size=40).sample(1).keys())
print(bool({"cvxpy", "scipy", "diskcache"} & sys.modules.keys()))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BOLTZMANN_CACHE_DIR", str(tmp_path))
    return tmp_path / f"tunings-{cache.FORMAT}"


def is_hit(hint=Lambda, **options):
    values = sampler(hint, **options)
    assert values.expected_size == pytest.approx(options.get("mean_size", 100))
    return values._engine.tuning.cache_hit


def test_what_is_a_hit():
    assert [is_hit(), is_hit(), is_hit(tolerance=0)] == [False, True, True]
    assert not is_hit(mean_size=101)
    assert not is_hit(weights={Index: 0})
    assert not is_hit(frequencies={Abs: 30})
    assert not is_hit(frequencies={Abs: 31})


def test_a_changed_field_is_a_miss_and_a_changed_name_is_not():
    assert not is_hit(make_dataclass("A", [("items", list[bool])]))
    assert is_hit(make_dataclass("B", [("things", list[bool])]))
    assert not is_hit(make_dataclass("A", [("items", list[bool | None])]))


@pytest.mark.slow
def test_processes_agree_cold_or_warm_and_a_warm_one_loads_no_solver():
    with ThreadPoolExecutor() as pool:
        cold = list(pool.map(lambda seed: python("-c", PROGRAM, PYTHONHASHSEED=seed).splitlines(), "12"))
    warm = python("-c", PROGRAM, PYTHONHASHSEED="3").splitlines()
    assert cold[0][:2] == cold[1][:2] == warm[:2]
    assert "True" in (cold[0][2], cold[1][2])
    assert warm[2] == "False"


def test_a_corrupt_database_heals(folder):
    is_hit()
    (folder / "cache.db").write_bytes(b"no database" * 1000)
    assert [is_hit(), is_hit()] == [False, True]


@pytest.mark.parametrize("damage", ["zeroblob(length(value))", "substr(value, 1, 40)", "'text'", "NULL"])
def test_a_damaged_row_is_a_miss(folder, damage):
    is_hit()
    with closing(sqlite3.connect(folder / "cache.db")) as database, database:
        database.execute(f"UPDATE Cache SET value = {damage}")
    assert [is_hit(), is_hit()] == [False, True]


class Telltale:
    loaded = False

    def __reduce__(self):
        return setattr, (Telltale, "loaded", True)


def test_a_pickled_row_is_never_loaded(folder):
    is_hit()
    with diskcache.Cache(str(folder)) as plain:
        (key,) = plain
        plain[key] = Telltale()
        plain[Telltale()] = 1
    assert [is_hit(), is_hit()] == [False, True]
    assert not Telltale.loaded


def test_a_folder_that_cannot_be_made(folder):
    folder.write_text("a file is in the way")
    assert [is_hit(), is_hit()] == [False, False]


@pytest.mark.parametrize("message", ["database or disk is full", "attempt to write a readonly database"])
def test_a_failing_write(monkeypatch, message):
    def fail(*_):
        raise sqlite3.OperationalError(message)

    monkeypatch.setattr(diskcache.Cache, "set", fail)
    assert [is_hit(), is_hit()] == [False, False]


def test_a_locked_database(folder, monkeypatch):
    monkeypatch.setattr(cache, "_TIMEOUT_SECONDS", 0)
    is_hit()
    with closing(sqlite3.connect(folder / "cache.db", isolation_level=None)) as database:
        database.execute("BEGIN EXCLUSIVE")
        assert [is_hit(), is_hit(mean_size=50), is_hit(mean_size=50)] == [True, False, False]
    assert [is_hit(mean_size=50), is_hit(mean_size=50)] == [False, True]


def test_a_slow_tuning_is_announced(monkeypatch):
    class Terminal(list):
        write = list.append

        def flush(self):
            announced.set()

    def slow(problem, solve=solver.solve):
        announced.wait(30)
        return solve(problem)

    announced, terminal = threading.Event(), Terminal()
    monkeypatch.setattr(notices, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(running, "session", running.session._replace(terminal=terminal))
    monkeypatch.setattr(solver, "solve", slow)
    is_hit()
    assert "boltzmann: tuning Lambda, which has 5 rules" in "".join(terminal)
