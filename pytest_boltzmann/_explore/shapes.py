"""Grows the shapes of one type under `explore`: each in a style of its own, and aimed at cases that are still unseen.

A shape is grown in three steps:

1. It gets a random style, from `styles.py` or `scripts.py`.
2. Some cases are planted in it, by `aims.py`: first one for each field of the root that may hold a collection, and
   then as many unseen ones as fit.
3. The grower spends the rest of the size at random, in that style.

Aiming at each constructor in each field is k-path coverage for k = 2 (Havrikov and Zeller, ASE 2019).
"""

import random
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._editing.growing.grower import Grower, Growth, Site, Style
from .._model.specification.schema import Kind
from .aims import Aim, Planter
from .cases import Case, Cases
from .scripts import ScriptStyles
from .styles import styles_in_phases, swarm_style

# A shape has one of these shares of its constructors switched off. Half of the shapes keep them all.
OFF_SHARES = (0, 0, 0.25, 0.5)
# If the type has scripts, this share of the shapes has phases that are each mostly of one kind of element. Without
# them, the state that a script acts on seldom gets large.
FOCUSED_SHARE = 0.6
# In this share of the other shapes, the mixture changes along each collection.
PHASED_SHARE = 0.25
# Each list or dict of a root record has elements in this share of the shapes. Left to chance, one would take all.
FILLED_SHARE = 0.85
# One shape is aimed at this many unseen cases at most, since few more would fit.
MAX_AIMS = 150
# A case that was planted this often and is still unseen is one that a constructor or `assume` refuses. It is given up.
MAX_MISSES = 4


class Skeleton(NamedTuple):
    """A shape that is waiting for its payloads, with what the pool needs to know to draw them."""

    shape: list[int]
    lengths: Sequence[int] = ()
    """The lengths of its collections. They are known only of a shape that was grown."""
    sites: Sequence[Site] = ()
    """The sites of its leaves, in order. They too are known only of a shape that was grown."""


class Shapes:
    """Grows shapes of one type for one test, and remembers which cases it has aimed at."""

    def __init__(self, grower: Grower) -> None:
        self._grower = grower
        self._system = grower.system
        self.cases = Cases(grower)
        """The scheduler notes here the cases of each example that gets past `assume`."""
        self._planter = Planter(grower, self.cases.routes)
        self._script_styles = ScriptStyles(grower.system)
        self._root_collections = self._find_root_collections()

        self._times_planted: Counter[Aim] = Counter()
        self._open_aims: list[Aim] = []
        """The aims that were still wanted when they were last looked at, in no order."""
        for site, cases in self.cases.unseen.items():
            self._open_aims += [(site, case) for case in cases]

    def grow(self, size: int, most: int, rng: random.Random, *, may_exceed: bool) -> Skeleton:
        """Grows a shape of about `size`. To reach its aims, it may take any size up to `most`.

        With `may_exceed` it may take even more, for one case that has no smaller value.
        """
        growth = Growth(self._grower, 0, most, rng, self._random_style(size, rng))
        fillings = self._fillings(rng)
        unseen_aims = self._some_unseen_aims(rng)
        if may_exceed and unseen_aims:
            lacking = self._planter.cost_from_the_root(unseen_aims[0]) - growth.spare
            if lacking > 0:
                # The size is then just enough for this aim, so nothing may be planted before it.
                growth.spare += lacking
                fillings = []

        planted: set[Aim] = set()
        for aim in [*fillings, *unseen_aims]:
            if aim not in planted and self._planter.plant(growth, aim):
                planted.add(aim)
                self._times_planted[aim] += 1

        # The room between `size` and `most` was for the aims alone.
        growth.spare -= most - size
        shape = growth.finished()
        return Skeleton(shape, growth.lengths, growth.sites)

    def _random_style(self, size: int, rng: random.Random) -> Style:
        style = swarm_style(self._system, rng.choice(OFF_SHARES), rng)
        if self._script_styles.element_labels and rng.random() < FOCUSED_SHARE:
            style.of_element = self._script_styles.in_phases(size, rng)
        elif rng.random() < PHASED_SHARE:
            style.of_element = styles_in_phases(self._system, size, rng)
        return style

    def _find_root_collections(self) -> dict[Site, list[Case]]:
        """Finds the root's fields that may hold a collection with elements, and gives all the cases of each.

        It gives none unless the root is always a record. A recursive union such as an expression has too many such
        fields to favour them.
        """
        root_options = self._grower.options(0).values()
        if any(self._system.constructors[option.label].form.kind is not Kind.RECORD for option in root_options):
            return {}
        cases_by_site = {}
        for record in root_options:
            for field, symbol in enumerate(record.fields):
                site = (record.label, field)
                cases = self.cases.of(symbol)
                # A case is planted along its site's route, so that must end at the symbol which has these cases.
                is_on_the_route = self.cases.routes[site].symbol == symbol
                if is_on_the_route and any(case.is_filled for case in cases):
                    cases_by_site[site] = cases
        return cases_by_site

    def _fillings(self, rng: random.Random) -> list[Aim]:
        """Picks a case for each of the root's collections, mostly one with elements. They come in a random order.

        A field that is not filled takes any of its other cases, so that each of those meets many payloads too.
        """
        fillings = []
        for site, cases in self._root_collections.items():
            is_filled = rng.random() < FILLED_SHARE
            fitting_cases = [case for case in cases if case.is_filled == is_filled]
            fillings.append((site, rng.choice(fitting_cases or cases)))
        rng.shuffle(fillings)
        return fillings

    def _some_unseen_aims(self, rng: random.Random) -> list[Aim]:
        """Picks up to MAX_AIMS of the aims that are still wanted, in a random order.

        Those that turn out to be seen or given up are struck off on the way, so a long list is never gone through.
        """
        open_aims = self._open_aims
        picked_aims: list[Aim] = []
        while open_aims and len(picked_aims) < MAX_AIMS:
            # The last one takes the place of the one that is picked, so that no others have to move.
            index = rng.randrange(len(open_aims))
            aim = open_aims[index]
            open_aims[index] = open_aims[-1]
            open_aims.pop()
            site, case = aim
            if case in self.cases.unseen.get(site, ()) and self._times_planted[aim] < MAX_MISSES:
                picked_aims.append(aim)
        open_aims += picked_aims
        return picked_aims
