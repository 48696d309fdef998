"""Pinned examples: which of them a test runs, and a value of its own for each run."""

import copy
import inspect
import pickle
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pytest

from ..errors import OptionError
from ..options import closest
from ..reflect.hints.annotations import annotations_of
from . import internals
from .parameters import DECLARED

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


class PinnedValues:
    """Remembers each pinned value as it was before any test of the session could change it."""

    def __init__(self) -> None:
        self._first_seen: dict[int, tuple[object, object, bytes | None]] = {}

    def pristine(self, value: object) -> object:
        if id(value) not in self._first_seen:
            self._first_seen[id(value)] = value, _copy_of(value), _contents(value)
        return self._first_seen[id(value)][1]

    def for_one_run(self, value: object) -> object:
        """Gives a copy. An object that no copy equals, such as a sentinel, is given itself until a test changes it."""
        pristine = self.pristine(value)
        fresh, contents = _copy_of(pristine), self._first_seen[id(value)][2]
        with suppress(Exception):
            is_unchanged = contents is not None and contents == _contents(value)
            return value if is_unchanged and fresh != pristine else fresh
        return fresh


def _copy_of(value: object) -> object:
    try:
        return copy.deepcopy(value)
    except Exception:
        return value


def _contents(value: object) -> bytes | None:
    try:
        return pickle.dumps(value)
    except Exception:
        # Its class may be local to a function. Without attributes it has nothing that a test could change.
        return None if getattr(value, "__dict__", True) else b""
