"""The shapes of one type under `explore`: each in a style of its own, and aimed at the cases that are still unseen."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ..editing.growing import ROOT, Bud, Grower, Growth, Option, Site, Style
from ..grammar.schema import Kind
from .cases import Case, Cases

_OFF_SHARES = (0, 0, 0.25, 0.5)
"""Of the constructors, in one example. Some faults need many of one thing, with nothing in between that undoes it."""
_OFF = 1e-9
_CLOSINGS = (0.05, 0.2, 0.2, 0.5)
_DEPTHS = (0, 0, 0.5, 0.9, 0.99)
_APPETITES = (0.05, 0.2, 0.5, 0.9)
_FILLING_SHARE = 0.85
"""Of the grown examples, those in which each list or dict of the root has elements. In the others it is kept
empty or None, so that these cases meet many payloads of the other fields."""
_RIVAL_SHARE, _WITH_CONTENT = 0.2, (Kind.LEAF, Kind.RECORD)
"""Before that, those in which such a field takes a member of these kinds, if it has one."""
_MOST_AIMS = 150
"""For one example. Few more would fit."""
_MOST_MISSES = 4
"""A case that was aimed at so often and has not turned up is one that a constructor or `assume` refuses."""


class Shape(NamedTuple):
    labels: list[int]
    lengths: Sequence[int] = ()
    """Of its collections."""
    sites: Sequence[Site] = ()
    """Of its constructors without fields. Both are known only of a shape that was grown."""


class Shapes:
    def __init__(self, grower: Grower) -> None:
        self._grower, self._system = grower, grower.system
        self.cases = Cases(grower)
        self._aimed: Counter[tuple[Site, Case]] = Counter()
        self._open_aims = [(site, case) for site, cases in self.cases.unseen.items() for case in cases]
        self._root_fields = dict(self._collections_of_the_root())

    def _collections_of_the_root(self) -> Iterator[tuple[Site, list[Case]]]:
        """Its fields that may hold one. A recursive union such as an expression has too many to favour."""
        options = self._grower.options(0).values()
        records = [each for each in options if self._system.constructors[each.label].form.kind is Kind.RECORD]
        for record in records if len(records) == len(options) else ():
            for number, field in enumerate(record.fields):
                cases = list(self.cases.of(field))
                if self.cases.routes[record.label, number].symbol == field and any(case.is_filled for case in cases):
                    yield (record.label, number), cases

    def _fillings(self, rng: random.Random) -> list[tuple[Site, Case]]:
        """Left alone, a field would mostly take whatever can grow, so its other members get their turns here too."""
        found = []
        for site, cases in self._root_fields.items():
            rivals = [case for case in cases if self._system.constructors[case.label].form.kind in _WITH_CONTENT]
            if rivals and rng.random() < _RIVAL_SHARE:
                found.append((site, rng.choice(rivals)))
            else:
                is_filled = rng.random() < _FILLING_SHARE
                found.append((site, rng.choice([case for case in cases if case.is_filled == is_filled] or cases)))
        rng.shuffle(found)
        return found

    def grow(self, size: int, most: int, rng: random.Random, *, may_exceed: bool) -> Shape:
        """To reach its aims it may take any size up to `most`.

        With `may_exceed`, it may take more for a case that has no smaller value.
        """
        growth = Growth(self._grower, 0, most, rng, self._style(rng))
        promised: set[tuple[Site, Case]] = set()
        fillings, aims = self._fillings(rng), self._some_aims(rng)
        if may_exceed and aims and (lacking := self._cost(*aims[0]) - growth.spare) > 0:
            growth.spare += lacking
            fillings = []
        for site, case in [*fillings, *aims]:
            if (site, case) not in promised and self._plant(growth, site, case):
                promised.add((site, case))
                self._aimed[site, case] += 1
        growth.spare -= most - size

        def prefer(bud: Bud, spare: int) -> Option | None:
            for case in self.cases.unseen.get(bud.site, ()):
                option = self._grower.options(bud.symbol).get(case.label)
                if option and option.cost <= spare and (bud.site, case) not in promised and not bud.taken:
                    promised.add((bud.site, case))
                    return option if self._is_wanted(bud.site, case) else None
            return None

        growth.prefer = prefer if aims else None
        return Shape(growth.finished(), growth.lengths, growth.sites)

    def _some_aims(self, rng: random.Random) -> list[tuple[Site, Case]]:
        """Those that turn out to be seen or given up are struck off, so the list is never gone through as a whole."""
        aims: list[tuple[Site, Case]] = []
        while self._open_aims and len(aims) < _MOST_AIMS:
            index = rng.randrange(len(self._open_aims))
            self._open_aims[index], self._open_aims[-1] = self._open_aims[-1], self._open_aims[index]
            site, case = self._open_aims.pop()
            if case in self.cases.unseen.get(site, ()) and self._is_wanted(site, case):
                aims.append((site, case))
        self._open_aims += aims
        return aims

    @property
    def has_aims(self) -> bool:
        return bool(self._open_aims)

    def _is_wanted(self, site: Site, case: Case) -> bool:
        return self._aimed[site, case] < _MOST_MISSES

    def _style(self, rng: random.Random) -> Style:
        off = rng.choice(_OFF_SHARES)
        own = random.Random(rng.getrandbits(64))

        @cache
        def weight_of_key(key: object) -> float:
            return _OFF if own.random() < off else 0.1 + own.expovariate(1)

        return Style(
            lambda label: weight_of_key(self._system.constructors[label].form.key),
            closing=rng.choice(_CLOSINGS),
            depth=rng.choice(_DEPTHS),
            appetite=rng.choice(_APPETITES),
        )

    def _cost(self, site: Site, case: Case) -> int:
        route = self.cases.routes[site]
        option = self._grower.options(route.symbol)[case.label]
        return route.cost + option.cost + case.is_filled * self._grower.element_cost(option)

    def _plant(self, growth: Growth, site: Site, case: Case) -> bool:
        """Open the buds on the way to a case, if no earlier aim is in the way and the size allows."""
        route = self.cases.routes[site]
        option = self._grower.options(route.symbol)[case.label]
        steps = [*(route.steps() if site != ROOT else ()), (option, 0 if case.is_filled else -1)]
        start = self._start(growth.root, steps)
        if start is None:
            return False
        bud, steps = start
        costs = [
            each.cost + (field >= 0 and self._is_collection(each)) * self._grower.element_cost(each)
            for each, field in steps
        ]
        if sum(costs) - (steps[0][0].cost if bud.option else 0) > growth.spare:
            return False
        for option, field in steps:
            is_new = bud.option is None
            if is_new:
                growth.open(bud, option, stays_empty=field < 0)
            if field < 0:
                break
            if self._is_collection(option) and not (is_new and bud.children) and not growth.lengthen(bud):
                return False
            bud = bud.children[field - len(option.fields)]
        return True

    def _start(self, bud: Bud, steps: list[tuple[Option, int]]) -> tuple[Bud, list[tuple[Option, int]]] | None:
        """Where the way leaves what has been opened: at a bud, or else with a new element of the last collection."""
        last_collection = None
        for number, (option, field) in enumerate(steps):
            if bud.option is None:
                return bud, steps[number:]
            if bud.option.label != option.label or field < 0 or not bud.children:
                break
            if self._is_collection(option):
                last_collection = bud, steps[number:]
            bud = bud.children[field - len(option.fields)]
        return last_collection

    def _is_collection(self, option: Option) -> bool:
        return option.label in self._system.collections
