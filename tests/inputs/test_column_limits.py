"""Columns with unusual arguments get values that SQLite takes, and that lie within the declared type."""

import datetime as dt
import enum
import json
import uuid
from decimal import Decimal
from typing import Annotated, Any, Literal

import pytest
import sqlalchemy as sa
import sqlmodel
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql

from pytest_boltzmann import From, OneOf, sampler

pytestmark = pytest.mark.filterwarnings("ignore:.*Decimal objects natively")


class Access(enum.Flag):
    READ = 1
    WRITE = 2


class Document(sa.TypeDecorator):
    impl = sa.JSON(none_as_null=True)
    cache_ok = True


def inserted(cls, **options):
    engine = sa.create_engine("sqlite://")
    try:
        cls.__table__.create(engine)
        rows = list(sampler(cls, **{"explore": True, "max_size": 12, **options}).samples(40, seed=1))
        with orm.Session(engine) as session:
            for row in rows:
                session.add(row)
                session.flush()
                session.rollback()
    finally:
        engine.dispose()
    return rows


def values_of(sql_type, hint=None, nullable=False, **options):
    class Base(orm.DeclarativeBase): ...

    class Row(Base):
        __tablename__ = "rows"
        __annotations__ = {"value": orm.Mapped[hint]} if hint else {}
        id = orm.mapped_column(sa.Integer, primary_key=True)
        value = orm.mapped_column(sql_type, nullable=nullable)

    return [row.value for row in inserted(Row, **options)]


@pytest.mark.parametrize(
    ("sql_type", "hint"),
    [
        (sa.PickleType(), None),
        (sa.PickleType(), object),
        (sa.PickleType(), Annotated[int | None, "a comment"]),
        (sa.JSON(none_as_null=True), Any),
        (Document(), None),
        (sa.JSON().with_variant(sa.JSON(none_as_null=True), "sqlite"), None),
    ],
)
def test_a_column_that_may_not_be_null_gets_no_none(sql_type, hint):
    assert None not in values_of(sql_type, hint)


def test_none_stays_where_it_is_no_null_or_is_allowed():
    assert None in values_of(sa.JSON())
    assert None in values_of(sa.PickleType(), nullable=True)
    assert any(None in value for value in values_of(sa.PickleType()) if isinstance(value, list))


def test_an_override_of_any_reaches_such_a_column():
    assert set(values_of(sa.PickleType(), overrides={Any: bool})) == {False, True}


@pytest.mark.parametrize("hint", [None, list[float]])
def test_json_is_valid(hint):
    assert json.dumps(values_of(sa.JSON(), hint), allow_nan=False)


@pytest.mark.parametrize("hint", [Decimal, int])
def test_a_negative_scale_gives_round_numbers(hint):
    values = values_of(sa.Numeric(3, -2), hint)
    assert {value % 100 for value in values} == {0}
    assert max(map(abs, values)) == 99_900


@pytest.mark.parametrize(
    ("sql_type", "hint", "is_within"),
    [
        (sa.Numeric(38, 0), float, lambda value: abs(value) < 10**38),
        (sa.Float(24), None, lambda value: abs(value) < 2**128),
        (sa.LargeBinary(2), bytearray, lambda value: len(value) <= 2),
        (sa.String(2), Any, lambda value: type(value) is str and len(value) <= 2),
        (sa.String(2), Literal["a", "long"], lambda value: value == "a"),
        (sa.String(2), Annotated[str, OneOf(["a", "long"])], lambda value: value == "a"),
        (sa.String(2), Annotated[str, From(str, int)], lambda value: len(value) <= 2),
        (sa.Enum(Access), None, lambda value: value in (Access.READ, Access.WRITE)),
        (sa.Enum("a", "b", "c"), Literal["a", "b"], lambda value: value != "c"),
        (sa.String(50).with_variant(sa.String(2), "mysql"), None, lambda value: len(value) <= 2),
        (sa.Integer().with_variant(sa.SmallInteger(), "mysql"), int, lambda value: abs(value) <= 2**15),
        (sa.Numeric(9, 4).with_variant(sa.Numeric(3, 1), "mysql"), None, lambda value: abs(value) < 100),
        (sa.String().with_variant(sa.Enum("a", "b", create_constraint=True), "sqlite"), str, "ab".__contains__),
        (sa.String(36).with_variant(sa.Uuid(as_uuid=False), "sqlite"), None, uuid.UUID),
        (sa.JSON().with_variant(postgresql.ARRAY(sa.Integer), "postgresql"), None, lambda value: type(value) is list),
    ],
)
def test_values_lie_within_the_column_and_its_variants(sql_type, hint, is_within):
    assert all(map(is_within, values_of(sql_type, hint)))


class Sample(sqlmodel.SQLModel, table=True):
    id: int | None = sqlmodel.Field(default=None, primary_key=True)
    pickled: Any = sqlmodel.Field(sa_column=sa.Column(sa.PickleType, nullable=False))
    document: dict = sqlmodel.Field(sa_type=sa.JSON)
    hundreds: Decimal = sqlmodel.Field(sa_type=sa.Numeric(3, -2))
    price: Decimal = sqlmodel.Field(max_digits=4, decimal_places=2)
    code: str = sqlmodel.Field(sa_type=sa.String(9).with_variant(sa.String(2), "mysql"))
    state: str = sqlmodel.Field(sa_column=sa.Column(sa.Enum("new", "old", create_constraint=True), nullable=False))
    access: Access
    wait: dt.timedelta


@pytest.mark.parametrize("explore", [False, True])
def test_the_same_holds_for_sqlmodel(explore):
    rows = inserted(Sample, explore=explore, max_size=20)
    assert all(row.hundreds % 100 == 0 and len(row.code) <= 2 for row in rows)
