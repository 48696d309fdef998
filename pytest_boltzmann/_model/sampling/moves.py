"""The ways to take one step in drawing a shape of a given size, and their masses under the size tables.

A *part* is one symbol, or a run of symbols that begins and ends with one of varying size. A *state* is a part with
its excess, packed into one int. A *move* spends a little of the excess on labels and small states, and leaves the
rest to one part, its heir. So a part has the same moves at every excess, and only their masses differ.

Take `Tree = Leaf | Node(Tree, Tree)`, whose smallest size is 1, and draw a tree of size 9. Its excess is 8.

1. The state is (Tree, 8). Tree has a move for each rule. `Leaf` has no heir, so it fits excess 0 alone. `Node` writes
   its label, spends 2, and leaves the rest to the run "Tree Tree". The state is now (Tree Tree, 6).
2. A run has a move for each small excess that one of its ends may take. "The head takes 0" puts the state (Tree, 0)
   *before* the heir, (Tree, 6). "The tail takes 2" puts (Tree, 2) *after* the heir, (Tree, 4). The mass of the last is
   `table(Tree)[2] * table(Tree)[4]`: the factor, times the heir's table at the excess left.
3. There are as many splits as there is excess, so they come in groups, by the excess of the smaller end: 0, then 1 to
   3, then 4 to 15, and so on. The last move of a group spends nothing, and has the next group for its heir. The very
   last group, of *even* splits, has no fixed moves, and is worked out for each excess.
4. `extended` joins moves in advance. "Node, the head takes 0, Leaf" becomes one move, which writes two labels, spends
   2 and has the heir Tree. Choosing it settles at once what would have taken three random numbers.
"""

import heapq
import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..specification.equations import UNIT, Equations
from ..specification.rules import SILENT
from ..tuning.model import Model
from .series import Series, multiply

Ints = tuple[int, ...]

_MOST_LABELS = 32
"""In one move. Longer ones are too rare to be worth their room."""
_LONGEST_KEPT_ROW = 768
"""The even splits of a larger excess are seldom asked for twice."""
_FIRST_STRIDE, _STRIDE_GROWTH = 256, 4
"""These are the strides of a scan through even splits. Shorter ones cost as much, for numpy's overhead."""
_RARITY_STEPS = 50
"""For each factor of e in a mass."""


class Move(NamedTuple):
    """Its mass is `factor` times the heir's table at the excess left, which must be at least `least`."""

    factor: float
    labels: Ints
    """Written at once."""
    before: Ints
    """States that are drawn before the heir."""
    heir: int | None
    after: Ints
    spent: int
    """The excess that the labels and the other states take."""
    least: int


class _Run(NamedTuple):
    """A symbol, states of fixed size, and a part. Each of the two ends has an excess of at least `floors[level]`."""

    head: int
    between: Ints
    tail: int
    level: int


class Moves:
    def __init__(self, equations: Equations, model: Model, tables: list[Series], floors: Ints, length: int) -> None:
        """A run's splits are grouped by their smaller side, at `floors`. The groups' tables end at `length`."""
        self._equations, self._model, self._floors, self._length = equations, model, floors, length
        self._symbols = len(model.specification.rules)
        children = sum(len(rule.children) for rules in model.specification.rules for rule in rules)
        self.stride = self._symbols + len(floors) * children
        self._series = tables
        self._tables: dict[int | None, Series] = {None: tables[UNIT]}
        self._runs: dict[int, _Run] = {}
        self._run_numbers: dict[_Run, int] = {}
        self._single: dict[int, list[Move]] = {}
        self._even_rows: dict[tuple[int, int], tuple[int, Sequence[float]]] = {}
        self._outcomes: dict[int, list[Move]] = {}

    def table(self, part: int | None) -> Series:
        """The mass of each excess."""
        if part not in self._tables:
            assert part is not None
            self._tables[part] = self._series[1 + part] if part < self._symbols else self._group_table(self._runs[part])
        return self._tables[part]

    def is_run(self, part: int | None) -> bool:
        return part in self._runs

    def is_even(self, part: int) -> bool:
        """Whether it is the last group of a run's splits, which has no moves of its own."""
        return part in self._runs and self._runs[part].level == len(self._floors) - 1

    def single(self, part: int) -> list[Move]:
        """One rule of a symbol, or one split of a run."""
        if part not in self._single:
            moves = self._splits(self._runs[part]) if part in self._runs else self._rules(part)
            self._single[part] = [move for move in moves if move.factor and len(self.table(move.heir))]
        return self._single[part]

    def uneven_splits(self, part: int) -> list[Move]:
        """Gives the uneven splits of a run, in all its groups but the last."""
        run = self._runs[part]
        return [move for move in self._sides(run, 0, self._floors[-1]) if move.factor]

    def even_split(self, part: int, excess: int, chance: float) -> Ints:
        """One of the last group's splits."""
        row = self._even_rows.get((part, excess))
        if row is None:
            low, high = self._even_shares(part, excess)
            row = low, self._cumulative(part, excess, low, high).data
            if excess < _LONGEST_KEPT_ROW:
                self._even_rows[part, excess] = row
        low, cumulative = row
        return self._split(part, excess, low + bisect_left(cumulative, (1 - chance) * cumulative[-1]))

    def scanned_even_split(self, part: int, excess: int, mass: float) -> Ints | None:
        """The split at `mass`, scanning from both ends in growing strides: uneven ones are likeliest."""
        low, high = self._even_shares(part, excess) if part in self._runs else (0, 0)
        width = _FIRST_STRIDE
        while low < high:
            spans = (
                [(low, high)] if high - low <= _STRIDE_GROWTH * width else [(low, low + width), (high - width, high)]
            )
            for start, stop in spans:
                cumulative = self._cumulative(part, excess, start, stop)
                if mass < cumulative[-1]:
                    return self._split(part, excess, start + int(cumulative.searchsorted(mass, "right")))
                mass -= float(cumulative[-1])
            if len(spans) == 1:
                break
            low, high, width = low + width, high - width, _STRIDE_GROWTH * width
        return None

    def outcomes(self, state: int) -> list[Move]:
        """The moves of one state, with its heirs as states, and with probabilities for factors."""
        if state not in self._outcomes:
            excess, part = divmod(state, self.stride)
            total, found = float(self.table(part)[excess]), []
            for factor, labels, before, heir, after, spent, least in self.single(part):
                table, left = self.table(heir), excess - spent
                if least <= left < len(table) and table[left]:
                    states = before if heir is None else (*before, left * self.stride + heir, *after)
                    found.append(Move(factor * float(table[left]) / total, labels, states, None, (), 0, 0))
            self._outcomes[state] = found
        return self._outcomes[state]

    def forced_shape(self, state: int) -> Ints | None:
        """If the state has just one shape, and that is short."""
        move = Move(1.0, (), (state,), None, (), 0, 0)
        while move.before:
            ways = self.outcomes(move.before[0])
            if len(ways) != 1 or len(move.labels) > _MOST_LABELS:
                return None
            move = _followed(move, ways[0]) or move
        return move.labels

    def reach(self, start: int, stop: int) -> Callable[[int | None], float]:
        """Gives each heir's mass over some excesses."""
        return cache(lambda heir: float(self.table(heir)[start:stop].sum()))

    def extended(self, moves: list[Move], most: int, reach: Callable[[int | None], float]) -> list[Move]:
        """Replace the likeliest move by all its continuations, for as long as there are at most `most` (Tunstall's
        code), so that one random number settles several nodes. `reach` is the typical mass of a heir."""
        order = itertools.count()
        queue = [(rarity(move, reach), next(order), move) for move in moves]
        heapq.heapify(queue)
        finished: list[Move] = []
        while queue:
            own, _, move = heapq.heappop(queue)
            ways = self._next_steps(move) if own < math.inf and len(move.labels) < _MOST_LABELS else []
            if not ways or (len(ways) > 1 and len(finished) + len(queue) + len(ways) > most):
                finished.append(move)
                continue
            for way in ways:
                if longer := _followed(move, way):
                    heapq.heappush(queue, (rarity(longer, reach), next(order), longer))
        return finished

    def _next_steps(self, move: Move) -> list[Move]:
        if move.before:
            return self.outcomes(move.before[0])
        return [] if move.heir is None or self.is_even(move.heir) else self.single(move.heir)

    def _rules(self, symbol: int) -> list[Move]:
        specification = self._model.specification
        moves = []
        for (label, _, children), offset, probability in zip(
            specification.rules[symbol], specification.offsets[symbol], self._model.probabilities[symbol]
        ):
            moves.append(Move(probability, () if label == SILENT else (label,), *self._layout(children), offset, 0))
        return moves

    def _layout(self, symbols: Ints) -> tuple[Ints, int | None, Ints]:
        """The part that varies, between the symbols of fixed size. At excess 0, a symbol is its own state."""
        varying = [place for place, symbol in enumerate(symbols) if self._equations.varies[symbol]]
        if not varying:
            return symbols, None, ()
        part = symbols[varying[-1]]
        for place, following in zip(varying[-2::-1], varying[:0:-1]):
            part = self._part(_Run(symbols[place], symbols[place + 1 : following], part, 0))
            self._tables[part] = self._series[self._equations.series_of(symbols[place:])]
        return symbols[: varying[0]], part, symbols[varying[-1] + 1 :]

    def _part(self, run: _Run) -> int:
        part = self._run_numbers.setdefault(run, self._symbols + len(self._run_numbers))
        self._runs[part] = run
        return part

    def _splits(self, run: _Run) -> list[Move]:
        floor, ceiling = self._floors[run.level : run.level + 2]
        rest = Move(1.0, (), (), self._part(run._replace(level=run.level + 1)), (), 0, 0)
        return [*self._sides(run, floor, ceiling), rest]

    def _sides(self, run: _Run, floor: int, ceiling: int) -> list[Move]:
        """The splits whose smaller side has an excess from `floor` up to `ceiling`. A tie counts for the head."""
        head, between, tail, _ = run
        moves = []
        for share, mass in enumerate(self.table(head)[floor:ceiling].tolist(), floor):
            moves.append(Move(mass, (), (share * self.stride + head, *between), tail, (), share, share))
        for share, mass in enumerate(self.table(tail)[floor:ceiling].tolist(), floor):
            moves.append(Move(mass, (), (), head, (*between, share * self.stride + tail), share, share + 1))
        return moves

    def _even_shares(self, part: int, excess: int) -> tuple[int, int]:
        head, _, tail, _ = self._runs[part]
        floor = self._floors[-1]
        return max(floor, excess - len(self.table(tail)) + 1), min(excess - floor + 1, len(self.table(head)))

    def _cumulative(self, part: int, excess: int, start: int, stop: int) -> Series:
        """Gives the running sums of the masses of giving the head each excess in `start..stop - 1`."""
        head, _, tail, _ = self._runs[part]
        masses = self.table(head)[start:stop] * self.table(tail)[excess - stop + 1 : excess - start + 1][::-1]
        return np.add.accumulate(masses)

    def _split(self, part: int, excess: int, share: int) -> Ints:
        head, between, tail, _ = self._runs[part]
        return share * self.stride + head, *between, (excess - share) * self.stride + tail

    def _group_table(self, run: _Run) -> Series:
        floor = self._floors[run.level]
        product = multiply(self.table(run.head)[floor:], self.table(run.tail)[floor:], self._length - 2 * floor)
        return np.concatenate([np.zeros(2 * floor), product]) if len(product) else product


def rarity(move: Move, reach: Callable[[int | None], float]) -> float:
    """Orders moves. It is coarse, so that equal masses tie on every processor, whatever their last digits."""
    mass = move.factor * reach(move.heir)
    return round(-_RARITY_STEPS * math.log(mass)) if mass else math.inf


def _followed(move: Move, way: Move) -> Move | None:
    """With `way` in place of the move's first state, or else of its heir."""
    factor, labels = move.factor * way.factor, move.labels + way.labels
    if move.before:
        return Move(factor, labels, way.before + move.before[1:], move.heir, move.after, move.spent, move.least)
    spent, least = move.spent + way.spent, max(way.least, move.least - way.spent)
    if way.heir is not None:
        return Move(factor, labels, way.before, way.heir, way.after + move.after, spent, least)
    return None if least else Move(factor, labels, way.before + move.after, None, (), spent, 0)
