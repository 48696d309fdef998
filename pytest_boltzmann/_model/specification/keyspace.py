"""How many distinct keys a type offers to a dict or a set, and which of them can be listed.

A `set[bool]` has at most two members. Rules that ignored this would give many shapes that cannot be built. So
`lowering.py` asks two things about the type of the keys:

- Its *capacity*: how many values it has at most. That bounds the length of the collection.
- Its *listed* keys: those that have no payload, so that the shape alone tells them apart. For `bool | int` these are
  True and False. The rules can then offer each of them once. Keys with payloads are kept distinct when they are built.
"""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

from .graphs import components, is_cyclic
from .schema import Form, Kind, Schema

MOST_LISTED = 1024
"""A constructor with more values than this is not listed, since each listed key takes a few rules."""
_PLENTY = 10**9
"""More keys than any value can hold. From here on, a capacity counts as infinite."""
_BITS_OF_PLENTY = _PLENTY.bit_length()
"""2 to this power is above `_PLENTY`, so no power with so high an exponent is worked out."""


class _ListedKey(NamedTuple):
    shape: tuple[int, ...]
    depth: int


class KeySpace:
    """The capacities and listed keys of a schema's types. They are worked out when a capacity is first asked for."""

    def __init__(self, schema: Schema, *, restricted: bool) -> None:
        """With `restricted`, the constructors that have a frequency of 0 are left out."""
        self._schema = schema
        self._restricted = restricted
        self._capacities: dict[int, float] = {}
        """For each label, an upper bound on the number of values that start with it."""
        self._listed_keys: dict[int, list[_ListedKey]] = {}
        """For each label that can be listed, all the values that start with it."""

    def capacity(self, choice: int) -> float:
        """Gives an upper bound on the number of values of a type. It may be infinite."""
        return self.capacity_of_labels(self._alternatives(choice))

    def capacity_of_labels(self, labels: Iterable[int]) -> float:
        """Gives an upper bound on the number of values that start with one of these labels."""
        self._survey_once()
        return self._total_capacity(labels)

    def listed_keys(self, choice: int, max_depth: float) -> list[tuple[int, ...]]:
        """Gives the shape of each listed key of a type, if it is no deeper than `max_depth`."""
        self._survey_once()
        shapes = []
        for label in self._alternatives(choice):
            shapes += [key.shape for key in self._listed_keys.get(label, ()) if key.depth <= max_depth]
        return shapes

    def unlisted_labels(self, choice: int) -> list[int]:
        """Gives the labels of a type whose values are not listed."""
        self._survey_once()
        return [label for label in self._alternatives(choice) if label not in self._listed_keys]

    def _alternatives(self, choice: int) -> list[int]:
        labels = self._schema.choices[choice].alternatives
        if not self._restricted:
            return list(labels)
        return [label for label in labels if not self._schema.constructors[label].excluded]

    def _total_capacity(self, labels: Iterable[int]) -> float:
        total = sum(self._capacities[label] for label in labels)
        return total if total < _PLENTY else math.inf

    def _survey_once(self) -> None:
        """Fills in both tables, taking each constructor after those that its fields can hold."""
        if self._capacities:
            return
        successors = []
        for constructor in self._schema.constructors:
            successors.append([label for field in constructor.fields for label in self._alternatives(field)])
        for component in components(successors):
            if is_cyclic(component, successors):
                self._capacities.update(dict.fromkeys(component, math.inf))
            else:
                self._survey_constructor(component[0])

    def _survey_constructor(self, label: int) -> None:
        constructor = self._schema.constructors[label]
        form = constructor.form
        labels_of_fields = [self._alternatives(field) for field in constructor.fields]
        combinations = self._count_combinations(labels_of_fields)
        if form.leaf is not None:
            capacity = form.leaf.capacity
        elif form.kind is Kind.COLLECTION:
            capacity = _capacity_of_collection(form, combinations)
        else:
            capacity = combinations
            has_listed_fields = all(part in self._listed_keys for labels in labels_of_fields for part in labels)
            if capacity <= MOST_LISTED and has_listed_fields:
                self._listed_keys[label] = self._list_values(label, labels_of_fields)
        self._capacities[label] = int(capacity) if capacity < _PLENTY else math.inf

    def _count_combinations(self, labels_of_fields: list[list[int]]) -> float:
        """Gives an upper bound on the number of ways to fill in some fields."""
        capacities = [float(self._total_capacity(labels)) for labels in labels_of_fields]
        if 0 in capacities:
            # The product would be NaN if another field's capacity is infinite.
            return 0.0
        return math.prod(capacities)

    def _list_values(self, label: int, labels_of_fields: list[list[int]]) -> list[_ListedKey]:
        """Lists the values of a record or a constant, from the listed values of its fields."""
        values_of_fields = []
        for labels in labels_of_fields:
            values_of_fields.append([key for part in labels for key in self._listed_keys[part]])
        keys = []
        for fields in itertools.product(*values_of_fields):
            shape = [label]
            for field in fields:
                shape += field.shape
            depth = 1 + max((field.depth for field in fields), default=0)
            keys.append(_ListedKey(tuple(shape), depth))
        return keys


def _capacity_of_collection(form: Form, elements: float) -> float:
    """Gives an upper bound on the number of collections that can be made from this many different elements."""
    if form.distinct and elements < _BITS_OF_PLENTY:
        # Each element is either in it or not.
        return 2**elements
    if form.max_length is not None and form.max_length < _BITS_OF_PLENTY and elements < _PLENTY:
        return sum(elements**length for length in range(form.min_length, form.max_length + 1))
    return math.inf
