"""Gives the size of a finished object, whether we have built it or the user has.

There is no derivation to go by, so the object is read against its type. At each part, the measurer looks for a
constructor that could have made it, adds that constructor's weight, and goes on to the fields.

Members of a union may look alike from outside. A list in `list[int] | list[str]` matches both, so both are followed:
its elements are read against `int` and `str` together. That is why a part has a tuple of choices, and not just one.
"""

import itertools
import reprlib
from collections.abc import Iterator
from typing import NamedTuple

from ..._model.specification.schema import UNKNOWN, Constructor
from ..._model.specification.system import System
from ...errors import OptionError
from .building import collector_paused


class _Unmeasured(NamedTuple):
    """A part of the object that is still to be measured."""

    value: object
    choices: tuple[int, ...]
    """The types that it may have."""
    may_be_converted: bool
    """Whether a constructor above it may have turned it into something of another type."""


class _Leaving(NamedTuple):
    """A mark on the stack, which is reached when all the parts of this value have been measured."""

    value: object


class Measurer:
    """Measures objects of one system's root type. It remembers which constructors suit which classes."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._least_size_by_choice = dict(zip(system.choices, system.specification.smallest))
        self._weight_by_key = {constructor.form.key: constructor.weight for constructor in system.constructors}
        self._candidates: dict[tuple[tuple[int, ...], type], list[Constructor]] = {}
        """For some choices and a class, the constructors that make instances of it."""

    def size(self, value: object) -> int:
        """Gives the sum of the weights of the value's constructors. Raises OptionError if it is not of the type."""
        root_choice = self._system.choices[0]
        assert root_choice is not None
        total = 0
        # The ids of the objects on the way from the root to the present part.
        ancestor_ids: set[int] = set()
        pending: list[_Unmeasured | _Leaving] = [_Unmeasured(value, (root_choice,), may_be_converted=False)]
        with collector_paused():
            while pending:
                part = pending.pop()
                if isinstance(part, _Leaving):
                    ancestor_ids.remove(id(part.value))
                    continue
                constructors = self._matching(part.value, part.choices) or self._defaults_among(part.choices)
                if not constructors:
                    total += self._size_of_unrecognised(part)
                    continue

                first = constructors[0]
                if first.form.keys_in:
                    # Its parts cannot be read back, but it can list all the constructors in it.
                    total += sum(self._weight_by_key.get(key, 1) for key in first.form.keys_in(part.value))
                    continue
                total += first.weight
                if not first.fields:
                    continue
                if id(part.value) in ancestor_ids:
                    raise OptionError(f"{first.where}: this {first.title} contains itself, so it has no size.")
                ancestor_ids.add(id(part.value))
                pending.append(_Leaving(part.value))
                pending += _parts_below(part, constructors)
        return total

    def _matching(self, value: object, choices: tuple[int, ...]) -> list[Constructor]:
        """Gives the constructor that fits the value best, followed by any others of the same class."""
        cache_key = (choices, type(value))
        if cache_key not in self._candidates:
            self._candidates[cache_key] = self._making_instances_like(value, choices)
        matching = []
        for constructor in self._candidates[cache_key]:
            matches = constructor.form.matches
            if matches is None or matches(value):
                matching.append(constructor)
        if len(matching) < 2:
            return matching
        best_key = matching[0].form.key
        return [constructor for constructor in matching if constructor.form.key == best_key]

    def _making_instances_like(self, value: object, choices: tuple[int, ...]) -> list[Constructor]:
        """Gives the constructors of the value's own class, and then those of its base classes."""
        of_its_class = []
        of_a_base = []
        for constructor in self._offered_by(choices):
            if constructor.form.is_computed:
                raise OptionError(
                    f"{constructor.where}: the size of a value that {constructor.title} has computed cannot be known, "
                    "since the value does not show what it was made of. Use --boltzmann-statistics to see the sizes."
                )
            cls = constructor.form.instance_of
            if cls is type(value):
                of_its_class.append(constructor)
            elif isinstance(value, cls):
                of_a_base.append(constructor)
        return of_its_class + of_a_base

    def _defaults_among(self, choices: tuple[int, ...]) -> list[Constructor]:
        """Gives the constructors that stand for a field's default.

        A value that matches nothing else is taken for the default. A default may lie outside its field's type, and
        one that a factory has made cannot be recognised.
        """
        return [constructor for constructor in self._offered_by(choices) if constructor.is_unset]

    def _offered_by(self, choices: tuple[int, ...]) -> list[Constructor]:
        """Gives the constructors that any of the choices offers, each once."""
        schema = self._system.schema
        labels: list[int] = []
        for choice in choices:
            labels += schema.choices[choice].alternatives
        return [schema.constructors[label] for label in dict.fromkeys(labels)]

    def _size_of_unrecognised(self, part: _Unmeasured) -> int:
        """Gives the least size of its type for a part that was converted or cannot be read. For others it raises."""
        value = part.value
        choice = part.choices[0]
        if part.may_be_converted or value is UNKNOWN:
            return self._least_size_by_choice.get(choice, 1)
        expected = self._system.schema.choices[choice]
        if isinstance(value, str | int | float | None):
            shown = reprlib.repr(value)
        else:
            shown = f"a {type(value).__name__}"
        raise OptionError(
            f"{expected.where}: {shown} is no value of {expected.title}. Pass a value of the sampler's type."
        )


def _parts_below(whole: _Unmeasured, constructors: list[Constructor]) -> Iterator[_Unmeasured]:
    """Takes a value apart. Each part may have the type that any of the constructors gives to its field."""
    form = constructors[0].form
    may_be_converted = whole.may_be_converted or form.converts
    # A collection's fields come round again for each element.
    fields_of_each_constructor = [itertools.cycle(constructor.fields) for constructor in constructors]
    choices_of_each_part = zip(*fields_of_each_constructor)
    for value, choices in zip(form.parts(whole.value), choices_of_each_part):
        if len(choices) > 1:
            choices = tuple(dict.fromkeys(choices))
        yield _Unmeasured(value, choices, may_be_converted)
