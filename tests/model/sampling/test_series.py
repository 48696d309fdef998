"""The arithmetic on power series is accurate in every coefficient."""

import numpy as np
import pytest

from pytest_boltzmann._model.sampling.series import multiply, star

LENGTH = 9000


@pytest.mark.parametrize("period", [1, 3])
@pytest.mark.parametrize("decay", [1.0, 0.99])
def test_a_long_product_is_accurate_in_every_coefficient(period, decay):
    places = np.arange(LENGTH)
    series = np.where(places % period == 0, (places + 1.0) ** -1.5 * decay**places, 0)
    exact, found = np.convolve(series, series)[:LENGTH], multiply(series, series, LENGTH)
    np.testing.assert_allclose(found, exact[: len(found)], rtol=1e-7, atol=0)
    assert not exact[len(found) :].any()


def test_star_gives_the_fibonacci_numbers():
    assert star(np.array([0.0, 1, 1]), 9).tolist() == [1, 1, 2, 3, 5, 8, 13, 21, 34]
