"""Lists the cases of a type's fields, and notes which of them some values have shown.

A site is one field of one constructor, and a case is what may stand there. With `tags: list[str] | None`, the site
`Post.tags` has three cases: it is None, or an empty list, or a list with elements. The root is a site too. A site with
only one case is not counted.

Under `explore`, `shapes.py` aims at the cases that are still unseen. Without it, `_plugin/statistics.py` counts them,
and names one that a test has never met.
"""

import heapq
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from .._editing.growing.expansions import Expansion
from .._editing.growing.grower import Grower
from .._editing.growing.holes import ROOT, Site
from .._model.specification.schema import END
from .case_titles import TELLING_TITLES, case_title, listed_titles, site_title


class Case(NamedTuple):
    """One thing that may stand at a site."""

    label: int
    is_filled: bool = False
    """Whether it is a collection that has elements."""


class Route(NamedTuple):
    """The cheapest way from the root to a site, as a linked list that runs back up to the root."""

    cost: int
    """How much a value must be larger than the type's smallest, to have the site in it."""
    symbol: int
    """The symbol that stands at the site."""
    option: Expansion | None
    """The constructor that the site is a field of. The root has None."""
    field: int
    """The number of that field."""
    above: "Route | None"
    """The route to the site at which that constructor stands. The root has None."""

    def steps(self) -> list[tuple[Expansion, int]]:
        """Gives each constructor on the way down from the root, with the number of the field that leads on."""
        steps = []
        route = self
        while route.above is not None and route.option is not None:
            steps.append((route.option, route.field))
            route = route.above
        steps.reverse()
        return steps


class Cases:
    """The cases of one type, and which of them the shapes that were given to `note` have not shown yet."""

    def __init__(self, grower: Grower) -> None:
        self._grower = grower
        self._system = grower.system
        self._field_counts = [len(constructor.fields) for constructor in self._system.constructors]
        self.routes: dict[Site, Route] = {}
        """The route to each site that a value can have."""
        self.unseen: dict[Site, list[Case]] = {}
        """The unseen cases of each site that still has some. The sites that are cheapest to reach come first."""
        self._find_sites()
        self.total = self._count_unseen()
        """How many cases there are, seen or not."""

    @property
    def seen(self) -> int:
        """How many cases have been seen."""
        return self.total - self._count_unseen()

    def of(self, symbol: int) -> list[Case]:
        """Gives the cases of a site at which this symbol stands."""
        cases = []
        for option in self._grower.options(symbol).values():
            if option.label not in self._system.collections:
                cases.append(Case(option.label))
                continue
            if self._system.constructors[option.label].form.min_length == 0:
                cases.append(Case(option.label, is_filled=False))
            if self._grower.longest(option) > 0:
                cases.append(Case(option.label, is_filled=True))
        return cases

    def note(self, shape: Sequence[int]) -> None:
        """Strikes off the unseen cases that a shape has.

        It goes through the shape backwards, as building does, so that a constructor finds its children on a stack.
        This runs for each node of each example, so a child is a plain int there and no `Case`: it is its label, or
        `~label`, which is negative, if it is a collection with elements.
        """
        if not self.unseen:
            return
        field_counts = self._field_counts
        collections = self._system.collections
        labels_with_unseen_cases = {label for label, _ in self.unseen}
        stack: list[int] = []
        # For each collection whose END has been passed but not its label, the height of the stack at that END.
        heights_at_ends: list[int] = []
        # Each parent's label with its children, the last child first. A set, since most of them occur many times.
        families: set[tuple[int, tuple[int, ...]]] = set()

        for label in reversed(shape):
            field_count = field_counts[label]
            if not field_count:
                if label == END:
                    heights_at_ends.append(len(stack))
                else:
                    stack.append(label)
                continue
            if label in collections:
                start = heights_at_ends.pop()
                as_a_child = ~label if start < len(stack) else label
            else:
                start = len(stack) - field_count
                as_a_child = label
            if label in labels_with_unseen_cases:
                families.add((label, tuple(stack[start:])))
            stack[start:] = [as_a_child]

        self._strike_off(ROOT, stack[0])
        for label, children in families:
            # The children of a collection go through its fields again and again: key, value, key, value.
            fields = itertools.cycle(range(field_counts[label]))
            for field, child in set(zip(fields, reversed(children))):
                self._strike_off((label, field), child)

    def most_telling_gap(self, root_name: str) -> str | None:
        """Describes the unseen cases of one site, such as "`Post.tags` was never None or empty", if there are any.

        `root_name` is what the user calls the whole value.
        """
        if not self.unseen:
            return None
        site = self._most_telling_site()
        where = site_title(self._system, self.routes[site].steps(), root_name)
        return f"`{where}` was never {listed_titles(self._unseen_titles(site))}"

    def _count_unseen(self) -> int:
        return sum(len(cases) for cases in self.unseen.values())

    def _find_sites(self) -> None:
        """Fills in `routes` and `unseen`, by Dijkstra's algorithm from the root."""
        # The queue is ordered by cost, and then by this count, so that sites and routes are never compared.
        arrival = itertools.count()
        route_to_the_root = Route(cost=0, symbol=0, option=None, field=0, above=None)
        queue = [(0, next(arrival), ROOT, route_to_the_root)]
        expanded_symbols: set[int] = set()
        while queue:
            _, _, site, route = heapq.heappop(queue)
            if site not in self.routes:
                self._add_site(site, route)
            if route.symbol in expanded_symbols:
                continue
            expanded_symbols.add(route.symbol)
            for option in self._grower.options(route.symbol).values():
                cost = route.cost + option.cost
                if option.label in self._system.collections:
                    if self._grower.longest(option) == 0:
                        continue
                    cost += self._grower.element_cost(option)
                for field, symbol in enumerate(option.fields):
                    longer_route = Route(cost, symbol, option, field, route)
                    heapq.heappush(queue, (cost, next(arrival), (option.label, field), longer_route))

    def _add_site(self, site: Site, route: Route) -> None:
        self.routes[site] = route
        choice = self._system.schema.choices[self._system.choices[route.symbol] or 0]
        if choice.is_any and site != ROOT:
            # What a field of type `Any` stands for is no part of the user's types.
            return
        cases = self.of(route.symbol)
        if len(cases) > 1:
            self.unseen[site] = cases

    def _strike_off(self, site: Site, child: int) -> None:
        """Notes that a child, as `note` writes it, has stood at a site. Cases that give the same value go with it."""
        unseen_cases = self.unseen.get(site)
        if unseen_cases is None:
            return
        if child < 0:
            seen_case = Case(~child, is_filled=True)
        else:
            seen_case = Case(child)
        if seen_case not in unseen_cases:
            return
        seen_appearance = self._appearance(site, seen_case)
        remaining_cases = [case for case in unseen_cases if self._appearance(site, case) != seen_appearance]
        if remaining_cases:
            self.unseen[site] = remaining_cases
        else:
            del self.unseen[site]

    def _appearance(self, site: Site, case: Case) -> str | Case:
        """Gives something that is equal for two cases if a test cannot tell them apart.

        With `tags: list[str] | None = None`, leaving the field unset and passing None both give "None", unless the
        class keeps track of which fields were set. A case that has no plain spelling is equal only to itself.
        """
        constructor = self._system.constructors[case.label]
        spelling = None
        if constructor.is_unset:
            parent_label, field = site
            parent = self._system.constructors[parent_label]
            if not parent.form.knows_unset:
                spelling = parent.defaults[field]
        elif not case.is_filled:
            spelling = constructor.form.plain_spelling
        return spelling or case

    def _most_telling_site(self) -> Site:
        """Gives the first site that was never None or never empty, or else the first that has any unseen case."""
        for site in self.unseen:
            if any(title in TELLING_TITLES for title in self._unseen_titles(site)):
                return site
        return next(iter(self.unseen))

    def _unseen_titles(self, site: Site) -> list[str]:
        constructors = self._system.constructors
        return [case_title(constructors[case.label], is_filled=case.is_filled) for case in self.unseen[site]]
