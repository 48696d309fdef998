"""Pinned examples: which of them a test runs, and a value of its own for each run."""

import copy
import inspect
import io
import pickle
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pytest

from .._base.options import closest
from .._inputs.hints.annotations import annotations_of
from ..errors import OptionError
from . import internals
from .parameters import DECLARED
from .pinned_iterators import Recording, iterators_in

Pins = Sequence[Mapping[str, object]]


def check_pinned(name: str, pinned: object) -> Pins:
    if not isinstance(pinned, list | tuple) or not all(isinstance(each, Mapping) for each in pinned):
        raise OptionError(f'{name} must be a list of dicts by parameter name, such as [{{"xs": []}}], not {pinned!r}.')
    return pinned


def pins_for(item: pytest.Function, node: Any, pinned: Pins, generated: Collection[str]) -> Pins:
    """The pins of a class or a module serve the tests that have their parameters. Each must serve at least one."""
    for pin in (each for each in pinned if not each.keys() <= set(generated)):
        takers = [set(generated)]
        if node is not item:
            fixtures = {
                name for name in pin if any(hasattr(f, DECLARED) for f in internals.fixture_functions(item, name))
            }
            takers += [names | fixtures for names in _names_of_tests(node)]
        if not any(pin.keys() <= names for names in takers):
            known = sorted(set().union(*takers))
            where = item.originalname if node is item else f"any test in {node.name}"
            for name in (each for each in pin if each not in known):
                advice = closest(str(name), known) if known else "Annotate it."
                raise OptionError(f"pinned names {name!r}, which is no generated parameter of {where}. {advice}")
            raise OptionError(f"no one test in {node.name} takes all of the pinned {list(pin)}. Pin them apart.")
    return [each for each in pinned if each.keys() <= set(generated)]


def _names_of_tests(node: Any) -> Iterator[set[str]]:
    """Reads the class or the module itself, since the command line may have selected only some of its tests."""
    holders = [getattr(node, "obj", None)]
    for holder in holders:
        holders += (
            [each for each in type.__subclasses__(holder) if each not in holders] if inspect.isclass(holder) else []
        )
        for name in dir(holder):
            member = getattr(holder, name, None)
            if inspect.isclass(member) and node.istestclass(member, name) and member not in holders:
                holders.append(member)
            elif inspect.isroutine(member) and node.istestfunction(member, name):
                with suppress(Exception):
                    yield annotations_of(member).keys() - {"return"}


class _Pinned(NamedTuple):
    """One pinned value, as it was first seen."""

    original: object
    pristine: object
    """A copy that no test gets, with recordings for its generators. It is the original if that cannot be copied."""
    contents: bytes | None = None
    recordings: Sequence[Recording] = ()
    position: int | None = None
    """Where a file that can only be read stood."""
    is_shared: bool = False
    """Whether all runs get the one object, since it cannot be copied."""


class PinnedValues:
    """Remembers each pinned value as it was before any test of the session could change it."""

    def __init__(self) -> None:
        self._first_seen: dict[int, _Pinned] = {}
        self._recordings: dict[int, Recording] = {}
        """By the id of the iterator, which several pinned values may hold."""

    def pristine(self, value: object) -> object:
        return self._pinned(value).pristine

    def is_shared(self, pristine: object) -> bool:
        pinned = self._first_seen.get(id(pristine))
        return pinned is not None and pinned.is_shared

    def for_one_run(self, value: object) -> object:
        """Gives a copy. An object that no copy equals, such as a sentinel, is given itself until a test changes it."""
        pinned = self._pinned(value)
        if pinned.recordings:
            replays = {id(recording): recording.replay(self.for_one_run) for recording in pinned.recordings}
            return copy.deepcopy(pinned.pristine, replays)
        if pinned.is_shared:
            _rewind(value, pinned.position)
            return value
        fresh = pinned.pristine
        with suppress(Exception):
            fresh = copy.deepcopy(pinned.pristine)
            is_unchanged = pinned.contents is not None and pinned.contents == _contents(value)
            if is_unchanged and fresh != pinned.pristine:
                return value
        return fresh

    def _pinned(self, value: object) -> _Pinned:
        if id(value) not in self._first_seen:
            self._first_seen[id(value)] = self._first_sight(value)
        return self._first_seen[id(value)]

    def _first_sight(self, value: object) -> _Pinned:
        with suppress(Exception):
            return _Pinned(value, copy.deepcopy(value), _contents(value))
        with suppress(Exception):
            recordings = {}
            for iterator in iterators_in(value):
                recordings[id(iterator)] = self._recordings.setdefault(id(iterator), Recording(iterator))
            # `deepcopy` takes what its memo has for an id as the copy of that object.
            pristine = copy.deepcopy(value, dict(recordings))
            return _Pinned(value, pristine, recordings=list(recordings.values()))
        return _Pinned(value, value, position=_position_in(value), is_shared=True)


def why_it_may_not_repeat(pinned: Mapping[str, object], values: PinnedValues) -> str | None:
    """`pinned` are the pristine values of an example. Gives None if each run has had a copy of them all."""
    shared = [name for name, pristine in pinned.items() if values.is_shared(pristine)]
    if not shared:
        return None
    return (
        f"The pinned value of {' and '.join(shared)} cannot be copied, so the first run may have used it up. "
        "Pin what it is made from, and make it in the test."
    )


def _position_in(value: object) -> int | None:
    with suppress(OSError, ValueError):
        if isinstance(value, io.IOBase) and not value.writable():
            return value.tell()
    return None


def _rewind(file: Any, position: int | None) -> None:
    if position is not None:
        # A test may have closed it.
        with suppress(OSError, ValueError):
            file.seek(position)


def _contents(value: object) -> bytes | None:
    try:
        return pickle.dumps(value)
    except Exception:
        # Its class may be local to a function. Without attributes it has nothing that a test could change.
        return None if getattr(value, "__dict__", True) else b""
