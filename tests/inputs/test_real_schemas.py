"""Large schemas that other people wrote give values that their own libraries accept."""

import json
import warnings

import attrs
import geojson_pydantic as geojson
import pydantic
import pytest
from geojson_pydantic.types import LinearRing, Position, Position2D
from lsprotocol import converters
from lsprotocol import types as lsp

from pytest_boltzmann import register, sampler
from tests.slow_cases import slow_case

LSP_CLASSES = [cls for cls in vars(lsp).values() if isinstance(cls, type) and attrs.has(cls)]


# The default run draws a few values of each schema, and the slow run a hundred.
a_few_or_a_hundred = pytest.mark.parametrize("count", [3, slow_case(100)])


def large_values(hint, count, **options):
    values = sampler(hint, mean_size=1000, **options)
    for value in values.samples(count, seed=1):
        assert 900 <= values.size(value) <= 1100
        yield value


@a_few_or_a_hundred
def test_json_values_survive_pydantic(count):
    adapter = pydantic.TypeAdapter(pydantic.JsonValue)
    for value in large_values(pydantic.JsonValue, count):
        assert adapter.validate_json(adapter.dump_json(value)) == value


@pytest.fixture(scope="module")
def converter():
    return converters.get_converter()


@a_few_or_a_hundred
@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("cls", [slow_case(lsp.DocumentSymbol), lsp.WorkspaceEdit, slow_case(lsp.InitializeParams)])
def test_lsprotocol_messages_go_through_its_converter(converter, cls, balanced, count):
    for value in large_values(cls, count, balanced=balanced):
        attrs.validate(value)
        assert type(converter.structure(json.loads(json.dumps(converter.unstructure(value))), cls)) is cls


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_every_lsprotocol_class_gives_a_value(part):
    assert len(LSP_CLASSES) >= 550
    for cls in LSP_CLASSES[part::4]:
        assert type(sampler(cls).sample(1)) is cls


@a_few_or_a_hundred
def test_geojson_with_closed_rings(count):
    register(LinearRing, adjust=lambda ring: [*ring[:-1], ring[0]])
    register(Position, alternatives=[Position2D])
    polygons = 0
    with warnings.catch_warnings(action="ignore"):
        for value in large_values(geojson.GeometryCollection, count):
            assert geojson.GeometryCollection.model_validate(value.model_dump()) == value
            polygons += "Polygon(" in repr(value)
    assert polygons > count / 2
