"""Keeps the size spread over the constructors.

Mutation takes the easy way: a well-typed term grows most easily in its type annotations. So each constructor has a
price, which is the logarithm of how far it is over its share. A mutation that costs something is tried only with the
probability `exp(-price)`, as in the Metropolis algorithm.
"""

import math
from collections import Counter
from collections.abc import Mapping
from operator import mul, sub

from ..._model.specification.system import System
from ..._values.tree.counts import counts
from ..._values.tree.nodes import Node
from ..growing.grower import Style

# Prices are multiplied by this. Were it much larger, a rule that forbids even shares would stop all growth.
FORCE = 6.0
# Among more classes than this, even shares are out of reach, and the full force would refuse nearly all growth.
FEW_CLASSES = 15
# A frequency that the user has asked for is held more firmly.
FORCE_OF_A_FREQUENCY = 20.0
# This is added to each count and each share, so that a small value has no strong prices.
SMOOTHING = 2
# This share of the mean price is taken off. With none, a value could not grow where the shares are out of reach. With
# all, more of the same would be free, and a constructor that is hard to place would never be placed.
DISCOUNT = 0.5


class Balance:
    def __init__(self, system: System, expected: Mapping[int, float] | None) -> None:
        """`expected` are the counts of a tuned model. Without them, each class or enum gets an even share.

        Collections then get none: as many lists as numbers would make every matrix a single column.
        """
        self._system = system
        labels = [label for label in system.labels if expected or label not in system.collections]
        forms = {label: system.constructors[label].form for label in labels}
        self._groups = {label: form.key for label, form in forms.items()}
        families = {form.key: form.family or form.key for form in forms.values()}
        members = Counter(families.values())
        wanted: dict[object, float] = dict.fromkeys(self._groups.values(), 0.0)
        for label, group in self._groups.items():
            wanted[group] = wanted[group] + expected.get(label, 0) if expected else 1 / members[families[group]]
        self._shares = {group: count / (sum(wanted.values()) or 1) for group, count in wanted.items()}
        self._force = FORCE * min(FEW_CLASSES / (len(members) or 1), 1)
        self._prices = [0.0] * len(system.constructors)
        self.style = Style()

    def review(self, root: Node) -> None:
        """Sets the prices, and a style that grows what is cheap."""
        present, prices = counts(root), self._prices
        found = dict.fromkeys(self._shares, 0)
        for label, group in self._groups.items():
            found[group] += present[label]
        total = sum(found.values()) or 1
        for label, group in self._groups.items():
            force = FORCE_OF_A_FREQUENCY if self._system.constructors[label].frequencies else self._force
            prices[label] = force * math.log((found[group] + SMOOTHING) / (self._shares[group] * total + SMOOTHING))
        mean = sum([prices[label] * present[label] for label in self._groups]) / total
        for label in self._groups:
            prices[label] -= mean * DISCOUNT
        self.style = Style(lambda label: math.exp(-prices[label] / (self._force or 1)))

    def price(self, old: Node, new: Node) -> float:
        return float(sum(map(mul, self._prices, map(sub, counts(new), counts(old)))))
