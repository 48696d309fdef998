"""Which sizes a grammar has. Sets of sizes are the bits of an int, counted from each symbol's smallest size."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .rules import Specification


class Gap(NamedTuple):
    """The nearest sizes around a window that holds none; None where there is none, or none nearby."""

    below: int | None
    above: int | None


def find_gap(specification: Specification, low: int, high: int) -> Gap | None:
    """A Gap if no value has a size in `low..high`.

    A Gap is proven. Far above the smallest size, None rests on the sizes having settled into a period;
    where they have not, the size tables find the window empty.
    """
    smallest, largest = specification.smallest[0], specification.largest[0]
    if high < smallest:
        return Gap(None, smallest)
    if low > largest:
        return Gap(int(largest), None)
    if low <= smallest or high >= largest:
        return None
    low, high = low - smallest, high - smallest
    offsets = {offset for each in specification.offsets for offset in each}
    step = math.gcd(*offsets)
    if high // step * step < low:
        return _nearest(specification, low, high, step)
    for horizon in (64, _farthest_horizon(specification)):
        sizes = _size_bits(specification, horizon)
        if high < horizon:
            return None if _between(sizes, low, high) else _nearest(specification, low, high, step)
        if _between(_continued(sizes, horizon, low, high), 0, high - low):
            return None
    period = _period(sizes, horizon)
    if period and high - low < period:
        residues = _solve(specification, lambda bits: _folded(bits, period), lambda offset: offset % period)
        if not any(residues >> size % period & 1 for size in range(low, high + 1)):
            return _nearest(specification, low, high, step)
    return None


def _farthest_horizon(specification: Specification) -> int:
    return 2048 if len(specification.rules) <= 200 else 256


def _nearest(specification: Specification, low: int, high: int, step: int) -> Gap:
    smallest, largest = specification.smallest[0], specification.largest[0]
    horizon = min(_farthest_horizon(specification), 2 * high + 64)
    sizes = _size_bits(specification, horizon)
    start = 0 if high < horizon else max(0, low - horizon)
    nearby = sizes if high < horizon else _continued(sizes, horizon, start, high + horizon)
    below, above = _between(nearby, 0, low - start - 1), nearby >> (high - start + 1)
    next_multiple = (high // step + 1) * step
    return Gap(
        smallest + (start + below.bit_length() - 1 if below else low // step * step),
        min(smallest + (high + (above & -above).bit_length() if above else next_multiple), int(min(largest, 2**62))),
    )


def _between(bits: int, low: int, high: int) -> int:
    bits >>= low
    return bits if bits.bit_length() <= high - low else bits & (2 << high - low) - 1


def _period(sizes: int, horizon: int) -> int | None:
    half = horizon // 2
    tail = sizes >> half
    periods = (p for p in range(1, half // 2) if tail >> p == _between(tail, 0, horizon - half - p - 1))
    return next(periods, None) if tail else None


def _continued(sizes: int, horizon: int, low: int, high: int) -> int:
    """The first sizes from `low` on, if the pattern seen below the horizon goes on."""
    period = _period(sizes, horizon)
    if period is None:
        return _between(sizes, low, high)
    start = horizon - period
    return sum(
        (sizes >> (size if size < horizon else start + (size - start) % period) & 1) << size - low
        for size in range(low, min(high, low + 3 * horizon) + 1)
    )


def _size_bits(specification: Specification, horizon: int) -> int:
    mask = (1 << horizon) - 1
    return _solve(specification, lambda bits: bits & mask, lambda offset: min(offset, horizon))


def _folded(bits: int, period: int) -> int:
    return bits & (1 << period) - 1 | bits >> period


def _solve(specification: Specification, cut: Callable[[int], int], shift: Callable[[int], int]) -> int:
    """The least fixed point of the size sets, kept finite by `cut`."""
    sets = [1] * len(specification.rules)
    users: list[list[int]] = [[] for _ in sets]
    for symbol, children in enumerate(specification.successors):
        for child in children:
            users[child].append(symbol)
    queue = deque(symbol for component in specification.components for symbol in component)
    queued = set(queue)
    while queue:
        symbol = queue.popleft()
        queued.remove(symbol)
        total = sets[symbol]
        for rule, offset in zip(specification.rules[symbol], specification.offsets[symbol]):
            bits = cut(1 << shift(offset))
            for child in rule.children:
                bits = cut(_sums(bits, sets[child]))
            total |= bits
        if total != sets[symbol]:
            sets[symbol] = total
            woken = [user for user in users[symbol] if user not in queued]
            queued.update(woken)
            queue.extend(woken)
    return sets[0]


def _sums(left: int, right: int) -> int:
    if not left & left - 1 or right == 1:
        return left * right
    total = 0
    for start, length in _runs(left):
        smeared, covered = right, 1
        while covered < length:
            stride = min(covered, length - covered)
            smeared |= smeared << stride
            covered += stride
        total |= smeared << start
    return total


def _runs(bits: int) -> Iterator[tuple[int, int]]:
    while bits:
        lowest = bits & -bits
        carried = bits + lowest
        yield lowest.bit_length() - 1, (carried & -carried).bit_length() - lowest.bit_length()
        bits &= carried
