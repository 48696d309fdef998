"""Grow a shape toward a size, one constructor at a time. It needs no tuning, and makes no claim to be fair.

A shape starts as one *bud*: a place whose constructor is still open, and that stands for its smallest value. Opening a
bud or lengthening a collection spends some of the size that is to spare. What is still a bud at the end stays smallest.
"""

import itertools
import math
import random
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..grammar.keyspace import KeySpace
from ..grammar.schema import END, Kind
from ..grammar.system import NOWHERE, System

Site = tuple[int, int]
"""A constructor, and the number of one of its fields."""
ROOT: Site = (END, 0)

_LONGEST_FILLER = 3
_FILLER_SHARE = 0.1
"""Of the size, for collections of `Any`. They get more only when nothing else can grow."""
_TRIES_FOR_A_WINDOW = 6
_NEWEST = 2
"""A style that goes deep takes one of so many newest buds."""


class Option(NamedTuple):
    """One way to open a bud."""

    label: int
    cost: int
    """How far its smallest value lies above the bud's."""
    room: float
    """How far its largest value does."""
    fields: tuple[int, ...]
    share: float
    """The members of a long enum together count for as much as two other constructors."""


class Style:
    """How one shape is grown."""

    def __init__(
        self, weight_of: Callable[[int], float], *, closing: float = 0.3, depth: float = 0.2, appetite: float = 0.3
    ) -> None:
        self.weight_of = weight_of
        self.closing = closing
        """The chance that a bud need not grow, and that a collection stays empty."""
        self.depth = depth
        """The chance of taking the newest bud, not any."""
        self.appetite = appetite
        """The chance of lengthening a collection, not opening a bud."""
        self.menus: dict[tuple[int, bool], tuple[Sequence[Option], list[float]]] = {}


class Bud:
    __slots__ = ("children", "option", "site", "symbol", "taken")

    def __init__(self, symbol: int, site: Site, taken: set[int] | None = None) -> None:
        self.symbol, self.site = symbol, site
        self.taken = taken
        """In a set or a dict, and in its keys: the constants that are keys already."""
        self.option: Option | None = None
        self.children: list[Bud] = []


class Grower:
    """What all the shapes of a system share."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.rooms = [high - low for low, high in zip(system.grammar.smallest, system.grammar.largest)]
        self._options: dict[int, dict[int, Option]] = {}
        self._longest: dict[int, float] = {}
        self._keyspace = KeySpace(system.schema, restricted=True)

    def options(self, symbol: int) -> dict[int, Option]:
        if symbol not in self._options:
            grammar, constructors = self.system.grammar, self.system.constructors
            families = Counter(self._family(rule.label) for rule in grammar.rules[symbol])
            self._options[symbol] = {
                label: Option(
                    label,
                    cost,
                    min(
                        cost + sum([self.rooms[child] for child in children]),
                        _LONGEST_FILLER if constructors[label].holds_any else math.inf,
                    ),
                    self.system.slots[symbol][label],
                    min(2 / families[self._family(label)], 1) * constructors[label].form.emphasis,
                )
                for (label, _, children), cost in zip(grammar.rules[symbol], grammar.offsets[symbol])
            }
        return self._options[symbol]

    def _family(self, label: int) -> object:
        form = self.system.constructors[label].form
        return form.instance_of if form.kind is Kind.CONSTANT else label

    def longest(self, option: Option) -> float:
        """The most elements of a collection."""
        if NOWHERE in option.fields:
            return 0
        if option.label not in self._longest:
            constructor = self.system.constructors[option.label]
            most = math.inf if constructor.form.max_length is None else constructor.form.max_length
            keys = self._keyspace.capacity(constructor.fields[0]) if constructor.form.distinct else math.inf
            self._longest[option.label] = min(most, keys)
        return self._longest[option.label]

    def element_cost(self, option: Option) -> int:
        return sum([self.system.grammar.smallest[field] for field in option.fields])

    def shape(self, symbol: int, size: int, rng: random.Random, style: Style) -> list[int]:
        """Of that size or a little less, or the smallest."""
        return Growth(self, symbol, size, rng, style).finished()

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """As the sampling methods have it, for repair."""
        for _ in range(_TRIES_FOR_A_WINDOW if high >= self.system.grammar.smallest[symbol] else 0):
            shape = self.shape(symbol, rng.randint(low, high), rng, Style(lambda _: 1.0))
            if low <= self.system.size(shape) <= high:
                return shape
        return None


class Growth:
    """One shape on its way."""

    def __init__(self, grower: Grower, symbol: int, size: int, rng: random.Random, style: Style) -> None:
        self._grower, self._system, self._rng, self._style = grower, grower.system, rng, style
        self.root = Bud(symbol, ROOT)
        self.spare = size - self._system.grammar.smallest[symbol]
        self.prefer: Callable[[Bud, int], Option | None] | None = None
        """Given a bud and the size to spare, it may name the constructor."""
        self.lengths: list[int] = []
        """Of the collections in the finished shape."""
        self.sites: list[Site] = []
        """Of its constructors that have no fields, in order."""
        self._cap = max(self.spare, 1)
        self._filler_spare = _LONGEST_FILLER + _FILLER_SHARE * self.spare
        self._buds: list[Bud] = []
        self._collections: list[Bud] = []
        self._fillers: list[Bud] = []
        self._room = 0.0
        """What the buds and collections could still take up, each counted up to `_cap`."""
        self._add_bud(self.root)

    def open(self, bud: Bud, option: Option, *, stays_empty: bool = False) -> None:
        self._set(bud, option)
        self.spare -= option.cost
        self._room -= min(self._grower.rooms[bud.symbol], self._cap)
        for child in bud.children:
            self._add_bud(child)
        if option.label in self._system.collections and not stays_empty and self._grower.longest(option):
            self._collections.append(bud)
            self._room += min(option.room, self._cap)

    def lengthen(self, collection: Bud) -> bool:
        """By one element, if there is room for it."""
        option = collection.option
        assert option is not None
        if len(collection.children) >= self._grower.longest(option) * len(option.fields):
            return False
        if (cost := self._grower.element_cost(option)) > self.spare:
            return False
        self.spare -= cost
        for child in self._element(collection, option):
            collection.children.append(child)
            self._add_bud(child)
        return True

    def finished(self) -> list[int]:
        self._spend()
        if self.spare > 0 and self._fillers:
            self._filler_spare, self._collections = math.inf, self._fillers
            self._spend()
        shape = []
        pending: list[Bud | None] = [self.root]
        while pending:
            bud = pending.pop()
            if bud is None:
                shape.append(END)
                continue
            option = bud.option or self._set(bud, self._choose(bud, 0, grows=False))
            shape.append(option.label)
            if option.label in self._system.collections:
                pending.append(None)
                self.lengths.append(len(bud.children) // len(option.fields))
            elif not option.fields:
                self.sites.append(bud.site)
            pending += bud.children[::-1]
        return shape

    def _spend(self) -> None:
        uniform, style, buds = self._rng.random, self._style, self._buds
        while self.spare > 0 and (buds or self._collections):
            if self._collections and (not buds or uniform() < style.appetite):
                self._grow_a_collection()
                continue
            newest = uniform() < style.depth and len(buds) > _NEWEST
            index = -1 - int(uniform() * _NEWEST) if newest else int(uniform() * len(buds))
            bud, buds[index] = buds[index], buds[-1]
            buds.pop()
            if bud.option is None:
                lacking = self.spare - (self._room - min(self._grower.rooms[bud.symbol], self._cap))
                option = self._choose(bud, self.spare, grows=uniform() > style.closing, lacking=lacking)
                self.open(bud, option, stays_empty=lacking <= 0 and uniform() < style.closing)

    def _grow_a_collection(self) -> None:
        # The square favours the first ones, which lie nearest the root.
        index = int(self._rng.random() ** 2 * len(self._collections))
        collection = self._collections[index]
        assert collection.option is not None
        is_filler = self._system.constructors[collection.option.label].holds_any and self._filler_spare < math.inf
        is_full = self._filler_spare <= 0 or len(collection.children) >= _LONGEST_FILLER * len(collection.option.fields)
        if is_filler:
            self._filler_spare -= self._grower.element_cost(collection.option)
        if (is_filler and is_full) or not self.lengthen(collection):
            self._collections[index] = self._collections[-1]
            self._collections.pop()
            self._room -= min(collection.option.room, self._cap)
            if is_filler:
                self._fillers.append(collection)

    def _choose(self, bud: Bud, spare: int, *, grows: bool, lacking: float = 0) -> Option:
        """`lacking` is what no other bud or collection could take up."""
        options, cumulative = self._style.menus.get((bud.symbol, grows)) or self._menu(bud.symbol, grows)
        if self.prefer and (option := self.prefer(bud, spare)) and option.room >= lacking:
            return option
        option = options[bisect(cumulative, self._rng.random() * cumulative[-1])] if len(options) > 1 else options[0]
        if option.cost <= spare and option.room >= lacking and not (bud.taken and option.label in bud.taken):
            return option
        affordable = [each for each in self._grower.options(bud.symbol).values() if each.cost <= spare]
        affordable = [each for each in affordable if each.label not in (bud.taken or ())] or affordable
        enough = min(lacking, max(each.room for each in affordable))
        fitting = [each for each in affordable if each.room >= enough]
        return self._rng.choices(fitting, [each.share * self._style.weight_of(each.label) for each in fitting])[0]

    def _menu(self, symbol: int, grows: bool) -> tuple[Sequence[Option], list[float]]:
        options = list(self._grower.options(symbol).values())
        options = [each for each in options if each.room or not grows] or options
        weights = (each.share * self._style.weight_of(each.label) for each in options)
        return self._style.menus.setdefault((symbol, grows), (options, list(itertools.accumulate(weights))))

    def _set(self, bud: Bud, option: Option) -> Option:
        bud.option = option
        form = self._system.constructors[option.label].form
        if form.kind is Kind.COLLECTION:
            bud.taken = set() if form.distinct else None
            bud.children = [child for _ in range(form.min_length) for child in self._element(bud, option)]
        elif option.fields:
            bud.children = [Bud(field, (option.label, number)) for number, field in enumerate(option.fields)]
        elif bud.taken is not None and not form.leaf:
            bud.taken.add(option.label)
        return option

    def _element(self, collection: Bud, option: Option) -> list[Bud]:
        return [
            Bud(field, (option.label, number), None if number else collection.taken)
            for number, field in enumerate(option.fields)
        ]

    def _add_bud(self, bud: Bud) -> None:
        if room := self._grower.rooms[bud.symbol]:
            self._buds.append(bud)
            self._room += min(room, self._cap)
