"""Tuning at the paper's scale, from type hints to a value."""

import random
import resource
import warnings
from dataclasses import make_dataclass
from functools import partial

from examples.tilings import tiles, tilings
from pytest_boltzmann import sampler
from pytest_boltzmann._model.tuning.targets import pose
from pytest_boltzmann._model.tuning.tuner import tune
from testbed.python_syntax import NAMESPACE

from .common import cold_cache, seconds, table

MEAN_SIZE = 10_000


def large_system(types, frequencies):
    """Each type is a leaf, a link to the next type, or a pair of random ones. Some leaves get a frequency."""
    rng = random.Random(types)
    children = [[(), ((number + 1) % types,), (rng.randrange(types), rng.randrange(types))] for number in range(types)]
    classes = [
        [
            make_dataclass(f"C{number}_{len(row)}", [(f"f{place}", f"T{child}") for place, child in enumerate(row)])
            for row in rows
        ]
        for number, rows in enumerate(children)
    ]
    namespace = {f"T{number}": leaf | link | pair for number, (leaf, link, pair) in enumerate(classes)}
    wanted = {number: MEAN_SIZE / 3 / types * rng.uniform(0.5, 1.5) for number in rng.sample(range(types), frequencies)}
    options = {"namespace": namespace, "mean_size": MEAN_SIZE}
    return (
        children,
        wanted,
        {**options, "frequencies": {classes[n][0]: count / MEAN_SIZE for n, count in wanted.items()}},
    )


def worst_miss(values, mean_size, shares):
    counts = values.expected_counts
    misses = [counts[key] / (share * mean_size) - 1 for key, share in shares.items()]
    return f"{max(map(abs, [values.expected_size / mean_size - 1, *misses])):.0e}"


def paganini(children, wanted):
    from paganini import Specification, Variable

    specification, z = Specification(), Variable(MEAN_SIZE)
    types = [Variable() for _ in children]
    for number, (_, (link,), (left, right)) in enumerate(children):
        leaf = z * Variable(wanted[number]) if number in wanted else z
        specification.add(types[number], leaf + z * types[link] + z * types[left] * types[right])
    with warnings.catch_warnings(action="ignore"):
        specification.run_tuner(types[0])


def beside_paganini():
    import cvxpy  # noqa: F401  (neither side is to pay for the import)

    children, wanted, options = large_system(1000, 100)
    values = sampler("T0", **options)
    times = []
    for _ in range(3):
        with cold_cache():
            ours = seconds(lambda: tune(pose(values._engine.system, MEAN_SIZE)))
        with cold_cache():
            whole = seconds(lambda: sampler("T0", **options))
        times.append((ours, whole, seconds(lambda: paganini(children, wanted))))
    ours, whole, peer = map(min, zip(*times))
    yield ours, whole, peer, peer / ours, worst_miss(values, MEAN_SIZE, options["frequencies"])


def end_to_end(name, make, mean_size, shares):
    made = []
    with cold_cache():
        tuned = seconds(lambda: made.append(make()))
    drawn = seconds(lambda: made[0].sample(1))
    rules = sum(map(len, made[0]._engine.system.specification.rules))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return name, rules, tuned, drawn, worst_miss(made[0], mean_size, shares), peak


def large_rows():
    deep = partial(sampler, "Module", namespace=NAMESPACE, mean_size=1000, max_depth=60)
    yield end_to_end("123 classes, `max_depth=60`", deep, 1000, {})
    options = large_system(10_000, 1000)[2]
    yield end_to_end(
        "10,000 types, 1,000 frequencies", lambda: sampler("T0", **options), MEAN_SIZE, options["frequencies"]
    )
    for width in (9, 13):
        yield strip_row(width)


def strip_row(width, longest=9):
    """Equal areas would leave too few short tiles for the gaps of the long ones, so each length gets the same."""
    tile_enum = tiles(longest)
    areas = {tile: 1 / longest / 2 ** len(tile.value) for tile in tile_enum}
    shares = {tile: area / sum(tile.value) for tile, area in areas.items()}
    name = f"a strip {width} wide, {len(tile_enum):,} tiles"
    return end_to_end(name, lambda: tilings(width, tile_enum, 100_000, areas), 100_000, shares)


def main():
    header = ["tuning, s", "with reading the types, s", "paganini, s", "paganini / tuning", "worst miss"]
    table("1,000 types with 100 frequencies", header, beside_paganini())
    header = ["system", "rules", "hints to sampler, s", "first value, s", "worst miss", "peak so far, GB"]
    table("Large systems", header, large_rows())
