"""The ways in which a value is shown to its check while it is built.

A check runs the user's predicates, and a predicate may change its argument. So whether a check may see the object
itself depends on what becomes of that object. Each function here wraps a check for one kind of pass in `building.py`:

    a checking pass, whose objects are thrown away      `judging_itself` or `judging_a_stand_in`
    the last pass, whose object is handed out           `judging_if_immutable`
    the one more pass, if those came out differently    `judging_a_copy`
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from .likeness import is_immutable
from .retrying import FinalRefusal

Check = Callable[[Any], None]
"""A function that raises if it refuses the value."""

Judging = Callable[[Check], Check]
"""One way to judge. It takes a check, and gives the check that a pass calls in its place."""


def judging_itself(check: Check) -> Check:
    """Lets the check see the object itself."""
    return check


def judging_a_stand_in(check: Check) -> Check:
    """Lets the check see the object itself, but does not let a refused iterator be made again.

    This is for the checking passes of a type with function calls, which are tried again when they are refused. The
    last pass may be given the same random numbers, and so would make the same refused iterator first. It cannot judge
    an iterator without using it up, so it would not try again, and would hand out the refused one.
    """

    def judge(value: object) -> None:
        try:
            check(value)
        except ValueError as refusal:
            if isinstance(value, Iterator):
                raise FinalRefusal(str(refusal)) from refusal
            raise

    return judge


def judging_if_immutable(check: Check) -> Check:
    """Lets the check see only objects that it cannot change. Others pass unjudged."""

    def judge(value: object) -> None:
        if is_immutable(value):
            check(value)

    return judge


def judging_a_copy(check: Check, *, is_determined: Callable[[], bool]) -> Check:
    """Lets the check see a copy of the object, and the object itself only where a copy will not do.

    `is_determined` tells whether every build of the derivation comes out alike.
    """

    def judge(value: object) -> None:
        try:
            copied = copy.deepcopy(value)
        except Exception:
            if isinstance(value, Iterator):
                # The check would use it up.
                return
            if is_determined():
                # A checking pass has judged an object just like it.
                return
            check(value)
            return
        with suppress(Exception):
            check(copied)
            return
        # The copy was refused. But the predicate may go by identity, which a copy has lost, so the object decides.
        check(value)

    return judge
