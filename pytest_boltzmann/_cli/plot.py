"""A picture of a sampler: its sizes, its constructors and one value."""

import random
from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._base.keys import title_of
from .._engine.engine import Engine
from .._explore.streams import many_values
from .._model.sampling.methods import SizeTables
from .._model.specification.schema import Derivation
from .._values.tree.nodes import Node, places, tree_of

_MOST_BARS = 18
_TOTAL_SIZE = 1_000_000
_GREY = (0.7, 0.7, 0.7)


def plot(engine: Engine, rng: random.Random, path: str) -> None:
    system = engine.system
    count = max(1, min(1000, _TOTAL_SIZE // max(engine.window.high, 1)))
    derivations = [drawn.derivation for _, drawn in zip(range(count), many_values(engine, rng))]
    titles = [title_of(each.form.key[1]) if each.form.key else None for each in system.constructors]
    counts = Counter(title for each in derivations for title in map(titles.__getitem__, each.shape) if title)
    palette = colormaps["tab20"]
    commonest = counts.most_common(_MOST_BARS)
    colours = {title: palette(2 * rank % 20 + rank // 10)[:3] for rank, (title, _) in enumerate(commonest)}

    figure = Figure(figsize=(11, 7.5), layout="constrained")
    figure.suptitle(f"{system.title}: {count:,} values", parse_math=False)
    panels = figure.subplot_mosaic([["sizes", "shares"], ["tree", "tree"]], height_ratios=[2, 3])
    _sizes(panels["sizes"], engine, [system.size(each.shape) for each in derivations])
    _shares(panels["shares"], counts, colours)
    _tree(panels["tree"], engine, derivations[0], [colours.get(title or "", _GREY) for title in titles])
    figure.savefig(path, dpi=100)


def _sizes(axes: Any, engine: Engine, sizes: list[int]) -> None:
    step = int(np.gcd.reduce(np.array(sizes) - min(sizes))) or 1
    width = step * ((max(sizes) - min(sizes)) // step // 25 + 1)
    edges = np.arange(min(sizes), max(sizes) + width + 1, width) - step / 2
    axes.hist(sizes, edges, weights=np.full(len(sizes), 1 / len(sizes)), color=_GREY, label="drawn")
    if (
        isinstance(engine.tuning.method, SizeTables)
        and engine.options.sizes != "growing"
        and not engine.options.explore
    ):
        first, law = engine.tuning.method.size_law()
        axes.stairs(
            np.histogram(first + np.arange(len(law)), edges, weights=law)[0], edges, color="black", label="exact law"
        )
    axes.set(title="Sizes", xlabel="size", ylabel="probability")
    axes.margins(y=0.15)
    axes.legend(frameon=False, loc="upper center", ncols=2)


def _shares(axes: Any, counts: Counter[str], colours: dict[str, Any]) -> None:
    bars = [(title, counts[title], colour) for title, colour in colours.items()]
    if len(counts) > len(bars):
        bars.append((f"{len(counts) - len(bars)} others", counts.total() - sum(bar[1] for bar in bars), _GREY))
    axes.barh(range(len(bars)), [100 * bar[1] / counts.total() for bar in bars], color=[bar[2] for bar in bars])
    axes.set_yticks(range(len(bars)), [bar[0][:32] for bar in bars], fontsize=8, parse_math=False)
    axes.invert_yaxis()
    axes.set(title="Constructors", xlabel="share of all objects, %")


def _tree(axes: Any, engine: Engine, derivation: Derivation, colours: list[Any]) -> None:
    depths: dict[Node, int] = {}
    for place in places(tree_of(engine.system, derivation)):
        if place.node.constructor.form.key is not None:
            depths[place.node] = depths[place.parent.node] + 1 if place.parent else 1
    points: dict[Node, tuple[float, int]] = {}
    edges = []
    leaves = 0
    for node, depth in reversed(depths.items()):
        below = [points[child] for child in node.children if child in points]
        leaves += not below
        points[node] = (below[0][0] + below[-1][0]) / 2 if below else -leaves, depth
        edges += [(points[node], child) for child in below]
    axes.add_collection(LineCollection(edges, colors=_GREY, linewidths=0.5, zorder=1))
    dot = min(40, max(1, 12_000 / len(points)))
    axes.scatter(*zip(*points.values()), s=dot, c=[colours[node.label] for node in points], linewidths=0)
    axes.invert_yaxis()
    axes.set(title=f"One value, of size {engine.system.size(derivation.shape):,}", ylabel="depth", xticks=[])
