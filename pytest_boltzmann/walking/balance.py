"""Keeping the size spread over the constructors.

A walk takes the easy way: a well-typed term grows most easily in its type annotations. So each constructor has a
price, the logarithm of how far it is over its share, and an edit that is dear is seldom tried.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping

from ..editing.growing import Style
from ..editing.tree import Node
from ..grammar.system import System
from . import census

_FORCE, _FORCE_OF_A_FREQUENCY = 6.0, 20.0
"""Prices are multiplied by these. Stronger, and a rule that forbids the even shares would stop the walk."""
_SMOOTHING = 2
"""Added to each count and share, so that a small value has no strong prices."""
_MOST_PRICED = 40
"""Nodes of one subtree. An edit that adds or takes more is judged by those nearest its top."""
_STRONGEST_WEIGHT = 3.0
"""As a logarithm, in the drawing of new subtrees."""


class Balance:
    def __init__(self, system: System, expected: Mapping[int, float] | None) -> None:
        """`expected` are the counts of a tuned model. Without them, each class or enum gets an even share."""
        self._system = system
        forms = {label: system.constructors[label].form for label in system.labels}
        self._groups = {label: form.key for label, form in forms.items()}
        families = {form.key: form.family or form.key for form in forms.values()}
        members = Counter(families.values())
        wanted: dict[object, float] = dict.fromkeys(self._groups.values(), 0.0)
        for label, group in self._groups.items():
            wanted[group] = wanted[group] + expected.get(label, 0) if expected else 1 / members[families[group]]
        self._shares = {group: count / (sum(wanted.values()) or 1) for group, count in wanted.items()}
        self._prices = [0.0] * len(system.constructors)
        self.counts: dict[int, int] = {}
        self.style = Style(lambda _: 1.0)

    def review(self, root: Node) -> None:
        self.counts = census.counts(root)
        found: Counter[object] = Counter()
        for label, count in self.counts.items():
            found[self._groups.get(label)] += count * (label in self._groups)
        total = found.total() or 1
        for label, group in self._groups.items():
            excess = math.log((found[group] + _SMOOTHING) / (self._shares[group] * total + _SMOOTHING))
            self._prices[label] = excess * (
                _FORCE_OF_A_FREQUENCY if self._system.constructors[label].frequencies else _FORCE
            )
        # More of the same mixture costs nothing, so the value can grow even if the shares are out of reach.
        mean = sum(self._prices[label] * self.counts.get(label, 0) for label in self._groups) / total
        for label in self._groups:
            self._prices[label] -= mean
        self.style = Style(
            lambda label: math.exp(max(min(-self._prices[label] / _FORCE, _STRONGEST_WEIGHT), -_STRONGEST_WEIGHT))
        )

    def price(self, subtrees: Iterable[Node]) -> float:
        prices = self._prices
        return sum(prices[node.label] for each in subtrees for node in itertools.islice(each.nodes(), _MOST_PRICED))
