"""The paper's tilings: a strip covered by polyominoes, tuned so that each tile covers the same expected area.

A tile is a row of squares, each with or without a second square on top. Tiles are laid at the leftmost of the lowest
free squares, so what matters of a partial tiling is the height of each column: 0, 1 or 2. Each such profile becomes
a type, and a tiling is a chain of `(tile, rest)` pairs that ends with None at a flat profile.

    python -m examples.tilings docs/tiling.png
"""

import itertools
import sys
from enum import Enum
from typing import Literal, Union

from pytest_boltzmann import sampler


def tiles(longest):
    """An enum whose values are the heights of a tile's columns."""
    shapes = [shape for length in range(1, longest + 1) for shape in itertools.product((1, 2), repeat=length)]
    return Enum("Tile", {"T" + "".join(map(str, shape)): shape for shape in shapes})


def after(profile, shape):
    """The profile once a tile is laid, or None if it does not fit."""
    start = profile.index(0)
    if profile[start : start + len(shape)] != (0,) * len(shape):
        return None
    heights = (*profile[:start], *shape, *profile[start + len(shape) :])
    return tuple(height - min(heights) for height in heights)


def strip_types(width, tile_enum):
    """A type for each profile, by name. The first is the flat one."""
    literals = {tile: Literal[tile] for tile in tile_enum}
    profiles = [(0,) * width]
    names = {profiles[0]: "Strip"}
    types = {}
    for profile in profiles:
        members = [] if any(profile) else [None]
        for tile in tile_enum:
            following = after(profile, tile.value)
            if following is None:
                # Tiles come shortest first, and those of one length fit alike.
                break
            if following not in names:
                names[following] = "Rest" + "".join(map(str, following))
                profiles.append(following)
            members.append(tuple[literals[tile], names[following]])
        types[names[profile]] = Union[tuple(members)]  # noqa: UP007
    return types


def tilings(width, tile_enum, area, shares=None):
    """A sampler in which a tiling's size is its area. Each tile covers its share of that; by default, all the same."""
    areas = {tile: sum(tile.value) for tile in tile_enum}
    shares = shares or dict.fromkeys(tile_enum, 1 / len(tile_enum))
    return sampler(
        "Strip",
        namespace=strip_types(width, tile_enum),
        mean_size=area,
        weights={tuple: 0, None: 0, **areas},
        frequencies={tile: shares[tile] / areas[tile] for tile in tile_enum},
    )


def squares(tiling, width):
    """Each tile with the squares that it covers, as (column, row)."""
    heights = [0] * width
    while tiling is not None:
        tile, tiling = tiling
        row = min(heights)
        start = heights.index(row)
        yield tile, [(start + column, row + up) for column, height in enumerate(tile.value) for up in range(height)]
        for column, height in enumerate(tile.value):
            heights[start + column] += height


def draw(path, width=7, count=4):
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    tile_enum = tiles(4)
    palette = [*colormaps["tab20"].colors, *colormaps["tab20b"].colors[::2]]
    colours = dict(zip(tile_enum, palette))
    figure = Figure(figsize=(10, 1.1 * count), layout="constrained")
    for axes, tiling in zip(figure.subplots(count), tilings(width, tile_enum, 70 * width).samples(count, seed=1)):
        for tile, covered in squares(tiling, width):
            for y, x in covered:
                axes.fill([x, x + 1, x + 1, x], [y, y, y + 1, y + 1], color=colours[tile], linewidth=0)
                sides = {
                    (y - 1, x): (0, 0, 1, 0),
                    (y + 1, x): (0, 1, 1, 1),
                    (y, x - 1): (0, 0, 0, 1),
                    (y, x + 1): (1, 0, 1, 1),
                }
                for neighbour, (x0, y0, x1, y1) in sides.items():
                    if neighbour not in covered:
                        axes.plot([x + x0, x + x1], [y + y0, y + y1], color="black", linewidth=0.8)
        axes.set(xlim=(-0.2, 78), aspect="equal")
        axes.axis("off")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(sys.argv[1])
