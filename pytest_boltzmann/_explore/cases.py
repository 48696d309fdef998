"""The cases of a type's fields, and which of them some values have shown.

A case is a constructor in one field: `Post.tags` is None, or is an empty list, or is a list with something in it.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._base.keys import key_of, title_of
from .._editing.growing.grower import ROOT, Expansion, Grower, Site
from .._model.specification.schema import END, Kind


class Case(NamedTuple):
    label: int
    is_filled: bool = False
    """Whether it is a collection that has elements."""


class Route(NamedTuple):
    """The cheapest way from the root to a site."""

    cost: int
    symbol: int
    """The symbol of the site."""
    option: Expansion | None
    """The constructor that the site is a field of."""
    field: int
    above: "Route | None"

    def steps(self) -> list[tuple[Expansion, int]]:
        steps, route = [], self
        while route.above and route.option:
            steps.append((route.option, route.field))
            route = route.above
        return steps[::-1]


class Cases:
    def __init__(self, grower: Grower) -> None:
        self._grower, self._system = grower, grower.system
        self.routes: dict[Site, Route] = {}
        self.unseen: dict[Site, list[Case]] = {}
        """The sites that are nearest the root come first."""
        self._find_routes()
        self.total = sum(map(len, self.unseen.values()))
        self._arities = [len(each.fields) for each in self._system.constructors]

    @property
    def seen(self) -> int:
        return self.total - sum(map(len, self.unseen.values()))

    def of(self, symbol: int) -> Iterator[Case]:
        for option in self._grower.options(symbol).values():
            if option.label not in self._system.collections:
                yield Case(option.label)
                continue
            if not self._system.constructors[option.label].form.min_length:
                yield Case(option.label)
            if self._grower.longest(option):
                yield Case(option.label, True)

    def _find_routes(self) -> None:
        """Dijkstra's algorithm. What `Any` stands for makes no cases: it is no part of the user's types."""
        system, order = self._system, itertools.count()
        queue = [(0, next(order), ROOT, Route(0, 0, None, 0, None))]
        opened: set[int] = set()
        while queue:
            _, _, site, route = heapq.heappop(queue)
            if site not in self.routes:
                self.routes[site] = route
                cases = list(self.of(route.symbol))
                is_any = system.schema.choices[system.choices[route.symbol] or 0].is_any
                if len(cases) > 1 and not (is_any and site != ROOT):
                    self.unseen[site] = cases
            if route.symbol in opened:
                continue
            opened.add(route.symbol)
            for option in self._grower.options(route.symbol).values():
                cost = route.cost + option.cost
                if option.label in system.collections:
                    if not self._grower.longest(option):
                        continue
                    cost += self._grower.element_cost(option)
                for number, field in enumerate(option.fields):
                    heapq.heappush(
                        queue, (cost, next(order), (option.label, number), Route(cost, field, option, number, route))
                    )

    def note(self, shape: Sequence[int]) -> None:
        """One pass backwards, as in building. A finished child is its label, or its complement if it has elements."""
        if not self.unseen:
            return
        arities, collections, parents = self._arities, self._system.collections, {label for label, _ in self.unseen}
        stack: list[int] = []
        ends: list[int] = []
        found: set[tuple[int, tuple[int, ...]]] = set()
        for label in reversed(shape):
            if not (arity := arities[label]):
                if label == END:
                    ends.append(len(stack))
                else:
                    stack.append(label)
                continue
            start = ends.pop() if label in collections else len(stack) - arity
            if label in parents:
                found.add((label, tuple(stack[start:])))
            stack[start:] = [~label if start < len(stack) and label in collections else label]
        self._mark(ROOT, stack[0])
        for label, children in found:
            for field, child in set(zip(itertools.cycle(range(arities[label])), reversed(children))):
                self._mark((label, field), child)

    def _mark(self, site: Site, child: int) -> None:
        case = Case(~child, True) if child < 0 else Case(child)
        if case in (cases := self.unseen.get(site, ())):
            self.unseen[site] = [each for each in cases if self._spelling(site, each) != self._spelling(site, case)]
            if not self.unseen[site]:
                del self.unseen[site]

    def _spelling(self, site: Site, case: Case) -> object:
        """The same for a default that is left unset and one that is spelled out, unless the value can tell."""
        parent, constructor = self._system.constructors[site[0]], self._system.constructors[case.label]
        if constructor.is_unset:
            return (not parent.form.knows_unset and parent.defaults[site[1]]) or case
        return (not case.is_filled and constructor.form.plain_spelling) or case

    def most_telling_gap(self, root_name: str) -> str | None:
        """Such as "`Post.tags` was never None or empty". Missing values and empty collections come first."""
        if not self.unseen:
            return None
        plain = (site for site, cases in self.unseen.items() if {"None", "empty"} & set(map(self._title, cases)))
        site = next(plain, next(iter(self.unseen)))
        titles = sorted(
            dict.fromkeys(map(self._title, self.unseen[site])), key=lambda each: each not in ("None", "empty")
        )
        return f"`{self._path(site, root_name)}` was never {' or '.join(titles[:3])}{' or ...' * (len(titles) > 3)}"

    def _path(self, site: Site, root_name: str) -> str:
        """From the nearest class above it."""
        path = ""
        for option, field in reversed(self.routes[site].steps()):
            constructor = self._system.constructors[option.label]
            name = constructor.field_names[field]
            path = (name if name.startswith("[") else f".{name}") + path
            if constructor.form.key and constructor.form.kind is Kind.RECORD and constructor.form.key != key_of(tuple):
                return title_of(constructor.form.key[1]) + path
        return root_name + path

    def _title(self, case: Case) -> str:
        constructor = self._system.constructors[case.label]
        form = constructor.form
        if form.is_absent:
            return "unset"
        if form.key is None or (form.kind is Kind.RECORD and isinstance(form.key[1], str)):
            # This is a part of a grammar, whose alternatives share the name of their rule.
            is_empty = (form.kind is Kind.COLLECTION and not case.is_filled) or constructor.title == "empty"
            return "empty" if is_empty else f"`{constructor.title}`"
        if form.kind is Kind.COLLECTION:
            return f"a filled {title_of(form.key[1])}" if case.is_filled else "empty"
        title = title_of(form.key[1])
        return title if form.kind is Kind.CONSTANT else f"{'an' if title[0] in 'aeioAEIO' else 'a'} {title}"
