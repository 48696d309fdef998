"""A constrained type variable stands for one type throughout a value, and throughout a test."""

from dataclasses import dataclass
from typing import Annotated, AnyStr, Generic, TypeVar

import pytest

from pytest_boltzmann import From
from tests.drawn_values import kinds, sampled

Key = TypeVar("Key", int, str)


@dataclass
class Entry(Generic[Key]):
    key: Key
    others: list[Key]


def joined(head: AnyStr, tail: AnyStr):
    return head + tail


@pytest.mark.parametrize("explore", [False, True])
def test_a_constrained_type_variable_is_one_type_in_a_value(explore):
    entries = sampled(Entry, mean_size=10, explore=explore)
    assert {frozenset(kinds([each.key, *each.others])) for each in entries} == {frozenset([int]), frozenset([str])}
    assert kinds(sampled(Annotated[object, From(joined)], explore=explore)) == {str, bytes}


def test_a_constrained_type_variable_is_one_type_in_a_test(project):
    project.write("""
        from typing import AnyStr

        @pytest.mark.boltzmann(examples=30)
        def test_it(head: AnyStr, tails: list[AnyStr]):
            note(*{type(each).__name__ for each in [head, *tails]})
    """).run("--boltzmann-seed=1").assert_outcomes(passed=1)
    assert set(project.notes) == {"'str'", "'bytes'"}
