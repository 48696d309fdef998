"""A pydantic model is read closely enough that it takes our values at the first try."""

import base64
from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Annotated, Generic, TypeVar

import pydantic
import pytest
from pydantic import AliasChoices, AliasPath, BaseModel, Field
from pydantic_core import core_schema

from tests.drawn_values import elements, without_retries

T = TypeVar("T")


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


class Price(BaseModel):
    amount: Decimal = Field(max_digits=5, decimal_places=2, gt=0)


def test_what_pydantic_refuses_is_not_drawn_under_explore():
    assert max(each.amount for each in without_retries(Price, explore=True)) == Decimal("999.99")
