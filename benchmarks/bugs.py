"""Faults found beside Hypothesis and polyfactory: the same types, properties, seeds and time."""

import math
import signal
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial

from hypothesis import HealthCheck, Phase, given, seed, settings, strategies
from polyfactory.factories import DataclassFactory

from pytest_boltzmann import sampler

from .common import table
from .faults import PROGRAMS, check_of, faults, source_of
from .programs import cases

SECONDS = 2
SEEDS = range(5)
ROOTS = {"printer": cases.Source, "optimiser": cases.Evaluation, "serialiser": cases.Message, "tree": cases.Script}


class Stop(BaseException):
    """Ends a tool's run at once, so that none spends time on shrinking."""


def with_boltzmann(root, number, test, **options):
    values = sampler(root, mean_size=1000, **options)
    # As in runs of a marked test, which has 100 examples.
    for run in range(number * 10**6, (number + 1) * 10**6):
        for value in values.samples(100, seed=run):
            test(value)


def with_hypothesis(root, number, test):
    options = {"max_examples": 10**9, "database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}
    seed(number)(settings(phases=[Phase.generate], **options)(given(strategies.from_type(root))(test)))()


def with_polyfactory(root, number, test):
    factory = DataclassFactory.create_factory(root, __randomize_collection_length__=True, __max_collection_length__=10)
    factory.seed_random(number)
    while True:
        test(factory.build())


TOOLS = {
    "ours": with_boltzmann,
    "ours, growing": partial(with_boltzmann, sizes="growing"),
    "ours, exploring": partial(with_boltzmann, explore=True),
    "Hypothesis": with_hypothesis,
    "polyfactory": with_polyfactory,
}


def fails(check, value):
    """Any exception counts, and so does a second without an answer."""
    # The alarm repeats, since one that lands in a callback of the garbage collector is ignored.
    signal.setitimer(signal.ITIMER_REAL, 1, 0.5)
    try:
        check(value)
    except Exception:
        return True
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return False


def seconds_to_failure(tool, program, source, number, budget=SECONDS):
    faulty, correct = check_of(source), check_of(source_of(program))
    found, started = math.inf, time.perf_counter()

    def test(value):
        nonlocal found
        if time.perf_counter() - started > budget:
            raise Stop
        failed, elapsed = fails(faulty, value), time.perf_counter() - started
        # A value that the correct program fails on is not of its type, and shows no fault.
        if failed and not fails(correct, value):
            found = elapsed
            raise Stop

    with suppress(Stop):
        TOOLS[tool](ROOTS[program], number, test)
    return found


def hang(*_):
    raise TimeoutError


def prepare():
    """Imports, tuning and Hypothesis's table of Unicode are paid for once in a project, so they are left out."""
    sys.setrecursionlimit(10_000)
    signal.signal(signal.SIGALRM, hang)
    for program in PROGRAMS:
        for tool in TOOLS:
            seconds_to_failure(tool, program, source_of(program), 0)


def times_of(fault):
    return {tool: [seconds_to_failure(tool, fault.program, fault.source, number) for number in SEEDS] for tool in TOOLS}


def found_with_more_time(fault):
    """Hypothesis starts with small values, so a short budget could be all that holds it back."""
    return seconds_to_failure("Hypothesis", fault.program, fault.source, SEEDS[0], 10 * SECONDS) < math.inf


def is_found(times):
    return statistics.median(times) < math.inf


def summary(results):
    shared = [times for _, times in results if is_found(times["Hypothesis"]) and is_found(times["ours, growing"])]
    for tool in TOOLS:
        found = [(fault, statistics.median(times[tool])) for fault, times in results if is_found(times[tool])]
        counts = [sum(fault.program == program for fault, _ in found) for program in PROGRAMS]
        lost = sum(is_found(times["Hypothesis"]) and not is_found(times[tool]) for _, times in results)
        medians = [statistics.median(times[tool]) for times in shared]
        yield tool, *counts, len(found), lost, 1000 * statistics.median(medians)


def differences(results):
    for fault, times in results:
        if len({is_found(times[tool]) for tool in TOOLS if tool != "polyfactory"}) > 1:
            counts = [sum(map(math.isfinite, times[tool])) for tool in TOOLS]
            yield fault.program, fault.title.replace("|", "\\|"), *counts


def main():
    seeded = list(faults())
    with ProcessPoolExecutor(2, initializer=prepare) as pool:
        results = list(zip(seeded, pool.map(times_of, seeded)))
        later = [fault.program for fault, hit in zip(seeded, pool.map(found_with_more_time, seeded)) if hit]
    never = sum(not any(math.isfinite(min(each)) for each in times.values()) for _, times in results)
    header = ["tool", *PROGRAMS, "in all", "missed, though Hypothesis found it", "median time to a failure, ms"]
    table(f"Faults found, of {len(seeded)} ({never} by no tool with any seed)", header, summary(results))
    table(
        f"Where they differ: seeds of {len(SEEDS)} that found the fault",
        ["program", "fault", *TOOLS],
        differences(results),
    )
    row = [*map(later.count, PROGRAMS), len(later)]
    table("Hypothesis with ten times the time, one seed", [*PROGRAMS, "in all"], [row])
