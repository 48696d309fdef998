"""The first value of a new process, and memory."""

import random
import statistics
import subprocess
import sys
import tracemalloc

from pytest_boltzmann._explore.streams import one_value

from .common import cold_cache, seconds, table
from .floors import floor_for
from .speed import drawing, lambda_terms, mean_ms

TIMED = """
import os, time
started = time.perf_counter()
{code}
print(time.perf_counter() - started, flush=True)
os._exit(0)
"""

FIRST_VALUE = """
from examples.lambda_terms import Index, Lambda
from pytest_boltzmann import sampler
value = sampler(Lambda, mean_size={size}, weights={{Index: 0}}).sample(1)
"""


def in_new_process(code):
    timed = TIMED.format(code=code)
    return float(subprocess.run([sys.executable, "-c", timed], capture_output=True, check=True).stdout)


def rows():
    with cold_cache():
        in_new_process(FIRST_VALUE.format(size=1000))
        pairs = [(in_new_process(FIRST_VALUE.format(size=1000)), in_new_process("import numpy")) for _ in range(15)]
    warm, numpy = map(statistics.median, zip(*pairs))
    yield "first value of size 1,000, warm cache", f"{warm:.3f} s", f"`import numpy`, {numpy:.3f} s", warm / numpy

    terms = lambda_terms(10**6)
    derivation = one_value(terms._engine, random.Random(1)).derivation
    floor = floor_for(terms._engine, derivation)
    pairs = []
    for _ in range(3):
        with cold_cache():
            pairs.append((in_new_process(FIRST_VALUE.format(size=10**6)), seconds(lambda: floor(*derivation))))
    cold, least = map(statistics.median, zip(*pairs))
    yield "first value of size 1,000,000, cold", f"{cold:.2f} s", f"the floor, {least:.2f} s", cold / least

    large, small = mean_ms([drawing(terms), drawing(lambda_terms(10**5))], 8)
    yield "a value of size 1,000,000", f"{large:,.0f} ms", f"one of 100,000, {small:.0f} ms", large / small

    tracemalloc.start()
    fresh = lambda_terms(10**6)
    value = fresh.sample(1)
    peak = tracemalloc.get_traced_memory()[1]
    del fresh
    with_value = tracemalloc.get_traced_memory()[0]
    del value
    own = with_value - tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    yield (
        "peak memory at 1,000,000, tables included",
        f"{peak / 1e6:.0f} MB",
        f"the value, {own / 1e6:.0f} MB",
        peak / own,
    )


def main():
    table("Starting, scaling and memory", ["what", "ours", "beside", "ratio"], rows())
