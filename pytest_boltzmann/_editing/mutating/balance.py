"""Keeps the size of a mutated value spread over its constructors.

Left alone, mutation takes the easiest way: a well-typed term grows most easily in its type annotations, and would end
up as little else. So each constructor has a share of the value that it should have, and a *price*, which grows with
the logarithm of how far it is over that share. One that is under its share has a negative price.

The price of a change is that of the constructors that it adds, less that of those that it removes. The mutator lets a
change with a positive price through only with the probability `exp(-price)`, as the Metropolis algorithm does. New
subtrees are also grown in a style that favours the cheap constructors.
"""

import math
from collections import Counter
from collections.abc import Mapping
from operator import mul, sub

from ..._base.keys import Key
from ..._model.specification.system import System
from ..._values.tree.counts import counts
from ..._values.tree.nodes import Node
from ..growing.holes import Style

# Prices are multiplied by this. If it were much larger, a rule that forbids even shares would stop all growth.
FORCE = 6.0
# Among more classes than this, even shares are out of reach, and the full force would refuse nearly all growth. So the
# force falls in proportion.
FEW_CLASSES = 15
# This takes the place of the force for a constructor whose frequency the user has asked for, to hold it more firmly.
FORCE_OF_A_FREQUENCY = 20.0
# This is added to both the actual and the wanted count, so that a small value has no extreme prices.
SMOOTHING = 2
# This share of the mean price is taken off every price. With none, a value could not grow where the shares are out of
# reach. With all, more of the same would be free, and a constructor that is hard to place would never be placed.
DISCOUNT = 0.5


class Balance:
    """The prices of the constructors of one system. All are 0 until the first `review`.

    Constructors are counted by their key, which is the name by which a user refers to them. So the several labels that
    one class may have are counted together.
    """

    def __init__(self, system: System, expected: Mapping[int, float] | None) -> None:
        """Sets the shares from `expected`, which says for each label how often a tuned model has it in a value.

        Without that, each class gets an even share, and the members of an enum divide one among them. Collections then
        have no share and no price, since as many lists as numbers would make every matrix a single column.
        """
        self.style = Style()
        """The style in which to grow new subtrees."""
        self._system = system
        self._prices = [0.0] * len(system.constructors)
        """The price of each label."""
        self._keys: dict[int, Key | None] = {}
        """The key of each label that has a price."""

        # The family of an enum's member is the enum. Any other constructor is a family of its own.
        families: dict[Key | None, Key | None] = {}
        for label in system.labels:
            if expected or label not in system.collections:
                form = system.constructors[label].form
                self._keys[label] = form.key
                families[form.key] = form.family or form.key
        family_sizes = Counter(families.values())

        wanted = dict.fromkeys(families, 0.0)
        for label, key in self._keys.items():
            if expected:
                wanted[key] += expected.get(label, 0)
            else:
                wanted[key] = 1 / family_sizes[families[key]]
        total_wanted = sum(wanted.values()) or 1
        self._shares = {key: count / total_wanted for key, count in wanted.items()}
        """For each key, the share of the priced nodes that should have it."""

        class_count = len(family_sizes) or 1
        self._force = FORCE * min(FEW_CLASSES / class_count, 1)

    def review(self, root: Node) -> None:
        """Sets the prices and the style from the constructors that this value has."""
        count_by_label = counts(root)
        count_by_key = dict.fromkeys(self._shares, 0)
        for label, key in self._keys.items():
            count_by_key[key] += count_by_label[label]
        total = sum(count_by_key.values()) or 1

        prices = self._prices
        constructors = self._system.constructors
        for label, key in self._keys.items():
            force = FORCE_OF_A_FREQUENCY if constructors[label].frequencies else self._force
            wanted_count = self._shares[key] * total
            times_its_share = (count_by_key[key] + SMOOTHING) / (wanted_count + SMOOTHING)
            prices[label] = force * math.log(times_its_share)

        mean_price = sum([prices[label] * count_by_label[label] for label in self._keys]) / total
        for label in self._keys:
            prices[label] -= mean_price * DISCOUNT
        # A style remembers the weights that it has been given, so new prices need a new one.
        self.style = Style(self._weight_in_growth)

    def price(self, old: Node, new: Node) -> float:
        """Gives the price of replacing one subtree by another."""
        # This runs over every label for every change, so `map` keeps the loops out of Python.
        added_counts = map(sub, counts(new), counts(old))
        return float(sum(map(mul, self._prices, added_counts)))

    def _weight_in_growth(self, label: int) -> float:
        """Gives a weight that undoes the imbalance: about a half for a constructor that has twice its share."""
        return math.exp(-self._prices[label] / (self._force or 1))
