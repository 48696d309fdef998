"""Grows a shape toward a size, one constructor at a time, as in Luke's PTC2 (IEEE TEC, 2000).

A shape starts as one hole: a place whose constructor is still open, and that stands for its smallest value. Filling a
hole or lengthening a collection spends some of the size that is to spare. A hole that is left gets its smallest value.
"""

import itertools
import math
import random
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..._model.specification.keyspace import KeySpace
from ..._model.specification.schema import END, Kind
from ..._model.specification.system import NOWHERE, System

Site = tuple[int, int]
"""A constructor, and the number of one of its fields."""
ROOT: Site = (END, 0)

# A collection of `Any` can take up any size, and would leave none for the user's own classes. So it gets this many
# elements at most, until nothing else can grow.
MAX_ELEMENTS_OF_ANY = 3
# They nest, so all of them together get no more elements than this share of the size.
SHARE_OF_ANY = 0.04
# At least this share of the steps adds a call to a sequence. Otherwise a few lists among its arguments take the size.
LEAST_SHARE_OF_CALLS = 0.5
# Growth may stop short of the size, so a window is tried for several times.
TRIES_FOR_A_WINDOW = 6


class Expansion(NamedTuple):
    """One way to fill a hole."""

    label: int
    cost: int
    """How far its smallest value lies above the hole's."""
    room: float
    """How far its largest value does."""
    fields: tuple[int, ...]
    share: float
    """The members of a long enum together count for as much as two other constructors."""


@dataclass
class Style:
    """How a shape is grown."""

    weight_of: Callable[[int], float] = lambda _: 1.0
    closing: float = 0.3
    """The chance that a hole need not grow, and that a collection stays empty."""
    depth: float = 0.2
    """The chance of filling one of the two newest holes, which makes the shape deep."""
    lengthening: float = 0.3
    """The chance of lengthening a collection, rather than filling a hole."""
    of_element: "Callable[[int], Style] | None" = None
    """Gives the style for the element at an index, where it changes along a collection."""
    menus: dict[tuple[int, bool], tuple[Sequence[Expansion], list[float]]] = field(default_factory=dict)


class Hole:
    __slots__ = ("children", "option", "site", "style", "symbol", "taken")

    def __init__(self, symbol: int, site: Site, style: Style, taken: set[int] | None = None) -> None:
        self.symbol, self.site, self.style = symbol, site, style
        self.taken = taken
        """A set or a dict, and the holes of its keys, have here the constants that are keys already."""
        self.option: Expansion | None = None
        self.children: list[Hole] = []


class Grower:
    """What all the shapes of a system share."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.rooms = [high - low for low, high in zip(system.specification.smallest, system.specification.largest)]
        self._options: dict[int, dict[int, Expansion]] = {}
        self._plain_style = Style()
        self._longest: dict[int, float] = {}
        self._keyspace = KeySpace(system.schema, restricted=True)

    def options(self, symbol: int) -> dict[int, Expansion]:
        if symbol not in self._options:
            specification, constructors = self.system.specification, self.system.constructors
            families = Counter(self._family(rule.label) for rule in specification.rules[symbol])
            self._options[symbol] = {
                label: Expansion(
                    label,
                    cost,
                    min(
                        cost + sum([self.rooms[child] for child in children]),
                        MAX_ELEMENTS_OF_ANY if constructors[label].holds_any else math.inf,
                    ),
                    self.system.slots[symbol][label],
                    min(2 / families[self._family(label)], 1) * constructors[label].form.emphasis,
                )
                for (label, _, children), cost in zip(specification.rules[symbol], specification.offsets[symbol])
            }
        return self._options[symbol]

    @cached_property
    def growing_labels(self) -> set[int]:
        """The constructors that may stand where something larger could."""
        return {label for slot, room in zip(self.system.slots, self.rooms) if room for label in slot}

    @cached_property
    def lone_leaves(self) -> dict[int, int]:
        """For each symbol that has one leaf and nothing else, its label. Most holes are such, and need no choice."""
        slots = enumerate(self.system.slots)
        return {symbol: min(slot) for symbol, slot in slots if len(slot) == 1 and self.system.leaves[min(slot)]}

    def _family(self, label: int) -> object:
        form = self.system.constructors[label].form
        return form.instance_of if form.kind is Kind.CONSTANT else label

    def longest(self, option: Expansion) -> float:
        """Gives the most elements that a collection can have."""
        if NOWHERE in option.fields:
            return 0
        if option.label not in self._longest:
            constructor = self.system.constructors[option.label]
            most = math.inf if constructor.form.max_length is None else constructor.form.max_length
            keys = self._keyspace.capacity(constructor.fields[0]) if constructor.form.distinct else math.inf
            self._longest[option.label] = min(most, keys)
        return self._longest[option.label]

    def element_cost(self, option: Expansion) -> int:
        return sum([self.system.specification.smallest[each] for each in option.fields])

    def shape(self, symbol: int, size: int, rng: random.Random, style: Style | None = None) -> list[int]:
        """Gives a shape of that size or a little less, or else the smallest."""
        return Growth(self, symbol, size, rng, style or self._plain_style).finished()

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """This takes the place of a sampling method in a repair."""
        for _ in range(TRIES_FOR_A_WINDOW if high >= self.system.specification.smallest[symbol] else 0):
            shape = self.shape(symbol, rng.randint(low, high), rng)
            if low <= self.system.size(shape) <= high:
                return shape
        return None


class Growth:
    """One shape on its way."""

    def __init__(self, grower: Grower, symbol: int, size: int, rng: random.Random, style: Style) -> None:
        self._grower, self._system, self._rng, self._style = grower, grower.system, rng, style
        self.root = Hole(symbol, ROOT, style)
        self.spare = size - self._system.specification.smallest[symbol]
        self.lengths: list[int] = []
        """The lengths of the collections in the finished shape."""
        self.sites: list[Site] = []
        """The sites of its leaves, in order."""
        self._cap = max(self.spare, 1)
        self._limits_any = True
        self._elements_for_any = MAX_ELEMENTS_OF_ANY + SHARE_OF_ANY * self.spare
        self._holes: list[Hole] = []
        self._collections: list[Hole] = []
        self._fillers: list[Hole] = []
        self._scripts: list[Hole] = []
        self._room = 0.0
        """What the holes and collections could still take up, each counted up to `_cap`."""
        self._add_hole(self.root)

    def open(self, hole: Hole, option: Expansion, *, stays_empty: bool = False) -> None:
        self._set(hole, option)
        self.spare -= option.cost
        self._room -= min(self._grower.rooms[hole.symbol], self._cap)
        for child in hole.children:
            self._add_hole(child)
        if option.label in self._system.collections and not stays_empty and self._grower.longest(option):
            self._collections.append(hole)
            if self._system.constructors[option.label].form.is_a_script:
                self._scripts.append(hole)
            self._room += min(option.room, self._cap)

    def lengthen(self, collection: Hole) -> bool:
        """Adds one element, if there is room for it."""
        option = collection.option
        assert option is not None
        if len(collection.children) >= self._grower.longest(option) * len(option.fields):
            return False
        if (cost := self._grower.element_cost(option)) > self.spare:
            return False
        self.spare -= cost
        for child in self._element(collection, option):
            collection.children.append(child)
            self._add_hole(child)
        return True

    def finished(self) -> list[int]:
        self._spend()
        if self.spare > 0 and self._fillers:
            self._limits_any, self._collections = False, self._fillers
            self._spend()
        shape, lone_leaves = [], self._grower.lone_leaves
        pending: list[Hole | None] = [self.root]
        while pending:
            hole = pending.pop()
            if hole is None:
                shape.append(END)
                continue
            if hole.symbol in lone_leaves:
                shape.append(lone_leaves[hole.symbol])
                self.sites.append(hole.site)
                continue
            option = hole.option or self._set(hole, self._choose(hole, 0, grows=False))
            shape.append(option.label)
            if option.label in self._system.collections:
                pending.append(None)
                self.lengths.append(len(hole.children) // len(option.fields))
            elif self._system.constructors[option.label].form.leaf:
                self.sites.append(hole.site)
            pending += hole.children[::-1]
        return shape

    def _spend(self) -> None:
        uniform, style, holes = self._rng.random, self._style, self._holes
        while self.spare > 0 and (holes or self._collections):
            if self._scripts and (not holes or uniform() < max(style.lengthening, LEAST_SHARE_OF_CALLS)):
                self._add_a_call()
                continue
            if self._collections and (not holes or uniform() < style.lengthening):
                self._grow_a_collection()
                continue
            newest = uniform() < style.depth and len(holes) > 2
            index = -1 - int(uniform() * 2) if newest else int(uniform() * len(holes))
            hole, holes[index] = holes[index], holes[-1]
            holes.pop()
            if hole.option is None:
                lacking = self.spare - (self._room - min(self._grower.rooms[hole.symbol], self._cap))
                option = self._choose(hole, self.spare, grows=uniform() > style.closing, lacking=lacking)
                self.open(hole, option, stays_empty=lacking <= 0 and uniform() < style.closing)

    def _add_a_call(self) -> None:
        """Its method is chosen at once. Left for later, most calls would be of the method with the fewest arguments."""
        script = self._scripts[int(self._rng.random() * len(self._scripts))]
        if self.lengthen(script):
            self.open(call := script.children[-1], self._choose(call, self.spare, grows=False))
        else:
            self._scripts.remove(script)

    def _grow_a_collection(self) -> None:
        # The square favours the first ones, which lie nearest the root.
        index = int(self._rng.random() ** 2 * len(self._collections))
        collection = self._collections[index]
        assert collection.option is not None
        is_filler = self._limits_any and self._system.constructors[collection.option.label].holds_any
        is_full = is_filler and len(collection.children) >= MAX_ELEMENTS_OF_ANY * len(collection.option.fields)
        self._elements_for_any -= is_filler and not is_full
        if is_full or (is_filler and self._elements_for_any < 0) or not self.lengthen(collection):
            self._collections[index] = self._collections[-1]
            self._collections.pop()
            self._room -= min(collection.option.room, self._cap)
            if is_filler:
                self._fillers.append(collection)

    def _choose(self, hole: Hole, spare: int, *, grows: bool, lacking: float = 0) -> Expansion:
        """`lacking` is what no other hole or collection could take up."""
        options, cumulative = hole.style.menus.get((hole.symbol, grows)) or self._menu(hole, grows)
        option = options[bisect(cumulative, self._rng.random() * cumulative[-1])] if len(options) > 1 else options[0]
        if option.cost <= spare and option.room >= lacking and not (hole.taken and option.label in hole.taken):
            return option
        affordable = [each for each in self._grower.options(hole.symbol).values() if each.cost <= spare]
        affordable = [each for each in affordable if each.label not in (hole.taken or ())] or affordable
        enough = min(lacking, max(each.room for each in affordable))
        fitting = [each for each in affordable if each.room >= enough]
        return self._rng.choices(fitting, [each.share * hole.style.weight_of(each.label) for each in fitting])[0]

    def _menu(self, hole: Hole, grows: bool) -> tuple[Sequence[Expansion], list[float]]:
        options = list(self._grower.options(hole.symbol).values())
        options = [each for each in options if each.room or not grows] or options
        weights = (each.share * hole.style.weight_of(each.label) for each in options)
        return hole.style.menus.setdefault((hole.symbol, grows), (options, list(itertools.accumulate(weights))))

    def _set(self, hole: Hole, option: Expansion) -> Expansion:
        hole.option = option
        form = self._system.constructors[option.label].form
        if form.kind is Kind.COLLECTION:
            hole.taken = set() if form.distinct else None
            for _ in range(form.min_length):
                hole.children += self._element(hole, option)
        elif option.fields:
            hole.children = [Hole(each, (option.label, rank), hole.style) for rank, each in enumerate(option.fields)]
        elif hole.taken is not None and not form.leaf:
            hole.taken.add(option.label)
        return option

    def _element(self, collection: Hole, option: Expansion) -> list[Hole]:
        style = collection.style
        if style.of_element:
            style = style.of_element(len(collection.children) // len(option.fields))
        return [
            Hole(each, (option.label, number), style, None if number else collection.taken)
            for number, each in enumerate(option.fields)
        ]

    def _add_hole(self, hole: Hole) -> None:
        if room := self._grower.rooms[hole.symbol]:
            self._holes.append(hole)
            self._room += min(room, self._cap)
