"""The picture that `--plot` draws from a sample of values.

It has three panels: a histogram of the sizes, a bar for each of the commonest constructors, and the first value as a
tree. A constructor has the same colour in the last two.
"""

import random
from collections import Counter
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
_Position = tuple[float, int]
"""Where a node of the tree is drawn: how far across, and at what depth."""

_MOST_VALUES = 1000
_MOST_TOTAL_SIZE = 1_000_000
"""Fewer values are drawn if they are large, so that their sizes add up to no more than about this."""
_MOST_BINS = 25
_MOST_BARS = 18
"""How many constructors get a bar and a colour. The others share one grey bar."""
_LONGEST_BAR_TITLE = 32
_GREY = (0.7, 0.7, 0.7)

_TOTAL_DOT_AREA = 12_000
"""The area, in square points, that the dots of the tree share. A large tree gets small dots, which overlap less."""
_SMALLEST_DOT_AREA = 1
_LARGEST_DOT_AREA = 40


class _Bar(NamedTuple):
    title: str
    objects: int
    colour: _Colour


def plot(engine: Engine, rng: random.Random, path: str) -> None:
    """Draws a sample, and saves its picture in the format that the path's suffix names."""
    system = engine.system
    affordable_count = _MOST_TOTAL_SIZE // max(engine.window.high, 1)
    count = max(1, min(_MOST_VALUES, affordable_count))
    derivations = [drawn.derivation for _, drawn in zip(range(count), many_values(engine, rng))]

    titles = _titles_by_label(system)
    counts: Counter[str] = Counter()
    for derivation in derivations:
        counts.update(titles[label] for label in derivation.shape if label in titles)
    colours = _colour_the_commonest(counts)
    colours_by_label = {label: colours.get(title, _GREY) for label, title in titles.items()}

    figure = Figure(figsize=(11, 7.5), layout="constrained")
    figure.suptitle(f"{system.title}: {count:,} values", parse_math=False)
    panels = figure.subplot_mosaic([["sizes", "shares"], ["tree", "tree"]], height_ratios=[2, 3])
    _plot_sizes(panels["sizes"], engine, [system.size(derivation.shape) for derivation in derivations])
    _plot_shares(panels["shares"], counts, colours)
    _plot_tree(panels["tree"], system, derivations[0], colours_by_label)
    figure.savefig(path, dpi=100)


def _titles_by_label(system: System) -> dict[int, str]:
    """Gives the title of each label that stands for an object. END and the others without a key are not shown."""
    titles = {}
    for label, constructor in enumerate(system.constructors):
        if constructor.form.key:
            _, named_object = constructor.form.key
            titles[label] = title_of(named_object)
    return titles


def _colour_the_commonest(counts: Counter[str]) -> dict[str, _Colour]:
    """Gives a colour to each of the commonest titles, the commonest first."""
    # The palette has ten hues, each dark and then light. All the dark ones are used before any light one.
    palette = colormaps["tab20"]
    dark_then_light = [*range(0, palette.N, 2), *range(1, palette.N, 2)]
    colours = {}
    for (title, _), index in zip(counts.most_common(_MOST_BARS), dark_then_light):
        red, green, blue, _opacity = palette(index)
        colours[title] = (red, green, blue)
    return colours


def _plot_sizes(axes: Axes, engine: Engine, sizes: list[int]) -> None:
    """Plots a histogram of the sizes, and over it their exact probabilities if those are known."""
    edges = _bin_edges(sizes)
    axes.hist(sizes, edges, weights=np.full(len(sizes), 1 / len(sizes)), color=_GREY, label="drawn")
    method = engine.tuning.method
    if isinstance(method, SizeTables) and engine.options.sizes != "growing" and not engine.options.explore:
        first_size, probabilities = method.size_law()
        heights, _ = np.histogram(first_size + np.arange(len(probabilities)), edges, weights=probabilities)
        axes.stairs(heights, edges, color="black", label="exact law")
    axes.set(title="Sizes", xlabel="size", ylabel="probability")
    axes.margins(y=0.15)
    axes.legend(frameon=False, loc="upper center", ncols=2)


def _bin_edges(sizes: list[int]) -> list[float]:
    """Chooses bins that each hold equally many possible sizes, even if only every second or third size occurs."""
    smallest = min(sizes)
    largest = max(sizes)
    step = max(int(np.gcd.reduce(np.array(sizes) - smallest)), 1)
    steps_in_a_bin = (largest - smallest) // step // _MOST_BINS + 1
    width = step * steps_in_a_bin
    return [start - step / 2 for start in range(smallest, largest + width + 1, width)]


def _plot_shares(axes: Axes, counts: Counter[str], colours: dict[str, _Colour]) -> None:
    """Plots a bar for each constructor that has a colour, and one for all the others."""
    total = counts.total()
    bars = [_Bar(title, counts[title], colour) for title, colour in colours.items()]
    titles_left = len(counts) - len(bars)
    if titles_left:
        objects_left = total - sum(bar.objects for bar in bars)
        bars.append(_Bar(f"{titles_left} others", objects_left, _GREY))
    rows = range(len(bars))
    axes.barh(rows, [100 * bar.objects / total for bar in bars], color=[bar.colour for bar in bars])
    axes.set_yticks(rows, [bar.title[:_LONGEST_BAR_TITLE] for bar in bars], fontsize=8, parse_math=False)
    axes.invert_yaxis()
    axes.set(title="Constructors", xlabel="share of all objects, %")


def _plot_tree(axes: Axes, system: System, derivation: Derivation, colours: dict[int, _Colour]) -> None:
    """Plots one value, with a dot for each object and a line to each of its parts. `colours` is by label."""
    positions = _lay_out(tree_of(system, derivation))
    lines = []
    for node, position in positions.items():
        lines += [(position, positions[child]) for child in _shown_children(node)]
    axes.add_collection(LineCollection(lines, colors=_GREY, linewidths=0.5, zorder=1))

    dot_area = min(_LARGEST_DOT_AREA, max(_SMALLEST_DOT_AREA, _TOTAL_DOT_AREA / len(positions)))
    across, depths = zip(*positions.values())
    axes.scatter(across, depths, s=dot_area, c=[colours[node.label] for node in positions], linewidths=0)
    axes.invert_yaxis()
    axes.set(title=f"One value, of size {system.size(derivation.shape):,}", ylabel="depth", xticks=[])


def _lay_out(root: Node) -> dict[Node, _Position]:
    """Gives each object a position. Each childless one has its own column, and a parent is centred over its parts."""
    depths = _depths_of_shown_nodes(root)

    # In reversed pre-order, children come before their parent, and the columns are filled from right to left.
    positions: dict[Node, _Position] = {}
    column = 0
    for node, depth in reversed(depths.items()):
        children = _shown_children(node)
        if children:
            leftmost, _ = positions[children[0]]
            rightmost, _ = positions[children[-1]]
            positions[node] = ((leftmost + rightmost) / 2, depth)
        else:
            column -= 1
            positions[node] = (column, depth)
    return positions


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
