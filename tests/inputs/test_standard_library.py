"""The types of the standard library give instances of themselves, and honour their type arguments."""

import ast
import asyncio
import collections.abc as abc
import datetime as dt
import io
import numbers
import os
import random
import re
import types
import typing
import zoneinfo
from dataclasses import dataclass, field
from typing import Annotated, Any, Protocol, TypedDict, Unpack

import pytest
from annotated_types import Timezone
from hypothesis.strategies._internal.types import _global_type_lookup

from pytest_boltzmann import Function, UnsupportedTypeError, sampler
from tests.drawn_values import drawn, elements, kinds
from tests.slow_cases import slow_case

Ts = typing.TypeVarTuple("Ts")


def explored(hint, count=60, **options):
    return list(sampler(hint, explore=True, **options).samples(count, seed=1))


def known_to_hypothesis():
    """Those of the standard library. It adds other packages' types as they are imported."""
    standard = {each for each in _global_type_lookup if each.__module__.partition(".")[0] in os.sys.stdlib_module_names}
    return sorted(standard, key=repr)


@pytest.mark.filterwarnings("ignore:.*ByteString.* is deprecated:DeprecationWarning")
@pytest.mark.parametrize("explore", [slow_case(False), True])
@pytest.mark.parametrize("hint", known_to_hypothesis(), ids=lambda hint: getattr(hint, "__name__", None))
def test_all_that_hypothesis_resolves(hint, explore):
    cls = {typing.TextIO: io.StringIO, typing.BinaryIO: io.BytesIO, os._Environ: dict}.get(hint, hint)
    values = list(sampler(hint, explore=explore).samples(5, seed=1))
    assert len(values) == 5
    assert all(isinstance(each, typing.get_origin(cls) or cls) for each in values)


@pytest.mark.parametrize(
    ("hint", "parts"),
    [
        (abc.Iterator[int], list),
        (abc.Generator[int, None, None], list),
        (abc.KeysView[int], list),
        (abc.ValuesView[int], list),
        (abc.ItemsView[str, int], lambda view: [each for _, each in view]),
        (types.MappingProxyType[str, int], lambda proxy: list(proxy.values())),
        (abc.Awaitable[int], lambda awaitable: [asyncio.run(awaitable)]),
        (abc.Callable[[str], int], lambda function: [function("a")]),
        (range, list),
    ],
)
def test_type_arguments_are_honoured(hint, parts):
    assert kinds(part for each in explored(hint, 20) for part in parts(each)) == {int}


@pytest.mark.parametrize(
    ("hint", "cls"), [(typing.IO[str], str), (typing.IO[bytes], bytes), (typing.TextIO, str), (typing.BinaryIO, bytes)]
)
def test_files(hint, cls):
    contents = [each.read() for each in explored(hint)]
    assert kinds(contents) == {cls}
    assert len(set(contents)) > 20


def test_patterns_and_numbers():
    assert kinds(each.pattern for each in elements(re.Pattern[bytes])) == {bytes}
    assert kinds(each.pattern for each in elements(re.Pattern[str])) == {str}
    assert {each.__name__ for each in kinds(elements(numbers.Real))} == {"int", "float", "Fraction"}


def test_a_function_is_pure_repeatable_and_printable():
    functions = explored(abc.Callable[[Any], list[int]], 25)
    arguments = [random.Random(1).sample(range(1000), count) for count in range(40)]
    for function in functions:
        results = [function(each) for each in arguments]
        for each in arguments:
            function(each).append("changed")
        twin = eval(repr(function), {"Function": Function})
        assert [function(each) for each in arguments] == [twin(list(each)) for each in arguments] == results
        assert function(1) == function(1.0)
        assert function({1, 9}) == function({9, 1})
    assert max(len({repr(function(each)) for each in arguments}) for function in functions) > 3


class Shape: ...


class Circle(Shape): ...


class Square(Shape): ...


def test_classes():
    assert set(elements(type[Shape])) == {Shape, Circle, Square}
    assert set(elements(type[Circle | int])) == {Circle, int, bool}


class Named(Protocol):
    name: str

    @property
    def sizes(self) -> list[int]: ...


class Greeter(Protocol):
    def greet(self) -> str: ...


class Scorer(Protocol):
    def __call__(self, word: str) -> float: ...


def test_protocols():
    values = list(sampler(Named).samples(20, seed=1))
    assert kinds(each.name for each in values) == {str}
    assert kinds(size for each in values for size in each.sizes) == {int}
    assert kinds(each("a") for each in explored(Scorer)) == {float}
    with pytest.raises(UnsupportedTypeError, match=r"Protocol with the method greet.*alternatives="):
        sampler(Greeter)


def test_time_zones():
    assert kinds(elements(dt.tzinfo)) == {dt.timezone, zoneinfo.ZoneInfo}
    assert len({each.utcoffset(None) for each in elements(dt.timezone)}) > 20
    paris = zoneinfo.ZoneInfo("Europe/Paris")
    assert {each.tzinfo for each in elements(Annotated[dt.datetime, Timezone(paris)])} == {paris}


class Options(TypedDict, total=False):
    retries: int


class Client:
    def __init__(self, host: str, **options: Unpack[Options]):
        self.options = options


@dataclass
class Row(typing.Generic[*Ts]):
    cells: tuple[*Ts]


def test_unpack():
    assert {tuple(map(type, each)) for each in elements(tuple[int, *tuple[str, bytes]])} == {(int, str, bytes)}
    rows = explored(tuple[int, *tuple[str, ...], bool])
    assert all(type(first) is int and type(last) is bool and kinds(rest) <= {str} for first, *rest, last in rows)
    assert len(set(map(len, rows))) > 10
    assert {tuple(map(type, each.cells)) for each in elements(Row[int, str])} == {(int, str)}
    assert {tuple(each.options) for each in explored(Client)} == {(), ("retries",)}


def test_the_plain_classes_of_ast():
    trees = drawn(ast.expr, 30, mean_size=300, balanced=True)
    assert {ast.BinOp, ast.Lambda, ast.Constant, ast.comprehension} <= kinds(
        node for tree in trees for node in ast.walk(tree)
    )
    assert all(isinstance(each.op, ast.operator) and ast.dump(each) for each in drawn(ast.BinOp))


@dataclass
class Job:
    number: int
    callback: abc.Callable[[], int] | None = None
    kind: type[Shape] = Circle
    zone: dt.tzinfo = dt.UTC
    tree: ast.expr | None = None
    named: list[Named] = field(default_factory=list)


@pytest.mark.parametrize("name", ["callback", "kind", "zone"])
def test_a_field_that_the_last_release_could_not_generate_keeps_its_default_without_explore(name):
    default = getattr(Job(0), name)
    assert all(getattr(each, name) == default for each in sampler(Job).samples(20, seed=1))
    assert any(getattr(each, name) != default for each in explored(Job, 20))
