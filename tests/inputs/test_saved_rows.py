"""A row that the last release saved still opens, though its columns have gained constraints since."""

import pytest
import sqlalchemy
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql

from pytest_boltzmann import sampler
from pytest_boltzmann._engine.replay import opened


@pytest.mark.parametrize("column_type", [sqlalchemy.JSON, postgresql.JSONB])
def test_a_json_column_that_was_left_unset(column_type):
    class Base(orm.DeclarativeBase):
        pass

    class Row(Base):
        __tablename__ = "row"
        id = sqlalchemy.Column(sqlalchemy.Integer, primary_key=True)
        data = sqlalchemy.Column(column_type)

    name = f"{Row.__qualname__}@{__name__}"
    record = {
        "constructors": [name, "int ge=-2147483648 lt=2147483648", "unset"],
        "shape": [0, 1, 2],
        "payloads": [7],
        "fields": {name: ["id", "data"]},
        "explore": True,
    }
    engine, derivation = opened(record, sampler(Row, explore=True)._engine)
    row = engine.builder.build(derivation)
    assert row.id == 7
    assert "data" not in vars(row)
