"""The constructs of `typing` and `dataclasses` are read as a type checker reads them."""

import builtins
import enum
import socket
import sys
import textwrap
import types
import typing
from dataclasses import InitVar, dataclass, field
from typing import (
    Any,
    ClassVar,
    Final,
    Generic,
    Literal,
    NamedTuple,
    NotRequired,
    Optional,
    Required,
    Self,
    TypedDict,
    Union,
)

import pydantic
import pytest
import typing_extensions
from typing_extensions import TypeAliasType, TypeForm, TypeVar

from pytest_boltzmann import UnsupportedTypeError, sampler
from tests.drawn_values import drawn, elements, kinds, sampled

T = TypeVar("T")
Bounded = TypeVar("Bounded", bound=float)
Either = TypeVar("Either", int, str)
Defaulted = TypeVar("Defaulted", default=bytes)


@dataclass
class Tree(Generic[T]):
    value: T
    children: list["Tree[T]"]


@dataclass
class Labelled(Tree[str], Generic[T]):
    label: T


@dataclass
class Loose(Generic[Bounded, Either, Defaulted]):
    bounded: Bounded
    either: Either
    defaulted: Defaulted


def values_in(tree):
    nodes = [tree]
    for node in nodes:
        nodes += node.children
    return [node.value for node in nodes]


@pytest.fixture
def module(monkeypatch):
    def load(source):
        made = types.ModuleType("elsewhere")
        monkeypatch.setitem(sys.modules, "elsewhere", made)
        exec(textwrap.dedent(source), vars(made))
        return made

    return load


def test_generics():
    for ints, labelled in drawn(tuple[Tree[int], Labelled[bytes]]):
        assert (kinds(values_in(ints)), kinds(values_in(labelled)), type(labelled.label)) == ({int}, {str}, bytes)
    found = {(type(each.bounded), type(each.either), type(each.defaulted)) for each in drawn(Loose)}
    assert found == {(float, int, bytes), (float, str, bytes)}


@dataclass
class Nest(Generic[T]):
    inner: "Nest[tuple[T, T]] | None"


def test_a_generic_that_expands_for_ever():
    with pytest.raises(UnsupportedTypeError, match="expands for ever"):
        sampler(Nest[int])


Nested = TypeAliasType("Nested", Union[T, list["Nested[T]"]], type_params=(T,))
Quoted = list[Union["Quoted", str]]


def flattened(value):
    pending = [value]
    for each in pending:
        pending += each if isinstance(each, list) else []
    return pending


def test_recursive_aliases():
    assert kinds(flattened(drawn(Nested[bytes]))) == {list, bytes}
    assert kinds(flattened(drawn(Quoted))) == {list, str}


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs the type statement")
def test_the_type_statement(module):
    made = module("""
        from dataclasses import dataclass
        type Json = None | int | list[Json] | dict[str, Json]
        type Many[T] = T | list[Many[T]]

        @dataclass
        class Event[T]:
            body: Json
            extra: "Many[T]"
    """)
    events = drawn(made.Event[float])
    assert kinds(flattened([each.extra for each in events])) == {list, float}
    assert kinds(flattened([each.body for each in drawn(made.Event[float], balanced=True)])) >= {dict, list, int}


def test_a_quoted_alias_from_another_module(module):
    made = module("""
        from dataclasses import dataclass
        from typing import Union
        Chain = Union[None, "Link"]
        Chains = list["Chain"]

        @dataclass
        class Link:
            rest: Chain
    """)
    holder = dataclass(type("Holder", (), {"__annotations__": {"chain": made.Chain, "chains": made.Chains}}))
    assert made.Link in kinds(each.chain for each in drawn(holder))


def test_local_classes_and_namespace():
    @dataclass
    class Local:
        children: list["Local"]

    @dataclass
    class Holder:
        other: "Other"  # noqa: F821

    assert all(kinds(each.children) == {Local} for each in drawn(Local))
    assert kinds(each.other for each in drawn(Holder, namespace={"Other": Local})) == {Local}
    with pytest.raises(UnsupportedTypeError, match=r"Holder.other: the name 'Other' is not defined .*namespace="):
        sampler(Holder)


@dataclass(frozen=True, slots=True)
class Base:
    first: Final[int]
    shared: ClassVar[int] = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Derived(Base):
    rest: list[Self]
    scale: InitVar[bool]
    worked_out: bool = field(init=False)

    def __post_init__(self, scale):
        object.__setattr__(self, "worked_out", scale)


def test_dataclass_features():
    found = drawn(Derived)
    assert all(type(each.first) is int and kinds(each.rest) == {Derived} for each in found)
    assert {each.worked_out for each in found} == {True, False}


class Movie(TypedDict):
    title: str
    year: NotRequired[int]


class Sequel(Movie, total=False):
    original: "Required[Movie]"
    cast: list[str]


def test_typed_dicts():
    found = elements(Sequel)
    assert {frozenset(each) - {"title", "original"} for each in found} == set(
        map(frozenset, [[], ["year"], ["cast"], ["year", "cast"]])
    )
    assert all("title" in each and "title" in each["original"] for each in found)
    assert sampler(Movie).size({"title": ""}) == 2


class Branch(NamedTuple):
    left: Optional["Branch"]
    right: Optional["Branch"] = None


def test_a_recursive_named_tuple():
    assert all(type(each) is Branch for each in drawn(Branch, mean_size=1000))


def test_flags():
    few, many = enum.Flag("Few", "A B C"), enum.IntFlag("Many", [f"B{n}" for n in range(20)])
    assert {each.value for each in elements(few)} == set(range(8))
    assert len(set(elements(many))) > 500
    assert kinds(elements(many)) == {many}


@pytest.mark.parametrize("hint", [Any, object])
def test_anything_is_json(hint):
    for value in drawn(hint):
        pydantic.TypeAdapter(pydantic.JsonValue).validate_python(value)
    assert kinds(elements(hint)) == {type(None), bool, int, float, str, list, dict}


@pytest.mark.parametrize(
    ("hint", "counts"),
    [
        (Union[bool, Literal[True], Optional[bool]], [3, 0]),
        (Union[int, Literal[3]], [1, 0]),
        (Literal[1, True, "1"], [3, 0]),
        (list[int] | list[str], [1, 2]),
        (list[int] | typing.List[int] | typing.Sequence[int], [1, 1]),
        (list[int] | list[int | str], [1, 2]),
        (tuple[int] | tuple[int, ...], [1, 1]),
    ],
)
def test_overlapping_members_count_once(hint, counts):
    assert [sampler(hint).count(size) for size in (1, 2)] == counts


def test_the_order_of_a_union_does_not_matter():
    assert sampler(list[int | str | None]).sample(1) == sampler(typing.List[Union[None, str, int]]).sample(1)


@dataclass
class Item:
    price: socket.socket


@dataclass
class Order:
    items: list[Item]


@pytest.mark.parametrize(
    ("hint", "message"),
    [
        (Order, r"Order.items\[\].price: there is no way to generate socket.*register_leaf"),
        (typing.Never, "no way to generate"),
        (42, "no way to generate 42"),
        (list[int, str], "wrong number of arguments"),
        (set[list[int]], "not hashable"),
        (dict[Tree[int], int], "not hashable"),
        ("list[", "SyntaxError"),
    ],
)
def test_what_cannot_be_generated(hint, message):
    with pytest.raises(UnsupportedTypeError, match=message):
        sampler(hint)


def test_extra_items_appear_under_explore():
    class Scores(typing_extensions.TypedDict, extra_items=int):
        name: str

    assert kinds(value for each in sampled(Scores, explore=True) for key, value in each.items() if key != "name") == {
        int
    }
    assert {tuple(each) for each in sampled(Scores)} == {("name",)}


def test_a_type_form_gives_hints():
    assert int in sampled(TypeForm[int])


@pytest.mark.skipif(sys.version_info < (3, 15), reason="it needs a later Python")
def test_the_builtins_of_python_3_15():
    missing = builtins.sentinel("MISSING")
    stock = sampled(builtins.frozendict[str, int | missing], 1)[0]
    assert type(stock) is builtins.frozendict and kinds(stock.values()) == {int, builtins.sentinel}
