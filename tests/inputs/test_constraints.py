"""Constraints in `Annotated` allow exactly the values that they should, and none is ignored."""

import datetime as dt
import math
import re
import zoneinfo
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

import annotated_types as at
import pydantic
import pytest
from annotated_types import Ge, Gt, Len, Lt, Timezone

from examples.trees import BinTree, Node
from pytest_boltzmann import BoltzmannError, GenerationError, UnsupportedTypeError, sampler
from tests.drawn_values import drawn, elements, kinds, sampled


@pytest.mark.parametrize(
    ("hint", "expected"),
    [
        (Annotated[int, at.Gt(-2), at.Le(2)], {-1, 0, 1, 2}),
        (Annotated[int, at.Interval(ge=0.5, lt=3.5)], {1, 2, 3}),
        (Annotated[int, at.MultipleOf(4), at.MultipleOf(6), at.Interval(gt=0, le=36)], {12, 24, 36}),
        (Annotated[int, at.Interval(ge=10**30, le=10**30 + 1)], {10**30, 10**30 + 1}),
        (Annotated[float, at.MultipleOf(0.25), at.Interval(gt=0, lt=1)], {0.25, 0.5, 0.75}),
        (Annotated[Fraction, at.MultipleOf(Fraction(1, 2)), at.Interval(ge=0, le=1)], {0, Fraction(1, 2), 1}),
        (Annotated[Decimal, pydantic.Field(gt=0, le=0.2, decimal_places=1)], {Decimal("0.1"), Decimal("0.2")}),
        (Annotated[str, re.compile("^(ab|c){2}$")], {"abab", "abc", "cab", "cc"}),
        (Annotated[str, re.compile("^[xy]*$"), at.Len(1, 2)], {"x", "y", "xx", "xy", "yx", "yy"}),
        (Annotated[int | None, at.Interval(ge=1, le=1)], {1, None}),
        (Annotated[bool, at.Predicate(bool)], {True}),
        (Annotated[dt.date, at.Interval(gt=dt.date(2024, 2, 28), lt=dt.date(2024, 3, 1))], {dt.date(2024, 2, 29)}),
    ],
)
def test_exactly_the_allowed_values(hint, expected):
    assert set(elements(hint)) == expected


@pytest.mark.parametrize(
    ("pattern", "has_breaks"), [("^[a-z]+$", False), ("^a$|^[b-z]+$", False), (r"^[a\n]+?$", True)]
)
def test_explore_adds_no_line_break_after_the_end_of_a_pattern(pattern, has_breaks):
    words = list(sampler(Annotated[str, re.compile(pattern)], explore=True).samples(200, seed=1))
    assert all(re.fullmatch(pattern, word) for word in words)
    assert any(word.endswith("\n") for word in words) == has_breaks


@pytest.mark.parametrize(
    "hint",
    [
        Annotated[int | float, at.Ge(-1), at.Le(1)],
        Annotated[float, at.Gt(0), at.Lt(1e-300)],
        Annotated[float, at.Ge(1e308)],
        Annotated[int, at.Lt(-(2**70))],
        Annotated[int, at.Predicate(lambda n: n % 7 == 3)],
        Annotated[str, at.Len(40, 42)],
        Annotated[bytes, at.Len(1, 3)],
        Annotated[Decimal, at.Gt(Decimal("-0.001")), at.Lt(Decimal("0.001"))],
        Annotated[dt.datetime, at.Gt(dt.datetime(2030, 1, 1, tzinfo=dt.UTC))],
        Annotated[dt.timedelta, at.Gt(dt.timedelta(0)), at.Le(dt.timedelta(hours=1))],
        Annotated[dt.time, at.Ge(dt.time(9)), at.Lt(dt.time(17))],
        at.LowerCase[str],
        *(
            Annotated[str, pydantic.Field(pattern=pattern)]
            for pattern in (
                r"^\d{3}-\d{4}$",
                r"^[\w.]+@[a-z]+\.(com|org)$",
                r"^[^\s/]{2,8}(/[^\s/]+)*$",
                r"(?i)^#[0-9a-f]{6}$",
                r"needle",
                r"^[б-я]+$",
            )
        ),
    ],
)
def test_pydantic_accepts_every_value(hint):
    values = elements(hint)
    assert pydantic.TypeAdapter(list[hint]).validate_python(values, strict=True) == values
    assert len(set(values)) > 20 or "needle" in values


def test_a_union_under_bounds_keeps_both_members():
    assert kinds(elements(Annotated[int | float, at.Ge(-1), at.Le(1)])) == {int, float}


@pytest.mark.parametrize("pattern", [r"^(a+)-\1$", r"^(?=.*\d)\w{4}$", r"^(?!no)[no]{2}$", r"\bword\b"])
def test_patterns_beyond_regular_languages(pattern):
    assert all(re.search(pattern, text) for text in elements(Annotated[str, re.compile(pattern)]))


def test_time_zones():
    assert all(each.utcoffset() is not None for each in elements(Annotated[dt.datetime, at.Timezone(...)]))
    assert all(each.tzinfo is None for each in elements(Annotated[dt.datetime, at.Timezone(None)]))


def test_predicates_filter_containers_and_records():
    assert all(len(each) % 2 for each in elements(Annotated[list[int], at.Predicate(lambda items: len(items) % 2)]))
    leaning = Annotated[BinTree, at.Predicate(lambda tree: isinstance(tree.left, Node))]
    assert kinds(tree.left for tree in drawn(leaning)) == {Node}


class Unheard(at.BaseMetadata): ...


@pytest.mark.parametrize(
    ("hint", "message"),
    [
        (Annotated[int, at.Gt(3), at.Lt(4)], "no int meets"),
        (Annotated[int, at.MultipleOf(10), at.Interval(ge=1, le=9)], "no int meets"),
        (Annotated[float, at.Gt(math.inf)], "no float meets"),
        (Annotated[list[int], at.Len(3, 2)], "no list.* meets"),
        (Annotated[tuple[int, int], at.MinLen(3)], "no tuple.* meets"),
        (Annotated[int, at.MinLen(1)], "does not suit"),
        (Annotated[int, at.Gt("a")], "does not suit"),
        (Annotated[list[int], at.Gt(0)], "cannot be honoured"),
        (Annotated[int, Unheard()], "Unheard cannot be honoured"),
        (Annotated[str, pydantic.Field(pattern=r"\p{Unheard}")], "cannot be honoured"),
    ],
)
def test_no_constraint_is_ignored(hint, message):
    with pytest.raises(UnsupportedTypeError, match=message):
        sampler(hint)


def test_a_predicate_that_nothing_meets():
    with pytest.raises(GenerationError, match=r"Predicate.* refused 2,000 values"):
        sampler(Annotated[int, at.Predicate(lambda _: False)]).sample(1)


def test_notes_that_are_no_constraints():
    assert kinds(elements(Annotated[int, "seconds", at.Unit("s"), pydantic.Field(description="x", strict=True)])) == {
        int
    }


@pytest.mark.parametrize(
    ("hint", "holds"),
    [
        (at.IsNotNan[float], math.isfinite),
        (at.IsNotInfinite[float], math.isfinite),
        (at.IsNotFinite[float], lambda x: not math.isfinite(x)),
        (Annotated[list[int], at.Predicate(at.Not(any))], lambda x: not any(x)),
    ],
)
def test_a_predicate_that_is_not_hashable(hint, holds):
    assert all(map(holds, sampler(hint, max_size=2).samples(30, seed=1)))


class Unknown: ...


def test_an_unknown_annotation_is_named(terminal):
    assert kinds(elements(Annotated[int, Unknown(), "a description"])) == {int}
    assert terminal.getvalue().count("Unknown in Annotated is not understood") == 1


@pytest.mark.parametrize("explore", [False, True])
def test_a_bound_that_no_float_equals_holds(explore):
    assert min(sampled(Annotated[float, Ge(2**53 + 1)], explore=explore)) >= 2**53 + 1
    tenth = Decimal("0.1")
    assert all(0 < each < tenth for each in sampled(Annotated[float, Gt(0), Lt(tenth)], explore=explore))


@pytest.mark.parametrize(
    "pattern",
    [r"\d+(?= kg)", r"^(?=\d{3}-)[\w-]{8}$", r"^(?=.*cat)(?!.*x)[a-z]{6,10}$", r"(?<=\$)\d\d", rb"^GET /[a-z]+\xff\Z"],
)
def test_a_pattern_gives_varied_matches(pattern):
    compiled = re.compile(pattern)
    found = set(sampled(Annotated[type(pattern), compiled]))
    assert all(map(compiled.search, found)) and len(found) >= 20


def test_the_text_around_a_match_varies():
    found = set(sampled(Annotated[str, re.compile(r"\d"), Len(6, 6)], 200))
    assert len(found) >= 100 and not all(each[0].isdigit() for each in found)


@pytest.mark.parametrize("pattern", [r"^(?=a)b$", r"(?!)", r"a\bb", rb"^\d(?<!\d)"])
def test_a_pattern_that_nothing_matches_ends(pattern):
    with pytest.raises(BoltzmannError, match="pattern"):
        sampled(Annotated[type(pattern), re.compile(pattern)])


def test_datetimes_meet_the_changes_of_the_clock():
    moments = sampled(Annotated[datetime, Timezone(zoneinfo.ZoneInfo("America/New_York"))], 500, explore=True)
    assert {each.fold for each in moments if each.replace(fold=0).utcoffset() != each.replace(fold=1).utcoffset()} == {
        0,
        1,
    }


def test_a_zone_without_data_names_tzdata():
    with pytest.raises(UnsupportedTypeError, match="tzdata"):
        sampled(Annotated[datetime, Timezone("Nowhere/Town")])
