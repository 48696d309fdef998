"""A system of types that a program wrote, with a frequency for each of 30 tiles."""

from collections import Counter

import pytest

from .tilings import squares, tiles, tilings

WIDTH, TILES = 7, tiles(4)


@pytest.mark.slow
def test_each_tile_covers_the_same_area():
    areas = Counter()
    for tiling in tilings(WIDTH, TILES, 7000).samples(20, seed=1):
        laid = list(squares(tiling, WIDTH))
        covered = sorted(square for _, own in laid for square in own)
        assert covered == [(column, row) for column in range(WIDTH) for row in range(len(covered) // WIDTH)]
        areas.update(tile for tile, own in laid for _ in own)
    assert [areas[tile] / areas.total() for tile in TILES] == pytest.approx([1 / 30] * 30, rel=0.15)
