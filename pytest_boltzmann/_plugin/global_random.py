"""Seeds the global generators of `random` and numpy for each example, so that code which uses them replays."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .._base import global_generators
from .._base.folders import real_files


class GlobalRandom:
    """While it is entered, the states that the rest of the session relies on are put aside."""

    def __enter__(self) -> None:
        self._outer = global_generators.present_states()

    def __exit__(self, *_: object) -> None:
        global_generators.restore(self._outer)

    def seed(self, number: int) -> None:
        if self._outer.numpy is None and sys.modules.get("numpy"):
            # numpy loads this part of itself on first use, which would be too late to seed it.
            with real_files():
                importlib.import_module("numpy.random")
            self._outer = self._outer._replace(numpy=global_generators.present_states().numpy)
        global_generators.seed(number)

    @contextmanager
    def outside_the_example(self) -> Iterator[None]:
        """A fixture that outlives the example seeds and draws for the session, as it would without the marker."""
        inner = global_generators.present_states()
        global_generators.restore(self._outer)
        try:
            yield
        finally:
            self._outer = global_generators.present_states()
            global_generators.restore(inner)
