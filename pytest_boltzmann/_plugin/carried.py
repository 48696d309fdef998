"""A failure as one word on a command line, for `--boltzmann-replay`.

A seed repeats most failures. But a timed search follows the branches of the code under test, and those depend on what
the process has done before, such as filling a cache. So its command also carries the failure itself: the text of a
saved failure's file, compressed, in base 64.

`repeating.py` puts the word into the command. The run that is given it tries that failure first.
"""

import base64
import zlib
from typing import NamedTuple

import pytest

from .saved import Saved, failures_in, nodeid_in, text_of

# The shell of Windows takes a command of 8,191 characters at most. This leaves room for the rest of the command.
LONGEST_WORD = 6000


class Carried(NamedTuple):
    """What a word holds: a failure, and the id of the test that it belongs to."""

    nodeid: str
    failure: Saved


def word_for(nodeid: str, failure: Saved) -> str | None:
    """Packs a test's failure into a word. Gives None if the word would be too long for a command."""
    text = text_of(nodeid, [failure])
    compressed = zlib.compress(text.encode(), level=zlib.Z_BEST_COMPRESSION)
    word = base64.urlsafe_b64encode(compressed).decode()
    if len(word) > LONGEST_WORD:
        return None
    return word


def read_word(word: str) -> Carried:
    """Unpacks a word that `word_for` has made. Raises pytest's UsageError if it cannot be read."""
    try:
        compressed = base64.urlsafe_b64decode(word)
        text = zlib.decompress(compressed).decode()
        return Carried(nodeid_in(text), failures_in(text)[0])
    except (ValueError, LookupError, TypeError, AttributeError, zlib.error):
        raise pytest.UsageError(
            "--boltzmann-replay: this is damaged, or comes from a later release. Copy the whole of it from the report."
        ) from None
