"""Grows the shapes of one type under `explore`: each in a style of its own, and aimed at cases that are still unseen.

An *aim* is a case at a site, such as "`Post.tags` is an empty list". To *plant* it is to fix the constructors from the
root down to that case before the rest is grown, so that the shape is sure to have it. They lie along the site's
*route*, which is the way from the root to the site that adds the least size.

`Space.skeleton` asks for one shape for each value of an example. A shape is grown in three steps:

1. It gets a random *style*, from `styles.py` or `scripts.py`: how likely each constructor is, and how deep to grow.
2. Aims are planted in it by `aims.py`, whatever the style. First come the *fillings*: one aim for each field of the
   root that may hold a collection, mostly that it has elements. Then up to `MAX_AIMS` unseen cases are tried.
3. The grower spends the rest of the size at random, in that style.

Aiming at each constructor in each field is k-path coverage for k = 2 (Havrikov and Zeller, ASE 2019).
"""

import random
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._editing.growing.grower import Grower
from .._editing.growing.growth import Growth
from .._editing.growing.holes import Site, Style
from .._model.specification.schema import Kind
from .aims import Aim, Planter
from .cases import Case, Cases
from .scripts import ScriptStyles
from .styles import styles_in_phases, swarm_style

# The symbol of a whole value.
ROOT_SYMBOL = 0

# A style switches off one of these shares of the constructors, and takes those only where nothing else will do.
OFF_SHARES = (0, 0, 0.25, 0.5)
# A phase is a run of a collection's elements that has a style of its own, in place of the shape's.
# If the type has scripts, this share of the shapes has phases that mostly repeat one constructor, such as many pushes
# and then many pops. In an even mix of the two, the stack that the script acts on would seldom get large.
FOCUSED_SHARE = 0.6
# Of the shapes that do not get those phases, with or without scripts, this share has phases in random styles.
PHASED_SHARE = 0.25
# The chance that a filling asks for a collection with elements. Without fillings, one of the root's collections would
# often use up the whole size, and leave the others empty.
FILLED_SHARE = 0.85
# How many unseen cases are tried in one shape, at most. How many of them fit is limited by `most` in `Shapes.grow`.
MAX_AIMS = 150
# A case is given up if it is still unseen after being planted in this many shapes, as a filling or otherwise. Most
# likely a constructor or `assume` refuses it, though those shapes may have been lost for another reason.
MAX_MISSES = 4


class Skeleton(NamedTuple):
    """A shape that is waiting for its payloads, with what helps to choose them.

    A shape that was drawn fairly, and not grown here, has no `lengths` and no `sites`.
    """

    shape: list[int]
    lengths: Sequence[int] = ()
    """The lengths of its collections, in pre-order."""
    sites: Sequence[Site] = ()
    """The sites of its leaves, in pre-order."""


class Shapes:
    """Grows shapes of one type for one test, and remembers which cases it has aimed at."""

    def __init__(self, grower: Grower) -> None:
        self._grower = grower
        self._system = grower.system
        self.cases = Cases(grower)
        """The type's cases. The scheduler strikes those of each example that gets past `assume` off `cases.unseen`."""
        self._planter = Planter(grower, self.cases.routes)
        self._script_styles = ScriptStyles(grower.system)
        self._root_collections = self._find_root_collections()

        self._times_planted: Counter[Aim] = Counter()
        self._open_aims: list[Aim] = []
        """The aims not yet known to be seen or given up, in no order. No case becomes unseen again, so none joins."""
        for site, cases in self.cases.unseen.items():
            self._open_aims += [(site, case) for case in cases]

    def grow(self, size: int, most: int, rng: random.Random, *, may_exceed: bool) -> Skeleton:
        """Grows a shape of about `size`. To reach its aims, it may take any size up to `most`.

        `most` is at least `size`. `may_exceed` says that the user has set no size. Then, if no value within `most` has
        the first of the unseen cases that are picked, the shape gets as large as that one case needs.
        """
        # `growth.spare` is the size still to be spent. It starts at `most`, less the size of the type's smallest value.
        growth = Growth(self._grower, ROOT_SYMBOL, most, rng, self._random_style(size, rng))
        fillings = self._aims_for_root_collections(rng)
        unseen_aims = self._some_unseen_aims(rng)
        if may_exceed and unseen_aims:
            # The aims are in a random order, so each one that is too large has its chance to be first.
            lacking = self._planter.cost_from_the_root(unseen_aims[0]) - growth.spare
            if lacking > 0:
                # The size is then just enough for this aim, so nothing may be planted before it.
                growth.spare += lacking
                fillings = []

        # `plant` gives False if an earlier aim is in the way or too little is spare. That does not count as a miss.
        planted: set[Aim] = set()
        for aim in [*fillings, *unseen_aims]:
            if aim not in planted and self._planter.plant(growth, aim):
                planted.add(aim)
                self._times_planted[aim] += 1

        # The room between `size` and `most` was for the aims alone. If this leaves 0 or less to spare, `finished` only
        # completes the shape with the smallest values.
        growth.spare -= most - size
        shape = growth.finished()
        return Skeleton(shape, growth.lengths, growth.sites)

    def _random_style(self, size: int, rng: random.Random) -> Style:
        """Makes the style of one shape. If it has phases, `of_element` gives an element's style by its index."""
        style = swarm_style(self._system, rng.choice(OFF_SHARES), rng)
        has_scripts = bool(self._script_styles.element_labels)
        if has_scripts and rng.random() < FOCUSED_SHARE:
            style.of_element = self._script_styles.in_phases(size, rng)
        elif rng.random() < PHASED_SHARE:
            style.of_element = styles_in_phases(self._system, size, rng)
        return style

    def _find_root_collections(self) -> dict[Site, list[Case]]:
        """Finds the root's fields that may hold a collection with elements, and gives all the cases of each.

        It gives none if the root may be anything but a record, as in `int | Add | Call`. A union of records alone does
        get fillings, even a recursive one. The first that is planted then decides which record the root is, so a
        record without a collection is seldom the root.
        """
        # An option is a constructor that may stand at the root: its label, and the symbols of its fields.
        root_options = self._grower.options(ROOT_SYMBOL).values()
        if any(self._system.constructors[option.label].form.kind is not Kind.RECORD for option in root_options):
            return {}
        cases_by_site = {}
        for record in root_options:
            for field, symbol in enumerate(record.fields):
                site = (record.label, field)
                cases = self.cases.of(symbol)
                # A record may occur at several depths, with other symbols for its fields, but a site has one route.
                # These cases can be planted only if that route ends at this symbol.
                is_on_the_route = self.cases.routes[site].symbol == symbol
                if is_on_the_route and any(case.is_filled for case in cases):
                    cases_by_site[site] = cases
        return cases_by_site

    def _aims_for_root_collections(self, rng: random.Random) -> list[Aim]:
        """Picks a case for each of the root's collections, mostly one with elements. They come in a random order.

        Otherwise the field takes one of its other cases, such as None or an empty list, even one that has been seen.
        So those too are tried with many values of the other fields. A field with no other case always gets elements.
        """
        fillings = []
        for site, cases in self._root_collections.items():
            is_filled = rng.random() < FILLED_SHARE
            fitting_cases = [case for case in cases if case.is_filled == is_filled]
            fillings.append((site, rng.choice(fitting_cases or cases)))
        rng.shuffle(fillings)
        return fillings

    def _some_unseen_aims(self, rng: random.Random) -> list[Aim]:
        """Picks up to MAX_AIMS of the aims that are neither seen nor given up, in a random order.

        It takes random aims out of `_open_aims` until it has enough, and then puts back those that it has picked. The
        seen and the given up stay out, so each of those is looked at only once more.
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
