"""A pasted program does what the run did, and fails on the line that it marks."""

import ast
import asyncio
import contextlib
import inspect
import json
import random
import traceback
import weakref
from collections.abc import AsyncIterator, Iterator, MutableMapping, MutableSet
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import numpy as np
import pytest

from pytest_boltzmann import Calls, Consumed, Draw, Earlier, assume
from tests.frontends.calls.helpers import Giving, longest, one_call, sequences


def pasted(calls, target):
    """Runs the program. Gives its lines, and the error that it ended in with the line that raised it."""
    lines = calls._program("calls", [calls])
    code = compile("\n".join(lines), "<pasted>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    try:
        started = eval(code, {**globals(), **calls._plan.names, "pytest": pytest, "target": target})
        if inspect.iscoroutine(started):
            asyncio.run(started)
    except (Exception, pytest.fail.Exception) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<pasted>"]
        return lines, error, lines[frames[0].lineno - 1]
    return lines, None, None


@dataclass(frozen=True)
class User:
    number: int


@dataclass(frozen=True)
class Role:
    number: int


Deep = Earlier[User] | list["Deep"]
# This is deeper than a report nests an expression.
NESTED = Earlier[User]
for _ in range(15):
    NESTED = tuple[NESTED, Literal["a text that takes up some room"]]


class Logger:
    """It has a method for each way to write a call, and logs all that it is given."""

    def __init__(self):
        self.log = []
        self.roles = []

    def user(self) -> User:
        self.log.append("user")
        return User(len(self.log))

    async def more_roles(self, count: Literal[0, 1, 3]) -> list[Role]:
        self.roles[:] = [Role(len(self.log) + number) for number in range(count)]
        self.log.append("roles")
        return self.roles

    def assign(self, roles: dict[Consumed[User], Earlier[Role]], *, by: Earlier[User] | None = None) -> None:
        self.log.append((roles, by))

    def swap(self, pairs: dict[Consumed[User], Consumed[User]], *rest: Earlier[Role]) -> None:
        self.log.append((pairs, rest))

    def nest(self, users: Deep) -> None:
        self.log.append(users)

    def half_done(self, is_fine: bool) -> None:
        self.log.append("begun")
        assume(is_fine)

    def refuse(self, text: Literal["{", "1"]) -> None:
        self.log.append(text)
        json.loads(text)

    def scan(self, is_endless: bool) -> Iterator[int]:
        self.log.append("scan")
        yield from range(10**9 if is_endless else 2)
        self.log.append("scanned")

    async def follow(self) -> AsyncIterator[int]:
        yield 1
        self.log.append("followed")

    @contextlib.contextmanager
    def transaction(self, is_fine: bool) -> Iterator[None]:
        yield
        self.log.append("committed")
        json.loads("1" if is_fine else "")

    def pick(self, draw: Draw) -> None:
        low = len(self.log)
        self.log.append((draw.integer(low, low + 3), draw.choice("abc"), draw.shuffled([1, 2, 3])))

    def __rpow__(self, base: Literal[-1, 2]) -> None:
        self.log.append(base)

    def __iadd__(self, is_kept: bool) -> object:
        self.log.append(is_kept)
        return self if is_kept else None

    def __pow__(self, exponent: bool, modulus: bool = False) -> None:
        self.log.append((exponent, modulus))

    def __floor__(self) -> int:
        self.log.append("floor")
        return 0


def test_a_program_makes_the_same_calls_as_the_run():
    written = []
    for calls in sequences(Logger, count=60, mean_size=150, namespace={"Deep": Deep}):
        first, second = Logger(), Logger()
        asyncio.run(calls.run_async(first, allow=ValueError))
        lines, error, _ = pasted(calls, second)
        assert error is None, "\n".join(lines)
        assert second.log == first.log, "\n".join(lines)
        written += lines
    text = "\n".join(written)
    for piece in ("((-1) ** target)", "import math", "assume() ends this call", "chose 'b', [", "= result["):
        assert piece in text


class Nested:
    def user(self) -> User:
        return User(1)

    def nest(self, users: NESTED) -> None:
        self.users = users


def test_an_earlier_result_in_a_deep_argument_is_named_before_it_is_used():
    calls = next(calls for calls in sequences(Nested) if [call.name for call in calls][:2] == ["user", "nest"])
    calls.run(first := Nested())
    lines, error, _ = pasted(calls, second := Nested())
    assert (error, second.users) == (None, first.users)
    assert any(line.startswith("_1 = ") for line in lines)


class Opaque:
    def __init__(self, number):
        self.number = number

    def __eq__(self, other):
        return isinstance(other, Opaque) and self.number == other.number


def yielding(*items, error=None):
    def generate():
        yield from items
        if error:
            raise error

    return generate


def raising():
    raise json.JSONDecodeError("", "", 0)


RESULTS = [
    lambda: None,
    lambda: -1,
    lambda: "two\nlines",
    lambda: float("nan"),
    lambda: [float("inf")],
    lambda: [2**20000],
    lambda: {"a": 1},
    lambda: Decimal(3),
    lambda: User(1),
    lambda: Opaque(1),
    lambda: Opaque(2),
    lambda: np.ones(1),
    lambda: np.ones((2, 2)),
    lambda: {4: 0, 5: 0}.keys(),
    lambda: {6: 0, 5: 0}.keys(),
    lambda: contextlib.nullcontext(1),
    lambda: contextlib.nullcontext(2),
    yielding("a"),
    yielding("a", "b"),
    yielding("a", error=EOFError),
    yielding("a", error=KeyError),
    yielding("b", error=EOFError),
    yielding("a", "b", error=EOFError),
    raising,
]


def test_any_disagreement_fails_on_the_marked_line():
    calls = one_call()
    for target in RESULTS:
        for model in (model for model in RESULTS if model is not target):
            with pytest.raises((AssertionError, EOFError, KeyError, ValueError)) as caught:
                calls.compare(Giving(target), Giving(model))
            lines, error, line = pasted(calls, Giving(target))
            assert line == lines[-1] or line.startswith("with pytest.raises"), lines
            assert "<-- fails" in lines[-1]
            is_not_raised = isinstance(error, pytest.fail.Exception) and caught.type is AssertionError
            assert type(error) is caught.type or is_not_raised, lines


@pytest.mark.parametrize("model", [RESULTS[1], RESULTS[3], RESULTS[7], RESULTS[12], RESULTS[13], *RESULTS[-7:]])
def test_the_program_passes_once_the_target_is_right(model):
    calls = one_call()
    with pytest.raises(AssertionError):
        calls.compare(Giving(lambda: {7: 0}.keys()), Giving(model))
    lines, error, _ = pasted(calls, Giving(model))
    assert error is None, lines


@pytest.mark.parametrize(("interface", "base"), [(MutableMapping[int, str], dict), (MutableSet[int], set)])
def test_a_broken_container_fails_when_pasted(interface, base):
    rng = random.Random(1)
    failures = 0
    for calls in sequences(interface, count=60):
        if not len(calls):
            continue
        name = rng.choice([call.name for call in calls])
        broken = type("Broken", (base,), {name: lambda self, *arguments: None})
        try:
            calls.compare(broken(), base())
        except Exception:
            failures += 1
            lines, error, line = pasted(calls, broken())
            assert error is not None, lines
            assert line is lines[-1], lines
    assert failures > 30


def test_a_sequence_that_has_not_run_takes_no_verdict_from_another():
    failed = one_call()
    with pytest.raises(ZeroDivisionError):
        failed.run(Giving(lambda: 1 / 0))
    assert "<-- fails" in failed._program("calls", [failed])[-1]
    assert one_call()._program("calls", []) == ["# calls: 1 line on target", "target.go()"]


def test_calls_that_were_not_generated_are_empty():
    assert list(Calls()) == []


class Listener: ...


class Bus:
    def __init__(self):
        self.listeners = weakref.WeakSet()

    def subscribe(self) -> Listener:
        self.listeners.add(listener := Listener())
        return listener

    def publish(self, listener: Earlier[Listener]) -> None:
        assert len(self.listeners) < 3


def test_a_result_that_is_only_weakly_held_stays_alive_in_the_program():
    calls = longest(Bus)
    with pytest.raises(AssertionError):
        calls.run(Bus())
    lines, _, line = pasted(calls, Bus())
    assert line is lines[-1]
