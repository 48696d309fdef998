"""Choosing an edit that may keep a rule. To add one, write it in `anywhere.py` or `elements.py`, and list it here."""

import math
import random
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence

from ..editing import edits
from ..editing.edits import Change
from ..editing.growing import Grower
from ..editing.tree import Misfit, Node, Place
from . import anywhere, census, elements
from .bench import EXTRA_SIZES, LARGEST_COPY, Aim, Bench, Edit

_Kinds = dict[Callable[[Bench, int, Place], Edit], float]
"""Edits, with their weights before anything is learnt."""

_ANYWHERE: dict[Aim, _Kinds] = {
    Aim.GROW: {
        anywhere.regrow: 4,
        anywhere.wrap: 2,
        anywhere.copy: 1,
        anywhere.copy_a_twin: 2,
        anywhere.regrow_as_before: 1,
        anywhere.wrap_as_before: 1,
    },
    Aim.VARY: {anywhere.regrow: 3, anywhere.copy: 1, anywhere.rotate: 1, anywhere.swap: 0.5, anywhere.recolour: 2},
    Aim.SHRINK: {anywhere.regrow: 2, anywhere.unwrap: 3, anywhere.copy: 1},
}
_IN_COLLECTIONS: dict[Aim, _Kinds] = {
    Aim.GROW: {
        elements.insert: 8,
        elements.insert_a_twin: 2,
        elements.insert_two: 1,
        elements.repeat: 0.5,
        elements.insert_in_step: 2,
        elements.insert_row_and_column: 0.5,
    },
    Aim.VARY: {anywhere.swap: 1},
    Aim.SHRINK: {elements.delete: 8, elements.delete_in_step: 2, elements.delete_row_and_column: 0.5},
}
_AT_LEAVES: _Kinds = {anywhere.change_payload: 3, anywhere.shift: 1}
_REMEMBERED = 64
_TRIES_AT_AN_EDIT = 8
_FULL_GAPS = 15
"""After so many, payloads are spread out again."""
_GOOD_ENOUGH = 0.15
"""A place where so many edits are valid gets its turn, however much easier another is."""
_REVIEW_SHARE = 0.03
"""Prices are worked out again after edits to this share of a value."""


class Proposals(Bench):
    """For some values that are judged together. It proposes, and is then told whether the result was valid."""

    def __init__(
        self, growers: Sequence[Grower], rng: random.Random, expected: Mapping[int, float] | None = None
    ) -> None:
        super().__init__(growers, rng, expected)
        self._labels: dict[tuple[int, int], float] = {}
        self._gains: Counter[tuple[int, int]] = Counter()
        """How much the values have grown at each constructor."""
        self._gains_on_trial: Counter[tuple[int, int]] = Counter()
        self._until_review = 0.0
        self.strictness = 1.0
        """How much prices count."""

    @property
    def needs_room(self) -> bool:
        return self.filling.full_gaps > _FULL_GAPS

    def start_from(self, roots: Sequence[Node]) -> None:
        """Unless they are the result of the last proposal."""
        self._until_review = 0
        for value, root in enumerate(roots):
            self.filling.learn_roles(value, root)

    def look_at(self, roots: Sequence[Node]) -> None:
        """Like `start_from` but quicker, for values that get only an edit or two. Prices stay as they are."""
        self._labels = {(value, label): 1 for value, root in enumerate(roots) for label in census.counts(root)}
        self._until_review = math.inf

    def propose(self, roots: Sequence[Node], aim: Aim, reach: int) -> list[Node] | None:
        """The values after one edit that changes their size by `reach` at most. None if none was found."""
        self.roots, self.aim, self.reach = roots, aim, reach
        if self._until_review <= 0:
            self._review()
        for _ in range(_TRIES_AT_AN_EDIT):
            mark, trials = self.odds.mark(), len(self.on_trial)
            try:
                value, label = self.odds.pick(
                    aim,
                    self._labels if aim is Aim.GROW else dict.fromkeys(self._labels, 1),
                    greed=2,
                    enough=_GOOD_ENOUGH,
                )
                edit = self._edit(value, label)
                if self._is_worth_a_try(value, edit):
                    self._gains_on_trial[value, label] += edit.growth
                    return self._applied(edit.changes)
            except Misfit:
                pass
            self.odds.blame_since(mark)
            del self.on_trial[trials:]
        return None

    def relabel(self, roots: Sequence[Node], *, roomy: bool) -> list[Node] | None:
        self.roots = roots
        try:
            return self._applied(self.filling.relabelling(roots, roomy=roomy))
        except Misfit:
            return None

    def settle(self, *, was_valid: bool, proposals: int = 1) -> None:
        """For all that have been made since the last time. A refusal may be due to any one, so they share the blame."""
        self.odds.settle(succeeded=was_valid, weight=1 if was_valid else 1 / proposals)
        for key, place in self.on_trial if was_valid else ():
            self.worked.setdefault(key, deque(maxlen=_REMEMBERED)).append(place)
        self._gains += self._gains_on_trial if was_valid and self.aim is Aim.GROW else Counter()
        self._gains_on_trial.clear()
        self.on_trial.clear()
        self._until_review -= was_valid

    def _review(self) -> None:
        for balance, root in zip(self.balances, self.roots):
            balance.review(root)
        # The constructor is picked first, and most often one at which the values have not grown much yet.
        labels = [(value, label) for value, each in enumerate(self.balances) for label in each.counts]
        usual = 1 + self._gains.total() / len(labels) / 4
        self._labels = {each: 1 / (usual + self._gains[each]) for each in labels}
        self._until_review = 1 + _REVIEW_SHARE * sum(root.length for root in self.roots)

    def _edit(self, value: int, label: int) -> Edit:
        if not census.holds(self.roots[value], label):
            # The last of them has gone since the review.
            self._until_review = 0
            raise Misfit
        place = self.place(value, label)
        kinds = _AT_LEAVES if self.aim is Aim.VARY and place.node.payload is not None else _ANYWHERE[self.aim]
        kind = self.odds.pick(
            (self.aim, value, label),
            kinds | _IN_COLLECTIONS[self.aim] if place.node.is_collection else kinds,
            enough=_GOOD_ENOUGH if self.aim is Aim.VARY else 1,
        )
        edit = kind(self, value, place)
        is_single = self.aim is not Aim.VARY and len(edit.changes) == 1
        return anywhere.with_counters(self, value, edit) if is_single else edit

    def _is_worth_a_try(self, value: int, edit: Edit) -> bool:
        growth = edit.growth
        is_on_course = growth > 0 if self.aim is Aim.GROW else growth < 0 if self.aim is Aim.SHRINK else True
        if not is_on_course or abs(growth) > self.reach:
            return False
        balance = self.balances[value]
        price = self.strictness * (balance.price(edit.gained) - balance.price(edit.lost))
        # For each node, since a large edit is not worse than the small ones that would add up to it.
        nodes = min(sum(each.length for each in (*edit.gained, *edit.lost)), LARGEST_COPY)
        return price <= 0 or self.rng.random() < math.exp(-price / max(nodes / EXTRA_SIZES[-1], 1))

    def _applied(self, changes: list[tuple[int, Change]]) -> list[Node]:
        own = [[change for number, change in changes if number == value] for value in range(len(self.roots))]
        return [edits.edited(each) if each else root for each, root in zip(own, self.roots)]
