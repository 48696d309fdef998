"""A failure as one word on a command line, for `--boltzmann-replay`.

A seed repeats most failures. But a timed search follows the branches of the code under test, and those depend on what
the process has done before, such as filling a cache. So its command also carries the failure itself: the text of a
saved failure's file, compressed, in base 64.
"""

import base64
import zlib
from typing import NamedTuple

import pytest

from .saved import Saved, failures_in, nodeid_in, text_of

# The shell of Windows takes a command of 8,191 characters at most.
LONGEST_WORD = 6000


class Carried(NamedTuple):
    nodeid: str
    failure: Saved


def word_for(nodeid: str, failure: Saved) -> str | None:
    """Gives None if the failure is too large."""
    compressed = zlib.compress(text_of(nodeid, [failure]).encode(), level=9)
    word = base64.urlsafe_b64encode(compressed).decode()
    return word if len(word) <= LONGEST_WORD else None


def read_word(word: str) -> Carried:
    try:
        text = zlib.decompress(base64.urlsafe_b64decode(word)).decode()
        return Carried(nodeid_in(text), failures_in(text)[0])
    except (ValueError, LookupError, TypeError, AttributeError, zlib.error):
        raise pytest.UsageError(
            "--boltzmann-replay: this is damaged, or comes from a later release. Copy the whole of it from the report."
        ) from None
