"""Values whose making leaves something to chance still meet their hints."""

import itertools
import queue
import random
import threading
from dataclasses import dataclass, field
from typing import Annotated

import numpy
import pytest
from annotated_types import Ge, MinLen, Predicate

from pytest_boltzmann import From, GenerationError, assume, sampler
from pytest_boltzmann._values.building.likeness import are_alike

PRIVATE = random.Random()
ROLLS = {
    "random": lambda: random.randrange(10),
    "numpy": lambda: int(numpy.random.randint(10)),
    "its own generator": lambda: PRIVATE.randrange(10),
    "a counter": itertools.cycle(range(10)).__next__,
}


@pytest.fixture(params=ROLLS)
def roll(request):
    PRIVATE.seed(0)
    return lambda: ROLLS[request.param]()


def values_of(hint, count=25, **options):
    return list(sampler(hint, explore=True, **options).samples(count, seed=1))


def test_bounds_and_lengths_hold(roll):
    assert min(values_of(Annotated[int, From(roll), Ge(5)])) >= 5
    assert min(map(len, values_of(Annotated[list, From(lambda: [0] * roll()), MinLen(5)]))) >= 5


def test_a_predicate_that_changes_its_argument_holds_and_leaves_no_trace(roll):
    hint = Annotated[list, From(lambda: [roll()]), Predicate(lambda numbers: numbers.pop() >= 5)]
    assert all(number >= 5 for (number,) in values_of(hint))


def test_a_predicate_holds_for_an_object_that_cannot_be_copied(roll):
    hint = Annotated[tuple, From(lambda: (threading.Lock(), roll())), Predicate(lambda pair: pair[1] >= 5)]
    assert all(number >= 5 for _, number in values_of(hint))


def test_a_predicate_that_goes_by_identity_holds(roll):
    token = object()
    is_good = Predicate(lambda pair: pair[0] is token and pair[1] >= 5)
    assert all(number >= 5 for _, number in values_of(Annotated[list, From(lambda: [token, roll()]), is_good]))


def test_a_predicate_holds_for_a_default_factory(roll):
    @dataclass
    class Ticket:
        number: int = field(init=False, default_factory=roll)

    hint = Annotated[Ticket, Predicate(lambda ticket: ticket.number >= 3)]
    assert all(ticket.number >= 3 for ticket in values_of(hint))


def test_a_generator_of_random_numbers_is_judged_and_not_used_up():
    def rolls():
        numbers = [random.randrange(10)]
        return (number for number in numbers)

    hint = Annotated[object, From(rolls), Predicate(lambda numbers: sum(numbers) >= 5)]
    assert min(map(sum, values_of(hint))) >= 5


def test_a_repeatable_object_that_cannot_be_copied_is_not_drained():
    def filled(number: int) -> queue.SimpleQueue:
        waiting = queue.SimpleQueue()
        waiting.put(number)
        return waiting

    hint = Annotated[queue.SimpleQueue, From(filled), Predicate(lambda waiting: waiting.get_nowait() > 0)]
    assert all(waiting.get_nowait() > 0 for waiting in values_of(hint))


def test_a_long_list_of_calls_that_refuse_by_chance(roll):
    def high(salt: int) -> int:
        number = roll()
        assume(number >= 5)
        return number

    for element in (Annotated[int, From(high)], Annotated[int, From(roll), Ge(5)]):
        lists = values_of(Annotated[list[element], MinLen(30)], 6)
        assert min(map(min, lists)) >= 5


def test_a_call_is_tried_again_with_the_arguments_that_it_was_given():
    def last(numbers: Annotated[list[int], MinLen(1)]) -> int:
        number = numbers.pop()
        assume(random.random() < 0.5)
        return number

    assert min(map(len, values_of(Annotated[list[Annotated[int, From(last)]], MinLen(20)], 10))) >= 20


def test_the_error_for_a_hopeless_assume_does_not_ask_for_a_marker(monkeypatch):
    monkeypatch.setattr("pytest_boltzmann._editing.repairing.walk.WORK_FOR_A_START", 100)
    monkeypatch.setattr("pytest_boltzmann._editing.repairing.repair.WORK_FOR_ANY_VALUE", 100)
    with pytest.raises(GenerationError, match=r"assume\(\) was false\. ") as caught:
        values_of(Annotated[int, From(lambda: assume(False))])
    assert "marked" not in str(caught.value)
    assert "try again in a loop of its own" in str(caught.value)


def test_a_function_that_loops_needs_no_second_call(roll):
    def high(salt: list[int]) -> int:
        return next(number for number in iter(roll, None) if number >= 5)

    assert min(map(min, values_of(Annotated[list[Annotated[int, From(high)]], MinLen(30)], 6))) >= 5


class Plain:
    def __init__(self, content):
        self.content = content
        self.itself = self


@pytest.mark.parametrize(
    "make",
    [
        Plain,
        lambda number: {str(number): None},
        lambda number: (float("nan"), 10**5000 + number),
        lambda number: numpy.insert(numpy.zeros(5000), 2500, number),
        lambda number: f"object at 0x{number}",
        lambda number: (item for item in [number]),
        lambda number: [threading.Lock(), bytearray([number])],
    ],
)
def test_objects_are_alike_just_if_their_contents_are(make):
    assert are_alike(make(1), make(1))
    assert not are_alike(make(1), make(2))
