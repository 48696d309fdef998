"""Values that a library gives a format: pydantic judges its own, and a column's type bounds what it holds."""

import importlib
import ipaddress
import math
import re

import pytest
import sqlalchemy as sql
from pydantic import BaseModel, FiniteFloat, TypeAdapter, constr, create_model, field_validator
from pydantic_core import core_schema
from sqlalchemy.dialects import mysql, postgresql
from sqlalchemy.orm import DeclarativeBase, mapped_column

from pytest_boltzmann import UnsupportedTypeError, sampler

SHAPE = "^[A-Z]{2}-[0-9]{3}$"


def values(hint, count=30, **options):
    return list(sampler(hint, **options).samples(count, seed=1))


@pytest.mark.parametrize(
    "name",
    [
        "pydantic.NameEmail",
        *(
            f"pydantic_extra_types.{each}"
            for each in [
                "color.Color",
                "country.CountryAlpha2",
                "currency_code.ISO4217",
                "domain.DomainStr",
                "isbn.ISBN",
                "language_code.LanguageAlpha2",
                "mac_address.MacAddress",
                "payment.PaymentCardNumber",
                "phone_numbers.PhoneNumber",
                "routing_number.ABARoutingNumber",
                "s3.S3Path",
                "semantic_version.SemanticVersion",
                "timezone_name.TimeZoneName",
            ]
        ),
    ],
)
def test_a_type_with_a_format(name):
    module, _, attribute = name.rpartition(".")
    cls = getattr(importlib.import_module(module), attribute)
    alone = values(cls)
    assert all(TypeAdapter(cls).validate_python(str(each)) is not None for each in alone)
    held = [each.code for each in values(create_model("Holder", code=(cls, ...)), explore=True)]
    assert len(set(map(str, alone))) >= 10 and len(set(map(str, held))) >= 10


class Code(str):
    @classmethod
    def __get_pydantic_core_schema__(cls, source, handler):
        return core_schema.no_info_before_validator_function(str.strip, core_schema.str_schema(pattern=SHAPE))


def test_a_core_schema_binds_everywhere():
    held = [each.code for each in values(create_model("Holder", code=(Code, ...)))]
    assert all(re.fullmatch(SHAPE, each) for each in [*values(Code), *values(list[Code], 1)[0], *held])


def test_a_validator_on_every_field():
    class Scores(BaseModel):
        home: list[int]
        away: list[int]

        @field_validator("*", mode="before")
        @classmethod
        def split(cls, text: str):
            return [int(part) for part in text.split(",")]

    assert all(each.home and each.away for each in values(Scores, mean_size=10))


def test_pydantic_binds_outside_a_model():
    assert all(map(math.isfinite, values(FiniteFloat, 200, explore=True)))
    assert all(each.encode() for each in values(constr(min_length=1), 300, explore=True))


def column_values(column_type, **options):
    class Base(DeclarativeBase): ...

    class Row(Base):
        __tablename__ = "row"
        id = mapped_column(sql.Integer, primary_key=True)
        cell = mapped_column(column_type, nullable=False)

    return [each.cell for each in values(Row, 50, explore=True, **options)]


class Short(sql.TypeDecorator):
    impl = sql.String(4)
    cache_ok = True


@pytest.mark.parametrize(
    ("column_type", "fits"),
    [
        (sql.ARRAY(sql.SmallInteger), lambda cell: all(type(each) is int and abs(each) <= 2**15 for each in cell)),
        (sql.ARRAY(sql.String(3)), lambda cell: all(len(each) <= 3 for each in cell)),
        (sql.Numeric(5, 2, asdecimal=False), lambda cell: abs(round(cell, 2)) < 1000),
        (postgresql.INET, lambda cell: ipaddress.ip_interface(str(cell))),
        (postgresql.CIDR, lambda cell: ipaddress.ip_network(str(cell))),
        (postgresql.MACADDR, lambda cell: re.fullmatch(r"(?i)[\da-f]{2}(:[\da-f]{2}){5}", cell)),
        (mysql.TINYINT(unsigned=True), lambda cell: 0 <= cell <= 255),
        (mysql.SET("a", "b"), lambda cell: set(cell) <= {"a", "b"}),
        (Short, lambda cell: type(cell) is str and len(cell) <= 4),
    ],
)
def test_a_column_gets_what_its_type_takes(column_type, fits):
    cells = column_values(column_type)
    assert all(map(fits, cells)) and len(set(map(repr, cells))) > 3


def test_an_unknown_column_type_is_refused():
    class Polygon(sql.types.UserDefinedType):
        cache_ok = True

    with pytest.raises(UnsupportedTypeError, match="cell"):
        column_values(Polygon)
