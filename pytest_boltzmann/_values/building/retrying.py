"""Calls a `From` function again if it, or a constraint on its result, has refused by chance.

Building the whole value again would not do. A list of fifty calls, of which each is accepted half of the time, would
never be accepted as a whole.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ..._base import global_generators
from ..._base.preconditions import StrayAssumption
from ...errors import BoltzmannError
from .likeness import is_immutable

# A function that accepts a fifth of its calls then fails once in several thousand.
TRIES_FOR_A_CALL = 40

_REFUSALS = (ValueError, StrayAssumption)
_CONTAINERS = (list, dict, set, bytearray)
_GAVE_UP = f"It refused {TRIES_FOR_A_CALL} calls in a row with the same arguments."


_Maker = Callable[..., object]


class FinalRefusal(Exception):
    """A refusal after which the call is not to be tried again."""


def has_given_up(error: Exception) -> bool:
    """Whether the refusal has been tried so often that it hardly comes from chance."""
    return _GAVE_UP in getattr(error, "__notes__", ())


class Retrying:
    """The calls of one function. Each pass of a build has a maker of its own for it, with the checks of that pass."""

    def __init__(self) -> None:
        self._has_its_own_chance = False
        """Whether it has both refused and accepted the same arguments, without using the global generators."""

    def call(self, make: _Maker, *arguments: object) -> object:
        if all(map(is_immutable, arguments)):
            return self._with_immutable_arguments(make, arguments)
        return self._with_mutable_arguments(make, arguments)

    def _with_immutable_arguments(self, make: _Maker, arguments: Sequence[object]) -> object:
        """A second call is safe, so only a refusal pays for finding out whether chance has a part."""
        try:
            return make(*arguments)
        except BoltzmannError:
            raise
        except _REFUSALS:
            before = global_generators.present_states()
        try:
            value = make(*arguments)
        except _REFUSALS:
            if not self._has_its_own_chance and not global_generators.were_used_since(before):
                raise
        else:
            if not global_generators.were_used_since(before):
                self._has_its_own_chance = True
            return value
        return self._first_accepted(make, arguments)

    def _with_mutable_arguments(self, make: _Maker, arguments: Sequence[object]) -> object:
        """The function may change its arguments, so it is called again only if it has used the global generators."""
        before = global_generators.present_states()
        spare_arguments = _copies_of(arguments)
        try:
            return make(*arguments)
        except BoltzmannError:
            raise
        except _REFUSALS:
            if not global_generators.were_used_since(before):
                raise
        return self._first_accepted(make, spare_arguments)

    def _first_accepted(self, make: _Maker, arguments: Sequence[object]) -> object:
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
    return [argument.copy() if type(argument) in _CONTAINERS else argument for argument in arguments]
