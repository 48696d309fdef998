"""Each method that a class declares is called or named, and nothing else is taken for a method."""

import functools
import os
import sys
import time
import types
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NotRequired, Protocol, Required, TypedDict, Unpack, overload

import attrs
import pydantic
import pytest
from hypothesis.stateful import RuleBasedStateMachine

from pytest_boltzmann import Earlier, OptionError, UnsupportedTypeError
from tests.frontends.calls.helpers import called_names, longest, sequences


class Hidden:
    """A decorator that gives nothing that can be called on the class."""

    def __init__(self, function): ...

    def __get__(self, instance, owner):
        return None


class Decorated:
    def __init__(self):
        self.seen = set()

    @functools.singledispatchmethod
    def take(self, value: object) -> None:
        raise NotImplementedError

    @take.register
    def _(self, value: int) -> None:
        self.seen.add(int)

    @take.register(bytes)
    def _(self, value):
        self.seen.add(bytes)

    def _set(self, state: str, level: int, force: bool) -> None:
        self.seen.add((state, level, type(force)))

    switch_on = functools.partialmethod(_set, "on", level=3)

    @functools.cache  # noqa: B019
    def cached(self, flag: bool) -> None:
        self.seen.add("cached")

    @Hidden
    def hidden(self) -> None: ...

    @property
    def size(self) -> int: ...

    def __repr__(self) -> str: ...
    def __enter__(self) -> None: ...


def test_decorated_methods_are_called_and_the_rest_are_named(terminal):
    target = Decorated()
    for calls in sequences(Decorated):
        calls.run(target)
    assert target.seen == {int, bytes, ("on", 3, bool), "cached"}
    for name in ("hidden", "size", "__repr__", "__enter__"):
        assert f"Decorated.{name} is left out" in terminal.getvalue()
    assert "__init__" not in terminal.getvalue()


class Number(Protocol):
    def __divmod__(self, other: int) -> object: ...
    def __rdivmod__(self, other: int) -> object: ...
    def __int__(self) -> int: ...
    def __float__(self) -> float: ...
    def __complex__(self) -> complex: ...
    def __round__(self, digits: bool = ...) -> object: ...
    def __trunc__(self) -> int: ...
    def __floor__(self) -> int: ...
    def __ceil__(self) -> int: ...
    def __hash__(self) -> int: ...
    def __str__(self) -> str: ...


@pytest.mark.parametrize("word", "divmod rdivmod int float complex round trunc floor ceil hash str".split())  # noqa: SIM905
def test_a_fault_in_a_special_method_that_a_protocol_declares_is_found(word):
    name = f"__{word}__"

    def crash(self, *arguments):
        raise RuntimeError(name)

    broken = type("Broken", (Fraction,), {name: crash})
    with pytest.raises(RuntimeError, match=name):
        for calls in sequences(Number):
            calls.compare(broken(7, 2), Fraction(7, 2))


def ignore(error: str) -> None: ...


@pytest.mark.parametrize("decorate", [dataclass(frozen=True, order=True), attrs.frozen(slots=False)])
def test_a_field_that_holds_a_function_is_no_method(decorate, terminal):
    @decorate
    class Options:
        measure: Callable = len
        on_error: Callable = ignore
        clock = time.time

        def reset(self) -> None: ...

    assert called_names(Options) == {"reset"}
    assert terminal.getvalue() == ""


def test_only_a_pydantic_models_own_methods_are_called(terminal):
    class Cart(pydantic.BaseModel):
        total: int = 0
        _cache: int = 0

        @pydantic.field_validator("total")
        @classmethod
        def validate_total(cls, total: int) -> int:
            return total

        def add(self, price: int) -> "Cart":
            return Cart(total=self.total + price)

    assert called_names(Cart) == {"add"}
    assert terminal.getvalue() == ""
    for calls in sequences(Cart):
        calls.compare(Cart(), Cart())


HOME = """
from __future__ import annotations
import typing as hidden

@__import__("dataclasses").dataclass
class Entry:
    values: hidden.Sequence[int]

class Exported:
    def put(self, entry: Entry) -> None: ...
    def add(self, values: hidden.Sequence[int]) -> NotDefined: ...
    @hidden.overload
    def get(self, key: hidden.Literal[1]) -> None: ...
    @hidden.overload
    def get(self, key: hidden.Literal[2]) -> None: ...
    def get(self, key): ...

Exported.__module__ = Entry.__module__ = "facade"
"""


def test_hints_are_read_in_the_module_that_wrote_them(monkeypatch):
    for name in ("facade", "facade.home"):
        monkeypatch.setitem(sys.modules, name, types.ModuleType(name))
    exec(HOME, vars(sys.modules["facade.home"]))
    generated = [call for calls in sequences(sys.modules["facade.home"].Exported) for call in calls]
    assert {call.name for call in generated} == {"put", "add", "get"}
    assert {call.args for call in generated if call.name == "get"} == {(1,), (2,)}


def test_a_mistake_in_a_librarys_hints_only_leaves_its_method_out(monkeypatch, terminal):
    library = types.ModuleType("library")
    monkeypatch.setitem(sys.modules, "library", library)
    exec("class Client:\n def close(self): ...\n def send(self, data: 'Undefined'): ...", vars(library))
    with pytest.raises(UnsupportedTypeError, match="'Undefined' is not defined"):
        sequences(library.Client)
    library.__file__ = os.path.join("venv", "site-packages", "library.py")
    assert called_names(library.Client) == {"close"}
    assert "Client.send is left out" in terminal.getvalue()


class Settings(TypedDict, total=False):
    host: Required[str]
    port: NotRequired[int]


class Unpacking:
    def connect(self, retries: int = 0, **settings: Unpack[Settings]) -> None: ...
    def point(self, *coordinates: *tuple[int, bool]) -> None: ...


def test_unpacked_keywords_and_arguments_are_generated():
    generated = [call for calls in sequences(Unpacking) for call in calls]
    keywords = {tuple(call.kwargs) for call in generated if call.name == "connect"}
    assert keywords == {("host",), ("host", "port")}
    assert {tuple(map(type, call.args)) for call in generated if call.name == "point"} == {(int, bool)}


def test_a_state_machine_is_refused_and_works_without_its_base():
    class Tally:
        def add(self, amount: int) -> None: ...

    with pytest.raises(UnsupportedTypeError, match=r"is a state machine of Hypothesis.*Remove its base class"):
        sequences(type("Machine", (Tally, RuleBasedStateMachine), {}))
    assert called_names(Tally) == {"add"}


class Keyed(Protocol):
    def get(self, key: int) -> int: ...


class Ordered(Protocol):
    def __lt__(self, other: int) -> bool: ...


class Joined(Protocol):
    def __or__(self, other: int) -> object: ...


def forwarding(function):
    def wrapper(*arguments, **keywords):
        return function(*arguments, **keywords)

    return wrapper


@pytest.mark.parametrize(
    ("interface", "attributes", "bases", "message"),
    [
        (Ordered, {}, (), "has no method __lt__"),
        (Ordered, {}, (dict,), "has no method __lt__"),
        (Ordered, {"__lt__": lambda self: True}, (), "cannot take the arguments"),
        (Joined, {}, (), "has no method __or__"),
        (Keyed, {"get": forwarding(lambda self: 0)}, (), "cannot take the arguments"),
        (Keyed, {"get": forwarding(forwarding(lambda self, a, b: 0))}, (), "cannot take the arguments"),
        (Keyed, {"get": functools.wraps(Keyed.get)(forwarding(lambda self: 0))}, (), "cannot take the arguments"),
    ],
)
def test_sides_that_both_cannot_be_called_do_not_agree(interface, attributes, bases, message):
    cls = type("Unfit", bases, attributes)
    with pytest.raises(OptionError, match=message):
        for calls in sequences(interface):
            calls.compare(cls(), cls())


def test_a_type_error_from_a_methods_body_is_its_own():
    class Picky:
        @forwarding
        def get(self, key):
            return len(key, key)

    calls = longest(Keyed)
    calls.compare(Picky(), Picky())
    assert calls._outcomes["Keyed.get", "raised"] == len(calls) > 0


def test_a_pydantic_field_as_a_default_gives_its_constraints():
    class Validated:
        @pydantic.validate_call
        def take(self, name: str = pydantic.Field(max_length=2), count: int = pydantic.Field(5, gt=0)) -> None: ...

    for calls in sequences(Validated):
        calls.run(Validated())
    assert {len(call.args) for call in longest(Validated)} == {1, 2}


class Unreached:
    def find(self) -> bytes | None: ...
    def move(self, to: Earlier[bytes] | None) -> None: ...
    @overload
    def delete(self, key: int) -> None: ...
    @overload
    def delete(self, key: Earlier[bytes]) -> None: ...
    def delete(self, key): ...


def test_an_overload_and_an_optional_result_are_counted_on_their_own():
    outcomes = Counter()
    for calls in sequences(Unreached):
        calls.run(Unreached())
        outcomes += calls._outcomes
    never_returned = {title for title, _ in outcomes if not outcomes[title, "returned"]}
    assert never_returned == {"Unreached.delete (overload 2)", "Unreached.move with an earlier result"}
