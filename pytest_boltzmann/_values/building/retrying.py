"""Calls the function of a computed value again if it, or a constraint on its result, has refused by chance.

Building the whole value again would not do. A list of fifty calls, of which each is accepted half of the time, would
never be accepted as a whole. So the builder makes each such call through a `Retrying`.

Most refusals owe nothing to chance, and forty more calls would be wasted on them. So a call is repeated only on a sign
of chance: the function has used the global generators, or it has both refused and accepted the same arguments.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ..._base import global_generators
from ..._base.preconditions import StrayAssumption
from ...errors import BoltzmannError
from .likeness import is_immutable

# How often a call that refuses by chance is tried. One that is accepted a fifth of the time then fails once in several
# thousand.
TRIES_FOR_A_CALL = 40

# The exceptions by which a function refuses its arguments on purpose.
_REFUSALS = (ValueError, StrayAssumption)
# Arguments of these types are copied for each try, since the function may change them.
_COPIED_TYPES = (list, dict, set, bytearray)
# This note is added to the last refusal, and `has_given_up` looks for it.
_GAVE_UP = f"It refused {TRIES_FOR_A_CALL} calls in a row with the same arguments."

_Maker = Callable[..., object]


class FinalRefusal(Exception):
    """A refusal after which the call must not be tried again. For that reason it is no `ValueError`."""


def has_given_up(error: Exception) -> bool:
    """Whether the call was refused in all of its `TRIES_FOR_A_CALL` tries, which hardly comes from chance."""
    return _GAVE_UP in getattr(error, "__notes__", ())


class Retrying:
    """Makes the calls of one function, and remembers whether that function has a source of chance of its own."""

    def __init__(self) -> None:
        self._has_its_own_chance = False
        """Whether it has both refused and accepted the same arguments, without using the global generators."""

    def call(self, make: _Maker, *arguments: object) -> object:
        """Gives `make(*arguments)`, with further tries if that refuses by chance.

        `make` calls the function and checks its result. It is passed in since each pass of a build has other checks.
        """
        # This runs for every computed value, and `map` is quicker than a generator.
        if all(map(is_immutable, arguments)):
            return self._call_with_immutable_arguments(make, arguments)
        return self._call_with_mutable_arguments(make, arguments)

    def _call_with_immutable_arguments(self, make: _Maker, arguments: Sequence[object]) -> object:
        """Looks for chance only after a refusal, by a second call. Reading the generators' states is costly."""
        try:
            return make(*arguments)
        except BoltzmannError:
            raise
        except _REFUSALS:
            states = global_generators.present_states()

        try:
            value = make(*arguments)
        except _REFUSALS:
            may_be_chance = self._has_its_own_chance or global_generators.were_used_since(states)
            if not may_be_chance:
                raise
        else:
            if not global_generators.were_used_since(states):
                self._has_its_own_chance = True
            return value
        return _call_until_accepted(make, arguments)

    def _call_with_mutable_arguments(self, make: _Maker, arguments: Sequence[object]) -> object:
        """Tries again only if the global generators were used.

        A second call would prove nothing here, since the first may have changed the arguments.
        """
        states = global_generators.present_states()
        spare_arguments = _copies_of(arguments)
        try:
            return make(*arguments)
        except BoltzmannError:
            raise
        except _REFUSALS:
            if not global_generators.were_used_since(states):
                raise
        return _call_until_accepted(make, spare_arguments)


def _call_until_accepted(make: _Maker, arguments: Sequence[object]) -> object:
    tries = 0
    while True:
        try:
            return make(*_copies_of(arguments))
        except _REFUSALS as refusal:
            tries += 1
            if tries == TRIES_FOR_A_CALL:
                refusal.add_note(_GAVE_UP)
                raise


def _copies_of(arguments: Sequence[Any]) -> list[object]:
    """Gives the arguments, with a shallow copy in place of each plain container."""
    return [argument.copy() if type(argument) in _COPIED_TYPES else argument for argument in arguments]
