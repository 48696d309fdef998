"""Values under a rule, from a cold start, beside Hypothesis's `filter` in the same time."""

import itertools
import statistics
import time
from collections import Counter
from contextlib import suppress
from typing import Annotated

import hypothesis
import libcst
from annotated_types import Predicate
from hypothesis import strategies

from pytest_boltzmann import GenerationError, sampler
from testbed.rules import RULES, TIED_RULES, App, objects_in, shared_subtrees, valid

from .common import cold_cache, table


class OutOfTime(BaseException): ...


def ours(hint, size, count=100):
    with cold_cache():
        started = time.perf_counter()
        values = sampler(hint, mean_size=size)
        return values, list(values.samples(count, seed=1)), time.perf_counter() - started


def filtered_by_hypothesis(hint, predicate, seconds):
    found, deadline = [], time.perf_counter() + seconds

    def holds(value):
        if time.perf_counter() > deadline:
            raise OutOfTime
        with suppress(Exception):
            return predicate(value)

    @hypothesis.seed(1)
    @hypothesis.settings(
        max_examples=10**9, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(strategies.from_type(hint).filter(holds))
    def collect(value):
        found.append(value)

    with suppress(OutOfTime, hypothesis.errors.Unsatisfiable):
        collect()
    return found


def rows():
    for name, (hint, predicate, sizes) in RULES.items():
        for size in sizes:
            values, found, seconds = ours(valid(name), size)
            assert all(map(predicate, found))
            common = statistics.mean(itertools.starmap(shared_subtrees, itertools.pairwise(found)))
            counts = Counter(type(each) for value in found for each in objects_in(value))
            title = f"{name}, {counts[App] / counts.total():.0%} applications" if counts[App] else name
            theirs = list(map(values.size, filtered_by_hypothesis(hint, predicate, seconds)))
            distinct = len(set(map(repr, found)))
            reached = (int(statistics.median(theirs)), max(theirs)) if theirs else ("it gave up", "")
            yield title, size, distinct, seconds, f"{common:.0%}", *reached
    _, found, seconds = ours(libcst.Module, 300)
    yield "`libcst.Module`", 300, len({each.code for each in found}), seconds, "", "", ""


def tied_rows():
    for name, (_, _, (size,)) in TIED_RULES.items():
        _, found, seconds = ours(valid(name), size, 20)
        yield name, size, len(set(map(repr, found))), seconds


def by_counts(seed):
    """Gives the thousands of times that the rules are asked for ten values each, and 100 more for each that stalls."""
    calls, stalled = itertools.count(), 0
    for hint, predicate, sizes in (RULES | TIED_RULES).values():
        counted = Predicate(lambda value, predicate=predicate: next(calls) >= 0 and predicate(value))
        try:
            list(sampler(Annotated[hint, counted], mean_size=min(sizes[0], 300)).samples(10, seed))
        except GenerationError:
            stalled += 1
    return next(calls) / 1000 + 100 * stalled


def evenness_rows():
    # This needs names that other releases lack, and `by_counts` must run on those too.
    from testbed.evenness import SMALL_RULES, shares

    for name in SMALL_RULES:
        found = shares(name, 100)
        distance = sum(abs(each - 1) for each in found) / len(found) / 2
        yield name, len(found), sum(map(bool, found)), min(found), max(found), distance


def main():
    header = ["rule", "size", "distinct", "seconds", "subtrees in common", "Hypothesis: median size", "largest"]
    table("100 valid values", header, rows())
    table("20 values under rules that tie places together", ["rule", "size", "distinct", "seconds"], tied_rows())
    header = ["rule", "valid shapes", "reached", "rarest / even", "commonest / even", "total variation distance"]
    table("How even the walk is", header, evenness_rows())
