"""What `assume` teaches: which sizes get through, and which edits keep an example that did get through valid."""

import random
from collections.abc import Sequence

from ..editing.tree import Node
from ..walking.bench import Aim
from ..walking.proposals import Proposals
from .explorer import Explorer

_BANDS = 8
"""The scale of sizes is cut into so many parts, each with its own rate of passes."""
_DROPS_BEFORE_EDITS = 12
_LEAST_NEW_SHARE = 0.15
"""Even where most are dropped, so many examples are drawn anew, since edits keep much of what they start from."""
_LONGER, _SHORTER = 1.7, 0.93
"""After a pass and after a drop, the factor on the edits in one example. They balance at one pass in eight."""
_RARE, _SMALL_PASSES, _EDITS_FOR_A_NEW_ONE = 0.1, 18, 4
"""Where large examples pass that rarely, new ones get so many passes, and one more for so many edited ones."""
_MOST_EDITS = 200
_PATIENCE = 300
"""Drops in a row, after which the edits go on from another example."""


class Steering:
    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._passes, self._drops = [0] * (_BANDS + 1), [0] * (_BANDS + 1)
        self._proposals: Proposals | None = None
        self._current: Sequence[Node] | None = None
        """The example that the edits start from."""
        self._edits, self._drops_in_a_row, self._edited_passes = 1.0, 0, 0

    @property
    def is_needed(self) -> bool:
        return sum(self._drops) >= _DROPS_BEFORE_EDITS

    def scale(self, wanted: float) -> float:
        """The wanted one as often as such examples pass, and else that of a band where more do."""
        if not any(self._drops):
            return wanted
        rates = [(passes + 0.5) / (passes + drops + 0.5) for passes, drops in zip(self._passes, self._drops)]
        if self._rng.random() < 2 * rates[_band(wanted)] / max(rates):
            return wanted
        return (self._rng.choices(range(len(rates)), rates)[0] + self._rng.random()) / _BANDS

    def note_new(self, scale: float, *, passed: bool) -> None:
        (self._passes if passed else self._drops)[_band(scale)] += 1

    @property
    def is_behind(self) -> bool:
        """Whether small examples, which pass easily, are using up the test's count before the edits have got far."""
        is_rare = sum(self._passes[-2:]) < _RARE * sum(self._drops[-2:])
        can_edit = self.is_needed and self._current is not None and self._drops_in_a_row < _PATIENCE
        return can_edit and is_rare and sum(self._passes) > _SMALL_PASSES + self._edited_passes / _EDITS_FOR_A_NEW_ONE

    def wants_an_edit(self) -> bool:
        """The fewer new examples of the full size pass, the more often."""
        if not self.is_needed or self._current is None:
            return False
        passes, drops = sum(self._passes[-2:]), sum(self._drops[-2:])
        return self.is_behind or self._rng.random() > max(3 * passes / (passes + drops + 1), _LEAST_NEW_SHARE)

    def offer(self, trees: Sequence[Node]) -> None:
        """A new example that has passed."""
        if self._current is None or _size(trees) > _size(self._current) or self._drops_in_a_row > _PATIENCE:
            self._current, self._drops_in_a_row = trees, 0
            if self._proposals:
                self._proposals.start_from(trees)

    def edited(self, explorers: Sequence[Explorer]) -> Sequence[Node]:
        """Each run of the test is dear, so one example takes as many edits as have been getting through."""
        assert self._current is not None
        if self._proposals is None:
            self._proposals = Proposals([each.engine.grower for each in explorers], self._rng)
            self._proposals.start_from(self._current)
        trees = self._current
        if self._proposals.needs_room:
            trees = self._proposals.relabel(trees, roomy=True) or trees
        for _ in range(int(self._edits)):
            is_full = any(tree.size >= each.engine.window.low > each.least for tree, each in zip(trees, explorers))
            aim = self._rng.choice((Aim.SHRINK, Aim.VARY)) if is_full else self._rng.choices(list(Aim), (20, 2, 1))[0]
            reach = max(each.high - tree.size for tree, each in zip(trees, explorers))
            proposal = self._proposals.propose(trees, aim, reach if aim is Aim.GROW else max(_size(trees) // 20, 12))
            if proposal and all(each.allows(tree.size) for tree, each in zip(proposal, explorers)):
                trees = proposal
        return trees

    def note_edited(self, trees: Sequence[Node] | None) -> None:
        """None if it was dropped or refused."""
        assert self._proposals is not None
        self._proposals.settle(was_valid=trees is not None, proposals=int(self._edits))
        self._edits = min(max(self._edits * (_SHORTER if trees is None else _LONGER), 1), _MOST_EDITS)
        self._drops_in_a_row = self._drops_in_a_row + 1 if trees is None else 0
        self._edited_passes += trees is not None
        self._current = trees or self._current


def _band(scale: float) -> int:
    return min(int(scale * _BANDS), _BANDS)


def _size(trees: Sequence[Node]) -> int:
    return sum(tree.size for tree in trees)
