"""Whether each heuristic of the search earns its place: its own measure with it and without it, over many seeds.

    python -m benchmarks.ablation [HEURISTIC ...] [--seeds N]

The measures are in testbed/heuristic_targets.py, and the switches in heuristics.py. The exit status is 1 if the search
shows no loss without some heuristic.
"""

import argparse
import statistics
import sys
from typing import NamedTuple

import pytest
from scipy.stats import wilcoxon

from testbed.heuristic_targets import MEASURES

from .common import table
from .heuristics import HEURISTICS

SEEDS = 12
# Where the first seeds show no loss, this many times as many fresh ones decide.
SECOND_LOOK_FACTOR = 5
SIGNIFICANCE = 0.01
# With fewer seeds than this, even a loss on every one of them is not significant.
FEWEST_SEEDS = 7
# A loss is large when the mean without the heuristic is below this share of the mean with it.
LARGE_LOSS_SHARE = 0.8
NO_LOSS = "NO LOSS SHOWN"


class Comparison(NamedTuple):
    """The figures of one heuristic's measure, seed by seed."""

    name: str
    with_it: list[float]
    without_it: list[float]

    @property
    def losses(self):
        return [with_it - without_it for with_it, without_it in zip(self.with_it, self.without_it)]

    @property
    def p_value(self):
        """The chance of such losses if the heuristic made no difference, by Wilcoxon's one-sided signed-rank test."""
        losses = [loss for loss in self.losses if loss != 0]
        if not losses:
            return 1.0
        return float(wilcoxon(losses, alternative="greater").pvalue)

    @property
    def verdict(self):
        if self.p_value >= SIGNIFICANCE:
            return NO_LOSS
        if statistics.mean(self.without_it) < LARGE_LOSS_SHARE * statistics.mean(self.with_it):
            return "large loss"
        return "small loss"


def compare(name, seeds):
    measure = MEASURES[name]
    with_it = [measure(seed) for seed in seeds]
    with pytest.MonkeyPatch.context() as patch:
        HEURISTICS[name](patch)
        without_it = [measure(seed) for seed in seeds]
    return Comparison(name, with_it, without_it)


def compare_until_decided(name, seed_count):
    """Compares on the first seeds, and gives a small or a noisy effect one more chance on seeds that it has not met."""
    comparison = compare(name, range(1, seed_count + 1))
    if comparison.verdict != NO_LOSS:
        return comparison
    first_fresh = seed_count + 1
    return compare(name, range(first_fresh, first_fresh + SECOND_LOOK_FACTOR * seed_count))


def mean_and_range(figures):
    def written(figure):
        return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"

    return f"{written(statistics.mean(figures))} ({written(min(figures))} to {written(max(figures))})"


def row_of(comparison):
    losing_seeds = sum(1 for loss in comparison.losses if loss > 0)
    return (
        f"`{comparison.name}`",
        mean_and_range(comparison.with_it),
        mean_and_range(comparison.without_it),
        f"{losing_seeds} of {len(comparison.losses)}",
        f"{comparison.p_value:.1g}",
        comparison.verdict,
    )


def main(words=()):
    """Prints the table, and gives the exit status."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation")
    parser.add_argument("names", nargs="*", metavar="HEURISTIC", help=f"any of {', '.join(MEASURES)}; all by default")
    parser.add_argument("--seeds", type=int, default=SEEDS, help=f"how many seeds come first; {SEEDS} by default")
    arguments = parser.parse_args(words)
    for name in arguments.names:
        if name not in MEASURES:
            parser.error(f"no heuristic named {name} has a measure")
    if arguments.seeds < FEWEST_SEEDS:
        parser.error(f"fewer than {FEWEST_SEEDS} seeds cannot show a loss")

    unproven = []

    def rows():
        for name in arguments.names or MEASURES:
            comparison = compare_until_decided(name, arguments.seeds)
            if comparison.verdict == NO_LOSS:
                unproven.append(name)
            yield row_of(comparison)

    title = "Each heuristic's own measure: the mean and range over the seeds"
    table(title, ["heuristic", "with it", "without it", "seeds that lose", "p", "verdict"], rows())
    if unproven:
        print(f"\nThe search shows no loss without: {', '.join(unproven)}.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
