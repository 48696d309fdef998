"""A leaf that wraps another loses nothing of it."""

from typing import Annotated

import pytest
from annotated_types import Interval, Predicate

from pytest_boltzmann import sampler
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._leaves.contract import MEMBERS, Leaf
from pytest_boltzmann._leaves.integers import Integers
from pytest_boltzmann._leaves.text import Encoded
from pytest_boltzmann._leaves.wrappers import DrawnFrom, Filtered, Mapped, Wrapper
from pytest_boltzmann._model.specification.schema import Derivation
from testbed.shrunk_values import shrunk

Short = Annotated[int, Interval(ge=-(2**15), le=2**15 - 1)]
ANSWERED_BY_A_FILTER = {"nearest", "from_the_simplest"}


@pytest.mark.parametrize(
    ("wrap", "changed"),
    [
        (Wrapper, set()),
        (lambda inner: Filtered(inner, bool, "", ""), ANSWERED_BY_A_FILTER),
        (lambda inner: Mapped(inner, int), {"make", *ANSWERED_BY_A_FILTER}),
        (lambda inner: Encoded(inner, bytes), {"make", "payload_of", *ANSWERED_BY_A_FILTER}),
        (lambda inner: DrawnFrom(inner, inner), {"varied"}),
    ],
)
def test_every_member_is_the_inner_one_unless_it_is_changed(wrap, changed):
    inner = Integers()
    optional = set(MEMBERS) - Leaf.__abstractmethods__ - {"value"}
    for name in optional:
        setattr(inner, name, object())
    wrapper = wrap(inner)
    assert {name for name in optional if getattr(wrapper, name) is not getattr(inner, name)} == changed


def sum_in_16_bits(numbers):
    return (sum(numbers) + 2**15) % 2**16 - 2**15


@pytest.mark.parametrize("element", [Short, Annotated[Short, Predicate(lambda number: number != 7)]])
def test_a_sum_that_wraps_around_shrinks_to_the_end(element):
    """From two large numbers, the first can only get to zero if the second one wraps around."""
    engine = sampler(tuple[element, element], explore=True)._engine
    start = Derivation(engine.system.specification.smallest_shape(0), [30_000, 20_000])

    def fails(derivations):
        return sum_in_16_bits(engine.builder.build(*derivations)) == 50_000 - 2**16

    (least,), _, _ = shrink([(engine.builder, start)], fails, Budget(seconds=600))
    assert engine.builder.build(least) == (0, 50_000 - 2**16)


def test_shrinking_does_not_stop_above_the_least_value_that_a_predicate_allows():
    Large = Annotated[int, Predicate(lambda number: number > 1000)]
    assert shrunk(sampler(Large, explore=True), lambda number: True, seed=1)[0] == 1001
