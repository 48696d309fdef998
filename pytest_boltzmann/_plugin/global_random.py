"""Seeds the global generators of `random` and numpy for each example, so that code which uses them replays.

The code under test may call `random.random()`. Unless that gives the same numbers whenever an example is run again, its
failure can be neither shrunk nor repeated. But other tests must not be left with generators that we have seeded.
"""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .._base import global_generators
from .._base.folders import real_files


class GlobalRandom:
    """A block around a marked test. It puts the session's states of the generators aside, and restores them after."""

    def __enter__(self) -> None:
        self._session_states = global_generators.present_states()

    def __exit__(self, *_: object) -> None:
        global_generators.restore(self._session_states)

    def seed(self, number: int) -> None:
        """Seeds the generators. numpy's is among them only once somebody has imported numpy."""
        if self._session_states.numpy is None and sys.modules.get("numpy"):
            # numpy loads this part of itself on first use, which would be too late to seed it.
            with real_files():
                importlib.import_module("numpy.random")
            numpy_state = global_generators.present_states().numpy
            self._session_states = self._session_states._replace(numpy=numpy_state)
        global_generators.seed(number)

    @contextmanager
    def outside_the_example(self) -> Iterator[None]:
        """Gives a block in which the generators have the session's states again.

        It is for a fixture that outlives the example. That seeds and draws for the session, as it would without the
        marker.
        """
        example_states = global_generators.present_states()
        global_generators.restore(self._session_states)
        try:
            yield
        finally:
            self._session_states = global_generators.present_states()
            global_generators.restore(example_states)
