"""The size of counterexamples, and the test runs that they take, beside Hypothesis."""

import statistics
import time
from contextlib import suppress

from hypothesis import HealthCheck, Phase, given, seed, settings, strategies

from pytest_boltzmann import sampler
from testbed.shrinking_challenges import CHALLENGES
from testbed.shrunk_values import shrunk

from .common import table

SEEDS = range(20)


def with_hypothesis(hint, fails, number):
    """The first failing value, the last, and the runs between them. None if 20,000 examples hold no failure."""
    failing, runs = [], 0

    @seed(number)
    @settings(
        max_examples=20_000,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategies.from_type(hint))
    def test(value):
        nonlocal runs
        runs += bool(failing)
        if fails(value):
            failing.append(value)
            raise AssertionError

    with suppress(AssertionError):
        test()
    return (failing[0], failing[-1], runs) if failing else None


def challenge_rows():
    for name, (hint, fails, least) in CHALLENGES.items():
        values = sampler(hint, mean_size=1000)
        ours = [shrunk(values, fails, number) for number in SEEDS]
        theirs = [each for number in SEEDS if (each := with_hypothesis(hint, fails, number))]
        yield (
            name,
            least,
            sum(values.size(value) == least for value, _ in ours),
            statistics.median(runs for _, runs in ours),
            statistics.median(values.size(first) for first, _, _ in theirs),
            sum(values.size(last) == least for _, last, _ in theirs),
            statistics.median(runs for _, _, runs in theirs),
        )


def growth_rows():
    for name in ("five distinct", "calculator"):
        hint, fails, _ = CHALLENGES[name]
        for size in (10**3, 10**4, 10**5):
            values, started = sampler(hint, mean_size=size), time.perf_counter()
            found, runs = zip(*(shrunk(values, fails, number) for number in range(5)))
            yield name, size, max(map(values.size, found)), statistics.median(runs), (time.perf_counter() - started) / 5


def main():
    header = ["property", "smallest size", "ours: seeds", "runs", "Hypothesis: starting size", "seeds", "runs"]
    table(f"Seeds of {len(SEEDS)} that reach the smallest size, and median runs", header, challenge_rows())
    table(
        "Larger starts, five seeds", ["property", "size", "worst final size", "median runs", "seconds"], growth_rows()
    )
