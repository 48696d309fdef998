"""A front end obeys the constraints of its hint. Of two front ends in one hint, the last wins."""

import math
from typing import Annotated, Literal, NewType

import pydantic
import pytest
from annotated_types import Ge, Predicate
from hypothesis import strategies as st
from typing_extensions import TypeAliasType

from pytest_boltzmann import AnyFloat, From, Near, OneOf, sampler


def drawn(hint):
    """Gives some values. A hint in quotes is looked up in the module that calls `sampler`, so that must be this one."""
    return list(sampler(hint, explore=True).samples(20, seed=1))


@pytest.mark.parametrize(
    ("hint", "expected"),
    [
        (Annotated[int | None, OneOf([None, 1, 5]), Ge(2)], {None, 5}),
        (Annotated[int | None, OneOf([None, 1]), Predicate(lambda value: value is not None)], {1}),
        (Annotated[object, OneOf([0, 1, "a"]), Predicate(lambda value: value > 0)], {1}),
        (Annotated[AnyFloat, OneOf([1.0, math.inf])], {1.0, math.inf}),
        (Annotated[pydantic.FiniteFloat, OneOf([1.0, math.inf])], {1.0}),
        (Annotated[AnyFloat, From(float, Literal["inf"])], {math.inf}),
    ],
)
def test_constraints_mean_what_they_do_elsewhere(hint, expected):
    assert set(drawn(hint)) == expected


Large = Annotated[int, Ge(5)]


@pytest.mark.parametrize("base", [Large, "Large", NewType("Wrapped", Large), TypeAliasType("Aliased", Large)])
@pytest.mark.parametrize("front_end", [OneOf(range(8)), From(lambda number: number % 8, int)])
def test_the_constraints_of_any_kind_of_alias_bind_a_front_end(base, front_end):
    assert set(drawn(Annotated[base, front_end])) == {5, 6, 7}


Letter = Annotated[str, OneOf("ab")]


@pytest.mark.parametrize(
    "earlier",
    [
        Letter,
        "Letter",
        NewType("Wrapped", Letter),
        TypeAliasType("Aliased", Letter),
        Annotated[str, From(str, int)],
        Annotated[str, Near(["a"])],
        Annotated[str, st.just("a")],
    ],
)
def test_the_last_front_end_wins_and_the_user_is_told(earlier, terminal):
    assert set(drawn(Annotated[earlier, OneOf("bc")])) == {"b", "c"}
    assert "has no effect, since OneOf(<2 objects>) stands after it" in terminal.getvalue()


def test_nothing_is_told_where_the_values_suit_both_or_a_union_is_written(terminal):
    assert set(drawn(Annotated[Letter, OneOf("b")])) == {"b"}
    assert set(drawn(Letter | Annotated[str, OneOf("c")])) == {"a", "b", "c"}
    assert terminal.getvalue() == ""
