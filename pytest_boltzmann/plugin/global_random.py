"""Seeds the global generators of `random` and numpy for each example, so that code which uses them replays."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pytest

from ..shared.folders import real_files

NUMPY_SEEDS = 2**32


class GlobalRandom:
    """While it is entered, the states that the rest of the session relies on are put aside."""

    def __init__(self) -> None:
        self._numpy: Any = None
        self._outer: tuple[Any, Any] = None, None

    def __enter__(self) -> None:
        self._outer = self._states()

    def __exit__(self, *_: object) -> None:
        self._restore(self._outer)

    def seed(self, number: int) -> None:
        random.seed(number)
        if self._numpy is None and "numpy" in sys.modules:
            # numpy loads this part of itself on first use.
            with real_files():
                self._numpy = sys.modules["numpy"].random
            self._outer = self._outer[0], self._numpy.get_state(legacy=False)
        if self._numpy is not None:
            self._numpy.seed(number % NUMPY_SEEDS)

    @contextmanager
    def outside_the_example(self) -> Iterator[None]:
        """A fixture that outlives the example seeds and draws for the session, as it would without the marker."""
        inner = self._states()
        self._restore(self._outer)
        try:
            yield
        finally:
            self._outer = self._states()
            self._restore(inner)

    def _states(self) -> tuple[Any, Any]:
        return random.getstate(), self._numpy and self._numpy.get_state(legacy=False)

    def _restore(self, states: tuple[Any, Any]) -> None:
        random.setstate(states[0])
        if states[1] is not None:
            self._numpy.set_state(states[1])


GLOBAL_RANDOM = pytest.StashKey[GlobalRandom | None]()
"""In the stash of the config, that of the marked test that is running."""
