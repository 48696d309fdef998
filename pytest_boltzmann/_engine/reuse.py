"""Keeps the latest engines, so that examples and tests which ask for the same type share one."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from .._base.registry import revision
from .deriving import derive
from .engine import Engine, Request

# How many engines are kept. A test may make a new type for each example, and an engine may hold large size tables.
MOST_KEPT = 32


class _KeptEngine(NamedTuple):
    engine: Engine
    kept_alive: object
    """The objects that the entry's key holds by their ids. If one were freed, another object could get its id."""


class Engines:
    """A cache of engines by their requests. When it is full, the one that was used longest ago goes."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, _KeptEngine] = {}
        """They stand in the order of their last use."""

    def get(self, request: Request) -> tuple[Engine, bool]:
        """Gives an engine, and whether it is new."""
        key = _key_of(request)
        entry = self._entries.pop(key, None)
        is_new = entry is None
        if entry is None:
            # The namespace is copied, since the user may take things out of it.
            entry = _KeptEngine(derive(request), (request, dict(request.options.namespace or {})))
        self._entries[key] = entry
        if len(self._entries) > MOST_KEPT:
            oldest_key = next(iter(self._entries))
            del self._entries[oldest_key]
        return entry.engine, is_new


def _key_of(request: Request) -> Hashable:
    """Gives what tells requests apart. The parts that cannot be hashed stand in it by their ids."""
    options = request.options
    names: tuple[Hashable, ...] = ()
    if options.namespace:
        names = tuple((name, id(value)) for name, value in options.namespace.items())
        options = replace(options, namespace=None)
    # A call of `register` may change how any hint is read, and so it starts a new revision.
    return _hashable(request.hint), options, request.defaults, names, id(request.caller), request.is_shared, revision()


def _hashable(hint: object) -> Hashable:
    try:
        hash(hint)
    except (TypeError, RecursionError):
        return id(hint)
    return hint
