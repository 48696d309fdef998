"""Sequences of calls as values: what is generated, and what `run` and `compare` make of it."""

import asyncio
import math
import re
from collections import Counter, OrderedDict
from dataclasses import dataclass
from typing import Annotated, Generic, NewType, Protocol, Self, TypeVar, overload

import pytest
from annotated_types import Interval, MinLen, Predicate

from pytest_boltzmann import Calls, Consumed, Draw, Earlier, OneOf, OptionError, UnsupportedTypeError, assume, sampler
from testbed.enumeration import chance_of_fit

K, V = TypeVar("K"), TypeVar("V")
Small = Annotated[int, Interval(ge=0, le=5)]


class Readable(Protocol[K]):
    def __getitem__(self, key: K) -> object: ...
    def __contains__(self, key: K) -> bool: ...


class Map(Readable[K], Protocol[K, V]):
    def __setitem__(self, key: K, value: V) -> None: ...
    def __delitem__(self, key: K) -> None: ...
    def __iter__(self) -> object: ...
    def __bool__(self) -> bool: ...
    def values(self) -> object: ...
    def get(self, key: K, default: None = None) -> object: ...
    def _private(self) -> None: ...


def drawn(cls, seed=1, **options):
    return sampler(Calls[cls], **options).sample(seed=seed)


def test_all_public_methods_are_called_about_as_often_with_the_types_of_a_generic():
    calls = drawn(Map[Small, list[str]], mean_size=5000)
    counts = Counter(call.name for call in calls)
    assert set(counts) == {f"__{each}__" for each in ["getitem", "contains", "setitem", "delitem", "iter", "bool"]} | {
        "values",
        "get",
    }
    assert max(counts.values()) < 3 * min(counts.values())
    assert all(0 <= call.args[0] <= 5 and type(call.args[1]) is list for call in calls if call.name == "__setitem__")
    assert {len(call.args) for call in calls if call.name == "get"} == {1, 2}


class Switch:
    def on(self) -> None: ...
    def set(self, value: bool) -> None: ...


def test_a_call_has_size_one_plus_its_arguments_and_sequences_are_fair():
    """With one call of size 1 and two of size 2, the counts are Jacobsthal's numbers."""
    sequences = sampler(Calls[Switch], mean_size=5, tolerance=0, balanced=False)
    assert [sequences.count(size) for size in range(2, 8)] == [1, 3, 5, 11, 21, 43]
    counts = Counter(tuple(map(repr, each)) for each in sequences.samples(1100, seed=1))
    assert len(counts) == 11
    assert chance_of_fit(counts, dict.fromkeys(counts, 1)) > 0.001
    assert 900 <= sum(1 + len(call.args) for call in drawn(Switch)) <= 1100


def test_methods_are_keys_and_predicates_hold():
    assert {call.name for call in drawn(Switch, frequencies={Switch.set: 0})} == {"on"}
    assert 90 <= len(drawn(Switch, weights={Switch.on: 10}, frequencies={Switch.set: 0})) <= 110
    assert {call.args for call in drawn(Switch, overrides={(Switch.set, "value"): None})} == {(), (None,)}
    hint = Annotated[Calls[Switch], MinLen(1), Predicate(lambda calls: next(iter(calls)).name == "on")]
    assert {next(iter(each)).name for each in sampler(hint, mean_size=20).samples(20, seed=1)} == {"on"}


def test_each_kind_of_parameter_and_method():
    class Kinds:
        def mixed(self, a: None, /, b: None = None, c: None = None, *, d: None) -> None: ...
        def many(self, *items: bool, **ignored: int) -> None: ...
        @staticmethod
        def static(a: None) -> None: ...
        @classmethod
        def of_class(cls, a: None, untyped=3) -> None: ...
        @overload
        def either(self, a: bool) -> None: ...
        @overload
        def either(self, a: None, b: None) -> None: ...
        def either(self, a, b=None): ...
        @property
        def size(self) -> int: ...

    calls = drawn(Kinds, mean_size=3000)
    calls.run(Kinds())
    shapes = {(call.name, min(len(call.args), 3), *call.kwargs) for call in calls}
    assert shapes == {
        *[("mixed", 1, "d"), ("mixed", 2, "d"), ("mixed", 3, "d"), ("mixed", 1, "c", "d")],
        *[("many", count) for count in range(4)],
        *[("static", 1), ("of_class", 1), ("either", 1), ("either", 2)],
    }


class Loose:
    def fine(self) -> None: ...
    def untyped(self, thing) -> None: ...
    def orphan(self, thing: Earlier[bytes]) -> None: ...


def test_a_method_that_cannot_be_generated_is_left_out_with_a_notice(terminal):
    assert {call.name for call in drawn(Loose)} == {"fine"}
    assert "Loose.untyped is left out, since its thing cannot be generated" in terminal.getvalue()
    assert "Loose.orphan is left out, since no call returns a bytes" in terminal.getvalue()
    assert "untyped" in {call.name for call in drawn(Loose, overrides={(Loose.untyped, "thing"): int})}


class Hopeless:
    def untyped(self, thing) -> None: ...


@pytest.mark.parametrize(
    ("hint", "message"),
    [
        (
            Calls[Hopeless],
            r"no annotation. Annotate it, or give it a type with overrides=\{\(Hopeless.untyped, 'thing'",
        ),
        (Calls[object], "no public method"),
        (Calls[int | None], "takes a class"),
        (Calls, r"Write Calls\[...\]"),
        (Earlier[int], "only for a parameter of a method"),
    ],
)
def test_mistakes_in_the_hint(hint, message):
    with pytest.raises(UnsupportedTypeError, match=message):
        sampler(hint).sample()


Reader, Writer = NewType("Reader", int), NewType("Writer", int)


class Handles:
    def __init__(self, start=0):
        self.count, self.open, self.ages, self.groups = start, {}, [], 0

    def _new(self, kind):
        self.count += 1
        self.open[self.count] = kind
        return self.count

    def reader(self) -> "Reader":
        return self._new("reader")

    def writer(self, works: bool) -> Writer | None:
        return self._new("writer") if works else None

    def read(self, handle: Earlier[Reader]) -> None:
        assert self.open[handle] == "reader"
        self.ages.append(sum(kind == "reader" and other > handle for other, kind in self.open.items()))

    def close(self, first: Consumed[Writer], second: Consumed["Writer"], *, is_ready: bool) -> None:
        assume(is_ready)
        assert self.open.pop(first) == self.open.pop(second) == "writer"

    def select(self, handles: list[Earlier[Writer] | None]) -> None:
        assert all(self.open[each] == "writer" for each in handles if each)
        self.groups += any(handles)


def test_earlier_results_are_of_the_right_type_live_and_mostly_recent():
    calls, target = drawn(Handles, mean_size=5000), Handles()
    calls.run(target)
    assert target.groups > 20
    assert target.ages.count(0) > len(target.ages) / 4
    assert max(target.ages) > 30
    for seed in range(30):
        names = [call.name for call in drawn(Handles, seed, mean_size=10)]
        assert "read" not in names or "reader" in names[: names.index("read")]


def test_each_side_has_its_own_results_which_are_compared_only_if_they_can_be():
    class Handle:
        def __init__(self, owner):
            self.owner = owner

    class Files:
        def open(self) -> Handle:
            return Handle(self)

        def use(self, handle: Earlier[Handle]) -> Self:
            assert handle.owner is self
            return self

    drawn(Files).compare(Files(), Files())
    with pytest.raises(AssertionError, match=r"the target gives 1, and the model gives 101"):
        drawn(Handles).compare(Handles(), Handles(100))


TOKENS = [object(), object()]


def test_arguments_are_copied_except_those_of_one_of():
    class Eater:
        def eat(self, items: Annotated[list[Annotated[object, OneOf(TOKENS)]], MinLen(1)]) -> int:
            assert items[0] in TOKENS
            count = len(items)
            items.clear()
            return count

    calls = drawn(Eater)
    calls.compare(Eater(), Eater())
    calls.run(Eater())
    assert all(call.args[0] for call in calls)


class Once(Protocol):
    def go(self) -> object: ...


def doing(outcome):
    class Thing:
        def go(self):
            if isinstance(outcome, BaseException):
                raise outcome
            return outcome() if callable(outcome) else outcome

    return Thing()


def failing_late():
    yield 1
    raise KeyError


@pytest.mark.parametrize(
    ("target", "model", "error"),
    [
        (1, 1.0, None),
        (math.nan, float("nan"), None),
        (KeyError(), LookupError(), None),
        (StopIteration(), StopIteration(), None),
        (lambda: iter([1, 2]), {1: 1, 2: 2}.values, None),
        ({1: 1, 2: 2}.keys, {2: 2, 1: 1}.keys, None),
        ({1: 1}.keys, [1], None),
        (failing_late, failing_late, None),
        (lambda: iter([1]), failing_late, AssertionError),
        (lambda: iter([2, 1]), [1, 2], AssertionError),
        (1, 2, AssertionError),
        (None, KeyError(), AssertionError),
        (LookupError(), KeyError(), LookupError),
        (StopIteration(), 1, StopIteration),
        (AssertionError(), AssertionError(), AssertionError),
        (1, AssertionError(), AssertionError),
        (lambda: iter(int, 1), lambda: iter(int, 1), OptionError),
    ],
)
def test_what_counts_as_agreement(target, model, error):
    calls = drawn(Once, mean_size=3, tolerance=0)
    if error is None:
        calls.compare(doing(target), doing(model))
        assert calls._outcomes.total() == 2
    else:
        with pytest.raises(error) as caught:
            calls.compare(doing(target), doing(model))
        assert caught.type is error


def test_dicts_agree_and_a_wrong_one_does_not():
    class Reordering(OrderedDict):
        def __setitem__(self, key, value):
            super().__setitem__(key, value)
            self.move_to_end(key)

    class Plain(dict):
        def get(self, key, default=None):
            return super().get(key, default)

    calls = drawn(Map[Small, int])
    calls.compare(OrderedDict(), Plain())
    with pytest.raises(AssertionError, match=r"__iter__|values"):
        calls.compare(Reordering(), Plain())


def test_a_missing_method_or_a_misfit_is_never_an_agreement():
    class Other:
        def on(self): ...
        def set(self): ...

    class Builtin(Protocol):
        def pop(self, a: int, b: int, c: int) -> None: ...

    with pytest.raises(OptionError, match="the model, a dict, has no method"):
        drawn(Switch).compare(Switch(), {})
    with pytest.raises(OptionError, match="set cannot take the arguments"):
        drawn(Switch).compare(Other(), Other())
    with pytest.raises(OptionError, match="pop cannot take the arguments"):
        drawn(Builtin).compare({}, {})


def test_allow_and_check():
    calls, seen = drawn(Once, mean_size=4, tolerance=0), []
    calls.run(doing(KeyError()), allow=(LookupError,), check=seen.append)
    assert len(seen) == 4
    with pytest.raises(KeyError):
        calls.run(doing(KeyError()), allow=(ValueError,))
    with pytest.raises(AssertionError, match="False after 0 calls"):
        calls.run(doing(1), check=lambda _: False)
    calls.run(doing(1), check=lambda _: 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda calls: calls.run(Switch), "Pass Switch()"),
        (lambda calls: calls.run(Switch(), allow=["KeyError"]), "classes of exceptions"),
        (lambda calls: calls.run(Switch(), check=True), "without calling it"),
        (lambda calls: calls.compare(same := Switch(), same), "one object"),
    ],
)
def test_mistakes_in_the_call(call, message):
    with pytest.raises(OptionError, match=re.escape(message)):
        call(drawn(Switch))


class Remote(Generic[K]):
    def __init__(self):
        self.items = []

    async def push(self, item: K) -> K:
        await asyncio.sleep(0)
        self.items.append(item)
        return item

    def remove(self, draw: Draw) -> object:
        self.items.remove(item := draw.choice(self.items))
        return item


def test_async_methods_and_draws_from_the_live_state():
    calls, target = drawn(Remote[int], mean_size=300), Remote()
    with pytest.raises(OptionError, match="run_async"):
        calls.run(Remote())
    asyncio.run(calls.compare_async(target, Remote()))
    assert len(target.items) < sum(call.name == "push" for call in calls) - 20


@dataclass
class Scenario:
    calls: Calls[Switch]
    other: list[Calls[Once]]


@pytest.mark.slow
def test_it_nests_and_reaches_a_large_size():
    assert any(len(each.calls) and each.other for each in sampler(Scenario, mean_size=50).samples(20, seed=1))
    calls = drawn(Once, mean_size=100_000)
    calls.run(doing(1))
    assert calls._outcomes.total() == len(calls) >= 90_000
