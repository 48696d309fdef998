"""Arithmetic on power series whose coefficients are at least 0, accurate in every coefficient however small.

A series `a0 + a1 x + a2 x^2 + ...` is the array `[a0, a1, a2, ...]`, and is zero from where the array ends. The product
of two has, at index n, the sum of `left[i] * right[n - i]`. So `[1, 1]` times `[1, 2]` is `[1, 3, 2]`.

Working that out directly takes quadratic time. The fast Fourier transform (FFT) takes little more than linear time, but
its error is relative to the largest coefficient. It would drown the tiny ones, and would fill in the zeros, which stand
for sizes that do not exist. So a long series is cut into *bands*, each with the coefficients of a similar magnitude,
and each pair of bands is multiplied apart. Nothing here subtracts, so no digits cancel.

`tables.py` and `moves.py` use this.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]

TINY = 1e-300
"""A coefficient below this is too small for a float to work with, and may be dropped."""

_BAND_BITS = 12
"""A band spans this many powers of two. That leaves most of a float's 53 bits for the FFT's noise to stay below."""
_NO_BAND = -1
_NEGLIGIBLE = 1e-14
"""A pair of bands is skipped if it would add less than this part to each coefficient that it touches."""

# The unit of these costs is one multiplication of the direct method.
_FFT_COST = 350
"""The cost of one coefficient of a product by FFT."""
_CALL_COST = 200_000
"""The cost of the calls to numpy for one pair of bands."""

_BLOCKS_OF_SHORT_FACTOR = 8
"""An FFT is no longer than about this many times the shorter factor."""
_FAST_ODD_FACTORS = (1, 3, 5, 9, 15, 25, 27, 45)
"""An FFT is fast if its length is one of these times a power of two."""


class _Band(NamedTuple):
    """Those coefficients of a series that are of one magnitude."""

    start: int
    """The index of the first of them."""
    values: Series
    """The series from `start` on, up to the last of them, with zeros in place of all others."""
    floor: float
    """They are all above this, and below `2**(_BAND_BITS + 1)` times this."""


def trimmed(series: Series) -> Series:
    """Drops the coefficients at the end of a series that are zero or TINY."""
    if len(series) == 0 or not series[-1] < TINY:
        return series
    significant = np.flatnonzero(series >= TINY)
    if len(significant) == 0:
        return series[:0]
    return series[: significant[-1] + 1]


def add(left: Series, right: Series) -> Series:
    if len(left) < len(right):
        return add(right, left)
    total = left.copy()
    total[: len(right)] += right
    return total


def multiply(left: Series, right: Series, length: int) -> Series:
    """Gives the first `length` coefficients of the product, by whichever method is cheaper."""
    left = left[:length]
    right = right[:length]
    if len(left) == 0 or len(right) == 0:
        return left[:0]
    direct_cost = len(left) * len(right)
    # Finding the bands has a cost too. It is worth it only if a few FFTs and their calls would be cheaper.
    hoped_for_cost = 2 * _FFT_COST * (len(left) + len(right)) + 10 * _CALL_COST
    if direct_cost > hoped_for_cost:
        left_bands = _bands(left)
        right_bands = _bands(right)
        if len(left_bands) * len(right_bands) * _CALL_COST < direct_cost:
            length = min(length, len(left) + len(right) - 1)
            return trimmed(_multiply_bands(left_bands, right_bands, length))
    return trimmed(np.convolve(left, right)[:length])


def star(series: Series, length: int) -> Series:
    """Gives `length` coefficients of 1 / (1 - series), which is 1 + series + series^2 + ...

    The series must start with 0. The result obeys `result = 1 + series * result`. If its first coefficients are known,
    they add some amounts to the later ones through that product. Each such amount goes through the product again and
    again, which multiplies it by the result.
    """
    result: Series = np.ones(1)
    for known, wanted in doublings(length):
        added_by_known = multiply(series, result, wanted)[known:]
        result = extended(result, known, multiply(result, added_by_known, wanted - known))
    return result


def extended(series: Series, known: int, more: Series) -> Series:
    """Appends `more` to the first `known` coefficients of a series, of which the array may lack the last zeros."""
    if len(more) == 0:
        return series
    return np.concatenate([series, np.zeros(known - len(series)), more])


def doublings(length: int) -> list[tuple[int, int]]:
    """Gives steps from 1 up to `length`, each of which at most doubles. For 5 they are (1, 2), (2, 3) and (3, 5)."""
    lengths = [length]
    while lengths[-1] > 1:
        lengths.append((lengths[-1] + 1) // 2)
    return list(itertools.pairwise(reversed(lengths)))


def _bands(series: Series) -> list[_Band]:
    """Cuts a series into bands that add up to it, the largest magnitude first. TINY coefficients are dropped."""
    _, exponents = np.frexp(series)
    top_exponent = int(np.frexp(series.max())[1])
    # Level 0 is the band of the largest coefficient.
    levels = np.where(series >= TINY, (top_exponent - exponents) // _BAND_BITS, _NO_BAND).astype(np.int8)
    # `bincount` takes no negative numbers, so all are raised by 1, and the count of _NO_BAND is dropped.
    count_at_each_level = np.bincount(levels + 1)[1:]
    bands = []
    for level in np.flatnonzero(count_at_each_level).tolist():
        is_inside = levels == level
        # The argmax of booleans is the index of the first that is true.
        start = int(is_inside.argmax())
        stop = len(series) - int(is_inside[::-1].argmax())
        values = np.where(is_inside[start:stop], series[start:stop], 0.0)
        floor = 2.0 ** (top_exponent - 1 - (level + 1) * _BAND_BITS)
        bands.append(_Band(start, values, floor))
    return bands


def _multiply_bands(left_bands: list[_Band], right_bands: list[_Band], length: int) -> Series:
    """Adds up the products of all pairs of bands. The largest go first, so that negligible ones can be skipped."""

    def magnitude(pair: tuple[_Band, _Band]) -> float:
        left, right = pair
        return left.floor * right.floor

    product = np.zeros(length)
    for left, right in sorted(itertools.product(left_bands, right_bands), key=magnitude, reverse=True):
        if left.start + right.start < length:
            _add_product_of_bands(product, left, right)
    return product


def _add_product_of_bands(product: Series, left_band: _Band, right_band: _Band) -> None:
    """Adds the product of two bands to `product`, in place, as far as that reaches."""
    start = left_band.start + right_band.start
    left = left_band.values[: len(product) - start]
    right = right_band.values[: len(product) - start]
    full_length = len(left) + len(right) - 1
    # This is a view, so adding to it changes `product`.
    touched = product[start : start + full_length]

    # Each coefficient that this pair adds is either 0, or between these two.
    floor = left_band.floor * right_band.floor
    ceiling = floor * 4.0 ** (_BAND_BITS + 1) * min(len(left), len(right))
    if ceiling < TINY or ceiling < _NEGLIGIBLE * touched.min():
        return

    if len(left) * len(right) < _FFT_COST * full_length:
        touched += np.convolve(left, right)[: len(touched)]
    else:
        scaled = _fft_product(left / left_band.floor, right / right_band.floor)[: len(touched)]
        # Every true coefficient is now 0 or above 1, and the noise is far below that.
        scaled[scaled < 0.5] = 0
        touched += scaled * floor


def _fft_product(left: Series, right: Series) -> Series:
    """Gives the whole product by FFT. The longer factor is taken one block at a time (the overlap-add method)."""
    if len(left) < len(right):
        return _fft_product(right, left)
    full_length = len(left) + len(right) - 1
    fft_length = _fast_length(min(full_length, _BLOCKS_OF_SHORT_FACTOR * len(right)))
    # The product of one block must fit into the FFT, or its end would wrap around to its start.
    block_length = fft_length - len(right) + 1
    spectrum_of_right = np.fft.rfft(right, fft_length)
    product = np.zeros(full_length)
    for start in range(0, len(left), block_length):
        spectrum_of_block = np.fft.rfft(left[start : start + block_length], fft_length)
        product_of_block = np.fft.irfft(spectrum_of_block * spectrum_of_right, fft_length)
        product[start : start + fft_length] += product_of_block[: full_length - start]
    return product


def _fast_length(least: int) -> int:
    """Gives the first length from `least` on for which an FFT is fast."""
    candidates = []
    for length in _FAST_ODD_FACTORS:
        while length < least:
            length *= 2
        candidates.append(length)
    return min(candidates)
