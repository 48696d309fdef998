"""Keys of rows are kept apart without leaving their hints, and are printed as the test had them."""

import random
import re
import uuid
from typing import Annotated, Literal

import pytest
import sqlalchemy as sa
from annotated_types import Interval, MinLen, MultipleOf, Predicate
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from pytest_boltzmann import Alphabet, From, GenerationError, OneOf, sampler
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._values.writing.printing import python_source
from tests.slow_cases import slow_case


def table_with(hint, sql_type):
    class Base(DeclarativeBase): ...

    class Row(Base):
        __tablename__ = "row"
        key: Mapped[hint] = mapped_column(sql_type, primary_key=True)

    return Row


def address(number: Annotated[int, Interval(ge=0, le=50)]) -> str:
    return f"{number}@x.org"


NARROW = {
    "pattern": (Annotated[str, re.compile("^[A-Z]{2}$")], sa.String(2), re.compile("[A-Z]{2}").fullmatch),
    "OneOf": (Annotated[str, OneOf(list("abcdefgh"))], sa.String(9), set("abcdefgh").__contains__),
    "Literal": (Literal["a", "b", "c", "d", "e", "f"], sa.String(9), set("abcdef").__contains__),
    "Alphabet": (Annotated[str, Alphabet("ACGT")], sa.String(9), re.compile("[ACGT]*").fullmatch),
    "From": (Annotated[str, From(address)], sa.String(20), lambda key: key.endswith("@x.org")),
    "bounds": (Annotated[int, Interval(ge=100, le=130)], sa.Integer, range(100, 131).__contains__),
    "multiple": (Annotated[int, MultipleOf(7)], sa.Integer, lambda key: key % 7 == 0),
    "predicate": (Annotated[str, Predicate(str.isalpha)], sa.String(9), str.isalpha),
    "UUID as text": (str, sa.Uuid(as_uuid=False), uuid.UUID),
}


def assert_apart_and_valid(rows_of, is_valid, longest):
    lengths = []
    for rows in rows_of.samples(20, seed=1):
        keys = [row.key for row in rows]
        assert len(set(keys)) == len(keys)
        assert all(map(is_valid, keys)), keys
        lengths.append(len(keys))
    assert max(lengths) >= longest


@pytest.mark.parametrize("kind", NARROW)
def test_a_key_stays_within_its_hint(kind):
    hint, sql_type, is_valid = NARROW[kind]
    assert_apart_and_valid(sampler(list[table_with(hint, sql_type)], explore=True), is_valid, longest=3)


def test_a_key_stays_within_its_override():
    row = table_with(str, sa.String(2))
    hint, _, is_valid = NARROW["pattern"]
    assert_apart_and_valid(sampler(list[row], explore=True, overrides={(row, "key"): hint}), is_valid, longest=3)


@pytest.mark.parametrize(
    ("hint", "sql_type", "is_valid"), [slow_case(*NARROW["pattern"]), (str, sa.String(3), lambda _: True)]
)
def test_many_rows_keep_their_size(hint, sql_type, is_valid):
    assert_apart_and_valid(sampler(list[table_with(hint, sql_type)], mean_size=100), is_valid, longest=40)


@pytest.mark.slow
def test_more_rows_than_keys():
    row = table_with(Literal["a", "b"], sa.String(1))
    with pytest.raises(GenerationError, match="two rows of Row have the same key"):
        list(sampler(Annotated[list[row], MinLen(3)], max_size=9).samples(1, seed=1))


class Base(DeclarativeBase): ...


class Shelf(Base):
    __tablename__ = "shelf"
    id: Mapped[int] = mapped_column(primary_key=True)
    books: Mapped[list["Book"]] = relationship(back_populates="shelf")


class Book(Base):
    __tablename__ = "book"
    id: Mapped[int] = mapped_column(primary_key=True)
    title: Mapped[str] = mapped_column(sa.String(4), unique=True)
    shelf_id: Mapped[int] = mapped_column(sa.ForeignKey("shelf.id"))
    shelf: Mapped[Shelf] = relationship(back_populates="books")


def keys_of(shelves):
    return [(shelf.id, [(book.id, book.title) for book in shelf.books]) for shelf in shelves]


def test_the_printed_rows_have_the_keys_that_the_test_had():
    engine = sampler(list[Shelf], explore=True)._engine
    rng = random.Random(1)
    for _ in range(60):
        drawn = one_value(engine, rng)
        pasted = {"Shelf": Shelf, "Book": Book}
        exec("\n".join(python_source(engine.builder, drawn.derivation, "shelves")), pasted)
        assert keys_of(pasted["shelves"]) == keys_of(drawn.value)
