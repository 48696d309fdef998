"""A generated value in a form that lasts, and the ways to bring one back for a test that asks for it again.

It may come from a saved failure (`opened`), or from another run of the same example (`fitted`). Either way the test
may now ask for something a little different, so a value is moved between systems by the names of its constructors.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from .._model.specification.schema import Derivation
from .._values.tree.nodes import Misfit, derivation_of, smallest, translated
from .._values.writing.encoding import decode, encode
from .engine import Engine
from .twins import are_twins, twin_of


class Value(NamedTuple):
    """One generated value, from which its object can be built any number of times."""

    engine: Engine
    derivation: Derivation

    def record(self) -> dict[str, Any]:
        """Gives the value as the plain data that a saved failure holds."""
        record = encode(self.engine.system, self.derivation)
        if self.engine.options.explore:
            record["explore"] = True
        return record


def opened(record: Any, engine: Engine) -> Value | None:
    """Reads a saved record as a value of the engine's type. Gives None if it no longer fits.

    A failure that was found under `explore` comes back in a run without, unless the test says `explore=False`.
    """
    if not isinstance(record, dict):
        return None
    explore = bool(record.get("explore")) and engine.options.explore is not False
    # Format 1 read a class by its hints alone, so that reading is tried second.
    for hints_alone in (False, True):
        # Without what its library knows, a class may have no values at all.
        with suppress(Exception):
            twin = twin_of(engine, explore=explore, hints_alone=hints_alone)
            derivation = decode(twin.system, record)
            if derivation is not None:
                return Value(twin, derivation)
    return None


def fitted(value: Value | None, engine: Engine) -> Value:
    """Gives `value` as one of the engine's type. If there is no value, or it is of another type, gives the smallest.

    A shrunk value may lead the test to ask for another type, or for a value that the failing run did not have.
    """
    if value is not None:
        if are_twins(value.engine, engine):
            return value
        with suppress(Misfit):
            return _moved_to(engine, value)
    return Value(engine, derivation_of(smallest(engine.system, 0)))


def with_defaults(value: Value) -> Value:
    """Gives the same value where its fields may be left unset, which is what shrinking prefers."""
    options = value.engine.options
    twin = twin_of(value.engine, explore=bool(options.explore), hints_alone=bool(options.hints_alone))
    if twin is value.engine:
        return value
    return _moved_to(twin, value)


def _moved_to(engine: Engine, value: Value) -> Value:
    """Gives the value with the labels of another engine. It raises `Misfit` if that has no such value."""
    root = translated(value.engine.system, value.derivation, engine.system)
    return Value(engine, derivation_of(root))


def under_present_names(
    records: Mapping[str, Any], names: Sequence[str], engines: Mapping[str, Engine]
) -> dict[str, Any] | None:
    """Gives saved records under the `names` that the test's parameters and fixtures have now, in the same order.

    A renamed one is followed by its type, or else by its order. The result is None if the match is in doubt.
    `engines` has those of the parameters. A fixture's is not known before it runs, so any record may fit it.
    """
    # A name that is no identifier is that of a sample, or of the draws.
    old_names = [name for name in records if name.isidentifier() and name not in names]
    new_names = [name for name in names if name not in records]

    matches = []
    for old_name in old_names:
        for new_name in new_names:
            if new_name not in engines or opened(records[old_name], engines[new_name]):
                matches.append((old_name, new_name))
    matches_of_old = Counter(old_name for old_name, _ in matches)
    matches_of_new = Counter(new_name for _, new_name in matches)
    renamed = {}
    for old_name, new_name in matches:
        if matches_of_old[old_name] == 1 and matches_of_new[new_name] == 1:
            renamed[old_name] = new_name

    old_left = [name for name in old_names if name not in renamed]
    new_left = [name for name in new_names if name not in renamed.values()]
    if old_left and new_left and len(old_left) != len(new_left):
        return None
    renamed.update(zip(old_left, new_left))
    return {renamed.get(name, name): record for name, record in records.items()}
