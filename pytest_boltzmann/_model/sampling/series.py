"""Arithmetic on power series with coefficients >= 0, accurate in every coefficient.

An FFT's error is relative to the largest coefficient, and would drown the tiny ones and fill in the zeros. So a
series is cut into bands of similar magnitude, and each pair of bands is multiplied apart. Nothing subtracts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]

TINY = 1e-300
_BAND_BITS = 12
"""A band spans this many powers of two, which leaves most of a float's 53 bits for the FFT's noise to stay below."""
_FFT_COST = 350
"""Direct multiplications that take as long as one coefficient of an FFT product."""
_CALL_COST = 200_000
"""Direct multiplications that take as long as the calls for one pair of bands."""


class _Band(NamedTuple):
    start: int
    values: Series
    floor: float


def trimmed(series: Series) -> Series:
    """Without its trailing zeros and the coefficients too small for a float."""
    if len(series) and series[-1] < TINY:
        kept = np.flatnonzero(series >= TINY)
        return series[: kept[-1] + 1 if len(kept) else 0]
    return series


def add(left: Series, right: Series) -> Series:
    if len(left) < len(right):
        left, right = right, left
    total = left.copy()
    total[: len(right)] += right
    return total


def multiply(left: Series, right: Series, length: int) -> Series:
    """The first `length` coefficients of the product."""
    left, right = left[:length], right[:length]
    if not len(left) or not len(right):
        return left[:0]
    direct_cost = len(left) * len(right)
    if direct_cost > 2 * _FFT_COST * (len(left) + len(right)) + 10 * _CALL_COST:
        left_bands, right_bands = _bands(left), _bands(right)
        if len(left_bands) * len(right_bands) * _CALL_COST < direct_cost:
            return trimmed(_multiply_bands(left_bands, right_bands, min(length, len(left) + len(right) - 1)))
    return trimmed(np.convolve(left, right)[:length])


def star(series: Series, length: int) -> Series:
    """1 / (1 - series), for a series that starts with 0."""
    result: Series = np.ones(1)
    for known, wanted in doublings(length):
        spill = multiply(series, result, wanted)[known:]
        result = extended(result, known, multiply(result, spill, wanted - known))
    return result


def extended(series: Series, known: int, more: Series) -> Series:
    """`series`, which is zero from its end up to `known`, with `more` after that."""
    return np.concatenate([series, np.zeros(known - len(series)), more]) if len(more) else series


def doublings(length: int) -> list[tuple[int, int]]:
    """Steps from 1 to `length`, each at most doubling."""
    lengths = [length]
    while lengths[-1] > 1:
        lengths.append((lengths[-1] + 1) // 2)
    return list(zip(lengths[:0:-1], lengths[-2::-1]))


def _bands(series: Series) -> list[_Band]:
    top = int(np.frexp(series.max())[1])
    levels = np.where(series >= TINY, (top - np.frexp(series)[1]) // _BAND_BITS, -1).astype(np.int8)
    bands = []
    for level in np.flatnonzero(np.bincount(levels + 1)[1:]).tolist():
        inside = levels == level
        start, stop = int(inside.argmax()), len(series) - int(inside[::-1].argmax())
        values = np.where(inside[start:stop], series[start:stop], 0.0)
        bands.append(_Band(start, values, 2.0 ** (top - 1 - (level + 1) * _BAND_BITS)))
    return bands


def _multiply_bands(left_bands: list[_Band], right_bands: list[_Band], length: int) -> Series:
    product = np.zeros(length)
    pairs = [(a, b) for a in left_bands for b in right_bands if a.start + b.start < length]
    for a, b in sorted(pairs, key=lambda pair: -pair[0].floor * pair[1].floor):
        start, floor = a.start + b.start, a.floor * b.floor
        left, right = a.values[: length - start], b.values[: length - start]
        size = len(left) + len(right) - 1
        covered = product[start : start + size]
        ceiling = floor * 4.0 ** (_BAND_BITS + 1) * min(len(left), len(right))
        if ceiling < TINY or ceiling < 1e-14 * covered.min():
            continue
        if len(left) * len(right) < _FFT_COST * size:
            covered += np.convolve(left, right)[: len(covered)]
        else:
            part = _fft_product(left / a.floor, right / b.floor)[: len(covered)]
            # Every true coefficient is now 0 or above 1, and the noise is far below that.
            part[part < 0.5] = 0
            covered += part * floor
    return product


def _fft_product(left: Series, right: Series) -> Series:
    """Overlap-add: a short factor is multiplied with one block of the long one at a time."""
    if len(left) < len(right):
        left, right = right, left
    size = len(left) + len(right) - 1
    width = _fast_length(min(size, 8 * len(right)))
    block = width - len(right) + 1
    spectrum = np.fft.rfft(right, width)
    product = np.zeros(size)
    for start in range(0, len(left), block):
        part = np.fft.irfft(np.fft.rfft(left[start : start + block], width) * spectrum, width)
        product[start : start + width] += part[: size - start]
    return product


def _fast_length(size: int) -> int:
    return min(odd << (-(-size // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45))
