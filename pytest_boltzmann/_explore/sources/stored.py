"""The source that lets a timed run start where the last one ended."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..._values.building.building import Drawn
from ..._values.tree.nodes import tree_of
from ..._values.writing.encoding import decode
from .source import Source


class Stored(Source):
    """Gives the examples that an earlier run has kept, each once. One that no longer fits the types is passed over.

    It takes no share of the turns. It is urgent until `Search.stored` is empty.
    """

    def is_ready(self) -> bool:
        return False

    def is_urgent(self) -> bool:
        return bool(self.search.stored and self.spaces)

    def propose(self) -> Sequence[Drawn] | None:
        while self.search.stored:
            record = self.search.stored.pop(0)
            self.search.replayed.append(record)
            # The record may lack one of the names, or be no dict at all.
            with suppress(LookupError, TypeError):
                example = self._example_in(record)
                if example:
                    return example
        return None

    def _example_in(self, record: Any) -> Sequence[Drawn] | None:
        """Reads what `Scheduler.records` has written: an encoded derivation for each name."""
        trees = []
        for name, space in zip(self.search.names, self.spaces):
            derivation = decode(space.system, record[name])
            if derivation is None:
                return None
            trees.append(tree_of(space.system, derivation))
        return self.from_trees(trees)
