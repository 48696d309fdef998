"""Lets several runs read a pinned generator, which cannot be copied and which one run would use up.

`pinned.py` finds the generators in a pinned value with `iterators_in`, and puts a `Recording` in the place of each.
Every run then gets a replay: a new generator that gives the recorded items, and reads further ones from the original
only when it has come to the end of those. Nothing is read ahead, so an endless generator works too.
"""

import copy
from collections import deque
from collections.abc import Callable, Generator, Iterator
from types import FunctionType, GeneratorType, ModuleType
from typing import Any

from .._values.writing.spellings import pasteable

# The search for generators inside a pinned value ends here, since an object may lead to a whole application.
MOST_PARTS_SEARCHED = 100_000


class Recording:
    """An iterator, with all that it has given so far."""

    def __init__(self, iterator: Iterator[object]) -> None:
        self._iterator = iterator
        self._items: list[object] = []
        self._item_texts: list[str] = []
        """The text of each item, from before a test could change it."""
        self._ending: Exception | None = None
        """What the iterator has raised, which is normally StopIteration. It is None while there may be more items."""

    def __repr__(self) -> str:
        """Gives the text that a report shows for the iterator, such as `iter([1, 2, ...])`."""
        texts = list(self._item_texts)
        if not isinstance(self._ending, StopIteration):
            texts.append("...")
        return f"iter([{', '.join(texts)}])"

    def replay(self, for_one_run: Callable[[object], object]) -> Generator[object, object, object]:
        """Yields the iterator's items from the first on, and ends as it did. `for_one_run` copies each item."""
        position = 0
        sent = None
        while self._has_an_item_at(position, sent):
            sent = yield for_one_run(self._items[position])
            position += 1
        if isinstance(self._ending, StopIteration):
            return self._ending.value
        assert self._ending is not None
        raise self._ending

    def _has_an_item_at(self, position: int, sent: object) -> bool:
        """Whether the iterator gets as far as this position. Reads the item if no run has come here before."""
        if position == len(self._items) and self._ending is None:
            self._read_one(sent)
        return position < len(self._items)

    def _read_one(self, sent: object) -> None:
        """Records the next item or the ending. A generator is passed what the test has sent to the replay."""
        iterator = self._iterator
        try:
            item = iterator.send(sent) if isinstance(iterator, GeneratorType) else next(iterator)
        except Exception as ending:
            self._ending = ending
        else:
            self._items.append(item)
            self._item_texts.append(pasteable(item))


def iterators_in(value: object) -> list[Iterator[object]]:
    """Gives the iterators that need a recording: the value itself, or those in its containers and attributes."""
    iterators = []
    seen_ids = {id(value)}
    # The loop appends to this list. It also keeps every part alive, so that no id is used twice.
    parts: list[Any] = [value]
    for part in parts:
        if _needs_a_recording(part):
            iterators.append(part)
        elif len(parts) < MOST_PARTS_SEARCHED:
            for inner_part in _parts_of(part):
                if id(inner_part) not in seen_ids:
                    seen_ids.add(id(inner_part))
                    parts.append(inner_part)
    return iterators


def _needs_a_recording(part: object) -> bool:
    """Whether it is an iterator that cannot be copied, and that a generator can stand in for."""
    if not isinstance(part, Iterator):
        return False
    if type(part).__module__ not in ("builtins", "itertools"):
        # Any other iterator, such as a file, may have further methods, which a replay would lack.
        return False
    try:
        copy.deepcopy(part)
    except Exception:
        return True
    return False


def _parts_of(part: object) -> list[object]:
    """Gives what an object holds directly, as far as the search is to follow it."""
    if isinstance(part, dict):
        return list(part.values())
    if isinstance(part, list | tuple | set | frozenset | deque):
        return list(part)
    if isinstance(part, type | ModuleType | FunctionType):
        # These are code, and no part of the value's data.
        return []
    try:
        state = object.__getstate__(part)
    except Exception:
        return []
    # The state is None, a dict of the attributes, or a pair of that and a dict of the slots. The search opens those.
    return [] if state is None else [state]
