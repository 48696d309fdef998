"""Makes a random signature from a number. The same number always gives the same signature."""

import itertools
import random
from typing import Annotated, NamedTuple

from pytest_boltzmann import Boltzmann

from . import composites
from .front_ends import FRONT_ENDS
from .kind import Kind, require
from .scalars import INT, NONE, SCALARS, STR

# How many levels of composites a parameter may have. Deeper ones would take longer, and meet no other code.
MAX_NESTING = 2
# This share of the innermost kinds has the class of an earlier one, since leaves of one class swap their payloads.
RELATIVE_SHARE = 0.35
# Of the others, this share comes from a front end.
FRONT_END_SHARE = 0.25
# This share is a plain int or str, as most are in users' tests.
PLAIN_SHARE = 0.2
# `max_size` lies one of these distances above the least size that the signature needs.
SPARE_SIZES = (6, 15, 40)
# Every signature has a list of this name, which a precondition or a planted failure can rely on.
CROWD = "crowd"
# How many of its elements `max_size` leaves room for.
ROOM_IN_THE_CROWD = 4


class Parameter(NamedTuple):
    name: str
    kind: Kind
    min_size: int | None = None

    @property
    def hint(self):
        if self.min_size is None:
            return self.kind.hint
        return Annotated[self.kind.hint, Boltzmann(min_size=self.min_size)]


class Signature(NamedTuple):
    number: int
    parameters: list[Parameter]
    max_size: int
    member: Kind
    """The kind of the crowd's elements."""

    def __str__(self):
        lines = [f"signature {self.number}, with max_size={self.max_size}"]
        for name, kind, min_size in self.parameters:
            lines.append(f"    {name}: {kind.title}" + (f", with min_size={min_size}" if min_size else ""))
        return "\n".join(lines)

    def check(self, values):
        """Raises WrongValue unless each parameter has a value of its kind, of a size in its window."""
        require(len(values) == len(self.parameters), f"got {len(values)} values")
        for (name, kind, min_size), value in zip(self.parameters, values):
            size = kind.measure(value).size
            require(size <= self.max_size, f"{name} has the size {size}, which is above max_size")
            is_large_enough = min_size is None or kind.hides_size or size >= min_size
            require(is_large_enough, f"{name} has the size {size}, which is below min_size")


def signature(number: int) -> Signature:
    rng = random.Random(number)
    maker = KindMaker(rng, number)
    member = maker.any_kind(MAX_NESTING - 1)
    parameters = [Parameter(CROWD, composites.collection_of(member))]
    needed_sizes = [1 + ROOM_IN_THE_CROWD * member.least_size]
    for rank in range(rng.randint(1, 3)):
        name = f"value_{rank}"
        chance = rng.random()
        if chance < 0.15:
            # Two parameters of one type share a system, where all others have their own.
            parameter = rng.choice(parameters)._replace(name=name)
        elif chance < 0.25:
            element = maker.innermost()
            parameter = Parameter(name, composites.collection_of(element), min_size=rng.randint(2, 8))
            needed_sizes.append(parameter.min_size + element.least_size)
        else:
            parameter = Parameter(name, maker.any_kind(MAX_NESTING))
        parameters.append(parameter)
        needed_sizes.append(parameter.kind.least_size)
    rng.shuffle(parameters)
    return Signature(number, parameters, max(needed_sizes) + rng.choice(SPARE_SIZES), member)


class KindMaker:
    """Makes the random kinds of one signature. `nesting` is how many more levels of composites there may be."""

    def __init__(self, rng: random.Random, number: int):
        self._rng = rng
        self._innermost_kinds: list[Kind] = []
        self._class_names = (f"Record{number}x{rank}" for rank in itertools.count())

    def any_kind(self, nesting: int) -> Kind:
        if nesting == 0 or self._rng.random() < 0.2:
            return self.innermost()
        makers = (self._sequence, self._keyed, self._record, self._union, self._tree, self._ruled)
        return self._rng.choice(makers)(nesting - 1)

    def innermost(self) -> Kind:
        if self._innermost_kinds and self._rng.random() < RELATIVE_SHARE:
            earlier = self._rng.choice(self._innermost_kinds)
            return self._rng.choice([kind for kind in SCALARS + FRONT_ENDS if kind.python_type is earlier.python_type])
        self._innermost_kinds.append(self._unrelated_kind())
        return self._innermost_kinds[-1]

    def _unrelated_kind(self) -> Kind:
        chance = self._rng.random()
        if chance < FRONT_END_SHARE:
            return self._rng.choice(FRONT_ENDS)
        if chance < FRONT_END_SHARE + PLAIN_SHARE:
            return self._rng.choice((INT, STR))
        return self._rng.choice(SCALARS)

    def _some_kinds(self, nesting: int) -> list[Kind]:
        return [self.any_kind(nesting) for _ in range(self._rng.randint(2, 3))]

    def _sequence(self, nesting: int) -> Kind:
        element = self.any_kind(nesting)
        if self._rng.random() < 0.6:
            return composites.sequence_of(element, self._rng)
        shortest = self._rng.randint(0, 2)
        return composites.bounded_list_of(element, shortest, shortest + self._rng.randint(0, 3))

    def _keyed(self, nesting: int) -> Kind:
        key = self.any_kind(nesting)
        while not key.may_be_a_key:
            key = self.any_kind(nesting)
        if self._rng.random() < 0.6:
            return composites.dict_of(key, self.any_kind(nesting))
        return composites.collection_of(key, self._rng.choice((set, frozenset)))

    def _record(self, nesting: int) -> Kind:
        parts = self._some_kinds(nesting)
        style = self._rng.choice(("dataclass", "with a default", "tuple", "TypedDict", "From"))
        if style == "tuple":
            return composites.tuple_of(parts)
        if style == "From":
            return composites.computed_from(parts[0])
        if style == "TypedDict":
            return composites.typed_dict_of(next(self._class_names), parts[0], parts[1])
        return composites.record_of(next(self._class_names), parts, has_a_default=style == "with a default")

    def _union(self, nesting: int) -> Kind:
        members = self._some_kinds(nesting)
        if self._rng.random() < 0.5:
            members.append(NONE)
        return composites.union_of(members)

    def _tree(self, nesting: int) -> Kind:
        tree_of = self._rng.choice((composites.binary_tree_of, composites.rose_tree_of))
        if self._rng.random() < 0.5:
            return tree_of(self.any_kind(nesting))
        # Only of a scalar is the depth known exactly.
        return composites.no_deeper_than(tree_of(self._rng.choice(SCALARS)), self._rng.randint(2, 6))

    def _ruled(self, nesting: int) -> Kind:
        rule = self._rng.choice(("even", "sorted", "table", "search tree"))
        if rule == "even":
            return composites.obeying(composites.collection_of(self.any_kind(nesting)), composites.has_even_length)
        if rule == "sorted":
            return composites.obeying(composites.collection_of(INT), composites.is_sorted)
        if rule == "table":
            rows = composites.collection_of(composites.collection_of(self.innermost()))
            return composites.obeying(rows, composites.is_a_table)
        return composites.obeying(composites.binary_tree_of(INT), composites.is_a_search_tree)
