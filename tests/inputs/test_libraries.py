import base64
import enum
from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Annotated, Generic, Literal, TypeVar

import msgspec
import numpy as np
import pydantic
import pytest
from annotated_types import Ge, Len
from numpy.typing import NDArray
from pydantic import AliasChoices, AliasPath, BaseModel, Field
from pydantic_core import core_schema

from pytest_boltzmann import sampler
from tests.drawn_values import drawn, elements, kinds

T = TypeVar("T")


def without_retries(hint, count=60, **options):
    """Values that their class took at the first try. Under `explore`, it may refuse a lone surrogate."""
    values = sampler(hint, **options)
    found = list(values.samples(count, seed=1))
    assert values._engine.refusals.total() <= (2 if options.get("explore") else 0)
    return found


class Code:
    def __init__(self, text):
        self.text = text

    @classmethod
    def __get_pydantic_core_schema__(cls, source, handler):
        return core_schema.no_info_after_validator_function(cls, core_schema.str_schema(pattern=r"^[A-Z]{3}$"))


class Details(BaseModel):
    model_config = pydantic.ConfigDict(str_min_length=2, str_max_length=5)

    word: str
    longer: Annotated[str, Field(max_length=9)]
    numbers: pydantic.Json[list[int]]
    first: int = Field(validation_alias=AliasPath("pair", 0))
    second: int = Field(validation_alias=AliasPath("pair", 1))
    deep: bool = Field(validation_alias=AliasChoices(AliasPath("a", "b"), "other"))
    greek: str = Field(pattern=r"^\p{Greek}+\z")


class Encoded(BaseModel):
    data: pydantic.Base64Bytes
    code: Code
    tags: list[int]

    @pydantic.field_validator("tags", mode="before")
    @classmethod
    def split(cls, text: str):
        return [int(each) for each in text.split(",") if each]


@pytest.mark.parametrize("explore", [False, True])
def test_pydantic_is_read_and_not_retried(explore):
    details = without_retries(Details, explore=explore)
    assert {len(each.word) for each in details} == {2, 3, 4, 5}
    assert max(len(each.longer) for each in details) > 5
    assert max(len(each.numbers) for each in details) > 50
    assert any(each.first != each.second for each in details)
    assert {each.deep for each in details} == {False, True}
    assert all(min(each.greek) > "\u036f" for each in details)
    encoded = without_retries(Encoded, explore=explore)
    assert len({base64.b64encode(each.data) for each in encoded}) > 20
    assert len({each.code.text for each in encoded}) > 20
    assert max(len(each.tags) for each in encoded) > 50


class Secretive:
    @classmethod
    def __get_pydantic_core_schema__(cls, source, handler):
        return core_schema.no_info_before_validator_function(lambda value: value.magic, core_schema.any_schema())


class Record(BaseModel):
    number: int
    secret: Secretive | None = None


def test_a_schema_that_does_not_say_what_it_takes_is_not_guessed_at():
    assert {each.secret for each in without_retries(Record, explore=True)} == {None}


class Reply(BaseModel, Generic[T], ABC):
    body: T

    @abstractmethod
    def status(self): ...


class Success(Reply[T], Generic[T]):
    def status(self):
        return 200


class Count(Reply[int]):
    def status(self):
        return 201


def test_an_abstract_generic_model():
    assert {(each.status(), type(each.body)) for each in elements(Reply[int])} == {(200, int), (201, int)}
    assert {(each.status(), type(each.body)) for each in elements(Reply[str])} == {(200, str)}


class Colour(enum.Enum):
    RED = "red"
    BLUE = "blue"


class Account(msgspec.Struct, kw_only=True, rename="camel"):
    user_name: Annotated[str, msgspec.Meta(pattern="^[a-z]+$", max_length=8)]
    age: Annotated[int, msgspec.Meta(ge=18, lt=120, multiple_of=2)] = 18
    colour: Colour | msgspec.UnsetType = msgspec.UNSET
    friends: "Annotated[list[Account], msgspec.Meta(max_length=3)]" = []


@pytest.mark.parametrize("explore", [False, True])
def test_msgspec_decodes_what_we_make(explore):
    accounts = without_retries(Account, explore=explore)
    assert all(msgspec.msgpack.decode(msgspec.msgpack.encode(each), type=Account) == each for each in accounts)
    assert {each.colour for each in accounts} == {*Colour, msgspec.UNSET}
    assert len({each.age for each in accounts}) > 10


class Unheard: ...


def test_an_unknown_annotation_is_named(terminal):
    assert kinds(elements(Annotated[int, Unheard(), "a description"])) == {int}
    assert terminal.getvalue().count("Unheard in Annotated is not understood") == 1


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8, np.int64, np.bool_, np.complex128, np.str_])
def test_the_elements_of_an_array_count(dtype):
    arrays = drawn(NDArray[dtype], mean_size=500)
    assert {each.dtype.type for each in arrays} == {dtype}
    assert all(449 <= each.size <= 549 for each in arrays)
    assert len(np.unique(arrays[0])) > 1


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


class Price(BaseModel):
    amount: Decimal = Field(max_digits=5, decimal_places=2, gt=0)


def test_what_pydantic_refuses_is_not_drawn_under_explore():
    assert max(each.amount for each in without_retries(Price, explore=True)) == Decimal("999.99")
