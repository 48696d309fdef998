"""Draws a shape of an exact size from the size tables, by splitting the size from the top down.

Read `moves.py` first, for parts, states, moves and heirs. The sampler keeps a stack of states. It chooses a move for
the current state in proportion to the masses, writes the move's labels, pushes its states, and goes on until the stack
is empty. All else here serves to make that choice fast. How it is made depends on the state's excess:

- A **small** state is met again and again, so it gets a *block*, which it shares with the states of the same part and a
  similar excess. The block's *guide* names a move for nearly each value of ten random bits. Say that a move has from
  30.1% to 30.6% of the mass, depending on the excess. It then owns 308 of the 1024 values, which it deserves at every
  excess of the block. The values that no move owns are *undecided*. On one of those, a second random number chooses by
  what each move is still owed at the very excess, so the result is exact.
- A **tiny** state has a block to itself, with long moves that are mostly whole shapes.
- A **large** state is seldom met twice, so it gets no block. Its part's moves are *scanned*: their masses are worked
  out one by one, the likeliest first, until they add up to a random number.

Blocks and scans are made when they are first needed. The records that `Splitter.draw` reads are plain tuples, since it
unpacks some for each move, and a NamedTuple is slower to unpack.
"""

import random
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..specification.equations import Equations
from ..specification.rules import Labels
from ..tuning.model import Model
from .moves import Move, Moves, PackedStates, rarity
from .series import Series

_FLOORS = (0, 1, 4, 16, 48)
"""Where the groups of a run's splits begin. Most splits are very uneven, so the first groups are the narrowest."""
_TINY = 4
"""A state is tiny if its excess is below this."""
_LARGE = 2048
"""A state is large if its excess is at least this."""
_MOST_MOVES = 64
"""How many moves a symbol is extended to. More would settle hardly more nodes with each random number, and would take
longer to make than a test's hundred values take to draw."""
_FEW_SYMBOLS = 12
"""With more symbols than this, each is met less often. `_LARGE` and `_MOST_MOVES` are then lowered in proportion."""
_FEWEST_MOVES = 16
"""`_MOST_MOVES` is never lowered below this."""
_RUNS_ARE_RARER = 4
"""A run gets this many times fewer moves. A symbol's moves mostly go on through its runs, which are thus seldom met."""
_EXTRA_MOVES_OF_A_SCAN = 16
"""How many moves extending may add to a scan."""
_EXCESSES_TO_RANK_A_SCAN = 6
"""A scan's moves are ranked by their masses over this many excesses in a row, since some excesses may not occur."""

_GUIDE_BITS = 10
"""A guide has an entry for each value of this many random bits."""
_UNDECIDED = 255
"""The entry of a guide that names no move. An entry is one byte, so only the moves before this one can own any."""
_ROUNDING_MARGIN = 1e-3
"""This is taken off a move's share before rounding down. A share that is a whole number is then cut alike on every
processor, whichever way its last digit falls."""

_StackItems = tuple[int, ...]
"""What to push on the stack, in that order. An item from 0 on is a state. A state with only one shape is replaced by a
negative item, `~index`, where the index is that of the shape in `Splitter._forced_shapes`."""
_BOTTOM_OF_STACK = 2**62
"""An item that is above every state. The shape is complete when this is popped."""

_Action = tuple[Labels, _StackItems, int | None, _StackItems]
"""A move, made ready for the stack: `(labels, below, shift, above)`.

Adding `shift` to the current state gives that of the heir. `below` is pushed under the heir, and so is drawn after it,
and `above` is pushed over it. Without a heir, `shift` is None and all states are in `below`."""
_SAME_STATE_AGAIN: _Action = ((), (), 0, ())

_StateBlock = tuple[bytes, list[_Action], int, Sequence[float]]
"""A block: `(guide, actions, first_state, owed)`.

The guide's entries are indices into the actions. `owed` has a row for each state of the block, laid end to end. A row
holds the running sums of what the actions are still owed, scaled to end at 1."""

_ScanStep = tuple[float, Sequence[float], int, int, int, _Action]
"""One move of a scan: `(factor, heir_table, spent, start, stop, action)`. It fits the excesses `start..stop - 1`."""
_ScanPlan = tuple[Sequence[float], list[_ScanStep]]
"""The table of a part, and the steps of its scan."""


class _MoveArrays(NamedTuple):
    """The moves of one part as arrays with an item for each move, from which all the part's blocks are made."""

    actions: list[_Action]
    factors: Series
    heir_tables: Series
    """The tables of all the heirs, laid end to end. This alone has no item for each move."""
    table_offsets: NDArray[np.int64]
    """At some excess of the part, the mass of the move's heir is `heir_tables[table_offset + excess]`."""
    least_excesses: NDArray[np.int64]
    """The least excess of the part at which the move is possible."""


class Splitter:
    """Draws shapes of exact sizes for one model. `tables` has the table of each series, as `tabulate` gives them."""

    def __init__(self, equations: Equations, model: Model, tables: list[Series]) -> None:
        crowding = max(len(model.specification.rules) / _FEW_SYMBOLS, 1)
        # An even split takes at least twice the last floor, and the table of that group must not be empty.
        self._least_large_excess = max(int(_LARGE / crowding), 2 * _FLOORS[-1] + 1)
        self._most_moves = max(int(_MOST_MOVES / crowding), _FEWEST_MOVES)
        self._moves = Moves(equations, model, tables, _FLOORS, self._least_large_excess)
        self._block_of_state: dict[int, _StateBlock] = {}
        self._arrays_of_part: dict[int, _MoveArrays] = {}
        self._scan_of_part: dict[int, _ScanPlan] = {}
        self._stack_item_of_state: dict[int, int] = {}
        self._forced_shapes: list[Labels] = []
        """The shapes of the states that leave no choice."""

    def draw(self, symbol: int, excess: int, rng: random.Random) -> list[int]:
        """Draws a shape whose size is `excess` above the symbol's smallest. The table must give that excess a mass."""
        # The loop runs for each move of each shape. So it is one long function, with all that it needs in local
        # variables, and it calls nothing that it can do without.
        stride = self._moves.stride
        find_block = self._block_of_state.get
        scans = self._scan_of_part
        forced_shapes = self._forced_shapes
        uniform = rng.random
        random_bits = rng.getrandbits
        guide_bits = _GUIDE_BITS
        undecided = _UNDECIDED
        first_large_state = self._least_large_excess * stride

        shape: list[int] = []
        stack = [_BOTTOM_OF_STACK]
        state = excess * stride + symbol
        while True:
            # First choose an action for the state.
            if block := find_block(state):
                guide, actions, first_state, owed = block
                index = guide[random_bits(guide_bits)]
                if index == undecided:
                    row_start = (state - first_state) // stride * len(actions)
                    index = bisect_right(owed, uniform(), row_start, row_start + len(actions)) - row_start
                labels, below, shift, above = actions[index]
            elif state < first_large_state:
                labels, below, shift, above = self._action_without_block(state, rng)
            elif state < _BOTTOM_OF_STACK:
                # The state is large. Take each move's mass off a random part of the total, until that is used up.
                excess, part = divmod(state, stride)
                table, scan_steps = scans.get(part) or self._make_scan(part)
                mass = uniform() * table[excess]
                for factor, heir_table, spent, start, stop, action in scan_steps:  # noqa: B007 (used after the loop)
                    if start <= excess < stop:
                        mass -= factor * heir_table[excess - spent]
                        if mass < 0:
                            break
                else:
                    # The rest of the mass is in the even splits. If it is only rounding, the state is drawn again.
                    states = self._moves.scanned_even_split(part, excess, mass)
                    if states:
                        action = ((), states[::-1], None, ())
                    else:
                        action = _SAME_STATE_AGAIN
                labels, below, shift, above = action
            else:
                return shape

            # Then carry it out, and find the next state.
            shape += labels
            if below:
                stack += below
            if shift is not None:
                state += shift
                if not above:
                    # The heir is next, so it need not go through the stack.
                    continue
                stack.append(state)
                stack += above
            state = stack.pop()
            while state < 0:
                shape += forced_shapes[~state]
                state = stack.pop()

    def _action_without_block(self, state: int, rng: random.Random) -> _Action:
        """Deals with a state that is not large and has no block. It gets one, unless it is a group of even splits."""
        moves = self._moves
        excess, part = divmod(state, moves.stride)
        if moves.is_even(part):
            states = moves.even_split(part, excess, rng.random())
            return (), states[::-1], None, ()
        if excess < _TINY:
            self._make_tiny_block(state, part)
        else:
            self._make_shared_block(part, excess)
        return _SAME_STATE_AGAIN

    def _make_tiny_block(self, state: int, part: int) -> None:
        """Makes a block for one state. Its moves serve no other state, so it gets half as many as its part would."""
        # These moves have no heirs, and their factors are their probabilities.
        single_moves = self._moves.moves_of_state(state)
        moves = self._moves.extended(single_moves, self._most_moves_of(part) // 2, typical_mass=lambda _: 1.0)
        masses = np.array([[move.factor for move in moves]])
        self._store_block(state, masses, [self._action(part, move) for move in moves])

    def _make_shared_block(self, part: int, excess: int) -> None:
        """Makes the block for a part at this excess and at those around it."""
        if part not in self._arrays_of_part:
            self._arrays_of_part[part] = self._make_arrays(part)
        arrays = self._arrays_of_part[part]

        # Masses change ever more slowly, so the blocks grow: 4..5, 6..7, 8..11, 12..15, and in the end 1536..2047.
        width = 2 ** max(excess.bit_length() - 2, 0)
        start = excess - excess % width
        stop = min(start + width, self._least_large_excess)

        # The excesses are a column and the moves are a row, so that each result has a row for each excess.
        excesses = np.arange(start, stop)[:, np.newaxis]
        is_possible = excesses >= arrays.least_excesses
        # Where a move is not possible, its index may be out of range. What is read there is not used.
        heir_masses = arrays.heir_tables.take(arrays.table_offsets + excesses, mode="clip")
        masses = np.where(is_possible, heir_masses, 0.0) * arrays.factors
        self._store_block(start * self._moves.stride + part, masses, arrays.actions)

    def _most_moves_of(self, part: int) -> int:
        if self._moves.is_run(part):
            return self._most_moves // _RUNS_ARE_RARER
        return self._most_moves

    def _store_block(self, first_state: int, masses: Series, actions: list[_Action]) -> None:
        """Makes and keeps a block. `masses` has a column for each action, and a row for each excess from the first."""
        guide_length = 2**_GUIDE_BITS
        # An excess that cannot occur gives a row of NaN. `fmin` passes over it, and nothing else ever reads it.
        with np.errstate(all="ignore"):
            # A share is how many entries of the guide an action deserves. It owns what it deserves in every row.
            shares = masses / masses.sum(axis=1, keepdims=True) * guide_length
            least_shares = np.fmin.reduce(shares[:, :_UNDECIDED])
            owned = (least_shares - _ROUNDING_MARGIN).astype(np.intp)
            shares[:, :_UNDECIDED] -= owned
            owed = shares.cumsum(axis=1)
            owed = owed / owed[:, -1:]

        owned_entries = np.arange(len(owned), dtype=np.uint8).repeat(owned).tobytes()
        guide = owned_entries.ljust(guide_length, bytes([_UNDECIDED]))
        # An array's `data` is a memoryview, which is quicker to index since it gives plain floats.
        block = (guide, actions, first_state, owed.ravel().data)
        stride = self._moves.stride
        states = range(first_state, first_state + len(masses) * stride, stride)
        self._block_of_state.update(dict.fromkeys(states, block))

    def _make_arrays(self, part: int) -> _MoveArrays:
        # The same moves serve all the part's blocks. They are chosen to suit excesses that are met often.
        typical_mass = self._moves.mass_between(4 * _TINY, 16 * _TINY)
        moves = self._moves.extended(self._moves.single_moves(part), self._most_moves_of(part), typical_mass)

        length = self._least_large_excess
        heirs = dict.fromkeys(move.heir for move in moves)
        row_of_heir = {heir: row for row, heir in enumerate(heirs)}
        heir_tables = np.zeros((len(heirs), length))
        for heir, row in row_of_heir.items():
            table = self._moves.table(heir)[:length]
            heir_tables[row, : len(table)] = table

        return _MoveArrays(
            actions=[self._action(part, move) for move in moves],
            factors=np.array([move.factor for move in moves]),
            heir_tables=heir_tables.ravel(),
            table_offsets=np.array([row_of_heir[move.heir] * length - move.spent for move in moves]),
            least_excesses=np.array([move.spent + move.least_left for move in moves]),
        )

    def _make_scan(self, part: int) -> _ScanPlan:
        """Makes and keeps the scan of a part. That of a run has all its splits but the even ones."""
        table = self._moves.table(part)
        middle = len(table) // 2
        typical_mass = self._moves.mass_between(middle, middle + _EXCESSES_TO_RANK_A_SCAN)

        def mass_unless_run(heir: int | None) -> float:
            # The tables of a run's later groups do not reach a large excess, so no move may be extended into a run.
            # A move with no mass is never extended.
            return 0 if self._moves.is_run(heir) else typical_mass(heir)

        if self._moves.is_run(part):
            moves = self._moves.uneven_splits(part)
        else:
            moves = self._moves.single_moves(part)
        moves = self._moves.extended(moves, len(moves) + _EXTRA_MOVES_OF_A_SCAN, mass_unless_run)

        steps = []
        for move in sorted(moves, key=lambda move: rarity(move, typical_mass)):
            heir_table = self._moves.table(move.heir)
            start = move.spent + move.least_left
            stop = move.spent + len(heir_table)
            steps.append((move.factor, heir_table.data, move.spent, start, stop, self._action(part, move)))
        # mypy takes a memoryview to hold ints, but these hold floats.
        self._scan_of_part[part] = (table.data, steps)  # type: ignore[assignment]
        return self._scan_of_part[part]

    def _action(self, part: int, move: Move) -> _Action:
        """Makes one of a part's moves ready for the stack."""
        if move.heir is None:
            return move.labels, self._stack_items(move.before), None, ()
        # A state is `excess * stride + part`. The heir's has another part, and less excess.
        shift = move.heir - part - move.spent * self._moves.stride
        return move.labels, self._stack_items(move.after), shift, self._stack_items(move.before)

    def _stack_items(self, states: PackedStates) -> _StackItems:
        """Gives what to push so that the states are drawn in their order: the last one first."""
        item_of_state = self._stack_item_of_state
        for state in states:
            if state in item_of_state:
                continue
            shape = self._moves.forced_shape(state)
            if shape is None:
                item_of_state[state] = state
            else:
                self._forced_shapes.append(shape)
                item_of_state[state] = ~(len(self._forced_shapes) - 1)
        return tuple([item_of_state[state] for state in reversed(states)])
