"""Sequences of calls in marked tests: shrinking, the pasted program, saving and statistics."""

import re
import textwrap

import pytest

from tests.slow_cases import slow_after

SEED = "--boltzmann-seed=1"
CLASSES = """
import enum, sqlite3
from typing import Protocol
from pytest_boltzmann import Calls, Consumed, Draw, Earlier

class Mode(enum.Enum):
    READ = 1
    WRITE = 2

class Handle:
    is_written = False

class Files:
    def __init__(self):
        self.closed = 0
    def open(self, name: str, *, mode: Mode) -> Handle:
        handle = Handle()
        handle.mode = mode
        return handle
    def close(self, handle: Consumed[Handle]) -> None:
        self.closed += handle.mode is Mode.WRITE
    def write(self, handle: Earlier[Handle], data: list[bytes]) -> None:
        if self.closed and handle.mode is Mode.READ:
            raise OSError("stale")

class Map(Protocol):
    def __setitem__(self, key: int, value: str) -> None: ...
    def __getitem__(self, key: int) -> str: ...
    def __delitem__(self, key: int) -> None: ...
    def __len__(self) -> int: ...

class Stubborn(dict):
    def __setitem__(self, key, value):
        self.setdefault(key, value)

class Forgiving(dict):
    def __missing__(self, key):
        return ""

class Pile:
    def __init__(self):
        self.items = []
    def add(self, item: bool) -> None:
        self.items.append(item)
    def take(self, draw: Draw) -> None:
        assert not self.items.pop(draw.choice(range(len(self.items)))) or not self.items or self.items[0]

def is_small(target):
    return len(target) < 2
"""


def write(project, source):
    return project.write(CLASSES + textwrap.dedent(source))


@pytest.mark.parametrize(
    ("cls", "target", "call", "program", "error"),
    slow_after(
        2,
        [
            ("Files", "Files()", "run(target)", 4, "OSError"),
            ("Map", "Stubborn()", "compare(target, {})", 3, "AssertionError"),
            ("Map", "Forgiving()", "compare(target, {})", ["with pytest.raises(KeyError): target[0]"], "Failed"),
            ("Map", "{}", "run(target, check=is_small, allow=[KeyError])", 3, "AssertionError"),
            ("Map", "{}", "run(target)", 1, "KeyError"),
            ("Pile", "Pile()", "run(target)", 3, "AssertionError"),
        ],
    ),
)
def test_a_failure_shrinks_to_a_program_that_fails_when_pasted(project, cls, target, call, program, error):
    source = f"""
    @pytest.mark.boltzmann
    def test_it(calls: Calls[{cls}]):
        target = {target}
        calls.{call}
    """
    output = write(project, source).run(SEED).stdout.str()
    lines = re.search(r"^# calls: .*\n((?:.+\n)+)", output, re.M)[1].splitlines()
    assert ["<-- fails" in each for each in lines] == [False] * (len(lines) - 1) + [True]
    assert program in (len(lines), [each.partition("  #")[0] for each in lines])
    assert "calls/runner.py" not in output
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    pasted = "\n    ".join(["def test_pasted():", f"target = {target}", *lines])
    write(project, pasted).run().stdout.fnmatch_lines([f"test_it.py:*: {error}"])


def test_equal_keys_shrink_together_and_both_results_are_shown(project):
    source = """
    @pytest.mark.boltzmann(explore=True)
    def test_it(calls: Calls[Map]):
        calls.compare(Stubborn(), {})
    """
    result = write(project, source).run(SEED)
    result.stdout.re_match_lines(
        [r"target\[0\] = 'a?'", r"assert target\[0\] == .*target gives 'a?', and the model gives"]
    )


def test_explore_fills_the_state(project):
    source = """
    @pytest.mark.boltzmann(explore=True, shrink=False)
    def test_it(calls: Calls[Map]):
        calls.run({}, check=lambda target: len(target) < 150, allow=(KeyError,))
    """
    write(project, source).run(SEED).stdout.fnmatch_lines(["*the check gives False after*"])


@pytest.mark.parametrize(
    "body",
    [
        "len(used)",
        "list(used); idle.run_async(Pile()).close()",
        "list(used); len(idle) and idle.compare_async(Pile(), Pile()).close()",
    ],
)
def test_calls_that_are_never_used_are_an_error(project, body):
    source = f"""
    @pytest.mark.boltzmann(mean_size=20, examples=5)
    def test_it(used: Calls[Pile], idle: Calls[Pile]):
        {body}
    """
    result = write(project, source).run(SEED)
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*never ran or read the calls in idle*"])


def test_statistics_name_methods_that_never_return(project):
    source = """
    class Odd:
        def fine(self) -> None: ...
        def shy(self) -> None: assume(False)
        def angry(self) -> None: raise KeyError

    @pytest.mark.boltzmann(mean_size=30, examples=5)
    def test_it(calls: Calls[Odd]):
        calls.run(Odd(), allow=(KeyError,))
    """
    result = write(project, source).run(SEED, "--boltzmann-statistics")
    result.assert_outcomes(passed=1)
    result.stdout.re_match_lines(
        [r".*Odd.angry: (\d+) calls, 0 skipped, \1 raised", r".*Odd.shy: 0 calls, \d+ skipped"]
    )
    result.stdout.fnmatch_lines(["boltzmann: Odd.angry always raised, Odd.shy was always skipped in test_it.py*"])


@pytest.mark.parametrize(("plugin", "marker"), [("asyncio", "asyncio"), ("anyio", "anyio")])
def test_async_steps_on_a_real_database(project, plugin, marker):
    source = f"""
    import anyio

    @pytest.fixture
    def anyio_backend():
        return "asyncio"

    class Table:
        def __init__(self, path):
            self.connection = sqlite3.connect(path)
            self.connection.execute("create table t (v)")
        async def insert(self, value: bool) -> int:
            await anyio.sleep(0)
            return self.connection.execute("insert into t values (?)", [value]).lastrowid
        async def read(self, row: Earlier[int]) -> None:
            assert self.connection.execute("select v from t where rowid = ?", [row]).fetchone() != (1,)

    @pytest.mark.{marker}
    @pytest.mark.boltzmann(mean_size=100)
    async def test_it(calls: Calls[Table], tmp_path):
        table = Table(tmp_path / "data.sqlite")
        try:
            await calls.run_async(table)
        finally:
            table.connection.close()
    """
    name = {"asyncio": "pytest_asyncio.plugin", "anyio": "anyio.pytest_plugin"}[plugin]
    result = write(project, source).run(SEED, "-W", "ignore", plugins=[name])
    result.stdout.fnmatch_lines(["v1 = await target.insert(True)", "await target.read(v1)  # <-- fails*"])


def test_the_end_of_the_run_says_what_was_never_called(project):
    source = """
    class Untyped:
        def put(self, key, value): ...
        def size(self): ...

    class Typed(Protocol):
        def put(self, key: int, value: int): ...

    @pytest.mark.boltzmann(explore=True, mean_size=10, examples=5)
    def test_untyped(calls: Calls[Untyped]):
        calls.run(Untyped())

    @pytest.mark.boltzmann(explore=True, mean_size=10, examples=5)
    def test_declared(calls: Calls[Typed]):
        calls.run(Untyped())

    @pytest.mark.boltzmann(explore=True, mean_size=10, examples=2)
    def test_few(calls: Calls[Map]):
        calls.compare({}, {})

    @pytest.mark.boltzmann(explore=True, mean_size=100, examples=30)
    def test_enough(calls: Calls[Map]):
        calls.compare({}, {})

    @pytest.mark.boltzmann(explore=True, mean_size=10, examples=20)
    def test_only_read(calls: Calls[Files]):
        list(calls)
    """
    result = write(project, source).run(SEED)
    result.assert_outcomes(passed=5)
    result.stdout.fnmatch_lines(
        [
            "boltzmann: no method that takes an argument could be called in test_it.py::test_untyped: *Untyped.put. *",
            "boltzmann: no example of test_it.py::test_few had a call of Map.*. Raise examples or mean_size.",
        ]
    )
    for name in ("test_declared", "test_enough", "test_only_read"):
        result.stdout.no_fnmatch_line(f"*{name}*")


def test_the_report_has_each_sequence_as_it_ran_and_what_was_chosen(project):
    source = """
    class Tour:
        def __init__(self, limit):
            self.rooms, self.limit = [["hall"], ["attic"]], limit
        def visit(self, draw: Draw) -> None:
            room = draw.choice(self.rooms)
            room.append("seen")
            assert len(room) <= self.limit

    @pytest.mark.boltzmann(explore=True, mean_size=10)
    def test_it(first: Calls[Tour], second: Calls[Tour]):
        first.run(Tour(100))
        assume(len(first) == len(second))
        second.run(Tour(1))
    """
    lines = write(project, source).run(SEED).outlines
    first, second = (line for line in lines if line.startswith("target.visit"))
    assert first == "target.visit(Draw([0]))  # chose ['hall']"
    assert re.fullmatch(r"target.visit\(Draw\(\[0\]\)\)  # <-- fails: .*; chose \['hall'\]", second)


def test_a_saved_failure_opens_when_its_results_have_become_of_use(project):
    source = """
    class Shop:
        def order(self, count: int) -> list[Handle]:
            assert count < 5
            return []
        def cancel(self, order: {}) -> None: ...

    @pytest.mark.boltzmann(explore=True, mean_size=10)
    def test_it(calls: Calls[Shop]):
        calls.run(Shop())
    """
    write(project, source.format("Earlier[Mode]")).run(SEED).assert_outcomes(failed=1)
    result = write(project, source.format("Earlier[Handle]")).run()
    result.stdout.fnmatch_lines(["The saved failure fails again*", "target.order(5)*"])


def test_the_report_says_that_the_calls_used_the_global_random(project):
    source = """
    import random

    class Dice:
        def roll(self, draw: Draw) -> float:
            return random.random()

    @pytest.mark.boltzmann(explore=True, mean_size=10)
    def test_it(calls: Calls[Dice]):
        calls.compare(Dice(), Dice())
    """
    result = write(project, source).run(SEED)
    result.stdout.fnmatch_lines(["E * roll(<Draw>): the target gives*", "# calls: *used the global random generator*"])
