"""Reads, seeds and restores the global generators of `random` and of numpy. It never imports numpy.

Our own values never come from these. But the user's code may use them, and a failure must still replay.
"""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

# numpy takes only seeds below this.
NUMPY_SEEDS = 2**32


class States(NamedTuple):
    """The states of both generators at one moment."""

    python: Any
    numpy: dict[str, Any] | None
    """None if numpy's generator had not been loaded."""

    def equals(self, other: "States") -> bool:
        return self.python == other.python and _comparable(self.numpy) == _comparable(other.numpy)


def present_states() -> States:
    numpy_random = _numpy_random()
    if numpy_random is None:
        return States(random.getstate(), None)
    return States(random.getstate(), numpy_random.get_state(legacy=False))


def were_used_since(states: States) -> bool:
    return not states.equals(present_states())


def restore(states: States) -> None:
    random.setstate(states.python)
    numpy_random = _numpy_random()
    if states.numpy is not None and numpy_random is not None:
        numpy_random.set_state(states.numpy)


def seed(number: int) -> None:
    random.seed(number)
    numpy_random = _numpy_random()
    if numpy_random is not None:
        numpy_random.seed(number % NUMPY_SEEDS)


@contextmanager
def borrowed(number: int) -> Iterator[None]:
    """Seeds the generators for the block, and then leaves them as they were."""
    outer = present_states()
    seed(number)
    try:
        yield
    finally:
        restore(outer)


def _numpy_random() -> Any:
    return sys.modules.get("numpy.random")


def _comparable(state: object) -> object:
    """Gives numpy's state as lists and bytes. It is nested dicts with arrays in them, whose `==` gives no bool."""
    if isinstance(state, dict):
        return [_comparable(part) for part in state.values()]
    return state.tobytes() if hasattr(state, "tobytes") else state
