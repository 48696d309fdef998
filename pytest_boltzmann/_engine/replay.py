"""Finds a test's values again: in a saved failure, or in another run of the same example."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from .._model.specification.schema import Derivation
from .._values.tree.nodes import Misfit, derivation_of, smallest
from .._values.writing.encoding import decode, encode, translated
from .engine import Engine
from .twins import are_twins, twin_of


class Value(NamedTuple):
    """One generated value, from which its object can be built any number of times."""

    engine: Engine
    derivation: Derivation

    def record(self) -> dict[str, Any]:
        record = encode(self.engine.system, self.derivation)
        return record | {"explore": True} if self.engine.options.explore else record


def opened(record: Any, engine: Engine) -> Value | None:
    """A failure comes back in a run with or without `explore`, unless the test says `explore=False`."""
    if not isinstance(record, dict):
        return None
    explore = bool(record.get("explore")) and engine.options.explore is not False
    for hints_alone in (False, True):
        # Without what its library knows, a class may have no values at all.
        with suppress(Exception):
            twin = twin_of(engine, explore=explore, hints_alone=hints_alone)
            if (derivation := decode(twin.system, record)) is not None:
                return Value(twin, derivation)
    return None


def fitted(value: Value | None, engine: Engine) -> Value:
    """A changed value may lead the test to ask for another type, or for a value that the failing run did not have."""
    if value is not None and are_twins(value.engine, engine):
        return value
    if value is not None:
        with suppress(Misfit):
            return Value(engine, derivation_of(translated(value.engine.system, value.derivation, engine.system)))
    return Value(engine, derivation_of(smallest(engine.system, 0)))


def with_defaults(value: Value) -> Value:
    """Gives the same value where its fields may be left unset, which is what shrinking prefers."""
    options = value.engine.options
    twin = twin_of(value.engine, explore=bool(options.explore), hints_alone=bool(options.hints_alone))
    if twin is value.engine:
        return value
    return Value(twin, derivation_of(translated(value.engine.system, value.derivation, twin.system)))


def under_present_names(
    records: Mapping[str, Any], names: Sequence[str], engines: Mapping[str, Engine]
) -> dict[str, Any] | None:
    """Follows renamed parameters by their types, or else by their order. Gives None if the match is in doubt."""
    gone = [name for name in records if name.isidentifier() and name not in names]
    new = [name for name in names if name not in records]
    fits = [(old, name) for old in gone for name in new if name not in engines or opened(records[old], engines[name])]
    renamed = {old: name for old, name in fits if sum(old == other or name == rival for other, rival in fits) == 1}
    gone, new = [each for each in gone if each not in renamed], [each for each in new if each not in renamed.values()]
    if gone and new and len(gone) != len(new):
        return None
    renamed.update(zip(gone, new))
    return {renamed.get(name, name): record for name, record in records.items()}
