"""The ways to take one step in drawing a shape of a given size, and how likely each is under the size tables.

A *part* is one symbol, or a *run*: some symbols in a row, of which the first and the last vary in size. A part's
*table* holds the probability, or *mass*, of each excess. A *state* is a part with the excess that it must take, packed
into one int. A *move* spends a little of the excess on labels and small states, and leaves the rest to one part, its
*heir*. So a part has the same moves at every excess, and only their masses differ.

Take `Tree = Leaf | Node(Tree, Tree)`, whose smallest size is 1, and draw a tree of size 9. Its excess is 8.

1. The state is (Tree, 8). Tree has a move for each rule. `Leaf` has no heir, so it fits excess 0 alone. `Node` writes
   its label, spends 2, and leaves the rest to the run "Tree Tree". The state is now (Tree Tree, 6).
2. A run has a move for each small excess that one of its ends may take. Such a move is a *split*. "The head takes 0"
   puts the state (Tree, 0) *before* the heir, (Tree, 6). "The tail takes 2" puts (Tree, 2) *after* the heir, (Tree, 4).
   The mass of the last is `table(Tree)[2] * table(Tree)[4]`: the factor, times the heir's table at the excess left.
3. There are as many splits as there is excess, so they come in groups, by the excess of the smaller end: 0, then 1 to
   3, then 4 to 15, and so on. The last move of a group spends nothing, and has the later groups for its heir. The very
   last group, of *even* splits, has no fixed moves, and is worked out for each excess.
4. `extended` joins moves in advance. "Node, the head takes 0, Leaf" becomes one move, which writes two labels, spends
   2 and has the heir Tree. Choosing it settles at once what would have taken three random numbers.

`splitting.py` chooses among the moves.
"""

import heapq
import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..specification.equations import UNIT, Equations, series_of_symbol
from ..specification.rules import SILENT, Labels
from ..tuning.model import Model
from .series import Series, multiply

PackedStates = tuple[int, ...]
"""Some states in the order of the shape. Each is `excess * Moves.stride + part`."""
TypicalMass = Callable[[int | None], float]
"""Gives the mass of a heir at the excesses where a move will be used. It serves to rank moves."""

_MOST_LABELS = 32
"""A move is not extended beyond this many labels. Longer ones are too rare to be worth their room."""
_LONGEST_KEPT_ROW = 768
"""The masses of the even splits of a smaller excess are kept. Those of a larger one are seldom asked for twice."""
_FIRST_SCAN_WIDTH = 256
"""How many even splits a scan first takes from each end. Fewer would cost as much, because of numpy's overhead."""
_SCAN_GROWTH = 4
"""Each further round of a scan takes this many times more."""
_RARITY_STEPS = 50
"""How many ranks of `rarity` there are for each factor of e in a mass."""


class Move(NamedTuple):
    """One step for a part. The shape goes on with the labels, the states before the heir, the heir, and those after."""

    factor: float
    """The move's mass is this times the heir's table at the excess left."""
    labels: Labels
    before: PackedStates
    heir: int | None
    """The part that gets the excess left. If this is None, no excess may be left, and `after` is empty."""
    after: PackedStates
    spent: int
    """The excess that the labels and the states take."""
    least_left: int
    """The move is possible only if the heir gets at least this excess. So a split is not counted from both its ends."""


class _SymbolRun(NamedTuple):
    """A run, seen as its first symbol and the rest. With a `level` above 0, it stands for only some of its splits."""

    head: int
    """The first symbol."""
    between: PackedStates
    """The symbols of fixed size that follow it. At excess 0, a symbol is its own state."""
    tail: int
    """The part that comes last: one more symbol, or a shorter run."""
    level: int
    """The first group of splits that it has. Head and tail each take an excess of at least `floors[level]`."""


class Moves:
    """The moves and the table of each part of a model. They are made when they are first asked for.

    A part is a number. The symbols keep theirs, and the runs get the following ones as they are met.
    """

    def __init__(
        self, equations: Equations, model: Model, tables: list[Series], floors: Sequence[int], group_length: int
    ) -> None:
        """`tables` has the table of each series, as `tabulate` gives them.

        `floors` are the excesses of the smaller end at which the groups of splits begin. The table of a run with a
        level above 0 is worked out here, and only for the excesses below `group_length`.
        """
        self._equations = equations
        self._model = model
        self._tables_of_series = tables
        self._floors = floors
        self._group_length = group_length
        self._symbol_count = len(model.specification.rules)

        # Each child of each rule starts at most one run, and a run is one part at each level.
        child_count = sum(len(rule.children) for rules in model.specification.rules for rule in rules)
        self.stride = self._symbol_count + len(floors) * child_count
        """A number above every part. A state is `excess * stride + part`."""

        self._runs: dict[int, _SymbolRun] = {}
        self._part_of_run: dict[_SymbolRun, int] = {}
        self._tables: dict[int | None, Series] = {None: tables[UNIT]}
        self._single_moves: dict[int, list[Move]] = {}
        self._moves_of_state: dict[int, list[Move]] = {}
        self._even_rows: dict[tuple[int, int], tuple[int, Sequence[float]]] = {}
        """By part and excess: the head's least share in an even split, and the running sums of the splits' masses."""

    def table(self, part: int | None) -> Series:
        """Gives the mass of each excess of a part. None, for a move without a heir, has only the excess 0."""
        if part not in self._tables:
            assert part is not None
            if part < self._symbol_count:
                self._tables[part] = self._tables_of_series[series_of_symbol(part)]
            else:
                self._tables[part] = self._table_of_later_groups(self._runs[part])
        return self._tables[part]

    def is_run(self, part: int | None) -> bool:
        return part in self._runs

    def is_even(self, part: int) -> bool:
        """Whether a part is the last group of a run's splits, which has no fixed moves."""
        return part in self._runs and self._runs[part].level == len(self._floors) - 1

    def single_moves(self, part: int) -> list[Move]:
        """Gives the moves that take just one step: the rules of a symbol, or one group of the splits of a run."""
        if part not in self._single_moves:
            if part in self._runs:
                moves = self._moves_of_group(self._runs[part])
            else:
                moves = self._moves_of_rules(part)
            self._single_moves[part] = [move for move in moves if move.factor and len(self.table(move.heir))]
        return self._single_moves[part]

    def uneven_splits(self, part: int) -> list[Move]:
        """Gives the splits of a run in all its groups but the last."""
        splits = self._splits_between(self._runs[part], 0, self._floors[-1])
        return [move for move in splits if move.factor]

    def even_split(self, part: int, excess: int, chance: float) -> PackedStates:
        """Chooses one of the even splits of a run, and gives its states. `chance` is a random number in [0, 1)."""
        row = self._even_rows.get((part, excess))
        if row is None:
            start, stop = self._even_shares(part, excess)
            # Bisecting the array's memoryview is quicker, since that gives plain floats.
            row = (start, self._running_sums(part, excess, start, stop).data)
            if excess < _LONGEST_KEPT_ROW:
                self._even_rows[part, excess] = row
        start, running_sums = row
        share = start + bisect_left(running_sums, (1 - chance) * running_sums[-1])
        return self._states_of_split(part, excess, share)

    def scanned_even_split(self, part: int, excess: int, mass: float) -> PackedStates | None:
        """Goes through the even splits of a large excess until their masses add up to more than `mass`.

        It starts from both ends, since the least even splits are the likeliest, and so it seldom works out all masses.
        It gives the states of the split at which it stops, or None if there is none.
        """
        if part not in self._runs:
            return None
        # The head's shares from `low` to `high - 1` have not been looked at yet.
        low, high = self._even_shares(part, excess)
        width = _FIRST_SCAN_WIDTH
        while low < high:
            if high - low <= _SCAN_GROWTH * width:
                spans = [(low, high)]
                low = high
            else:
                spans = [(low, low + width), (high - width, high)]
                low += width
                high -= width
                width *= _SCAN_GROWTH
            for start, stop in spans:
                running_sums = self._running_sums(part, excess, start, stop)
                if mass < running_sums[-1]:
                    share = start + int(running_sums.searchsorted(mass, "right"))
                    return self._states_of_split(part, excess, share)
                mass -= float(running_sums[-1])
        return None

    def moves_of_state(self, state: int) -> list[Move]:
        """Gives the single moves that are possible at one state.

        The excess is known, so each move's heir has become one more state, and its factor is its probability.
        """
        if state not in self._moves_of_state:
            excess, part = divmod(state, self.stride)
            total_mass = float(self.table(part)[excess])
            moves = []
            for factor, labels, before, heir, after, spent, least_left in self.single_moves(part):
                heir_table = self.table(heir)
                excess_left = excess - spent
                if not least_left <= excess_left < len(heir_table) or not heir_table[excess_left]:
                    continue
                if heir is None:
                    states = before
                else:
                    states = (*before, excess_left * self.stride + heir, *after)
                probability = factor * float(heir_table[excess_left]) / total_mass
                moves.append(_move_without_heir(probability, labels, states))
            self._moves_of_state[state] = moves
        return self._moves_of_state[state]

    def forced_shape(self, state: int) -> Labels | None:
        """Gives the shape of a state that has just one, if that is short. Otherwise it gives None."""
        labels: Labels = ()
        states: PackedStates = (state,)
        while states:
            moves = self.moves_of_state(states[0])
            if len(moves) != 1 or len(labels) > _MOST_LABELS:
                return None
            labels += moves[0].labels
            states = moves[0].before + states[1:]
        return labels

    def mass_between(self, start: int, stop: int) -> TypicalMass:
        """Makes a function that gives a heir's mass over the excesses `start..stop - 1`."""
        return cache(lambda heir: float(self.table(heir)[start:stop].sum()))

    def extended(self, moves: list[Move], most: int, typical_mass: TypicalMass) -> list[Move]:
        """Joins moves with those that follow them, so that one random number settles several nodes.

        The likeliest move is replaced by all its continuations, again and again, for as long as that leaves at most
        `most` moves. This is Tunstall's code. The distribution of shapes stays the same.
        """
        # The serial numbers break ties, so that the heap never compares two moves.
        serial_numbers = itertools.count()
        queue = [(rarity(move, typical_mass), next(serial_numbers), move) for move in moves]
        heapq.heapify(queue)
        finished: list[Move] = []
        while queue:
            its_rarity, _, move = heapq.heappop(queue)
            next_moves = []
            if its_rarity < math.inf and len(move.labels) < _MOST_LABELS:
                next_moves = self._next_moves(move)
            # A lone continuation adds no move, so there is always room for it.
            has_room = len(next_moves) == 1 or len(finished) + len(queue) + len(next_moves) <= most
            if not next_moves or not has_room:
                finished.append(move)
                continue
            for next_move in next_moves:
                longer = _joined(move, next_move)
                if longer is not None:
                    heapq.heappush(queue, (rarity(longer, typical_mass), next(serial_numbers), longer))
        return finished

    def _next_moves(self, move: Move) -> list[Move]:
        """Gives the moves of whatever comes right after a move's labels: its first state, or else its heir."""
        if move.before:
            return self.moves_of_state(move.before[0])
        if move.heir is None or self.is_even(move.heir):
            return []
        return self.single_moves(move.heir)

    def _moves_of_rules(self, symbol: int) -> list[Move]:
        """Makes a move for each rule. Its heir spans the children from the first of varying size to the last."""
        specification = self._model.specification
        moves = []
        for rule, offset, probability in zip(
            specification.rules[symbol], specification.offsets[symbol], self._model.probabilities[symbol]
        ):
            labels = () if rule.label == SILENT else (rule.label,)
            # The other children have the excess 0, at which a symbol is its own state.
            varying = [index for index, child in enumerate(rule.children) if self._equations.varies[child]]
            if varying:
                before = rule.children[: varying[0]]
                heir = self._part_spanning(rule.children, varying)
                after = rule.children[varying[-1] + 1 :]
            else:
                before = rule.children
                heir = None
                after = ()
            moves.append(Move(probability, labels, before, heir, after, spent=offset, least_left=0))
        return moves

    def _part_spanning(self, children: tuple[int, ...], varying: list[int]) -> int:
        """Gives the part for the children from the first index in `varying` to the last.

        It is built from the right, as `Equations.series_of_row` builds its products, so each run has a series already.
        """
        part = children[varying[-1]]
        for index, next_index in reversed(list(itertools.pairwise(varying))):
            run = _SymbolRun(head=children[index], between=children[index + 1 : next_index], tail=part, level=0)
            part = self._part_for(run)
            self._tables[part] = self._tables_of_series[self._equations.series_of_row(children[index:])]
        return part

    def _part_for(self, run: _SymbolRun) -> int:
        """Gives the number of a run, which is the next free one if the run is new."""
        if run not in self._part_of_run:
            part = self._symbol_count + len(self._part_of_run)
            self._runs[part] = run
            self._part_of_run[run] = part
        return self._part_of_run[run]

    def _moves_of_group(self, run: _SymbolRun) -> list[Move]:
        """Makes the splits of a run's first group, and one more move that leaves the choice to the later groups."""
        later_groups = self._part_for(run._replace(level=run.level + 1))
        pass_on = Move(factor=1.0, labels=(), before=(), heir=later_groups, after=(), spent=0, least_left=0)
        splits = self._splits_between(run, self._floors[run.level], self._floors[run.level + 1])
        return [*splits, pass_on]

    def _splits_between(self, run: _SymbolRun, start: int, stop: int) -> list[Move]:
        """Makes the splits whose smaller end has an excess in `start..stop - 1`. A tie counts for the head."""
        moves = []
        for share, mass in enumerate(self.table(run.head)[start:stop].tolist(), start):
            before = (share * self.stride + run.head, *run.between)
            moves.append(Move(mass, labels=(), before=before, heir=run.tail, after=(), spent=share, least_left=share))
        for share, mass in enumerate(self.table(run.tail)[start:stop].tolist(), start):
            after = (*run.between, share * self.stride + run.tail)
            moves.append(
                Move(mass, labels=(), before=(), heir=run.head, after=after, spent=share, least_left=share + 1)
            )
        return moves

    def _even_shares(self, part: int, excess: int) -> tuple[int, int]:
        """Gives the start and stop of the range of excesses that the head of a run may take in an even split."""
        head, _, tail, _ = self._runs[part]
        floor = self._floors[-1]
        # Each end must take at least the floor, and no more than its table reaches.
        start = max(floor, excess - len(self.table(tail)) + 1)
        stop = min(excess - floor + 1, len(self.table(head)))
        return start, stop

    def _running_sums(self, part: int, excess: int, start: int, stop: int) -> Series:
        """Gives the running sums of the masses of the splits in which the head takes `start..stop - 1`."""
        head, _, tail, _ = self._runs[part]
        head_masses = self.table(head)[start:stop]
        # The tail takes the rest, so its excess falls as the head's rises.
        tail_masses = self.table(tail)[excess - stop + 1 : excess - start + 1][::-1]
        return np.add.accumulate(head_masses * tail_masses)

    def _states_of_split(self, part: int, excess: int, share: int) -> PackedStates:
        """Gives the states of a run whose head takes `share` of the excess."""
        head, between, tail, _ = self._runs[part]
        return share * self.stride + head, *between, (excess - share) * self.stride + tail

    def _table_of_later_groups(self, run: _SymbolRun) -> Series:
        """Works out the table of a run in which both ends must take at least the floor of its level."""
        floor = self._floors[run.level]
        product = multiply(self.table(run.head)[floor:], self.table(run.tail)[floor:], self._group_length - 2 * floor)
        if len(product) == 0:
            return product
        return np.concatenate([np.zeros(2 * floor), product])


def rarity(move: Move, typical_mass: TypicalMass) -> float:
    """Ranks a move: the likelier it is, the lower its rank. A move with no mass has an infinite one.

    The ranks are coarse, so that equal masses tie on every processor, whatever their last digits.
    """
    mass = move.factor * typical_mass(move.heir)
    if not mass:
        return math.inf
    return round(-_RARITY_STEPS * math.log(mass))


def _move_without_heir(factor: float, labels: Labels, states: PackedStates, spent: int = 0) -> Move:
    return Move(factor, labels, states, None, (), spent, 0)


def _joined(move: Move, next_move: Move) -> Move | None:
    """Joins a move with one of its `_next_moves`. It gives None if the two are never possible together."""
    factor = move.factor * next_move.factor
    labels = move.labels + next_move.labels
    if move.before:
        # The next move takes the place of the first state, whose excess is already counted as spent.
        before = next_move.before + move.before[1:]
        return Move(factor, labels, before, move.heir, move.after, move.spent, move.least_left)

    # The next move takes the place of the heir.
    spent = move.spent + next_move.spent
    least_left = max(next_move.least_left, move.least_left - next_move.spent)
    if next_move.heir is not None:
        return Move(factor, labels, next_move.before, next_move.heir, next_move.after + move.after, spent, least_left)
    if least_left > 0:
        # The first move needs more excess to be left than the next one can take.
        return None
    return _move_without_heir(factor, labels, next_move.before + move.after, spent)
