"""The paper's sampler: it draws shapes from a model until one has a size in the window.

An attempt keeps a stack of *holes*, which are the symbols that still need a shape, starting with the root. It takes the
top hole, chooses one of its rules by the branching probabilities, writes the rule's label, and pushes the rule's
children. When no hole is left, the shape is complete.

The attempt also adds up the offsets of its rules. That sum is the excess that the shape will have if every open hole is
filled as small as it can be. Once it is above the window, the attempt is given up without being finished, which the
paper calls anticipated rejection. For a binary tree and the window 5..5, the excess must be 4, and each pair adds 2. So
an attempt ends at its third pair, however many holes are open.

A rule is chosen by a Knuth-Yao tree (`knuth_yao.py`). Its first eight levels are done in one look-up.
"""

import random
from typing import Any

from ..specification.rules import SILENT
from ..tuning.model import Model
from .knuth_yao import AT_A_LEAF, KnuthYaoTree, Shortcut

_FETCHED_BITS = 32
"""How many random bits are fetched at a time."""
_LOOKUP_BITS = 8
"""How many bits are looked up at once, which settles nearly every choice. `draw` spells this out, as 8 and 255."""
_UNDECIDED = -2
"""Takes the place of a label in a look-up table, where the bits were too few to choose a rule."""

_SPARE_STEPS = 2000
_STEPS_FOR_EACH_UNIT_OF_SIZE = 300
"""These two say what `try_draw` may spend. An exact size of a small tree takes about a tenth of that."""

_LookupEntry = tuple[int, int, int, Any]
"""What some bits decide: `(bits_used, label, offset, children)`, with the children in reverse, ready for the stack. If
the label is _UNDECIDED, the last item is instead the `(level, node)` that the walk of the tree has reached.

It is a plain tuple, since the hot loop unpacks one for each node, and a NamedTuple is slower to unpack."""


class RejectionSampler:
    """Draws shapes of any symbol of a model. What it needs for a symbol is made when the symbol is first met."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._trees: dict[int, KnuthYaoTree] = {}
        self._lookup_tables: list[list[_LookupEntry] | None] = [None] * len(model.specification.rules)

    def draw(self, symbol: int, low: int, high: int, rng: random.Random, most_steps: float) -> list[int] | None:
        """Draws a shape with a size in `low..high`, or gives None if that takes too long.

        A step is the choice of one rule. No new attempt starts after `most_steps` of them.
        """
        smallest = self._model.specification.smallest[symbol]
        least_excess = low - smallest
        most_excess = high - smallest
        if most_excess < 0:
            return None

        # The inner loop runs for each node of each attempt. So it is one long function, with all that it needs in
        # local variables or literals, and it calls nothing that it can do without.
        lookup_tables = self._lookup_tables
        fetch_bits = rng.getrandbits
        # The random bits that are fetched and not yet used, and how many those are. The lowest is used first.
        bits = 0
        bit_count = 0
        steps = 0
        while steps <= most_steps:
            labels: list[int] = []
            holes = [symbol]
            excess = 0
            while holes:
                hole = holes.pop()
                if bit_count < 8:
                    bits |= fetch_bits(_FETCHED_BITS) << bit_count
                    bit_count += _FETCHED_BITS
                bits_used, label, offset, children = (lookup_tables[hole] or self._make_lookup_table(hole))[bits & 255]
                bits >>= bits_used
                bit_count -= bits_used
                if label == _UNDECIDED:
                    # This is rare. Walk the rest of the tree one bit at a time.
                    level, node = children
                    while level != AT_A_LEAF:
                        if not bit_count:
                            bits = fetch_bits(_FETCHED_BITS)
                            bit_count = _FETCHED_BITS
                        level, node = self._trees[hole].step(level, node, bits & 1)
                        bits >>= 1
                        bit_count -= 1
                    _, label, offset, children = self._entry_for_rule(hole, node, bits_used)
                excess += offset
                if excess > most_excess:
                    break
                labels.append(label)
                holes += children
            else:
                # No hole is left, and the shape is not too large.
                if excess >= least_excess:
                    return [label for label in labels if label != SILENT]
            steps += len(labels) + 1
        return None

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """Like `draw`, but it gives up once it has taken a few hundred steps for each unit of the size."""
        return self.draw(symbol, low, high, rng, _SPARE_STEPS + _STEPS_FOR_EACH_UNIT_OF_SIZE * high)

    def _make_lookup_table(self, symbol: int) -> list[_LookupEntry]:
        """Makes and keeps the list of what each value of the next few bits decides for a symbol."""
        probabilities = self._model.probabilities[symbol]
        if len(probabilities) == 1:
            # A lone rule takes no bits.
            table = [self._entry_for_rule(symbol, 0, bits_used=0)] * 2**_LOOKUP_BITS
        else:
            self._trees[symbol] = KnuthYaoTree(probabilities)
            shortcuts = self._trees[symbol].shortcuts(_LOOKUP_BITS)
            # Most values of the bits lead to the same few leaves, and share their entries.
            entries = {shortcut: self._entry_for_shortcut(symbol, shortcut) for shortcut in set(shortcuts)}
            table = [entries[shortcut] for shortcut in shortcuts]
        self._lookup_tables[symbol] = table
        return table

    def _entry_for_shortcut(self, symbol: int, shortcut: Shortcut) -> _LookupEntry:
        if shortcut.level == AT_A_LEAF:
            return self._entry_for_rule(symbol, shortcut.node, shortcut.bits_used)
        return shortcut.bits_used, _UNDECIDED, 0, (shortcut.level, shortcut.node)

    def _entry_for_rule(self, symbol: int, position: int, bits_used: int) -> _LookupEntry:
        """Makes the entry that chooses the rule at a position among those of the symbol."""
        specification = self._model.specification
        rule = specification.rules[symbol][position]
        return bits_used, rule.label, specification.offsets[symbol][position], rule.children[::-1]
