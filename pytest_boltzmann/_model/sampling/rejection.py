"""The paper's sampler: buffered random bits, a Knuth-Yao tree for each choice, anticipated rejection."""

import random
from typing import Any

from ..specification.rules import SILENT
from ..tuning.model import Model
from .knuth_yao import Tree

_WORD = 32
"""Random bits are fetched so many at a time."""
_WIDTH = 8
"""So many bits are looked up at once, which settles nearly every choice."""
_UNDECIDED = -2
_SPARE_STEPS, _STEPS_FOR_A_UNIT = 2000, 300
"""What `try_draw` may spend. An exact size of a small tree takes about a tenth of that."""


class RejectionSampler:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._trees: dict[int, Tree] = {}
        self._tables: list[list[tuple[int, int, int, Any]] | None] = [None] * len(model.specification.rules)

    def draw(self, symbol: int, low: int, high: int, rng: random.Random, most_steps: float) -> list[int] | None:
        """A shape with a size in `low..high`. No new attempt starts after `most_steps` steps."""
        # Sizes count from the smallest, so that an attempt ends as soon as its open holes cannot fit.
        smallest = self._model.specification.smallest[symbol]
        low, high = low - smallest, high - smallest
        if high < 0:
            return None
        tables, fresh_bits = self._tables, rng.getrandbits
        buffer = buffered = steps = 0
        while steps <= most_steps:
            labels: list[int] = []
            holes = [symbol]
            size = 0
            while holes:
                hole = holes.pop()
                if buffered < 8:  # _WIDTH, spelled out here and as 255 below since this loop is hot
                    buffer |= fresh_bits(_WORD) << buffered
                    buffered += _WORD
                used, label, growth, children = (tables[hole] or self._prepare(hole))[buffer & 255]
                buffer >>= used
                buffered -= used
                if label == _UNDECIDED:
                    level, node = children
                    while level >= 0:
                        if not buffered:
                            buffer, buffered = fresh_bits(_WORD), _WORD
                        level, node = self._trees[hole].step(level, node, buffer & 1)
                        buffer >>= 1
                        buffered -= 1
                    label, growth, children = self._outcome(hole, node)
                size += growth
                if size > high:
                    break
                labels.append(label)
                holes += children
            else:
                if size >= low:
                    return [label for label in labels if label != SILENT]
            steps += len(labels) + 1
        return None

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """Gives up once it has cost a few hundred times the size."""
        return self.draw(symbol, low, high, rng, _SPARE_STEPS + _STEPS_FOR_A_UNIT * high)

    def _outcome(self, symbol: int, index: int) -> tuple[int, int, Any]:
        specification = self._model.specification
        rule = specification.rules[symbol][index]
        return rule.label, specification.offsets[symbol][index], rule.children[::-1]

    def _prepare(self, symbol: int) -> list[tuple[int, int, int, Any]]:
        """What the next bits decide. A lone rule takes no bits."""
        probabilities = self._model.probabilities[symbol]
        if len(probabilities) == 1:
            shortcuts = [(0, -1, 0)] * 2**_WIDTH
        else:
            self._trees[symbol] = Tree(probabilities)
            shortcuts = self._trees[symbol].shortcuts(_WIDTH)
        entries = {
            (used, level, node): (used, *self._outcome(symbol, node))
            if level < 0
            else (used, _UNDECIDED, 0, (level, node))
            for used, level, node in set(shortcuts)
        }
        table = self._tables[symbol] = [entries[shortcut] for shortcut in shortcuts]
        return table
