"""An option with a wrong name or a wrong value is refused, with a message that says what is wanted."""

import pytest

from examples.lambda_terms import Abs, Lambda
from examples.trees import Node
from pytest_boltzmann import BoltzmannError, OptionError, sampler


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mean_sise": 5}, "Did you mean 'mean_size'"),
        ({"mean_size": -1}, "at least 0"),
        ({"mean_size": "9"}, "finite number"),
        ({"mean_size": float("nan")}, "finite number"),
        ({"mean_size": True}, "finite number"),
        ({"mean_size": 10**400}, "finite number"),
        ({"min_size": 10**400}, "too large"),
        ({"tolerance": 10}, "give 0.1"),
        ({"min_size": 9, "max_size": 3}, "above max_size"),
        ({"mean_size": 100, "max_size": 10}, "is empty"),
        ({"weights": {Abs: 1.5}}, r"weights\[Abs\] must be an integer"),
        ({"weights": [Abs]}, "must be a dict"),
        ({"weights": {Node: 1}}, "Node .* is no constructor"),
        ({"weights": {Lambda: 1}}, "is no constructor"),
        ({"frequencies": {"Abs": 1}}, "Pass Abs itself"),
        ({"frequencies": {Abs: -1}}, "at least 0"),
        ({"balanced": "yes"}, "True or False"),
        ({"max_depth": 0}, "at least 1"),
        ({"method": "fast"}, "'auto' or 'rejection'"),
        ({"sizes": "large"}, "'window' or 'growing'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(OptionError, match=message) as raised:
        sampler(Lambda, **options)
    assert isinstance(raised.value, BoltzmannError)
