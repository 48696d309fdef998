"""Pinned examples: those whose values the user has written into a marker.

    @pytest.mark.boltzmann(pinned=[{"numbers": []}, {"numbers": [3, 3]}])

Each dict in the list is called a pin. This module has two jobs:

- `check_pinned` and `pins_for` check a marker's pins, and say which of them a test runs. `marker.py` calls them.
- `PinnedValues` gives each run a copy of a pinned value. A test may change its arguments, and the same value may be
  needed again: for the last run of a failure, for the report, or for another test under the same marker.
"""

import copy
import inspect
import io
import pickle
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from .._base.options import closest
from .._inputs.hints.annotations import annotations_of
from ..errors import OptionError
from . import internals
from .parameters import BOLTZMANN_FIXTURE_ATTRIBUTE
from .pinned_iterators import Recording, iterators_in

Pin = Mapping[str, object]
"""The values of one pinned example, by the names of their parameters or fixtures. It need not have them all."""


# Which pins a test runs.


def check_pinned(name: str, pinned: object) -> Sequence[Pin]:
    """Gives the value of the marker's keyword `name` if it is a list of pins, and raises OptionError if not."""
    if not isinstance(pinned, list | tuple) or not all(isinstance(pin, Mapping) for pin in pinned):
        raise OptionError(f'{name} must be a list of dicts by parameter name, such as [{{"xs": []}}], not {pinned!r}.')
    return pinned


def pins_for(item: pytest.Function, node: Any, pins: Sequence[Pin], generated: Collection[str]) -> list[Pin]:
    """Gives those of a marker's pins that the test runs: the ones that have only names among `generated`.

    `node` is what the marker stands on: the test itself, its class or its module. The pins of a class or a module may
    be meant for other tests. A pin that suits no test at all is a mistake, and raises OptionError.
    """
    generated_names = set(generated)
    suitable_pins = []
    for pin in pins:
        if pin.keys() <= generated_names:
            suitable_pins.append(pin)
        else:
            _check_that_another_test_takes(pin, item, node, generated_names)
    return suitable_pins


def _check_that_another_test_takes(pin: Pin, item: pytest.Function, node: Any, generated_names: set[str]) -> None:
    """Raises OptionError unless some test under the marker has all the names of a pin that `item` cannot take."""
    names_of_each_test = [generated_names]
    if node is not item:
        # Another test may get such a fixture through other fixtures, so every test is taken to have it.
        fixture_names = {name for name in pin if _is_a_declared_fixture(item, name)}
        for parameter_names in _annotated_parameters_of_tests(node):
            names_of_each_test.append(parameter_names | fixture_names)
    if any(pin.keys() <= names for names in names_of_each_test):
        return

    known_names = sorted(set().union(*names_of_each_test))
    for name in pin:
        if name not in known_names:
            where = item.originalname if node is item else f"any test in {node.name}"
            advice = closest(str(name), known_names) if known_names else "Annotate it."
            raise OptionError(f"pinned names {name!r}, which is no generated parameter of {where}. {advice}")
    raise OptionError(f"no one test in {node.name} takes all of the pinned {list(pin)}. Pin them apart.")


def _is_a_declared_fixture(item: pytest.Function, name: str) -> bool:
    """Whether `boltzmann_fixture` has made a fixture of this name that the test could ask for."""
    return any(hasattr(function, BOLTZMANN_FIXTURE_ATTRIBUTE) for function in internals.fixture_functions(item, name))


def _annotated_parameters_of_tests(node: Any) -> list[set[str]]:
    """Gives the names of the annotated parameters of each test in a class or a module.

    It reads the class or the module itself, since the command line may have selected only some of its tests.
    """
    names_of_each_test = []
    # The loop appends to this list, and so comes to inner classes too, and to subclasses, which inherit a marker.
    holders = [getattr(node, "obj", None)]
    for holder in holders:
        if inspect.isclass(holder):
            holders += [subclass for subclass in type.__subclasses__(holder) if subclass not in holders]
        for name in dir(holder):
            member = getattr(holder, name, None)
            if inspect.isclass(member) and node.istestclass(member, name) and member not in holders:
                holders.append(member)
            elif inspect.isroutine(member) and node.istestfunction(member, name):
                # Annotations that raise are to fail their own test, and not this one.
                with suppress(Exception):
                    names_of_each_test.append(annotations_of(member).keys() - {"return"})
    return names_of_each_test


# A value of its own for each run.


class _PinnedValue(NamedTuple):
    """One pinned value, as it was first seen."""

    original: object
    """The object in the marker. It is held here so that no other object can get its id."""
    pristine: object
    """A copy that no test gets, with recordings for its generators. It is the original if that cannot be copied."""
    fingerprint: bytes | None = None
    """What `_fingerprint_of` gave for the original. It shows whether a test has changed the original since."""
    recordings: Sequence[Recording] = ()
    """The recordings that stand in `pristine`."""
    position: int | None = None
    """Where the value stood, if it is a file that can only be read."""
    is_shared: bool = False
    """Whether all runs get the one object, since it cannot be copied."""


class PinnedValues:
    """Remembers each pinned value as it was before any test of the session could change it.

    How a run gets the value depends on what can be done with it:

    - Most values can be copied, and each run gets a deep copy.
    - A generator cannot be copied. It is recorded, and each run gets a replay, as `pinned_iterators.py` explains.
    - Any other value that cannot be copied, such as an open file, is shared by all runs.
    """

    def __init__(self) -> None:
        self._values_by_id: dict[int, _PinnedValue] = {}
        """What is known of each value, by the id of the original."""
        self._recordings_by_id: dict[int, Recording] = {}
        """The recording of each iterator, by the iterator's id. Several pinned values may hold the same one."""

    def pristine(self, value: object) -> object:
        """Gives the value as it was first seen. This is for printing, and must not be handed to a test."""
        return self._remembered(value).pristine

    def is_shared(self, pristine: object) -> bool:
        """Whether all runs get the same object. It takes what the method `pristine` has given."""
        # Only for a shared value is that the original, under whose id it is remembered.
        pinned = self._values_by_id.get(id(pristine))
        return pinned is not None and pinned.is_shared

    def for_one_run(self, value: object) -> object:
        """Gives the object that one run of a test gets for a pinned value."""
        pinned = self._remembered(value)
        if pinned.recordings:
            replays = {id(recording): recording.replay(self.for_one_run) for recording in pinned.recordings}
            return _copy_with(pinned.pristine, replays)
        if pinned.is_shared:
            _rewind(value, pinned.position)
            return value
        return _copy_or_original(pinned)

    def _remembered(self, value: object) -> _PinnedValue:
        if id(value) not in self._values_by_id:
            self._values_by_id[id(value)] = self._preserve(value)
        return self._values_by_id[id(value)]

    def _preserve(self, value: object) -> _PinnedValue:
        """Takes the first of the three ways that works for a value which no test has had yet."""
        with suppress(Exception):
            return _PinnedValue(value, pristine=copy.deepcopy(value), fingerprint=_fingerprint_of(value))
        with suppress(Exception):
            return self._preserve_with_recordings(value)
        return _PinnedValue(value, pristine=value, position=_position_in(value), is_shared=True)

    def _preserve_with_recordings(self, value: object) -> _PinnedValue:
        recordings = {}
        for iterator in iterators_in(value):
            recordings[id(iterator)] = self._recordings_by_id.setdefault(id(iterator), Recording(iterator))
        return _PinnedValue(value, pristine=_copy_with(value, recordings), recordings=list(recordings.values()))


def why_it_may_not_repeat(pinned: Mapping[str, object], values: PinnedValues) -> str | None:
    """Explains a failure that did not repeat, if one of the example's pinned values is shared. Otherwise gives None.

    `pinned` has the example's pristine values by name.
    """
    shared_names = [name for name, pristine in pinned.items() if values.is_shared(pristine)]
    if not shared_names:
        return None
    return (
        f"The pinned value of {' and '.join(shared_names)} cannot be copied, so the first run may have used it up. "
        "Pin what it is made from, and make it in the test."
    )


def _copy_with(value: object, replacements_by_id: Mapping[int, object]) -> object:
    """Makes a deep copy in which some parts are replaced."""
    # `deepcopy` takes what its memo has for an id as the copy of that object. It also writes to the memo.
    return copy.deepcopy(value, memo=dict(replacements_by_id))


def _copy_or_original(pinned: _PinnedValue) -> object:
    """Gives a new copy. But an object that no copy equals, such as a sentinel, is given itself until it is changed."""
    try:
        new_copy = copy.deepcopy(pinned.pristine)
    except Exception:
        return pinned.pristine
    # The comparison may raise, as that of two arrays does.
    with suppress(Exception):
        is_unchanged = pinned.fingerprint is not None and pinned.fingerprint == _fingerprint_of(pinned.original)
        if is_unchanged and new_copy != pinned.pristine:
            return pinned.original
    return new_copy


def _fingerprint_of(value: object) -> bytes | None:
    """Gives bytes that change when the value does, or None if no such bytes can be had."""
    try:
        return pickle.dumps(value)
    except Exception:
        # Its class may be local to a function. Without attributes it has nothing that a test could change.
        has_no_attributes = hasattr(value, "__dict__") and not value.__dict__
        return b"" if has_no_attributes else None


def _position_in(value: object) -> int | None:
    """Gives the position in a file that can only be read, and None for any other value."""
    with suppress(OSError, ValueError):
        if isinstance(value, io.IOBase) and not value.writable():
            return value.tell()
    return None


def _rewind(file: Any, position: int | None) -> None:
    """Puts a shared value back at the position that `_position_in` gave, if it gave one."""
    if position is not None:
        # A test may have closed it.
        with suppress(OSError, ValueError):
            file.seek(position)
