"""How a log of draws is laid out as a payload. Other modules go through these functions, and know no more.

`logs.py` says what a log is for. As a payload it is a tuple, with one entry for each draw. It may have a seed in front
and a tag at the end, which are no entries:

    (3, "a", 0)                 three entries
    (("seed", 81), 3)           one entry, and a seed from which the answers to all further draws come
    (3, "a", 0, ("tag", 7))     three entries, and a tag that tells this log from an equal one

An entry is one of these:

    3                           a payload of the leaf that the draw asks for
    (..., (3, "a"))             a value of any type, from `Draw.sample`. Its last part holds that value's payloads
    None                        a request for a new payload
    ("edit", 3, "word")         a request for a mutant of the entry 3, which may use the words that follow

Only the mutation of a log writes the two requests. It cannot make the payloads itself, since it does not know which
leaf will read the entry.

Saved failures hold logs in this layout, so it must not change.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .payload import Payload

LogPayload = tuple[Payload, ...]
"""A whole log, with its seed and its tag if it has them."""

SEED = "seed"
EDIT = "edit"
TAG = "tag"

# A tag needs only to differ from all others, and nothing reads its number. One counter serves all leaves, since a log
# may be moved from one to another. A plain `object()` would not do, since a tagged log must still be plain data.
_unused_tag_numbers = itertools.count()


def is_a_log(payload: Payload) -> bool:
    """Says whether a payload in a derivation is a log. No other leaf has tuples as its payloads."""
    return type(payload) is tuple


def is_seeded(log: Sequence[Payload]) -> bool:
    return bool(log) and type(log[0]) is tuple and log[0][:1] == (SEED,)


def seed_of(log: LogPayload) -> int:
    """Gives the seed of a log that has one."""
    seed: int = log[0][1]
    return seed


def with_seed(seed: int, entries: Sequence[Payload] = ()) -> LogPayload:
    return ((SEED, seed), *entries)


def without_seed(log: LogPayload) -> LogPayload:
    return log[1:] if is_seeded(log) else log


def is_tagged(log: LogPayload) -> bool:
    return bool(log) and type(log[-1]) is tuple and log[-1][:1] == (TAG,)


def with_new_tag(log: LogPayload) -> LogPayload:
    """Gives a log that means the same, and is equal to no other.

    The steps of a run are remembered under its log. But equal logs give different answers to different questions, so
    two that are to be looked up after a run must first be told apart.
    """
    tag = (TAG, next(_unused_tag_numbers))
    return (*without_tag(log), tag)


def without_tag(log: LogPayload) -> LogPayload:
    return log[:-1] if is_tagged(log) else log


class EditRequest(NamedTuple):
    """What an entry says that asks for a mutant of an earlier entry."""

    old_entry: Payload
    words: Sequence[str]
    """Strings of the code under test, which the mutant may take in."""

    def as_entry(self) -> Payload:
        return (EDIT, self.old_entry, *self.words)


def edit_request_in(entry: Payload) -> EditRequest | None:
    """Reads an entry that asks for a mutant. Gives None for any other entry."""
    if type(entry) is tuple and entry[:1] == (EDIT,):
        return EditRequest(old_entry=entry[1], words=entry[2:])
    return None


def with_payloads_changed(log: LogPayload, change: Callable[[Payload], Payload]) -> LogPayload:
    """Passes each entry through a function, or for a sample each payload in it.

    `change` is meant for numbers and texts. It must give back as it is whatever else it gets, such as a seed or a tag.
    """
    entries = []
    for entry in log:
        is_a_sample = type(entry) is tuple and type(entry[-1]) is tuple
        if is_a_sample:
            *other_parts, payloads = entry
            changed_payloads = tuple(change(payload) for payload in payloads)
            entries.append((*other_parts, changed_payloads))
        else:
            entries.append(change(entry))
    return tuple(entries)
