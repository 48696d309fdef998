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

LSP_CLASSES = [cls for cls in vars(lsp).values() if isinstance(cls, type) and attrs.has(cls)]


def hundred(hint, **options):
    values = sampler(hint, mean_size=1000, **options)
    for value in values.samples(100, seed=1):
        assert 900 <= values.size(value) <= 1100
        yield value


def test_json_values_survive_pydantic():
    adapter = pydantic.TypeAdapter(pydantic.JsonValue)
    for value in hundred(pydantic.JsonValue):
        assert adapter.validate_json(adapter.dump_json(value)) == value


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("cls", [lsp.DocumentSymbol, lsp.WorkspaceEdit, lsp.InitializeParams])
def test_lsprotocol_messages_go_through_its_converter(cls, balanced):
    converter = converters.get_converter()
    for value in hundred(cls, balanced=balanced):
        attrs.validate(value)
        assert type(converter.structure(json.loads(json.dumps(converter.unstructure(value))), cls)) is cls


@pytest.mark.parametrize("part", range(4))
def test_every_lsprotocol_class_gives_a_value(part):
    assert len(LSP_CLASSES) >= 550
    for cls in LSP_CLASSES[part::4]:
        assert type(sampler(cls).sample(1)) is cls


def test_geojson_with_closed_rings():
    register(LinearRing, adjust=lambda ring: [*ring[:-1], ring[0]])
    register(Position, alternatives=[Position2D])
    polygons = 0
    with warnings.catch_warnings(action="ignore"):
        for value in hundred(geojson.GeometryCollection):
            assert geojson.GeometryCollection.model_validate(value.model_dump()) == value
            polygons += "Polygon(" in repr(value)
    assert polygons > 50
