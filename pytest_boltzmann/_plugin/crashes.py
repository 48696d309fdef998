"""Keeps a bug of ours from ending the session, or from taking the user's failure with it.

Much of our work is done between pytest's phases, where pytest catches no exception. A step that the test can do without
is therefore put in a block:

    with contained("shrinking a failure"):
        ...

If the shrinker crashes there, the user still gets the failure, with a note on our crash beside it.
`_base/own_crashes.py` words that note, and adds it to `Context.crashes`.
"""

import bdb
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import pytest

from .._base.own_crashes import OwnCrash, own_crash


@contextmanager
def contained(work: str) -> Iterator[None]:
    """Notes a crash in the block for the test's report, and goes on after the block. `work` says what it does."""
    try:
        yield
    except OwnCrash:
        # It was noted where it was raised.
        pass
    except Exception as error:
        if not is_ours(error):
            raise
        own_crash(error, work)


def is_ours(error: Exception) -> bool:
    """Whether an exception that has reached us is a bug of ours.

    A request to end the session is not. Nor is what another plugin raises in a hook that we have called.
    """
    if isinstance(error, pytest.exit.Exception | bdb.BdbQuit):
        return False
    for frame, _ in traceback.walk_tb(error.__traceback__):
        module_name = frame.f_globals.get("__name__", "")
        # Every hook is called through pluggy.
        if module_name.startswith("pluggy."):
            return False
    return True
