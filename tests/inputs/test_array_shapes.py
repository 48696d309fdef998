"""An array has one of the shapes and one of the dtypes that its hint allows, however those are written."""

from typing import Annotated, Any, Literal, NamedTuple, NewType

import numpy as np
import pytest
from annotated_types import Ge, Len, Predicate
from typing_extensions import TypeAliasType

from pytest_boltzmann import UnsupportedTypeError, sampler
from tests.slow_cases import slow_after, slow_case

Two = Literal[2]
Three = Literal[3]
Bytes = np.dtype[np.int8]
Square = tuple[Two, Two] | tuple[Three, Three]


class Image(NamedTuple):
    rows: Two
    columns: Literal[1, 3]


def arrays(shape, dtype=Bytes, explore=True):
    hint = np.ndarray[shape, dtype]
    return list(sampler(hint, explore=explore, min_size=1, max_size=12).samples(40, seed=1))


@pytest.mark.parametrize("explore", [slow_case(False), True])
@pytest.mark.parametrize(
    ("shape", "expected"),
    slow_after(
        2,
        [
            (Square, {(2, 2), (3, 3)}),
            (TypeAliasType("Aliased", Square), {(2, 2), (3, 3)}),
            (NewType("Row", tuple[Three]) | Annotated[Square, "square"], {(3,), (2, 2), (3, 3)}),
            (tuple[()] | tuple[Literal[1, 2] | Three], {(), (1,), (2,), (3,)}),
            (tuple[Literal[1], *tuple[Two, Three]], {(1, 2, 3)}),
            (Image, {(2, 1), (2, 3)}),
            (Annotated[tuple[Two, ...], Len(2, 2)], {(2, 2)}),
            (Annotated[tuple[Two | Three, Two | Three], Predicate(lambda shape: shape[0] < shape[1])], {(2, 3)}),
        ],
    ),
)
def test_each_shape_occurs_and_no_other(shape, expected, explore):
    assert {array.shape for array in arrays(shape, explore=explore)} == expected


def test_a_union_of_shapes_with_free_axes():
    shapes = {array.shape for array in arrays(tuple[int, Two] | tuple[Three, int, Literal[1]])}
    assert {(len(shape), shape[-1]) for shape in shapes} == {(2, 2), (3, 1)}


def test_a_predicate_on_a_free_shape():
    is_even = Predicate(lambda shape: shape[0] % 2 == 0)
    assert {len(array) % 2 for array in arrays(Annotated[tuple[int], is_even])} == {0}


@pytest.mark.parametrize(
    "dtype",
    [
        Bytes | np.dtype[np.bool_],
        np.dtype[np.int8 | np.bool_],
        TypeAliasType("Aliased", Bytes | np.dtype[NewType("Truth", np.bool_)]),
        np.dtype[Annotated[np.int8 | np.bool_, "either"]],
    ],
)
def test_each_dtype_occurs_and_no_other(dtype):
    assert {array.dtype.type for array in arrays(tuple[Two], dtype)} == {np.int8, np.bool_}


def test_an_abstract_scalar_keeps_its_constraints():
    assert min(array.min() for array in arrays(tuple[Two], np.dtype[Annotated[np.signedinteger[Any], Ge(3)]])) == 3


def test_constraints_that_no_shape_meets_are_an_error():
    with pytest.raises(UnsupportedTypeError, match="no shape meets its constraints"):
        arrays(Annotated[Square, Len(3)])
