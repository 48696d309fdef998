"""Ways to put a check to a value while it is built. They differ since a predicate may change its argument."""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from .likeness import is_immutable
from .retrying import FinalRefusal

Check = Callable[[Any], None]
"""It raises if it refuses the value."""
Judging = Callable[[Check], Check]


def judging_itself(check: Check) -> Check:
    return check


def judging_a_stand_in(check: Check) -> Check:
    """For a pass whose objects stand for those of a later one, which may be given the same random numbers."""

    def judge(value: object) -> None:
        try:
            check(value)
        except ValueError as refusal:
            if isinstance(value, Iterator):
                # The later pass may be unable to judge it, and so to know that it is to be made again.
                raise FinalRefusal(str(refusal)) from refusal
            raise

    return judge


def judging_if_immutable(check: Check) -> Check:
    def judge(value: object) -> None:
        if is_immutable(value):
            check(value)

    return judge


def judging_a_copy(check: Check, *, is_determined: Callable[[], bool]) -> Check:
    """What cannot be copied is judged itself, unless that would use it up, or an earlier pass has judged its like."""

    def judge(value: object) -> None:
        try:
            copied = copy.deepcopy(value)
        except Exception:
            if not isinstance(value, Iterator) and not is_determined():
                check(value)
            return
        with suppress(Exception):
            check(copied)
            return
        # The predicate may go by identity, which a copy has lost.
        check(value)

    return judge
