"""Gives the size of a finished object, whether we have built it or the user has. `Sampler.size` calls it.

There is no derivation to go by, so the object is read against its type. At each part, the measurer looks for a
constructor that could have made it, adds that constructor's weight, and goes on to the fields.

Members of a union may look alike from outside. A list in `list[int] | list[str]` matches both, so both are followed:
its elements are read against `int` and `str` together. That is why a part has a tuple of choices, and not just one.

Measuring does not validate. `[1, "a"]` passes for that union, and a constraint such as `ge=3` is not checked. Nor does
it go back on a decision: a dict that has the keys of the TypedDict in `Movie | dict[str, str]` is read as a `Movie`
alone, and is an error if its values do not fit that.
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
    """The types that it may have, as indexes into `schema.choices`."""
    may_be_converted: bool
    """Whether any constructor above it runs code that may have changed its type, as a pydantic validator may."""


class _Leaving(NamedTuple):
    """A mark on the stack, which is reached when all the parts of this value have been measured."""

    value: object
    """Holding the object keeps it alive, so that no other gets its id while that is among the ancestors."""


class Measurer:
    """Measures objects of one system's root type. It remembers which constructors suit which classes."""

    def __init__(self, system: System) -> None:
        self._system = system
        # Both lists have an item for each symbol: its choice, and its least size. Under a depth limit a choice has
        # several symbols, and the last one's size is kept.
        self._least_size_by_choice = dict(zip(system.choices, system.specification.smallest))
        # A key is what the user's `weights` call a constructor: `list` for both `list[int]` and `list[str]`. If
        # constructors with one key differ in weight, the last one's is kept.
        self._weight_by_key = {constructor.form.key: constructor.weight for constructor in system.constructors}
        self._candidates: dict[tuple[tuple[int, ...], type], list[Constructor]] = {}
        """For some choices and a class, the constructors that could have made an object of that class."""

    def size(self, value: object) -> int:
        """Gives the sum of the weights of the value's constructors.

        Raises OptionError, the error for a bad argument, if no constructor fits some part, if the value contains
        itself, or if the type of some part offers a computed constructor (see `_candidates_by_class`).
        """
        # Symbol 0 is the root. Only a symbol for the rest of a collection has None for its choice.
        root_choice = self._system.choices[0]
        assert root_choice is not None
        total = 0
        # The ids of the objects on the way from the root to the present part.
        ancestor_ids: set[int] = set()
        pending: list[_Unmeasured | _Leaving] = [_Unmeasured(value, (root_choice,), may_be_converted=False)]
        # Python's garbage collector is paused for speed.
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

                # Where several fit, the first gives the weight. The others only add types that the parts may have.
                first = constructors[0]
                if first.form.keys_in:
                    # The value is a syntax tree of Python, which is not read against its type. The function `keys_in`
                    # gives the key of each node, the root included. A key that the schema lacks has the usual weight.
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
        """Gives the first candidate that fits the value, followed by any others that fit and have the same key."""
        cache_key = (choices, type(value))
        if cache_key not in self._candidates:
            self._candidates[cache_key] = self._candidates_by_class(value, choices)
        matching = []
        for constructor in self._candidates[cache_key]:
            # This is a further test where the class is not enough, as for a literal or a tuple of a fixed length.
            matches = constructor.form.matches
            if matches is None or matches(value):
                matching.append(constructor)
        if len(matching) < 2:
            return matching
        first_key = matching[0].form.key
        return [constructor for constructor in matching if constructor.form.key == first_key]

    def _candidates_by_class(self, value: object, choices: tuple[int, ...]) -> list[Constructor]:
        """Gives the constructors of the value's own class, and then those of its bases, each in the order offered.

        Raises OptionError if any constructor on offer is computed: a `From` function, a grammar or `Calls`. It does so
        whatever the value is, even for None in a union of such a constructor with None.
        """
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
        """Gives the constructors that stand for leaving a field unset, at its default, as `explore` may.

        Where there is one, any value that matches nothing is taken for the default, and is no error. We cannot be
        stricter: a default may lie outside its field's type, and we do not know what a default factory returns.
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
        """Estimates the size of a part that no constructor fits, as the least size of the first of its choices.

        That is done if the part may have been converted, or is UNKNOWN, which a form gives for a field that the object
        does not keep. Any other such part is of the wrong type, and raises OptionError.
        """
        value = part.value
        choice = part.choices[0]
        if part.may_be_converted or value is UNKNOWN:
            # A choice may have no symbol, as when a depth limit or a frequency of 0 keeps it out of every value.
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
    # A constructor's `fields` are choices. A collection has those of one element, so they are repeated: a dict has two,
    # and its parts come as key, value, key, value. This also lines up `tuple[int, ...]` with `tuple[int, str]`.
    fields_of_each_constructor = [itertools.cycle(constructor.fields) for constructor in constructors]
    choices_of_each_part = zip(*fields_of_each_constructor)
    for value, choices in zip(form.parts(whole.value), choices_of_each_part):
        if len(choices) > 1:
            # Drop the repeats, and keep the order.
            choices = tuple(dict.fromkeys(choices))
        yield _Unmeasured(value, choices, may_be_converted)
