"""What is said of a type that cannot be generated, and that each piece of advice works."""

import ast
import socket
import threading
import typing
from dataclasses import dataclass, make_dataclass
from typing import Literal, Protocol, TypedDict

import pytest
import sqlalchemy as sa
from pydantic import AliasPath, BaseModel, Field
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from pytest_boltzmann import OptionError, UnsupportedTypeError, register, register_leaf, sampler
from tests.drawn_values import drawn, elements, kinds

if typing.TYPE_CHECKING:
    from fractions import Fraction as Ratio

    from not_installed import Missing


class Handle:
    def __init__(self, number):
        self.number = number


@dataclass
class Inner:
    first: Handle
    fine: int
    second: list[socket.socket]


@dataclass
class Outer:
    inner: Inner
    third: threading.Thread


def test_all_that_is_impossible_is_reported_at_once():
    with pytest.raises(UnsupportedTypeError, match="in 3 places") as raised:
        sampler(Outer)
    places = [line.split(":")[0].strip() for line in str(raised.value).splitlines()[1:4]]
    assert sorted(places) == ["Outer.inner.first", "Outer.inner.second[]", "Outer.third"]


def test_a_member_of_a_union_is_left_out_with_a_notice(terminal):
    assert kinds(elements(int | Handle | str)) == {int, str}
    assert "Handle is left out, since it cannot be generated" in terminal.getvalue()


@pytest.fixture
def stuck():
    """A new class that cannot be generated, and one that holds it. Registrations last for the whole process."""
    part = type("Part", (Handle,), {})
    holder = make_dataclass("Holder", [("part", part)])
    with pytest.raises(UnsupportedTypeError, match=r"Holder.part: .*register\(..., fields=...\).*register_leaf"):
        sampler(holder)
    return holder, part


def test_naming_the_arguments(stuck):
    register(stuck[1], fields={"number": Literal[7]})
    assert sampler(stuck[0]).sample().part.number == 7


def test_a_leaf(stuck):
    register_leaf(stuck[1], lambda rng: stuck[1](7))
    assert sampler(stuck[0]).sample().part.number == 7


def test_replacing_the_field(stuck):
    register(stuck[0], fields={"part": None})
    assert sampler(stuck[0]).sample().part is None


def test_a_default(stuck):
    assert sampler(make_dataclass("Holder", [("part", stuck[1], 7)])).sample().part == 7


def test_listing_the_implementations():
    class Greeter(Protocol):
        def greet(self) -> str: ...

    register(Greeter, alternatives=[Row])
    assert type(sampler(Greeter).sample()) is Row


class Base(DeclarativeBase): ...


class Row(Base):
    __tablename__ = "row"
    id: Mapped[int] = mapped_column(primary_key=True)
    text: Mapped[str] = mapped_column(sa.String(5))


class Aliased(BaseModel):
    text: str = Field(validation_alias=AliasPath("a", 0))


class Anything:
    def __init__(self, **keywords):
        vars(self).update(keywords)


@pytest.mark.parametrize(("cls", "name"), [(ast.BinOp, "left"), (Row, "text"), (Aliased, "text"), (Anything, "text")])
def test_fields_work_for_any_class_that_takes_the_argument(cls, name):
    values = sampler(cls, overrides={(cls, name): Literal["x", "y"]}).samples(30, seed=1)
    assert {getattr(each, name) for each in values} == {"x", "y"}


def test_a_field_that_is_not_there():
    with pytest.raises(OptionError, match=r"Row has no field 'txet'\. Did you mean 'text'"):
        sampler(Row, overrides={(Row, "txet"): str})


class Parent(TypedDict):
    key: str


class Child(Parent):
    other: int


def test_an_override_of_a_typed_dict_reaches_its_subclasses():
    assert sampler(Child, overrides={(Parent, "key"): Literal["x"]}).sample()["key"] == "x"


@dataclass
class Guarded:
    ratio: "Ratio"


@dataclass
class Absent:
    missing: "Missing"


def test_names_for_type_checkers():
    assert type(sampler(Guarded).sample().ratio).__name__ == "Fraction"
    with pytest.raises(UnsupportedTypeError, match=r"Absent.missing: .*TYPE_CHECKING.*namespace="):
        sampler(Absent)
    assert type(sampler(Absent, namespace={"Missing": int}).sample().missing) is int


def test_classes_of_the_calling_function():
    @dataclass
    class Branch:
        twigs: "list[Twig]"

    @dataclass
    class Twig:
        branch: "Branch | None"

    assert kinds(twig for each in drawn(Branch) for twig in each.twigs) == {Twig}
