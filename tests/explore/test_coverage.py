"""What counts as a branch of the code under test."""

import gc

import pytest

from pytest_boltzmann._explore.coverage import Branches, note_calls


class Finalised:
    def __init__(self):
        self.itself = self

    def __del__(self):
        self.is_gone = True


@pytest.fixture(autouse=True)
def _another_callback():
    def count(phase, details):
        count.calls += 1

    count.calls = 0
    gc.callbacks.append(count)
    yield
    gc.callbacks.remove(count)


def test_a_finaliser_that_the_collector_runs_does_not_count():
    branches = Branches()
    with branches.followed() as obstacle:
        if obstacle:
            pytest.skip(obstacle)
        branches.during(Finalised)
        news_of_a_call = branches.take_news()
        branches.during(gc.collect)
        news_of_a_collection = branches.take_news()
    assert news_of_a_call > 0
    assert news_of_a_collection == 0


def test_nor_does_it_count_as_a_function_that_the_test_has_called():
    names = {}
    note_calls(names, Finalised)
    note_calls(names, gc.collect)
    assert list(names) == ["__init__"]
