"""Engines kept for reuse between examples and tests."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from .._base.options import Options
from .._base.registry import revision
from .engine import Engine

_MOST_KEPT = 32


class Engines:
    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Engine, object]] = {}

    def get(
        self, hint: object, options: Options, defaults: Options, caller: Mapping[str, Any], *, shared: bool = False
    ) -> tuple[Engine, bool]:
        """Gives an engine, and whether it is new."""
        names = tuple((name, id(value)) for name, value in (options.namespace or {}).items())
        key = (
            _identity(hint),
            replace(options, namespace=None) if names else options,
            defaults,
            names,
            id(caller),
            shared,
            revision(),
        )
        entry = self._kept.pop(key, None)
        engine = entry[0] if entry else Engine.derive(hint, options, caller, defaults=defaults, shared=shared)
        # What the key holds by its id must stay alive.
        self._kept[key] = entry or (engine, (hint, dict(options.namespace or {}), caller))
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return engine, entry is None


def _identity(hint: object) -> Hashable:
    try:
        hash(hint)
    except (TypeError, RecursionError):
        return id(hint)
    return hint
