"""A body that did not run has not passed, and an exception is only forgiven where the test says so."""

import asyncio
import contextlib
import inspect
import io
import itertools
import pathlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pytest

from pytest_boltzmann import BoltzmannError, Consumed, Draw, Earlier, OptionError, assume
from tests.frontends.calls.helpers import Giving, longest, one_call, sequences


def generator():
    yield 1
    raise RuntimeError


async def async_generator():
    yield 1
    raise RuntimeError


async def coroutine_of_a_generator():
    return generator()


class FailingIterator:
    def __iter__(self):
        return self

    def __next__(self):
        raise RuntimeError


class FailingManager:
    def __enter__(self): ...

    def __exit__(self, *error):
        raise RuntimeError


LAZY = [
    generator,
    FailingIterator,
    lambda: (item for item in generator()),
    contextlib.contextmanager(generator),
    FailingManager,
]
LAZY_AND_ASYNC = [async_generator, contextlib.asynccontextmanager(async_generator)]


@pytest.mark.parametrize("make", LAZY)
def test_a_body_that_crashes_fails_the_test(make):
    with pytest.raises(RuntimeError):
        one_call().run(Giving(make))
    with pytest.raises(RuntimeError):
        one_call().compare(Giving(make), Giving(lambda: None))
    one_call().run(Giving(make), allow=RuntimeError)
    one_call().compare(Giving(make), Giving(make))


@pytest.mark.parametrize("make", [*LAZY_AND_ASYNC, coroutine_of_a_generator])
def test_so_does_an_async_one_which_needs_an_async_run(make):
    with pytest.raises(OptionError, match=r"go is async.*run_async"):
        one_call().run(Giving(make))
    with pytest.raises(RuntimeError):
        asyncio.run(one_call().run_async(Giving(make)))
    asyncio.run(one_call().compare_async(Giving(make), Giving(make)))


def test_an_endless_generator_is_cut_off_and_closed():
    closed = []

    def endless():
        try:
            yield from itertools.count()
        finally:
            closed.append(True)

    one_call().run(Giving(endless))
    assert closed == [True]


def test_what_a_context_manager_gives_is_compared():
    def giving(value):
        return Giving(lambda: contextlib.nullcontext(value))

    one_call().compare(giving(object()), giving(object()))
    with pytest.raises(AssertionError, match="enters with 1, and the model with 2"):
        one_call().compare(giving(1), giving(2))


def test_what_the_target_still_holds_is_not_used_up():
    file, items = io.StringIO("a\nb"), iter([1, 2])
    for make in (lambda: file, lambda: items, pathlib.Path):
        one_call().run(Giving(make))
    assert (file.read(), next(items)) == ("a\nb", 1)


def test_a_manager_that_the_target_holds_is_entered_if_the_annotation_says_so():
    class Locked:
        manager = FailingManager()

        def lock(self) -> contextlib.AbstractContextManager[None]:
            return self.manager

    with pytest.raises(RuntimeError):
        longest(Locked).run(Locked())


def test_a_generator_that_later_calls_take_is_left_to_them():
    class Cursors:
        def __init__(self):
            self.taken = set()

        def scan(self) -> Iterator[int]:
            yield from range(1000)

        def advance(self, cursor: Earlier[Iterator[int]]) -> None:
            self.taken.add(next(cursor))

    target = Cursors()
    for calls in sequences(Cursors):
        calls.compare(target, Cursors())
    assert {0, 1} <= target.taken


def test_a_generator_may_draw():
    class Dice:
        def roll(self, draw: Draw) -> Iterator[int]:
            yield draw.integer(1, 6)

    calls = longest(Dice)
    calls.compare(Dice(), Dice())
    assert calls._outcomes["Dice.roll", "returned"] == len(calls) > 0


def check_that_asserts_late(target):
    yield
    raise AssertionError


def check_that_yields_verdicts(target):
    yield True
    yield False


@pytest.mark.parametrize(
    "check",
    [
        check_that_asserts_late,
        check_that_yields_verdicts,
        lambda target: (number > 0 for number in (1, 0)),
        lambda target: np.arange(2) == np.zeros(2),
        lambda target: pd.DataFrame({"a": [0, 1]}) > 0,
    ],
)
def test_a_check_that_is_lazy_or_gives_many_verdicts_can_fail(check):
    with pytest.raises(AssertionError):
        one_call().run(Giving(int), check=check)


def test_the_targets_own_data_is_no_verdict():
    def flags():
        yield False

    calls = one_call()
    calls.run(Giving(flags), check=lambda target: target.go())
    assert calls._outcomes.total() == 1


class Empty(Exception):
    def __len__(self):
        return 0


def raising(error):
    def go():
        raise error

    return Giving(go)


@pytest.mark.parametrize(
    ("error", "allow", "is_allowed"),
    [
        (Empty(), (), False),
        (Empty(), Empty, True),
        (SystemExit(2), (), False),
        (SystemExit(2), Exception, False),
        (SystemExit(2), SystemExit, True),
        (asyncio.CancelledError(), asyncio.CancelledError, True),
        (asyncio.CancelledError(), BaseException, True),
        (AssertionError(), Exception, False),
        (AssertionError(), (KeyError, BaseException), False),
        (AssertionError(), AssertionError, True),
        (ExceptionGroup("", [KeyError(), AssertionError()]), Exception, False),
        (ExceptionGroup("", [KeyError()]), Exception, True),
        (KeyboardInterrupt(), BaseException, False),
        (pytest.fail.Exception(), BaseException, False),
        (pytest.skip.Exception(), BaseException, False),
    ],
    ids=repr,
)
def test_what_allow_covers(error, allow, is_allowed):
    calls = one_call()
    if is_allowed:
        calls.run(raising(error), allow=allow)
        assert calls._outcomes["Once.go", "raised"] == 1
        return
    with pytest.raises(type(error)):
        calls.run(raising(error), allow=allow)


def test_an_exception_that_is_false_still_counts():
    with pytest.raises(Empty):
        one_call().compare(raising(Empty()), Giving(lambda: None))
    with pytest.raises(AssertionError, match="the model raises Empty"):
        one_call().compare(Giving(lambda: None), raising(Empty()))
    with pytest.raises(Empty):
        one_call().run(Giving(int), check=lambda _: raising(Empty()).go())


def test_two_exits_agree_but_two_cancellations_do_not():
    one_call().compare(raising(SystemExit()), raising(SystemExit()))
    with pytest.raises(asyncio.CancelledError):
        one_call().compare(raising(asyncio.CancelledError()), raising(asyncio.CancelledError()))


def test_a_crash_of_ours_is_not_the_methods(monkeypatch):
    monkeypatch.setattr("pytest_boltzmann._frontends.calls.equality._is_plain", None)
    with pytest.raises(BoltzmannError, match=r"(?s)a bug in pytest-boltzmann.*equality.py"):
        one_call().compare(Giving(list), Giving(list))


def entering(make, afterwards=lambda value: None):
    @contextlib.contextmanager
    def manager():
        yield (value := make())
        afterwards(value)

    return Giving(manager)


def test_what_as_gives_is_compared_as_it_was_inside_the_block():
    one_call().compare(entering(lambda: [[1]], lambda rows: rows[0].clear()), entering(lambda: [[1]]))
    one_call().compare(entering(lambda: io.StringIO("a"), io.StringIO.close), entering(lambda: ["a"]))
    for target, model in [
        (entering(lambda: [1], list.clear), entering(lambda: [2], list.clear)),
        (entering(lambda: iter([])), entering(lambda: iter([1]))),
    ]:
        with pytest.raises(AssertionError, match="enters with"):
            one_call().compare(target, model)


def test_groups_are_listed_as_they_come():
    lazy = Giving(lambda: itertools.groupby("aAb", str.lower))
    one_call().compare(lazy, Giving(lambda: [("a", ["a", "A"]), ("b", ["b"])]))
    with pytest.raises(AssertionError):
        one_call().compare(lazy, Giving(lambda: itertools.groupby("Aab", str.lower)))


class Scanner:
    def scan(self) -> Iterator[int]:
        yield 1

    @contextlib.contextmanager
    def transaction(self) -> Iterator[int]:
        yield 1

    def close(self, cursor: Consumed[Iterator[int]]) -> None:
        assert inspect.isgenerator(cursor)


def test_a_generator_that_no_later_call_can_take_is_run():
    class Crashing(Scanner):
        def scan(self):
            return generator()

    for calls in sequences(Scanner):
        calls.compare(Scanner(), Scanner())
    with pytest.raises(RuntimeError):
        for calls in sequences(Scanner):
            calls.run(Crashing())


class Remote:
    resolved = 0

    def request(self) -> asyncio.Future[int]:
        return asyncio.get_running_loop().create_future()

    def resolve(self, reply: Consumed[asyncio.Future[int]]) -> None:
        reply.set_result(1)
        self.resolved += 1

    async def in_a_task(self, is_fine: bool) -> None:
        async def work():
            assume(is_fine)

        async with asyncio.TaskGroup() as group:
            group.create_task(work())


def test_a_future_may_be_handed_on_and_a_task_may_assume():
    calls, target = longest(Remote), Remote()
    asyncio.run(asyncio.wait_for(calls.run_async(target), timeout=60))
    assert target.resolved
    assert calls._outcomes["Remote.in_a_task", "skipped"]


def test_a_list_from_a_check_is_no_verdict_and_a_notice_says_so(terminal):
    one_call().run(Giving(int), check=lambda target: [True, False])
    assert "holds False, which is no failure. If those are verdicts, return all(...)" in terminal.getvalue()
    with pytest.raises(AssertionError):
        one_call().run(Giving(int), check=lambda target: all([True, False]))
