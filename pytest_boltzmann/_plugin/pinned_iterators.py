"""Pinned generators, which cannot be copied and which one run would use up.

Each is recorded as it is read, and every run gets a new generator that gives the same items. Nothing is read ahead, so
an endless one works too.
"""

import copy
from collections import deque
from collections.abc import Callable, Generator, Iterator
from types import FunctionType, GeneratorType, ModuleType
from typing import Any

from .._values.writing.printing import pasteable

# The search for generators inside a pinned value ends here, since an object may lead to a whole application.
MOST_PARTS_SEARCHED = 100_000


class Recording:
    """What one iterator has given so far."""

    def __init__(self, iterator: Iterator[object]) -> None:
        self._iterator = iterator
        self._items: list[object] = []
        self._texts: list[str] = []
        self._ending: Exception | None = None

    def __repr__(self) -> str:
        unread = [] if isinstance(self._ending, StopIteration) else ["..."]
        return f"iter([{', '.join(self._texts + unread)}])"

    def replay(self, for_one_run: Callable[[object], object]) -> Generator[object, object, object]:
        """`for_one_run` gives a run its own copy of an item."""
        position = 0
        sent = None
        while True:
            if position == len(self._items) and self._ending is None:
                self._read_one(sent)
            if position == len(self._items):
                break
            sent = yield for_one_run(self._items[position])
            position += 1
        if isinstance(self._ending, StopIteration):
            return self._ending.value
        assert self._ending is not None
        raise self._ending

    def _read_one(self, sent: object) -> None:
        iterator = self._iterator
        try:
            item = iterator.send(sent) if isinstance(iterator, GeneratorType) else next(iterator)
        except Exception as ending:
            self._ending = ending
        else:
            self._items.append(item)
            self._texts.append(pasteable(item))


def iterators_in(value: object) -> list[Iterator[object]]:
    """Gives the iterators that need a recording, in containers and attributes too."""
    found = []
    parts: list[Any] = [value]
    met = {id(value)}
    for part in parts:
        if _needs_a_recording(part):
            found.append(part)
        elif len(parts) < MOST_PARTS_SEARCHED:
            for inner in _parts_of(part):
                if id(inner) not in met:
                    met.add(id(inner))
                    parts.append(inner)
    return found


def _needs_a_recording(part: object) -> bool:
    """A generator can stand in for these alone. Another iterator, such as a file, has further methods."""
    if not isinstance(part, Iterator) or type(part).__module__ not in ("builtins", "itertools"):
        return False
    try:
        copy.deepcopy(part)
    except Exception:
        return True
    return False


def _parts_of(part: object) -> list[object]:
    if isinstance(part, dict):
        return list(part.values())
    if isinstance(part, list | tuple | set | frozenset | deque):
        return list(part)
    if isinstance(part, type | ModuleType | FunctionType):
        return []
    try:
        state = object.__getstate__(part)
    except Exception:
        return []
    # The state is None, the attributes, or a pair of the attributes and the slots.
    return [] if state is None else [state]
