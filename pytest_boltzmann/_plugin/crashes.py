"""Keeps a bug of ours from ending the session, or from taking the user's failure with it."""

import bdb
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import pytest

from .._base.own_crashes import OwnCrash, own_crash


@contextmanager
def contained(work: str) -> Iterator[None]:
    """Notes a crash in the block for the test's report, and goes on after the block."""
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
    """Requests to end the session are not, and nor is what another plugin raises in a hook that we have called."""
    if isinstance(error, pytest.exit.Exception | bdb.BdbQuit):
        return False
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    return not any(module.startswith("pluggy.") for module in modules)
