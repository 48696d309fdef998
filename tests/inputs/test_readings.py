"""Hints that are easy to misread. Each test states the right value, which a misreading would not give."""

import builtins
import math
import re
import sys
import types
import zoneinfo
from collections import UserList, defaultdict, deque
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, AnyStr, Generic, Literal, TypeVar

import msgspec
import numpy as np
import pytest
from annotated_types import Ge, Gt, Interval, IsFinite, Le, Len, LowerCase, Lt, MinLen, Predicate, Timezone
from typing_extensions import TypedDict, TypeForm

from pytest_boltzmann import BoltzmannError, From, UnsupportedTypeError, sampler
from tests.drawn_values import kinds

Key = TypeVar("Key", int, str)
Item = TypeVar("Item")
both_ways = pytest.mark.parametrize("explore", [False, True])


def values(hint, count=60, **options):
    return list(sampler(hint, **options).samples(count, seed=1))


def needs(*version):
    return pytest.mark.skipif(sys.version_info < version, reason="it needs a later Python")


def module_of(source, tmp_path, monkeypatch):
    module = types.ModuleType(tmp_path.name)
    module.__file__ = str(tmp_path / "hints.py")
    source = f"from typing import *\nfrom dataclasses import dataclass\n{source}"
    (tmp_path / "hints.py").write_text(source)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(compile(source, module.__file__, "exec"), vars(module))
    return module


def test_an_alias_binds_as_metadata():
    assert all(map(math.isfinite, values(Annotated[float, IsFinite], explore=True)))
    assert all(map(str.islower, values(Annotated[str, LowerCase])))
    assert set(values(Annotated[int, Annotated[int, Ge(3)], Le(4)])) == {3, 4}


@needs(3, 12)
def test_an_alias_keeps_its_shape_around_a_name_for_type_checkers(tmp_path, monkeypatch):
    source = "if TYPE_CHECKING:\n    from decimal import Decimal\ntype Prices = list[Decimal | None]"
    prices = values(module_of(source, tmp_path, monkeypatch).Prices, 1)[0]
    assert kinds(prices) == {Decimal, type(None)}


@needs(3, 14)
def test_a_constraint_for_type_checkers_binds(tmp_path, monkeypatch):
    source = (
        "if TYPE_CHECKING:\n    from annotated_types import Ge\n@dataclass\nclass A:\n    n: Annotated[int, Ge(18)]"
    )
    assert min(each.n for each in values(module_of(source, tmp_path, monkeypatch).A)) >= 18


@both_ways
def test_a_bound_that_no_float_equals_holds(explore):
    assert min(values(Annotated[float, Ge(2**53 + 1)], explore=explore)) >= 2**53 + 1
    tenth = Decimal("0.1")
    assert all(0 < each < tenth for each in values(Annotated[float, Gt(0), Lt(tenth)], explore=explore))


@pytest.mark.parametrize("step", [0.1, 0.25, 1.7])
def test_msgspec_takes_our_multiples(step):
    hint = Annotated[float, msgspec.Meta(multiple_of=step)]
    found = values(hint)
    assert msgspec.convert(found, list[hint]) == found and len(set(found)) >= 5


@pytest.mark.parametrize("axis", [Literal[3, 4], Annotated[int, Interval(ge=3, le=4)]], ids=["literal", "interval"])
def test_an_axis_has_the_lengths_of_its_hint(axis):
    assert {each.shape[1] for each in values(np.ndarray[tuple[int, axis], np.dtype[np.uint8]], explore=True)} == {3, 4}


def test_an_axis_of_zero_ends():
    hint = np.ndarray[tuple[int, Literal[0]], np.dtype[np.uint8]]
    with pytest.raises(BoltzmannError, match="0"):
        values(hint, mean_size=100)


@dataclass
class Entry(Generic[Key]):
    key: Key
    others: list[Key]


def joined(head: AnyStr, tail: AnyStr):
    return head + tail


@both_ways
def test_a_constrained_type_variable_is_one_type_in_a_value(explore):
    entries = values(Entry, mean_size=10, explore=explore)
    assert {frozenset(kinds([each.key, *each.others])) for each in entries} == {frozenset([int]), frozenset([str])}
    assert kinds(values(Annotated[object, From(joined)], explore=explore)) == {str, bytes}


def test_a_constrained_type_variable_is_one_type_in_a_test(project):
    project.write("""
        from typing import AnyStr

        @pytest.mark.boltzmann(examples=30)
        def test_it(head: AnyStr, tails: list[AnyStr]):
            note(*{type(each).__name__ for each in [head, *tails]})
    """).run("--boltzmann-seed=1").assert_outcomes(passed=1)
    assert set(project.notes) == {"'str'", "'bytes'"}


class Tags(list[str]): ...


class Stack(deque[Item]): ...


class Rows(UserList[int]): ...


class Index(dict[str, Item]): ...


class Span(tuple[int, bytes]): ...


class Tally(defaultdict[int, bool]): ...


@pytest.mark.parametrize(
    ("hint", "cls", "held"),
    [
        (Tags, Tags, {str}),
        (Stack[bytes], Stack, {bytes}),
        (Rows, Rows, {int}),
        (Index[int], Index, {str}),
        (Span, Span, {int, bytes}),
        (Tally, Tally, {int}),
    ],
)
def test_a_subclass_of_a_container_is_filled_as_its_base(hint, cls, held):
    value = values(hint, 1)[0]
    assert type(value) is cls and kinds(value) == held


@pytest.mark.parametrize(
    "pattern",
    [r"\d+(?= kg)", r"^(?=\d{3}-)[\w-]{8}$", r"^(?=.*cat)(?!.*x)[a-z]{6,10}$", r"(?<=\$)\d\d", rb"^GET /[a-z]+\xff\Z"],
)
def test_a_pattern_gives_varied_matches(pattern):
    compiled = re.compile(pattern)
    found = set(values(Annotated[type(pattern), compiled]))
    assert all(map(compiled.search, found)) and len(found) >= 20


def test_the_text_around_a_match_varies():
    found = set(values(Annotated[str, re.compile(r"\d"), Len(6, 6)], 200))
    assert len(found) >= 100 and not all(each[0].isdigit() for each in found)


@pytest.mark.parametrize("pattern", [r"^(?=a)b$", r"(?!)", r"a\bb", rb"^\d(?<!\d)"])
def test_a_pattern_that_nothing_matches_ends(pattern):
    with pytest.raises(BoltzmannError, match="pattern"):
        values(Annotated[type(pattern), re.compile(pattern)])


def test_extra_items_appear_under_explore():
    class Scores(TypedDict, extra_items=int):
        name: str

    assert kinds(value for each in values(Scores, explore=True) for key, value in each.items() if key != "name") == {
        int
    }
    assert {tuple(each) for each in values(Scores)} == {("name",)}


def test_datetimes_meet_the_changes_of_the_clock():
    moments = values(Annotated[datetime, Timezone(zoneinfo.ZoneInfo("America/New_York"))], 500, explore=True)
    assert {each.fold for each in moments if each.replace(fold=0).utcoffset() != each.replace(fold=1).utcoffset()} == {
        0,
        1,
    }


def test_a_zone_without_data_names_tzdata():
    with pytest.raises(UnsupportedTypeError, match="tzdata"):
        values(Annotated[datetime, Timezone("Nowhere/Town")])


def rises(numbers):
    return all(a < b for a, b in pairwise(numbers))


def is_a_permutation(numbers):
    return sorted(numbers) == list(range(len(numbers)))


@pytest.mark.parametrize("rule", [rises, is_a_permutation])
def test_a_rule_starts_at_a_least_length(rule):
    found = values(Annotated[list[int], MinLen(10), Predicate(rule)], 10, mean_size=13)
    assert all(len(each) >= 10 and rule(each) for each in found) and len(set(map(tuple, found))) >= 8


def test_a_type_form_gives_hints():
    assert int in values(TypeForm[int])


@needs(3, 15)
def test_the_builtins_of_python_3_15():
    missing = builtins.sentinel("MISSING")
    stock = values(builtins.frozendict[str, int | missing], 1)[0]
    assert type(stock) is builtins.frozendict and kinds(stock.values()) == {int, builtins.sentinel}
