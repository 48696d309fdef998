"""Draw a shape of a given size from the size tables, splitting the size from the top down.

Small states of similar excess share a block. In it, a few random bits mostly name the move, since each move owns
as many of their values as it deserves at every excess of the block. Bisection shares out the values left over.
A large state is seldom met twice, and scans its moves.
"""

import random
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..specification.equations import Equations
from ..tuning.model import Model
from .moves import Ints, Move, Moves, rarity
from .series import Series

_FLOORS = (0, 1, 4, 16, 48)
"""Where the groups of a run's splits begin. Most splits are very uneven, so the first groups are the narrowest."""
_TINY = 4
"""Below this excess, a state has long moves of its own, which are mostly whole shapes."""
_LARGE = 2048
"""From this excess on, a state has no block."""
_MOST_MOVES, _FEWEST_MOVES = 64, 16
"""These bound the moves of one part. More would settle hardly more nodes with each random number, and
take longer to make than a test's hundred values take to draw."""
_SMALL_GRAMMAR = 12
"""With more symbols than this, each is met less often, and gets fewer blocks and moves."""

_GUIDE_BITS = 10
"""A block's guide names a move for each value of so many random bits, in one byte."""
_UNDECIDED = 255
"""In a guide: bisect instead."""
_FINISHED = 2**62
"""Above every state. It lies at the bottom of the stack."""

_Action = tuple[Ints, Ints, int | None, Ints]
"""A move, ready for the stack: labels, what to push below the heir, the way from the state to its heir, and above."""
_Block = tuple[bytes, list[_Action], int, Sequence[float]]
"""The move for each value of the bits, the moves, the first state, and each state's cumulative masses left over."""
_Scan = tuple[Sequence[float], list[tuple[float, Sequence[float], int, int, int, _Action]]]
_AGAIN: _Action = (), (), 0, ()


class _Menu(NamedTuple):
    """The moves of one part. A move's mass is `factors * tables[starts + excess]`, from the excess `firsts` on."""

    actions: list[_Action]
    factors: Series
    tables: Series
    starts: NDArray[np.int64]
    firsts: NDArray[np.int64]


class Splitter:
    def __init__(self, equations: Equations, model: Model, tables: list[Series]) -> None:
        crowding = max(len(model.specification.rules) / _SMALL_GRAMMAR, 1)
        self._length = max(int(_LARGE / crowding), 2 * _FLOORS[-1] + 1)
        self._most_moves = max(int(_MOST_MOVES / crowding), _FEWEST_MOVES)
        self._moves = Moves(equations, model, tables, _FLOORS, self._length)
        self._blocks: dict[int, _Block] = {}
        self._menus: dict[int, _Menu] = {}
        self._scans: dict[int, _Scan] = {}
        self._entries: dict[int, int] = {}
        self._forced: list[Ints] = []
        """The shapes of states that leave no choice. On the stack, the i-th is written ~i."""

    def draw(self, symbol: int, excess: int, rng: random.Random) -> list[int]:
        """A shape whose size is `excess` above the symbol's smallest. The table must give that size some mass."""
        stride, scans, forced, find_block = self._moves.stride, self._scans, self._forced, self._blocks.get
        uniform, bits, guide_bits, undecided = rng.random, rng.getrandbits, _GUIDE_BITS, _UNDECIDED
        first_large = self._length * stride
        shape: list[int] = []
        pending = [_FINISHED]
        state = excess * stride + symbol
        while True:
            if block := find_block(state):
                guide, actions, first, leftovers = block
                index = guide[bits(guide_bits)]
                if index == undecided:
                    start = (state - first) // stride * len(actions)
                    index = bisect_right(leftovers, uniform(), start, start + len(actions)) - start
                labels, below, shift, above = actions[index]
            elif state < first_large:
                labels, below, shift, above = self._without_block(state, rng)
            elif state < _FINISHED:
                excess, part = divmod(state, stride)
                totals, scan = scans.get(part) or self._scan(part)
                mass = uniform() * totals[excess]
                for factor, table, spent, first, stop, action in scan:  # noqa: B007
                    if first <= excess < stop:
                        mass -= factor * table[excess - spent]
                        if mass < 0:
                            break
                else:
                    # If rounding has left some mass over, the state is simply drawn again.
                    states = self._moves.scanned_even_split(part, excess, mass)
                    action = ((), states[::-1], None, ()) if states else _AGAIN
                labels, below, shift, above = action
            else:
                return shape
            shape += labels
            if below:
                pending += below
            if shift is not None:
                state += shift
                if not above:
                    continue
                pending.append(state)
                pending += above
            state = pending.pop()
            while state < 0:
                shape += forced[~state]
                state = pending.pop()

    def _without_block(self, state: int, rng: random.Random) -> _Action:
        moves = self._moves
        excess, part = divmod(state, moves.stride)
        if moves.is_even(part):
            return (), moves.even_split(part, excess, rng.random())[::-1], None, ()
        if excess < _TINY:
            own = moves.extended(moves.outcomes(state), self._room(part) // 2, lambda _: 1.0)
            self._store(state, np.array([[move.factor for move in own]]), [self._action(part, move) for move in own])
            return _AGAIN
        actions, factors, tables, starts, firsts = self._menus.get(part) or self._menu(part)
        # Masses change ever more slowly, so blocks grow: 8..11, 12..15, and in the end 1536..2047.
        width = 2 ** max(excess.bit_length() - 2, 0)
        start = excess - excess % width
        excesses = np.arange(start, min(start + width, self._length))[:, None]
        masses = tables.take(starts + excesses, mode="clip") * (excesses >= firsts) * factors
        self._store(start * moves.stride + part, masses, actions)
        return _AGAIN

    def _room(self, part: int) -> int:
        """A symbol's moves mostly go on through its runs, so a run is met far less often."""
        return self._most_moves // 4 if self._moves.is_run(part) else self._most_moves

    def _store(self, first: int, masses: Series, actions: list[_Action]) -> None:
        """`masses` has a row for each excess."""
        with np.errstate(all="ignore"):
            # An excess that cannot occur gives a row of NaN, which is never read.
            shares = masses / masses.sum(axis=1, keepdims=True) * 2**_GUIDE_BITS
            # A whole share must be cut alike on every processor, whichever way its last digit falls.
            owned = (np.fmin.reduce(shares[:, :_UNDECIDED]) - 1e-3).astype(np.intp)
            shares[:, :_UNDECIDED] -= owned
            leftovers = shares.cumsum(axis=1)
            leftovers = leftovers / leftovers[:, -1:]
        guide = np.arange(len(owned), dtype=np.uint8).repeat(owned).tobytes().ljust(2**_GUIDE_BITS, bytes([_UNDECIDED]))
        states = range(first, first + len(masses) * self._moves.stride, self._moves.stride)
        self._blocks.update(dict.fromkeys(states, (guide, actions, first, leftovers.ravel().data)))

    def _menu(self, part: int) -> _Menu:
        table = self._moves.table
        reach = self._moves.reach(4 * _TINY, 16 * _TINY)
        moves = self._moves.extended(self._moves.single(part), self._room(part), reach)
        places = {heir: place for place, heir in enumerate(dict.fromkeys(move.heir for move in moves))}
        tables = np.zeros((len(places), self._length))
        for heir, place in places.items():
            tables[place, : len(table(heir))] = table(heir)[: self._length]
        self._menus[part] = _Menu(
            [self._action(part, move) for move in moves],
            np.array([move.factor for move in moves]),
            tables.ravel(),
            np.array([places[move.heir] * self._length - move.spent for move in moves]),
            np.array([move.spent + move.least for move in moves]),
        )
        return self._menus[part]

    def _scan(self, part: int) -> _Scan:
        """The likeliest moves come first."""
        table, is_run = self._moves.table, self._moves.is_run
        reach = self._moves.reach(len(table(part)) // 2, len(table(part)) // 2 + 6)
        moves = self._moves.uneven_splits(part) if is_run(part) else self._moves.single(part)
        # The tables of a run's groups do not go this far, so no move may go on into a run.
        moves = self._moves.extended(moves, len(moves) + _FEWEST_MOVES, lambda heir: 0 if is_run(heir) else reach(heir))
        scan = []
        for move in sorted(moves, key=lambda move: rarity(move, reach)):
            first, stop = move.spent + move.least, move.spent + len(table(move.heir))
            scan.append((move.factor, table(move.heir).data, move.spent, first, stop, self._action(part, move)))
        self._scans[part] = table(part).data, scan  # type: ignore[assignment]
        return self._scans[part]

    def _action(self, part: int, move: Move) -> _Action:
        if move.heir is None:
            return move.labels, self._stacked(move.before), None, ()
        shift = move.heir - part - move.spent * self._moves.stride
        return move.labels, self._stacked(move.after), shift, self._stacked(move.before)

    def _stacked(self, states: Ints) -> Ints:
        for state in states:
            if state not in self._entries:
                shape = self._moves.forced_shape(state)
                self._entries[state] = state if shape is None else ~len(self._forced)
                self._forced.append(shape or ())
        return tuple(map(self._entries.__getitem__, reversed(states)))
