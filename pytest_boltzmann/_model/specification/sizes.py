"""Whether any shape has a size in a window, and if none has, which sizes are nearest.

A binary tree has only odd sizes, so the window 10..10 is empty, and the user should hear of 9 and 11 before anything is
tuned. `find_gap` finds that out.

Inside, sizes are counted as excesses over the smallest, and a set of excesses is an int: bit n is set if the excess n
occurs. The tree has 0b...10101. The set of a symbol is the union of those of its rules. The set of a rule is all sums
of its offset and one excess of each child. These sets are worked out only below a *horizon*. Far enough out, every such
set repeats with some period, so the pattern below the horizon is taken to go on.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .rules import Specification

_NEAR_HORIZON = 64
"""The first horizon that is tried. It is cheap, and settles most windows."""
_FAR_HORIZON = 2048
_FAR_HORIZON_FOR_MANY_SYMBOLS = 256
"""The work grows with both the horizon and the symbols, so a large specification is not followed as far."""
_MANY_SYMBOLS = 200


class SizeGap(NamedTuple):
    """The nearest sizes on either side of a window that holds none. A side that has no size at all is None."""

    below: int | None
    above: int | None


def find_gap(specification: Specification, low: int, high: int) -> SizeGap | None:
    """Gives a Gap if no shape of the root has a size in `low..high`, and None otherwise.

    That the window of a Gap is empty is proven. Far above the smallest size, None rests on the sizes having settled
    into a period. Where they have not, the size tables find the window empty later on.
    """
    smallest = specification.smallest[0]
    largest = specification.largest[0]
    if high < smallest:
        return SizeGap(None, smallest)
    if low > largest:
        return SizeGap(int(largest), None)
    if low <= smallest or high >= largest:
        return None
    low_excess = low - smallest
    high_excess = high - smallest
    if _is_proven_empty(specification, low_excess, high_excess):
        return _nearest_sizes(specification, low_excess, high_excess)
    return None


def _is_proven_empty(specification: Specification, low: int, high: int) -> bool:
    """Whether the root certainly has no excess in `low..high`. The cheaper tests come first."""
    step = _common_step(specification)
    last_multiple = high // step * step
    if last_multiple < low:
        return True

    for horizon in (_NEAR_HORIZON, _far_horizon(specification)):
        excesses = _excesses_below(specification, horizon)
        if high < horizon:
            return not _bits_between(excesses, low, high)
        if _extrapolated(excesses, horizon, low, high):
            return False

    # The pattern below the far horizon misses the window, but it might change further out. The remainders by its
    # period can be found for all excesses at once, and so may give a proof.
    period = _find_period(excesses, horizon)
    if period is None or high - low >= period:
        return False
    remainders = _remainders_of_excesses(specification, period)
    return not any(_has_bit(remainders, excess % period) for excess in range(low, high + 1))


def _nearest_sizes(specification: Specification, low: int, high: int) -> SizeGap:
    """Finds the sizes on either side of the excesses `low..high`, none of which occurs.

    On a side where none is in sight, it gives the nearest that the common step allows.
    """
    horizon = min(_far_horizon(specification), 2 * high + _NEAR_HORIZON)
    excesses = _excesses_below(specification, horizon)
    # Bit 0 of `nearby` stands for the excess `start`.
    if high < horizon:
        start = 0
        nearby = excesses
    else:
        start = max(0, low - horizon)
        nearby = _extrapolated(excesses, horizon, start, high + horizon)

    step = _common_step(specification)
    bits_below = _bits_between(nearby, 0, low - start - 1)
    if bits_below:
        excess_below = start + bits_below.bit_length() - 1
    else:
        excess_below = low // step * step

    bits_above = nearby >> (high + 1 - start)
    if bits_above:
        excess_above = high + 1 + _lowest_bit(bits_above)
    else:
        excess_above = (high // step + 1) * step

    smallest = specification.smallest[0]
    size_above = int(min(smallest + excess_above, specification.largest[0]))
    return SizeGap(smallest + excess_below, size_above)


def _common_step(specification: Specification) -> int:
    """Gives a number that divides every excess, since an excess is a sum of the offsets of rules."""
    distinct_offsets = {offset for offsets in specification.offsets for offset in offsets}
    return math.gcd(*distinct_offsets)


def _far_horizon(specification: Specification) -> int:
    if len(specification.rules) > _MANY_SYMBOLS:
        return _FAR_HORIZON_FOR_MANY_SYMBOLS
    return _FAR_HORIZON


def _find_period(excesses: int, horizon: int) -> int | None:
    """Finds the shortest period with which the upper half of the bits below the horizon repeats, if there is one."""
    half = horizon // 2
    upper_half = excesses >> half
    if not upper_half:
        return None
    width = horizon - half
    for period in range(1, half // 2):
        without_first_period = upper_half >> period
        without_last_period = _bits_between(upper_half, 0, width - period - 1)
        if without_first_period == without_last_period:
            return period
    return None


def _extrapolated(excesses: int, horizon: int, low: int, high: int) -> int:
    """Gives the excesses in `low..high` if the pattern below the horizon goes on. Bit 0 stands for `low`.

    Of a very wide range, only the start is filled in. Three horizons are enough to show both sides of a gap.
    """
    period = _find_period(excesses, horizon)
    if period is None:
        return _bits_between(excesses, low, high)
    last_period_start = horizon - period
    bits = 0
    for excess in range(low, min(high, low + 3 * horizon) + 1):
        if excess < horizon:
            known_excess = excess
        else:
            known_excess = last_period_start + (excess - last_period_start) % period
        if _has_bit(excesses, known_excess):
            bits |= 1 << (excess - low)
    return bits


def _excesses_below(specification: Specification, horizon: int) -> int:
    """Gives the set of the root's excesses that are below the horizon."""
    mask = (1 << horizon) - 1
    return _solve_sets(specification, lambda bits: bits & mask, lambda offset: min(offset, horizon))


def _remainders_of_excesses(specification: Specification, period: int) -> int:
    """Gives the set of the remainders that the root's excesses leave, however large they are."""
    mask = (1 << period) - 1

    def wrap_around(bits: int) -> int:
        # A sum of two remainders is below twice the period, so wrapping once is enough.
        return (bits & mask) | (bits >> period)

    return _solve_sets(specification, wrap_around, lambda offset: offset % period)


def _solve_sets(
    specification: Specification, reduce_set: Callable[[int], int], reduce_offset: Callable[[int], int]
) -> int:
    """Works out the set of each symbol, and gives the root's.

    Each set starts with the excess 0 alone, and its rules add to it until no set grows any more. That comes about since
    `reduce_set` keeps each set to a fixed number of bits. `reduce_offset` does the same for a lone offset, which may be
    too large to make a set of.
    """
    sets = [1] * len(specification.rules)
    parents: list[list[int]] = [[] for _ in sets]
    for symbol, children in enumerate(specification.successors):
        for child in children:
            parents[child].append(symbol)

    # In the order of the components, children mostly come before their parents.
    queue = deque(symbol for component in specification.components for symbol in component)
    queued = set(queue)
    while queue:
        symbol = queue.popleft()
        queued.remove(symbol)
        new_set = sets[symbol]
        for rule, offset in zip(specification.rules[symbol], specification.offsets[symbol]):
            set_of_rule = reduce_set(1 << reduce_offset(offset))
            for child in rule.children:
                set_of_rule = reduce_set(_all_sums(set_of_rule, sets[child]))
            new_set |= set_of_rule
        if new_set != sets[symbol]:
            sets[symbol] = new_set
            parents_to_redo = [parent for parent in parents[symbol] if parent not in queued]
            queued.update(parents_to_redo)
            queue.extend(parents_to_redo)
    return sets[0]


def _all_sums(left: int, right: int) -> int:
    """Gives the set of all sums of a member of `left` and a member of `right`."""
    if left.bit_count() <= 1 or right == 1:
        # Adding one number to each member is a shift, and so is multiplying by an int that has one bit.
        return left * right
    sums = 0
    for start, length in _stretches_of_ones(left):
        # `smeared` is `right` shifted by each of 0 to `covered - 1`. That range doubles until it spans the stretch.
        smeared = right
        covered = 1
        while covered < length:
            stride = min(covered, length - covered)
            smeared |= smeared << stride
            covered += stride
        sums |= smeared << start
    return sums


def _stretches_of_ones(bits: int) -> Iterator[tuple[int, int]]:
    """Gives the start and the length of each stretch of set bits. 0b1110010 has (1, 1) and (4, 3)."""
    while bits:
        start = _lowest_bit(bits)
        # Adding 1 at the start of a stretch clears all of it, and carries into the bit just above it.
        carried = bits + (1 << start)
        yield start, _lowest_bit(carried) - start
        bits &= carried


def _bits_between(bits: int, low: int, high: int) -> int:
    """Gives the bits `low..high`, moved down to start at bit 0."""
    bits >>= low
    width = high - low + 1
    if bits.bit_length() <= width:
        # No mask is needed, and that of a huge window would be a huge int.
        return bits
    return bits & ((1 << width) - 1)


def _has_bit(bits: int, position: int) -> bool:
    return (bits >> position) & 1 == 1


def _lowest_bit(bits: int) -> int:
    """Gives the position of the lowest set bit. It is the only one that an int shares with its negative."""
    return (bits & -bits).bit_length() - 1
