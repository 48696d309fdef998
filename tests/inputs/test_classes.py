"""Classes of attrs and pydantic, plain classes and base classes give values through their own constructors."""

import abc
import re
import threading
from dataclasses import dataclass, field
from typing import Annotated, Generic, Literal, Optional, TypeVar, Union

import attrs
import pydantic
import pytest
from pydantic import BaseModel, Field

from pytest_boltzmann import OptionError, UnsupportedTypeError, register, sampler
from tests.drawn_values import drawn, elements, kinds, sampled

T = TypeVar("T")


def parse_port(text: Literal["80", "443"]) -> int:
    return int(text)


@attrs.define
class Server:
    _secret: str = attrs.field(validator=attrs.validators.matches_re(r"[a-f]{4}"))
    name: str = attrs.field(alias="title", validator=attrs.validators.max_len(3))
    port: int = attrs.field(converter=parse_port)
    level: int = attrs.field(kw_only=True, validator=[attrs.validators.ge(1), attrs.validators.lt(4)])
    mode: str = attrs.field(validator=attrs.validators.in_(["r", "w"]))
    cache: dict = attrs.field(init=False, factory=dict)


def test_attrs():
    servers = elements(Server)
    assert {each.port for each in servers} == {80, 443}
    assert {each.level for each in servers} == {1, 2, 3}
    assert {each.mode for each in servers} == {"r", "w"}
    assert all(re.fullmatch("[a-f]{4}", each._secret) and not each.cache for each in servers)


class Cat(BaseModel):
    kind: Literal["cat"]
    coat: Literal["black"]


class WhiteCat(BaseModel):
    kind: Literal["cat"]
    coat: Literal["white"]


class Dog(BaseModel):
    kind: Literal["dog"]
    nick: str = Field(alias="nick-name", min_length=2, max_length=5, pattern="^[A-Z]+$")
    age: int = Field(ge=0, le=30, multiple_of=3)


Pet = Annotated[Union[Annotated[Union[Cat, WhiteCat], Field(discriminator="coat")], Dog], Field(discriminator="kind")]


class Page(BaseModel, Generic[T]):
    items: list[T] = Field(min_length=2)


class Home(BaseModel):
    pets: list[Pet]


class Tags(pydantic.RootModel[list[str]]): ...


class Folder(BaseModel):
    children: dict[str, "Folder"]


class Author(BaseModel):
    books: dict[str, "Book"]


class Book(BaseModel):
    author: Optional[Author]


class User(BaseModel):
    friends: list["User"]


@pydantic.dataclasses.dataclass
class Point:
    x: Annotated[float, Field(gt=0, lt=1)]
    label: pydantic.constr(to_lower=True, strip_whitespace=True, max_length=4)


class Mixed(BaseModel):
    when: pydantic.AwareDatetime
    url: pydantic.HttpUrl
    price: pydantic.condecimal(max_digits=5, decimal_places=2, gt=0)
    key: pydantic.UUID4
    count: pydantic.PositiveInt
    address: pydantic.IPvAnyAddress
    finite: pydantic.FiniteFloat
    point: Point


@pytest.mark.parametrize("hint", [Home, Page[int], Page[Dog], Tags, Folder, Author, User, list[Mixed]])
def test_pydantic_models_survive_a_round_trip(hint):
    values = sampler(hint, mean_size=150, max_depth=40)
    adapter = pydantic.TypeAdapter(hint)
    for value in values.samples(8, seed=1):
        assert 135 <= values.size(value) <= 165
        assert adapter.validate_json(adapter.dump_json(value, by_alias=True)) == value
    assert not values._engine.refusals.total()


def test_nested_discriminated_unions_reach_every_member():
    assert kinds(pet for home in drawn(Home) for pet in home.pets) == {Cat, WhiteCat, Dog}


class Plain:
    def __init__(self, first: int, /, second: "list[Plain]", *rest, third: bool, lock: threading.Thread = None):
        self.first, self.second, self.third, self.lock = first, second, third, lock


def test_plain_classes():
    found = drawn(Plain)
    assert all(type(each.first) is int and kinds(each.second) == {Plain} and each.lock is None for each in found)


class Node:
    """Not a record itself."""


class Operation(Node, abc.ABC):
    @abc.abstractmethod
    def apply(self): ...


@dataclass(slots=True)
class Number(Node):
    value: int


@dataclass
class Sum(Operation):
    terms: list[Node]

    def apply(self): ...


def test_a_base_class_stands_for_its_concrete_subclasses():
    assert kinds(elements(Node)) == {Number, Sum}
    assert kinds(drawn(Operation)) == {Sum}


def test_a_record_stands_for_itself_unless_told_otherwise():
    @dataclass
    class Shape:
        size: int

    @dataclass
    class Circle(Shape): ...

    assert kinds(elements(Shape)) == {Shape}
    register(Shape, alternatives=[Shape, Circle])
    assert kinds(elements(Shape)) == {Shape, Circle}


def test_a_class_keeps_its_subclasses_beside_a_type_that_lists_it_as_an_alternative():
    @dataclass
    class Shape:
        size: int

    @dataclass
    class Circle(Shape): ...

    # The members of a union are opened in the order of their names, so this one comes before Shape.
    class Drawable: ...

    register(Drawable, alternatives=[Shape])
    assert kinds(sampled(Drawable, explore=True)) == {Shape}
    assert kinds(sampled(Drawable | Shape, explore=True)) == {Shape, Circle}


def test_json_within_json_is_encoded_twice():
    class Envelope(BaseModel):
        body: pydantic.Json[pydantic.Json[bool]]

    assert {envelope.body for envelope in sampled(Envelope)} == {False, True}


def test_one_field_can_be_replaced():
    @dataclass
    class Foreign:
        handle: threading.Thread

    with pytest.raises(UnsupportedTypeError, match=r"Foreign\.handle"):
        sampler(Foreign)
    register(Foreign, fields={"handel": int})
    with pytest.raises(OptionError, match="Did you mean 'handle'"):
        sampler(Foreign)
    register(Foreign, fields={"handle": Literal[7]})
    assert sampler(Foreign).sample(1) == Foreign(7)


def test_a_field_that_cannot_be_generated_keeps_its_default():
    @dataclass
    class Job:
        threads: list[threading.Thread] = field(default_factory=list)
        retries: int = 0

    jobs = elements(Job)
    assert not any(each.threads for each in jobs)
    assert len({each.retries for each in jobs}) > 20


@pytest.mark.parametrize(
    "arguments", [{"alternatives": []}, {"alternatives": "Sum"}, {"fields": ["a"]}, {"adjust": 3}, {"feilds": {}}]
)
def test_bad_registrations(arguments):
    with pytest.raises(OptionError):
        register(Node, **arguments)


def test_slots_that_no_initialiser_sets_are_refused():
    """As in classes that a metaclass fills in. Calling them bare would give one value, again and again."""

    class Point:
        __slots__ = ("x",)
        x: int

    with pytest.raises(UnsupportedTypeError, match="no way to generate Point"):
        sampler(Point)


@pytest.mark.parametrize("signature", ["**data: int", "*items: int", "*items: int, **data: int"])
def test_a_class_is_never_called_with_nothing_in_silence(signature):
    names = {}
    exec(f"class Opaque:\n  def __init__(self, {signature}): ...", names)
    with pytest.raises(UnsupportedTypeError, match=r"Opaque, since its __init__ takes only \*args or \*\*kwargs"):
        sampler(names["Opaque"])


def test_models_of_pydantic_1():
    from pydantic import v1

    class Old(v1.BaseModel):
        retries: int = v1.Field(3, ge=1, le=9, alias="tries")
        code: v1.constr(regex="^[a-c]{2}$") | None = None
        parts: list[v1.conint(gt=0)] = v1.Field([], max_items=2)

    values = sampler(Old)
    models = list(values.samples(100, seed=1))
    assert {each.retries for each in models} == set(range(1, 10))
    assert {each.code and len(each.code) for each in models} == {None, 2}
    assert not values._engine.refusals
