"""How many distinct keys a type offers to a dict or a set, and which of them can be listed."""

import itertools
import math
from collections.abc import Iterable

from .graphs import components, is_cyclic
from .schema import Kind, Schema

MOST_LISTED = 1024
"""Each listed key is a few rules."""
_PLENTY = 10**9
"""More keys than any value can hold."""

_Listing = list[tuple[tuple[int, ...], int]]
"""Shapes, each with its depth."""


class KeySpace:
    def __init__(self, schema: Schema, *, restricted: bool) -> None:
        self._schema = schema
        self._restricted = restricted
        self._capacities: dict[int, float] = {}
        self._listings: dict[int, _Listing] = {}

    def capacity(self, choice: int) -> float:
        """An upper bound on the number of values of a type."""
        return self.capacity_of(self._alternatives(choice))

    def capacity_of(self, labels: Iterable[int]) -> float:
        if not self._capacities:
            self._survey()
        return self._sum(labels)

    def split(self, choice: int, depth: float) -> tuple[list[tuple[int, ...]], list[int]]:
        """The keys without payloads, as shapes, and the constructors whose values are too many to list."""
        labels = self._alternatives(choice)
        listed = [shape for label in labels for shape, own in self._listings.get(label, ()) if own <= depth]
        return listed, [label for label in labels if label not in self._listings]

    def _alternatives(self, choice: int) -> list[int]:
        labels = self._schema.choices[choice].alternatives
        return [label for label in labels if not (self._restricted and self._schema.constructors[label].excluded)]

    def _sum(self, labels: Iterable[int]) -> float:
        total = sum(self._capacities[label] for label in labels)
        return total if total < _PLENTY else math.inf

    def _survey(self) -> None:
        constructors = self._schema.constructors
        successors = [[label for field in each.fields for label in self._alternatives(field)] for each in constructors]
        for component in components(successors):
            if is_cyclic(component, successors):
                self._capacities.update(dict.fromkeys(component, math.inf))
            else:
                self._survey_constructor(component[0])

    def _survey_constructor(self, label: int) -> None:
        form = self._schema.constructors[label].form
        fields = [self._alternatives(field) for field in self._schema.constructors[label].fields]
        sums = [self._sum(labels) for labels in fields]
        capacity = math.prod(map(float, sums)) if all(sums) else 0.0
        if form.leaf is not None:
            capacity = form.leaf.capacity
        elif form.kind is Kind.COLLECTION:
            if form.distinct and capacity < 30:
                capacity = 2**capacity
            elif form.max_length is not None and form.max_length < 30 and capacity < _PLENTY:
                capacity = sum(capacity**length for length in range(form.min_length, form.max_length + 1))
            else:
                capacity = math.inf
        elif capacity <= MOST_LISTED and all(part in self._listings for labels in fields for part in labels):
            options = [[entry for part in labels for entry in self._listings[part]] for labels in fields]
            self._listings[label] = [
                ((label, *itertools.chain(*(shape for shape, _ in parts))), 1 + max((d for _, d in parts), default=0))
                for parts in itertools.product(*options)
            ]
        self._capacities[label] = int(capacity) if capacity < _PLENTY else math.inf
