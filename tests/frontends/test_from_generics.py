"""The type variables of a `From` stand for what the hint around it says."""

import functools
import json
import random
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, AnyStr, Generic, Self, TypeVar, TypeVarTuple

import pydantic
import pytest
from annotated_types import Ge
from typing_extensions import TypeAliasType

from pytest_boltzmann import From, UnsupportedTypeError, sampler
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._values.writing.encoding import decode, encode

T = TypeVar("T")
U = TypeVar("U")
Number = TypeVar("Number", bound=int)
Ts = TypeVarTuple("Ts")


def single(item: T) -> list[T]:
    return [item]


def quoted(item: "U") -> "list[U]":
    return [item]


def unannotated_result(item: T):
    return [item]


def twice(item: T) -> tuple[T, T]:
    return item, item


def entry(key: T, value: U) -> dict[T, U]:
    return {key: value}


def optional(item: T) -> list[T | None]:
    return [item]


def bounded(item: Number) -> list[Number]:
    return [item + 0]


def spread(items: tuple[*Ts]) -> tuple[*Ts]:
    return items


def constant(item: T) -> Callable[[], T]:
    return lambda: item


def prepend(head: T, tail: "Chain[T]") -> list[T]:
    return [head, *tail]


def deepen(items: "Deeper[list[T]]") -> list[T]:
    return items[0]


NonEmpty = Annotated[list[T], From(single)]
Renamed = Annotated[list[T], From(quoted)]
Given = Annotated[list[T], From(lambda item: [item], T)]
GivenByName = Annotated[list[T], From(lambda item: [item], item="T")] | Annotated[list[T], From(unannotated_result)]
Derived = Annotated[Given[U], "made from another alias"]
Swapped = Annotated[dict[U, T], From(entry, U, T)]
Nested = Annotated[list[T], From(list, Annotated[list[T], From(single, T)])]
Chain = Annotated[list[T], From(single)] | Annotated[list[T], From(prepend)]
Deeper = Annotated[list[T], From(deepen)]
Statement = TypeAliasType("Statement", Annotated[list[U], From(lambda item: [item], U)], type_params=(U,))
Items = TypeAliasType("Items", list[U], type_params=(U,))


def through_an_alias(item: T) -> Items[T]:
    return [item]


@dataclass
class Box(Generic[T]):
    item: T

    @classmethod
    def of(cls, item: T) -> Self:
        return cls(item)

    @classmethod
    def named(cls, item: U) -> "Box[U]":
        return Box(item)


@dataclass
class ListBox(Box[list[T]], Generic[T]):
    spare: T


class TextBox(Box[str]):
    pass


@dataclass
class Shelf(Generic[T]):
    items: Annotated[list[T], From(lambda item: [item], T)]
    rows: "Given[list[T]]"


@dataclass
class TextShelf(Shelf[str]):
    pass


class Model(pydantic.BaseModel, Generic[T]):
    items: Annotated[list[T], From(single, T)]


def drawn(hint):
    return list(sampler(hint, explore=True, max_size=12).samples(15, seed=1))


def classes_in(hint, parts=iter):
    return {type(part) for value in drawn(hint) for part in parts(value)}


@pytest.mark.parametrize(
    "hint",
    [
        NonEmpty[str],
        Renamed[str],
        Given[str],
        GivenByName[str],
        Derived[str],
        Nested[str],
        Chain[str],
        Statement[str],
        Annotated[list[str], From(single)],
        Annotated["list[str]", From(functools.partial(single))],
        Annotated[Sequence[str] | None, From(single)],
        Annotated[Items[str], From(through_an_alias)],
        Annotated[Iterable[str], From(twice)],
        Annotated[tuple[str | int, str], From(twice)],
        Annotated[list[str | None], From(optional)],
        Annotated[tuple[str, str], From(spread)],
    ],
    ids=str,
)
def test_the_items_are_of_the_type_that_was_asked_for(hint):
    assert classes_in(hint) == {str}


def test_each_variable_gets_its_own_argument():
    for hint in (Swapped[str, bool], Annotated[Mapping[str, bool], From(entry)]):
        assert classes_in(hint) == {str}
        assert classes_in(hint, dict.values) == {bool}


def test_the_result_of_a_callable():
    assert classes_in(Annotated[Callable[[], str], From(constant)], lambda function: [function()]) == {str}


def test_an_argument_keeps_its_constraints():
    assert min(items[0] for items in drawn(NonEmpty[Annotated[int, Ge(5)]])) == 5


@pytest.mark.parametrize("item", [Any, object, int | None, float])
def test_a_bound_holds_where_the_type_is_wider(item):
    assert classes_in(Annotated[list[item], From(bounded)]) == {int}


def test_a_variable_with_constraints_is_one_type_throughout():
    pairs = drawn(tuple[NonEmpty[AnyStr], AnyStr])
    assert {(type(items[0]), type(text)) for items, text in pairs} == {(str, str), (bytes, bytes)}


@pytest.mark.parametrize("record", [Shelf[str], TextShelf, Model[str]])
def test_a_generic_record(record):
    assert classes_in(record, lambda value: value.items) == {str}


def test_one_variable_means_two_things_in_a_record_and_in_its_alias():
    assert classes_in(Shelf[str], lambda shelf: shelf.rows) == {list}
    assert classes_in(Shelf[str], lambda shelf: shelf.rows[0]) == {str}


@pytest.mark.parametrize(
    "hint",
    [
        Annotated[Box[str], From(Box)],
        Annotated[Box[str], From(Box.of)],
        Annotated[Box[str], From(Box.named)],
        Annotated[Box, From(Box[str])],
        Annotated[Box, From(TextBox)],
        Annotated[TextBox, From(TextBox.of)],
        Annotated[TextBox, From(Box.named)],
    ],
    ids=str,
)
def test_a_generic_class_or_its_classmethod_as_the_function(hint):
    assert classes_in(hint, lambda box: [box.item]) == {str}


@pytest.mark.parametrize("base", [ListBox[str], Box[list[str]]])
def test_inherited_parameters_have_the_variables_of_their_base(base):
    assert classes_in(Annotated[base, From(ListBox)], lambda box: [*box.item, box.spare]) == {str}


@pytest.mark.skipif(sys.version_info < (3, 12), reason="The syntax is new in Python 3.12")
def test_the_syntax_of_python_3_12():
    names = {"Annotated": Annotated, "From": From, "dataclass": dataclass, "__name__": __name__}
    source = """if True:
        def one[V](item: "V") -> "list[V]":
            return [item]

        type Own[W] = Annotated[list[W], From(one)]
        type Hinted[W] = Annotated[list[W], From(list, "tuple[W]")]

        class Bag[W](list[W]):
            @classmethod
            def of(cls, items: "tuple[W, W]") -> "Bag[W]":
                return cls(items)

        hints = [Own[str], Hinted[str], Annotated[Bag[str], From(Bag.of)]]
    """
    exec(source, names)
    assert [classes_in(hint) for hint in names["hints"]] == [{str}] * 3


def vague(item: U) -> list:
    return [item]


@pytest.mark.parametrize("front_end", [From(lambda item: [item], U), From(vague)])
def test_a_variable_that_nothing_decides_is_guessed_aloud(front_end, terminal):
    assert classes_in(Annotated[list[str], front_end]) == {str}
    assert "nothing says what U stands for, so it is taken for str" in terminal.getvalue()


def test_a_variable_that_has_no_part_in_the_result_is_not_told(terminal):
    def lengths(items: list[T]) -> list[int]:
        return [len(items)]

    drawn(Annotated[list[int], From(lengths)])
    drawn(Annotated[int, From(len, list[T])])
    assert terminal.getvalue() == ""


def test_arguments_that_grow_for_ever_are_an_error():
    with pytest.raises(UnsupportedTypeError, match="expands for ever"):
        sampler(Deeper[int] | None, explore=True)


@pytest.mark.parametrize("hint", [NonEmpty[int] | NonEmpty[str], tuple[NonEmpty[int]] | tuple[NonEmpty[str]]])
def test_two_substitutions_are_saved_apart(hint):
    engine = sampler(hint, explore=True)._engine
    rng = random.Random(1)
    texts = set()
    for _ in range(20):
        value = one_value(engine, rng)
        record = json.loads(json.dumps(encode(engine.system, value.derivation)))
        assert decode(engine.system, record) == value.derivation
        texts.add(record["constructors"][-1])
    assert texts == {"int", "str"}


def test_a_failure_that_was_saved_before_variables_were_substituted_opens():
    name = f"From(single@{__name__})"
    record = {"constructors": [f"list[{name}]", name, "str", "end"], "shape": [0, 1, 2, 3], "payloads": ["a"]}
    engine = sampler(list[NonEmpty[str]], explore=True)._engine
    assert engine.builder.build(decode(engine.system, record)) == [["a"]]
