"""What counts as a branch of the code under test."""

import gc

import pytest

from pytest_boltzmann.explore.coverage import Branches


class Finalised:
    def __init__(self):
        self.itself = self

    def __del__(self):
        self.is_gone = True


def test_a_finaliser_that_the_collector_runs_does_not_count():
    branches = Branches()
    with branches.followed() as obstacle:
        if obstacle:
            pytest.skip(obstacle)
        garbage = Finalised()
        branches.during(garbage.__init__)
        assert branches.take_news()
        del garbage
        branches.during(gc.collect)
        assert not branches.take_news()
