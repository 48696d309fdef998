"""Makes a random change to the entries of a log of draws. `Logged.edited` calls this under `explore`."""

import random
from collections.abc import Sequence

from .log_layout import EditRequest
from .payload import Payload

# The run of entries that is changed has one of these widths.
RUN_WIDTHS = (1, 1, 2, 4, 8)
# What follows a changed entry may have depended on it. So one mutant in three drops the rest, which is then drawn anew.
DROPS_THE_REST = (False, False, True)


def mutated_entries(
    entries: Sequence[Payload], donor: Sequence[Payload], words: Sequence[str], rng: random.Random
) -> list[Payload]:
    """Gives the entries with one short run of them changed.

    `donor` holds the entries of another log, and `words` are strings of the code under test.
    """
    if not entries:
        return []
    start = rng.randrange(len(entries))
    stop = start + rng.choice(RUN_WIDTHS)
    run = list(entries[start:stop])
    chosen_words = rng.choices(words, k=1) if words else []

    first_edited = [EditRequest(run[0], chosen_words).as_entry(), *run[1:]]
    # An entry of None asks for a new payload.
    first_redrawn = [None, *run[1:]]
    deleted: list[Payload] = []
    doubled = run * 2
    donated = donor[start:stop]
    # The two small changes are listed twice, which makes them twice as likely.
    new_run = rng.choice((first_edited, first_edited, first_redrawn, first_redrawn, deleted, doubled, donated))

    mutant = [*entries[:start], *new_run, *entries[stop:]]
    if rng.choice(DROPS_THE_REST):
        del mutant[stop:]
    return mutant
