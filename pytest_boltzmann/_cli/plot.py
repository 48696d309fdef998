"""The picture that `--plot` makes of many generated values. `main.py` calls `plot` and reports a file it cannot write.

It has three panels: a histogram of the sizes, a bar for each of the commonest titles, and the first value as a tree.
A title has the same colour in the last two.

A constructor's key (`form.key`) holds the thing by which the user names it in `weights`: a class, a literal or the name
of a production, say. Its title here is that thing's short name. Constructors with one title are counted together, so
`list[int]` and `list[str]` share the bar "list".

A constructor without a key is hidden, and all others are shown. The hidden ones only give structure: END, an absent
field, or a grammar's root, groups and repetitions. In the tree, their children hang from the nearest shown node above.
"""

import random
from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._base.keys import title_of
from .._engine.engine import Engine
from .._explore.streams import many_values
from .._model.sampling.methods import SizeTables
from .._model.specification.schema import Derivation
from .._model.specification.system import System
from .._values.tree.nodes import Node, tree_of

_Colour = tuple[float, float, float]
_Point = tuple[float, int]
"""Where a node's dot lies in the tree panel: how far across, and at what depth."""

_MOST_VALUES = 1000
"""How many values are generated, unless they are large. More give smoother bars, and take longer."""
_MOST_TOTAL_SIZE = 1_000_000
"""Fewer values are generated if they are large, so that their sizes add up to no more than about this."""
_MOST_BINS = 25
"""The most bins in the histogram. More show finer detail, and more noise."""
_MOST_BARS = 18
"""How many titles get a bar and a colour, of the palette's 20. The others share one bar in `_GREY`."""
_LONGEST_BAR_TITLE = 32
"""A title is cut off after this many characters, to leave room for the bars."""
_GREY = (0.7, 0.7, 0.7)

_TOTAL_DOT_AREA = 12_000
"""The area, in square points, that the dots of the tree share. A large tree gets small dots, which overlap less."""
_SMALLEST_DOT_AREA = 1
_LARGEST_DOT_AREA = 40


class _Bar(NamedTuple):
    """One row of the panel "Constructors"."""

    title: str
    occurrences: int
    colour: _Colour


def plot(engine: Engine, rng: random.Random, path: str) -> None:
    """Generates values, and saves their picture in the format that the path's suffix names."""
    system = engine.system
    # `window.high` is the largest size that is handed out.
    affordable_count = _MOST_TOTAL_SIZE // max(engine.window.high, 1)
    count = max(1, min(_MOST_VALUES, affordable_count))
    endless_values = many_values(engine, rng)
    derivations = [drawn.derivation for drawn in islice(endless_values, count)]

    titles = _titles_by_label(system)
    counts: Counter[str] = Counter()
    for derivation in derivations:
        counts.update(titles[label] for label in derivation.shape if label in titles)
    colours_by_title = _colour_the_commonest(counts)
    colours_by_label = {label: colours_by_title.get(title, _GREY) for label, title in titles.items()}

    figure = Figure(figsize=(11, 7.5), layout="constrained")
    # With `parse_math`, matplotlib would read the text between two dollar signs as a formula.
    figure.suptitle(f"{system.title}: {count:,} values", parse_math=False)
    panels = figure.subplot_mosaic([["sizes", "shares"], ["tree", "tree"]], height_ratios=[2, 3])
    _plot_sizes(panels["sizes"], engine, [system.size(derivation.shape) for derivation in derivations])
    _plot_shares(panels["shares"], counts, colours_by_title)
    _plot_tree(panels["tree"], system, derivations[0], colours_by_label)
    figure.savefig(path, dpi=100)


def _titles_by_label(system: System) -> dict[int, str]:
    """Gives the title of each shown constructor, by its label."""
    titles = {}
    for label, constructor in enumerate(system.constructors):
        if constructor.form.key is not None:
            _its_type, named_thing = constructor.form.key
            titles[label] = title_of(named_thing)
    return titles


def _colour_the_commonest(counts: Counter[str]) -> dict[str, _Colour]:
    """Gives a colour to each of the commonest titles. The commonest comes first, and the bars keep this order."""
    # The palette has ten hues, each dark and then light. All the dark ones are used before any light one.
    # One hue is grey, so the 8th and the 18th title look much like those that get no colour.
    palette = colormaps["tab20"]
    dark_then_light = [*range(0, palette.N, 2), *range(1, palette.N, 2)]
    colours = {}
    for (title, _), index in zip(counts.most_common(_MOST_BARS), dark_then_light):
        red, green, blue, _opacity = palette(index)
        colours[title] = (red, green, blue)
    return colours


def _plot_sizes(axes: Axes, engine: Engine, sizes: list[int]) -> None:
    """Plots a histogram of the sizes, and over it their law, which is each size's probability, if that is known."""
    edges = _bin_edges(sizes)
    axes.hist(sizes, edges, weights=np.full(len(sizes), 1 / len(sizes)), color=_GREY, label="drawn")
    method = engine.tuning.method
    # With sizes="growing" the first values climb up to the window, and under `explore` the scheduler chooses them.
    method_chooses_sizes = engine.options.sizes != "growing" and not engine.options.explore
    # Of the methods that draw shapes, only the one with size tables knows its law.
    if method_chooses_sizes and isinstance(method, SizeTables):
        # The probabilities are those of `first_size`, the size after it, and so on through the window. They take no
        # account of refusals, and those of sizes outside the bins are not plotted.
        first_size, probabilities = method.size_law()
        heights, _ = np.histogram(first_size + np.arange(len(probabilities)), edges, weights=probabilities)
        axes.stairs(heights, edges, color="black", label="exact law")
    axes.set(title="Sizes", xlabel="size", ylabel="probability")
    axes.margins(y=0.15)
    axes.legend(frameon=False, loc="upper center", ncols=2)


def _bin_edges(sizes: list[int]) -> list[float]:
    """Gives the edges of bins of one width that cover the sizes. For 3, 5 and 9, they are 2, 4, 6, 8 and 10.

    Some types have only every second or third size. The width is a multiple of that spacing, since otherwise some bins
    would span more such sizes than others, and the histogram would be jagged.
    """
    smallest = min(sizes)
    largest = max(sizes)
    # The greatest common divisor is 0 if all the sizes are equal.
    spacing = max(int(np.gcd.reduce(np.array(sizes) - smallest)), 1)
    sizes_in_a_bin = (largest - smallest) // spacing // _MOST_BINS + 1
    width = spacing * sizes_in_a_bin
    # The last start lies beyond the largest size, and closes the last bin. Each edge lies halfway between two sizes.
    starts = range(smallest, largest + width + 1, width)
    return [start - spacing / 2 for start in starts]


def _plot_shares(axes: Axes, counts: Counter[str], colours_by_title: dict[str, _Colour]) -> None:
    """Plots a bar for each title that has a colour, and one for all the others."""
    total = counts.total()
    bars = [_Bar(title, counts[title], colour) for title, colour in colours_by_title.items()]
    titles_left = len(counts) - len(bars)
    if titles_left:
        occurrences_left = total - sum(bar.occurrences for bar in bars)
        bars.append(_Bar(f"{titles_left} others", occurrences_left, _GREY))
    rows = range(len(bars))
    axes.barh(rows, [100 * bar.occurrences / total for bar in bars], color=[bar.colour for bar in bars])
    axes.set_yticks(rows, [bar.title[:_LONGEST_BAR_TITLE] for bar in bars], fontsize=8, parse_math=False)
    axes.invert_yaxis()
    axes.set(title="Constructors", xlabel="share of all objects, %")


def _plot_tree(axes: Axes, system: System, derivation: Derivation, colours_by_label: dict[int, _Colour]) -> None:
    """Plots one value, with a dot for each shown node and a line to each of its shown children."""
    points = _lay_out(tree_of(system, derivation))
    lines = []
    for node, point in points.items():
        lines += [(point, points[child]) for child in _shown_children(node)]
    axes.add_collection(LineCollection(lines, colors=_GREY, linewidths=0.5, zorder=1))

    dot_area = min(_LARGEST_DOT_AREA, max(_SMALLEST_DOT_AREA, _TOTAL_DOT_AREA / len(points)))
    across, depths = zip(*points.values())
    axes.scatter(across, depths, s=dot_area, c=[colours_by_label[node.label] for node in points], linewidths=0)
    axes.invert_yaxis()
    axes.set(title=f"One value, of size {system.size(derivation.shape):,}", ylabel="depth", xticks=[])


def _lay_out(root: Node) -> dict[Node, _Point]:
    """Gives each shown node a point. A childless one has its own column, and a parent lies midway over its children.

    Nodes are hashed by identity, and `tree_of` makes a new one for each occurrence, so equal parts get separate points.
    """
    depths = _depths_of_shown_nodes(root)

    # In reversed pre-order, children come before their parent, and the columns are filled from right to left.
    # Their numbers are therefore negative, which does no harm, since that axis has no ticks.
    points: dict[Node, _Point] = {}
    column = 0
    for node, depth in reversed(depths.items()):
        children = _shown_children(node)
        if children:
            leftmost, _ = points[children[0]]
            rightmost, _ = points[children[-1]]
            points[node] = ((leftmost + rightmost) / 2, depth)
        else:
            column -= 1
            points[node] = (column, depth)
    return points


def _depths_of_shown_nodes(root: Node) -> dict[Node, int]:
    """Gives the shown nodes in pre-order, each with its depth. The topmost have depth 1, and hidden nodes add none."""
    depths = {}
    pending = [(root, 1)]
    while pending:
        node, depth = pending.pop()
        if node.constructor.form.key is not None:
            depths[node] = depth
            depth += 1
        pending += [(child, depth) for child in reversed(node.children)]
    return depths


def _shown_children(node: Node) -> list[Node]:
    """Gives a node's children from left to right, with each hidden one replaced by its own shown children."""
    children = []
    pending = list(reversed(node.children))
    while pending:
        child = pending.pop()
        if child.constructor.form.key is None:
            pending += reversed(child.children)
        else:
            children.append(child)
    return children
