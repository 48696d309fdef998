"""The shapes of one type under `explore`: each in a style of its own, and aimed at the cases that are still unseen.

Aiming at each constructor in each field is k-path coverage for k = 2 (Havrikov and Zeller, ASE 2019).
"""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .._editing.growing.grower import ROOT, Expansion, Grower, Growth, Hole, Site, Style
from .._model.specification.schema import Kind
from .._model.specification.system import NOWHERE
from .cases import Case, Cases

# This is swarm testing (Groce et al., ISSTA 2012): an example has one of these shares of its constructors switched off.
# Some faults need many of one thing, with nothing in between that undoes it.
OFF_SHARES = (0, 0, 0.25, 0.5)
# In this share of examples, the mixture changes along each list. So calls first fill a container, and then drain it.
PHASED_SHARE = 0.25
# In this share of the sequences of calls, each phase is mostly of one method. Without it, the state seldom gets large.
FOCUSED_SHARE = 0.6
# That method weighs so many times as much as all the others together.
WEIGHTS_OF_A_FOCUS = (3, 30, 300)
# A phase takes one of these shares of the size. After a long one, the calls that meet the state are mixed.
PHASE_SHARES = (0.1, 0.3, 0.6, 0.8, 0.9)
# Each list or dict of a root record has elements in this share of the examples. Left to chance, one would take all.
FILLED_SHARE = 0.85
# One example is aimed at so many cases at most, since few more would fit.
MAX_AIMS = 150
# A case that was aimed at so often and has not turned up is one that a constructor or `assume` refuses.
MAX_MISSES = 4


class Shape(NamedTuple):
    labels: list[int]
    lengths: Sequence[int] = ()
    """The lengths of its collections."""
    sites: Sequence[Site] = ()
    """The sites of its leaves. Both are known only of a shape that was grown."""


class Shapes:
    def __init__(self, grower: Grower) -> None:
        self._grower, self._system = grower, grower.system
        self.cases = Cases(grower)
        self._aimed: Counter[tuple[Site, Case]] = Counter()
        self._open_aims = [(site, case) for site, cases in self.cases.unseen.items() for case in cases]
        self._methods = [
            method
            for slots in (self._system.slots if self._system.has_scripts else ())
            for label, fields in slots.items()
            if self._system.constructors[label].form.is_a_script and fields[0] != NOWHERE
            for method in self._system.slots[fields[0]]
        ]
        self._root_fields = dict(self._collections_of_the_root())

    def _collections_of_the_root(self) -> Iterator[tuple[Site, list[Case]]]:
        """Gives its fields that may hold one. A recursive union such as an expression has too many to favour."""
        options = self._grower.options(0).values()
        records = [each for each in options if self._system.constructors[each.label].form.kind is Kind.RECORD]
        for record in records if len(records) == len(options) else ():
            for number, field in enumerate(record.fields):
                cases = list(self.cases.of(field))
                if self.cases.routes[record.label, number].symbol == field and any(case.is_filled for case in cases):
                    yield (record.label, number), cases

    def _fillings(self, rng: random.Random) -> list[tuple[Site, Case]]:
        """A field that is not filled takes any other case, so that each of those meets many payloads too."""
        found = []
        for site, cases in self._root_fields.items():
            is_filled = rng.random() < FILLED_SHARE
            found.append((site, rng.choice([case for case in cases if case.is_filled == is_filled] or cases)))
        rng.shuffle(found)
        return found

    def grow(self, size: int, most: int, rng: random.Random, *, may_exceed: bool) -> Shape:
        """To reach its aims it may take any size up to `most`.

        With `may_exceed`, it may take more for a case that has no smaller value.
        """
        growth = Growth(self._grower, 0, most, rng, self._style(rng, size))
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
        return Shape(growth.finished(), growth.lengths, growth.sites)

    def _some_aims(self, rng: random.Random) -> list[tuple[Site, Case]]:
        """Aims that turn out to be seen or given up are struck off, so the list is never gone through as a whole."""
        aims: list[tuple[Site, Case]] = []
        while self._open_aims and len(aims) < MAX_AIMS:
            index = rng.randrange(len(self._open_aims))
            self._open_aims[index], self._open_aims[-1] = self._open_aims[-1], self._open_aims[index]
            site, case = self._open_aims.pop()
            if case in self.cases.unseen.get(site, ()) and self._is_wanted(site, case):
                aims.append((site, case))
        self._open_aims += aims
        return aims

    def _is_wanted(self, site: Site, case: Case) -> bool:
        return self._aimed[site, case] < MAX_MISSES

    def _style(self, rng: random.Random, size: int) -> Style:
        style = self._swarm(rng, rng.choice(OFF_SHARES))
        if self._methods and rng.random() < FOCUSED_SHARE:
            style.of_element = self._foci(rng, size)
        elif rng.random() < PHASED_SHARE:
            length, phases = max(size // rng.choice((6, 12, 30)), 2), dict[int, Style]()
            style.of_element = lambda index: (
                phases.get(index // length) or phases.setdefault(index // length, self._swarm(rng, 0.7))
            )
        return style

    def _foci(self, rng: random.Random, size: int) -> Callable[[int], Style]:
        """Gives the style of the call at each index. The first phase fills the state, so its method takes arguments."""
        constructors = self._system.constructors
        methods = [constructors[label] for label in self._methods]
        weights = [(len(method.fields) ** 2 + 0.1) * method.form.emphasis for method in methods]
        first, share = rng.choices(self._methods, weights)[0], rng.choice(PHASE_SHARES)
        length = max(int(share * size) // (1 + len(constructors[first].fields)), 2)
        styles = [self._focused(rng, first)]

        def style_at(index: int) -> Style:
            while len(styles) <= index // length:
                is_mixed = rng.random() < share
                styles.append(self._swarm(rng, 0.25) if is_mixed else self._focused(rng, rng.choice(self._methods)))
            return styles[index // length]

        return style_at

    def _focused(self, rng: random.Random, focus: int) -> Style:
        style = self._swarm(rng, 0.25)
        plain, weight = style.weight_of, rng.choice(WEIGHTS_OF_A_FOCUS) * len(self._methods)
        style.weight_of = lambda label: weight if label == focus else plain(label)
        return style

    def _swarm(self, rng: random.Random, off_share: float) -> Style:
        weights: dict[object, float] = {}

        def weight_of(label: int) -> float:
            if (key := self._system.constructors[label].form.key) not in weights:
                # One that is off is still taken where there is no other.
                weights[key] = 1e-9 if rng.random() < off_share else 0.1 + rng.expovariate(1)
            return weights[key]

        return Style(weight_of, rng.random() ** 2 / 2, rng.choice((0, 0, 0.5, 0.9, 0.99)), rng.uniform(0.05, 0.95))

    def _cost(self, site: Site, case: Case) -> int:
        route = self.cases.routes[site]
        option = self._grower.options(route.symbol)[case.label]
        return route.cost + option.cost + case.is_filled * self._grower.element_cost(option)

    def _plant(self, growth: Growth, site: Site, case: Case) -> bool:
        """Open the holes on the way to a case, if no earlier aim is in the way and the size allows."""
        route = self.cases.routes[site]
        option = self._grower.options(route.symbol)[case.label]
        steps = [*(route.steps() if site != ROOT else ()), (option, 0 if case.is_filled else -1)]
        start = self._start(growth.root, steps)
        if start is None:
            return False
        hole, steps = start
        costs = [
            each.cost + (field >= 0 and self._is_collection(each)) * self._grower.element_cost(each)
            for each, field in steps
        ]
        if sum(costs) - (steps[0][0].cost if hole.option else 0) > growth.spare:
            return False
        for option, field in steps:
            is_new = hole.option is None
            if is_new:
                growth.open(hole, option, stays_empty=field < 0)
            if field < 0:
                break
            if self._is_collection(option) and not (is_new and hole.children) and not growth.lengthen(hole):
                return False
            hole = hole.children[field - len(option.fields)]
        return True

    def _start(self, hole: Hole, steps: list[tuple[Expansion, int]]) -> tuple[Hole, list[tuple[Expansion, int]]] | None:
        """Finds where the way leaves what is there: at a hole, or with a new element of the last collection."""
        last_collection = None
        for number, (option, field) in enumerate(steps):
            if hole.option is None:
                return hole, steps[number:]
            if hole.option.label != option.label or field < 0 or not hole.children:
                break
            if self._is_collection(option):
                last_collection = hole, steps[number:]
            hole = hole.children[field - len(option.fields)]
        return last_collection

    def _is_collection(self, option: Expansion) -> bool:
        return option.label in self._system.collections
