"""A NumPy array has the dtype, the axes and the constraints of its hint, and its elements count toward the size."""

from typing import Annotated, Literal

import numpy as np
import pytest
from annotated_types import Ge, Interval, Len
from numpy.typing import NDArray

from pytest_boltzmann import BoltzmannError, sampler
from tests.drawn_values import drawn, elements, sampled


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8, np.int64, np.bool_, np.complex128, np.str_])
def test_the_elements_of_an_array_count(dtype):
    arrays = drawn(NDArray[dtype], 5, mean_size=500)
    assert {each.dtype.type for each in arrays} == {dtype}
    assert all(449 <= each.size <= 549 for each in arrays)
    assert len(np.unique(arrays[0])) > 1


@pytest.mark.slow
def test_shapes_and_constraints_of_arrays():
    rows = drawn(np.ndarray[tuple[int, Literal[3]], np.dtype[np.int16]], mean_size=100)
    assert {each.shape[1] for each in rows} == {3}
    assert {each.shape for each in drawn(np.ndarray[tuple[Literal[2], Literal[2]], np.dtype[np.int8]])} == {(2, 2)}
    assert {len(each) for each in elements(Annotated[NDArray[np.int8], Len(2, 4)])} == {2, 3, 4}
    assert min(elements(Annotated[np.int8, Ge(100)])) == 100
    explored = list(sampler(NDArray[np.floating], explore=True).samples(100, seed=1))
    assert {each.ndim for each in explored} == {1, 2, 3}
    assert {each.dtype.itemsize for each in explored} == {2, 4, 8}
    assert any(np.isnan(each).any() for each in explored)
    assert any(each.size == 0 for each in explored)


@pytest.mark.parametrize("axis", [Literal[3, 4], Annotated[int, Interval(ge=3, le=4)]], ids=["literal", "interval"])
def test_an_axis_has_the_lengths_of_its_hint(axis):
    assert {each.shape[1] for each in sampled(np.ndarray[tuple[int, axis], np.dtype[np.uint8]], explore=True)} == {3, 4}


@pytest.mark.slow
def test_an_axis_of_zero_ends():
    hint = np.ndarray[tuple[int, Literal[0]], np.dtype[np.uint8]]
    with pytest.raises(BoltzmannError, match="0"):
        sampled(hint, mean_size=100)
